//! The functions that are built in. Those the language can express are macros in the prelude.

use super::equation::Reduction;
use super::{Interpolation, Operation};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Function {
    Pure(Operation),
    Clip,
    Switch,
    If,
    /// `warns` when the argument leaves the table.
    Table {
        interpolation: Interpolation,
        warns: bool,
    },
    UnevenTable(Interpolation),
    Column,
    Series(Interpolation),
    Sum,
    OverRange(Reduction),
    ScalarProduct,
    Shift {
        wraps: bool,
    },
    /// The first or last subscript of a row.
    End {
        is_upper: bool,
    },
    Hold,
    StageTime,
    Random(Operation),
    Past,
    Order,
}

/// Name, parameters and meaning. Only the prelude can call the names that start with `$`.
pub(super) const FUNCTIONS: &[(&str, &str, Function)] = {
    use Function::*;
    use Interpolation::*;
    use Operation::*;
    const TABLE: &str = "TABLE,X,LOW,HIGH,STEP";
    &[
        ("TABHL", TABLE, Table { interpolation: Linear, warns: false }),
        ("TABUL", TABLE, Table { interpolation: Linear, warns: false }),
        ("TABLE", TABLE, Table { interpolation: Linear, warns: true }),
        ("TABXT", TABLE, Table { interpolation: Extended, warns: false }),
        ("TABPL", TABLE, Table { interpolation: Spline, warns: false }),
        ("TABST", TABLE, Table { interpolation: Stepped, warns: false }),
        ("TABXY", "XS,YS,X", UnevenTable(Linear)),
        ("TABXYXT", "XS,YS,X", UnevenTable(Extended)),
        ("TABXYST", "XS,YS,X", UnevenTable(Stepped)),
        ("COLUMN", "FILE,NAME", Column),
        ("SERIES", "FILE,NAME", Series(Linear)),
        ("HELD", "FILE,NAME", Series(Stepped)),
        ("CLIP", "P,Q,R,S", Clip),
        ("FIFGE", "P,Q,R,S", Clip),
        ("SWITCH", "P,Q,R", Switch),
        ("FIFZE", "P,Q,R", Switch),
        ("IF", "TEST,P,Q", If),
        ("SUM", "X", Sum),
        ("SUMV", "V,FIRST,LAST", OverRange(Reduction::Sum)),
        ("PRDV", "V,FIRST,LAST", OverRange(Reduction::Product)),
        ("SCLPRD", "V,FIRST,LAST,W,START", ScalarProduct),
        ("SHIFTL", "V,EVERY", Shift { wraps: false }),
        ("SHIFTC", "V,EVERY", Shift { wraps: true }),
        ("LOWER", "V", End { is_upper: false }),
        ("UPPER", "V", End { is_upper: true }),
        ("HOLD", "X", Hold),
        ("STAGETIME", "T", StageTime),
        ("MAX", "P,Q", Pure(Maximum)),
        ("MIN", "P,Q", Pure(Minimum)),
        ("MOD", "P,Q", Pure(Modulo)),
        ("ABS", "X", Pure(Absolute)),
        ("SIGN", "X", Pure(Sign)),
        ("FLOOR", "X", Pure(Floor)),
        ("CEIL", "X", Pure(Ceiling)),
        ("ROUND", "X", Pure(Round)),
        ("SQRT", "X", Pure(SquareRoot)),
        ("EXP", "X", Pure(Exp)),
        ("LOGN", "X", Pure(Log)),
        ("LOG", "X", Pure(Log)),
        ("LN", "X", Pure(Log)),
        ("LOG10", "X", Pure(Log10)),
        ("SIN", "X", Pure(Sin)),
        ("COS", "X", Pure(Cos)),
        ("TAN", "X", Pure(Tan)),
        ("ASIN", "X", Pure(Asin)),
        ("ACOS", "X", Pure(Acos)),
        ("ATAN", "X", Pure(Atan)),
        ("ATAN2", "Y,X", Pure(Atan2)),
        ("SINH", "X", Pure(Sinh)),
        ("COSH", "X", Pure(Cosh)),
        ("TANH", "X", Pure(Tanh)),
        ("$UNIFORM", "", Random(Uniform)),
        ("$NORMAL", "", Random(Normal)),
        ("$PAST", "X,STEPS", Past),
        ("$ORDER", "ORDER", Order),
    ]
};

/// The prelude macros whose stages are set by an `N` card on the variable that they define.
pub(super) const SMOOTHS: [&str; 4] = ["SMOOTH", "DLINF1", "DLINF3", "SMOOTHN"];

/// The prelude macros that only pass their first argument on or not, and so count as a part of
/// the expression around them.
pub(super) const SWITCHES: [&str; 2] = ["STEP", "PULSE"];

impl Function {
    /// The function with this name, and its parameters.
    pub fn named(name: &str) -> Option<(Self, &'static str)> {
        let &(_, parameters, function) = FUNCTIONS.iter().find(|(own, ..)| *own == name)?;
        Some((function, parameters))
    }

    /// The arguments that stand for a whole row of an array, not for one value.
    pub fn vector_arguments(self) -> &'static [usize] {
        match self {
            Self::Table { .. }
            | Self::Sum
            | Self::OverRange(_)
            | Self::Shift { .. }
            | Self::End { .. } => &[0],
            Self::UnevenTable(_) | Self::Series(_) | Self::Column => &[0, 1],
            Self::ScalarProduct => &[0, 3],
            _ => &[],
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::source::library;

    #[test]
    fn the_reference_lists_every_function() {
        let reference = include_str!("../../docs/functions.md");
        let macros = library::text(library::PRELUDE).lines();
        let macros = macros.filter_map(|line| line.strip_prefix("MACRO ")?.split('(').next());
        for name in super::FUNCTIONS.iter().map(|(name, ..)| *name).chain(macros) {
            let is_listed =
                ["(", "`"].iter().any(|end| reference.contains(&format!("`{name}{end}")));
            assert!(is_listed || name.starts_with('$'), "{name} is not documented");
        }
    }
}
