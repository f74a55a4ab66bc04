//! XMILE's functions, and what they are called on cards.

use crate::source::library;

/// The library file with those that cards lack.
pub(super) const LIBRARY: &str = "std/xmile.dyn";

/// Names that have a meaning on cards.
pub(super) const RESERVED: [&str; 12] = [
    "TIME",
    "DT",
    "LENGTH",
    "PRTPER",
    "PLTPER",
    "SAVPER",
    "SNAPSHOT_END",
    "GOOD_ENOUGH",
    "PI",
    "AND",
    "OR",
    "NOT",
];

/// The name, the fewest and most arguments, and the name on cards. Some are Stella's or Vensim's.
const FUNCTIONS: &[(&str, usize, usize, &str)] = &[
    ("ABS", 1, 1, "ABS"),
    ("ARCCOS", 1, 1, "ACOS"),
    ("ARCSIN", 1, 1, "ASIN"),
    ("ARCTAN", 1, 1, "ATAN"),
    ("COS", 1, 1, "COS"),
    ("COSH", 1, 1, "COSH"),
    ("DELAY", 2, 3, "DELAYF"),
    ("DELAY1", 2, 2, "DELAY1"),
    ("DELAY1", 3, 3, "DELAY1_FROM"),
    ("DELAY3", 2, 2, "DELAY3"),
    ("DELAY3", 3, 3, "DELAY3_FROM"),
    ("DELAYN", 3, 3, "DELAYN"),
    ("DELAYN", 4, 4, "DELAYN_FROM"),
    ("EXP", 1, 1, "EXP"),
    ("EXPRND", 1, 1, "EXPRND"),
    ("FORCST", 3, 4, "FORCST"),
    ("IF_THEN_ELSE", 3, 3, "IF"),
    ("INIT", 1, 1, "INIT"),
    ("INT", 1, 1, "FLOOR"),
    ("LN", 1, 1, "LN"),
    ("LOG10", 1, 1, "LOG10"),
    ("LOGNORMAL", 2, 2, "LOGNORMAL"),
    ("MOD", 2, 2, "MOD"),
    ("NORMAL", 2, 2, "NORMRN"),
    ("POISSON", 1, 1, "POISSON"),
    ("PREVIOUS", 2, 2, "PREVIOUS"),
    ("PULSE", 2, 3, "IMPULSE"),
    ("RAMP", 2, 3, "SLOPE_FROM"),
    ("RANDOM", 2, 2, "RANDOM"),
    ("ROUND", 1, 1, "ROUND"),
    ("SAFEDIV", 2, 3, "SAFEDIV"),
    ("SIGN", 1, 1, "SIGN"),
    ("SIN", 1, 1, "SIN"),
    ("SINH", 1, 1, "SINH"),
    ("SMTH1", 2, 2, "SMOOTH"),
    ("SMTH1", 3, 3, "SMOOTH_FROM"),
    ("SMTH3", 2, 2, "DLINF3"),
    ("SMTH3", 3, 3, "DLINF3_FROM"),
    ("SMTHN", 3, 3, "SMOOTHN"),
    ("SMTHN", 4, 4, "SMOOTHN_FROM"),
    ("SQRT", 1, 1, "SQRT"),
    ("STEP", 2, 2, "STEP"),
    ("TAN", 1, 1, "TAN"),
    ("TANH", 1, 1, "TANH"),
    ("TREND", 2, 3, "TREND"),
    ("UNIFORM", 2, 2, "RANDOM"),
    ("XIDZ", 3, 3, "SAFEDIV"),
    ("ZIDZ", 2, 2, "SAFEDIV"),
];

/// These may have a seed as a further argument.
pub(super) const RANDOM: [&str; 6] =
    ["EXPRND", "LOGNORMAL", "NORMAL", "POISSON", "RANDOM", "UNIFORM"];

/// These take whole arrays.
pub(super) const AGGREGATES: [&str; 8] =
    ["SUM", "MEAN", "PROD", "MAX", "MIN", "STDDEV", "SIZE", "RANK"];

/// The name on cards. The error has the numbers of arguments that would do; none if it is no function.
pub(super) fn on_cards(name: &str, arguments: usize) -> Result<&'static str, Vec<usize>> {
    let forms = FUNCTIONS.iter().filter(|own| own.0 == name);
    let fitting = forms.clone().find(|own| (own.1..=own.2).contains(&arguments));
    fitting.map(|own| own.3).ok_or_else(|| forms.flat_map(|own| own.1..=own.2).collect())
}

pub(super) fn needs_library(name: &str) -> bool {
    library::text(LIBRARY).contains(&format!("MACRO {name}("))
}

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.iter().map(|own| own.0).chain(AGGREGATES)
}

/// Every function that a translation may call.
pub(super) fn callable() -> impl Iterator<Item = &'static str> {
    let others = "SUM MAX MIN NOISE PULSE STAGETIME TABHL TABXT TABST TABXY TABXYXT TABXYST";
    FUNCTIONS.iter().map(|own| own.3).chain(others.split(' '))
}
