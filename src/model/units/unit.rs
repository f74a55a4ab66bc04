//! Units as people write them, reduced to powers of base units.

use std::collections::BTreeMap;
use std::fmt;

/// Each line has the spellings of one unit, apart from plurals in S. The first is shown.
const SPELLINGS: [&str; 17] = [
    "year yr annum",
    "quarter qtr",
    "month mo mon mth",
    "week wk",
    "day",
    "hour hr h",
    "minute min",
    "second sec s",
    "person people",
    "man men",
    "woman women",
    "child children",
    "foot feet ft",
    "dollar $ usd",
    "kg kilogram",
    "km kilometre kilometer",
    "m metre meter",
];
/// The first lines above.
const TIME_UNITS: usize = 8;
const PURE: [&str; 8] =
    ["1", "dimensionless", "dmnl", "unitless", "fraction", "ratio", "share", "none"];

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Unit(BTreeMap<String, f64>);

impl Unit {
    /// `None` if the text does not read as one.
    pub fn parse(text: &str) -> Option<Self> {
        let text = format!(" {} ", text.to_lowercase())
            .replace("**", "^")
            .replace('_', " ")
            .replace(" per ", "/")
            .replace('²', "^2")
            .replace('³', "^3");
        let mut rest = text.trim();
        Self::product(&mut rest, 0).filter(|_| rest.is_empty() && !text.trim().is_empty())
    }

    pub fn bases(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    pub fn is_pure(&self) -> bool {
        self.0.is_empty()
    }

    /// `self` times a power of `other`.
    pub fn times(mut self, other: &Self, power: f64) -> Self {
        other
            .0
            .iter()
            .for_each(|(base, own)| *self.0.entry(base.clone()).or_default() += own * power);
        self.0.retain(|_, own| own.abs() > 1e-9);
        self
    }

    /// With the word "time" taken for this unit.
    pub fn in_time(mut self, time: &Self) -> Self {
        let power = self.0.remove("time").unwrap_or(0.0);
        self.times(time, power)
    }

    /// The unit of time that it is divided by, if any.
    pub fn per_time(&self) -> Option<&str> {
        let is_time = |base: &str| {
            base == "time"
                || SPELLINGS[..TIME_UNITS].iter().any(|own| own.split(' ').next() == Some(base))
        };
        self.0
            .iter()
            .find(|(base, power)| **power < 0.0 && is_time(base))
            .map(|(base, _)| &base[..])
    }

    fn product(rest: &mut &str, depth: usize) -> Option<Self> {
        let (mut unit, mut sign) = (Self::default(), 1.0);
        if let Some(after) = rest.strip_prefix('/') {
            (*rest, sign) = (after, -1.0);
        }
        loop {
            unit = unit.times(&Self::factor(rest, depth)?, sign);
            // A hyphen joins more tightly than a slash, as in dollars/man-year.
            sign = match rest.chars().next() {
                Some('/') => -1.0,
                Some('*') => 1.0,
                Some('-') => sign,
                _ => return Some(unit),
            };
            *rest = &rest[1..];
        }
    }

    fn factor(rest: &mut &str, depth: usize) -> Option<Self> {
        let base = match rest.trim_start().strip_prefix('(').filter(|_| depth < 16) {
            Some(inner) => {
                *rest = inner;
                let unit = Self::product(rest, depth + 1)?;
                *rest = rest.strip_prefix(')')?.trim_start();
                unit
            }
            None => Self::named(take(rest, |c| !"*/-^()".contains(c)))?,
        };
        let Some(after) = rest.strip_prefix('^') else { return Some(base) };
        let (sign, digits) =
            after.trim_start().strip_prefix('-').map_or((1.0, after), |own| (-1.0, own));
        *rest = digits;
        Some(Self::default().times(
            &base,
            sign * take(rest, |c| c.is_ascii_digit() || ". ".contains(c)).parse::<f64>().ok()?,
        ))
    }

    fn named(name: &str) -> Option<Self> {
        let (power, words) = match name.split_whitespace().collect::<Vec<_>>()[..] {
            [only] if PURE.contains(&only) => return Some(Self::default()),
            ["square" | "sq", ref words @ ..] => (2.0, words.to_vec()),
            ["cubic", ref words @ ..] => (3.0, words.to_vec()),
            [only] if let Some(base @ ("km" | "m")) = only.strip_suffix('2') => (2.0, vec![base]),
            ["time", "unit" | "units"] => (1.0, vec!["time"]),
            ref words => (1.0, words.to_vec()),
        };
        let is_word =
            |word: &&str| word.chars().all(|c| c.is_alphanumeric() || "$%°.♯'".contains(c));
        let (last, first) = words.split_last().filter(|_| words.iter().all(is_word))?;
        Some(Self(
            [([first, &[&singular(last.trim_end_matches('.'))]].concat().join(" "), power)].into(),
        ))
    }
}

fn take<'t>(rest: &mut &'t str, belongs: impl Fn(char) -> bool) -> &'t str {
    let taken;
    (taken, *rest) = rest.split_at(rest.find(|c| !belongs(c)).unwrap_or(rest.len()));
    taken.trim()
}

fn singular(word: &str) -> String {
    let known = |word: &str| {
        SPELLINGS
            .iter()
            .find(|line| line.split(' ').any(|own| own == word))
            .and_then(|line| line.split(' ').next())
    };
    let plain = match word {
        _ if let Some(stem) = word.strip_suffix("ies") => format!("{stem}y"),
        _ if ["xes", "sses", "ches", "shes"].iter().any(|own| word.ends_with(own)) => {
            word[..word.len() - 2].to_owned()
        }
        _ if word.len() > 2 && !word.ends_with("ss") => {
            word.strip_suffix('s').unwrap_or(word).to_owned()
        }
        _ => word.to_owned(),
    };
    known(word).or(known(&plain)).map_or(plain, str::to_owned)
}

impl fmt::Display for Unit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let side = |sign: f64| {
            let powers = self.0.iter().filter(move |(_, power)| **power * sign > 0.0);
            powers
                .map(|(base, power)| {
                    if power.abs() == 1.0 {
                        base.clone()
                    } else {
                        format!("{base}^{}", power.abs())
                    }
                })
                .collect::<Vec<_>>()
        };
        let above = Some(side(1.0).join("*")).filter(|own| !own.is_empty());
        let above =
            above.unwrap_or_else(|| if self.is_pure() { "dimensionless" } else { "1" }.to_owned());
        formatter.write_str(&[vec![above], side(-1.0)].concat().join("/"))
    }
}

#[cfg(test)]
mod tests {
    use super::Unit;

    #[test]
    fn spellings_of_one_unit_agree() {
        for (spellings, shown) in [
            (&["PEOPLE/WK", "persons per week", "person*weeks^-1"][..], "person/week"),
            (&["$/man-yr", "dollars/(men*YEARS)", "USD/man/year"], "dollar/man/year"),
            (&["/day", "fraction/days", "1/day"], "1/day"),
            (&["km2", "square kilometres", "km*km"], "km^2"),
            (&["housing units/boxes", "housing_unit/box"], "housing unit/box"),
        ] {
            spellings
                .iter()
                .for_each(|own| assert_eq!(Unit::parse(own).unwrap().to_string(), shown));
        }
        assert!(["", "a,b", "(a", "a^b", "a//b"].iter().all(|own| Unit::parse(own).is_none()));
    }
}
