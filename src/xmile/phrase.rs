//! Expressions as text, with only the brackets that keep their order of evaluation.
//!
//! Cards and XMILE rank their operators alike, so this serves both ways.

use crate::source::wording::exact;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Phrase {
    pub text: String,
    pub rank: Rank,
}

/// From the loosest to the tightest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rank {
    Choice,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Power,
    #[default]
    Atom,
}

impl Phrase {
    pub fn atom(text: impl Into<String>) -> Self {
        Self { text: text.into(), rank: Rank::Atom }
    }

    pub fn number(value: f64) -> Self {
        let text = exact(value).replace("e+", "e");
        Self { text, rank: if value < 0.0 { Rank::Sum } else { Rank::Atom } }
    }

    pub fn call(name: &str, arguments: impl IntoIterator<Item = Self>) -> Self {
        let arguments: Vec<_> = arguments.into_iter().map(|own| own.above(Rank::Choice)).collect();
        Self::atom(format!("{name}({})", arguments.join(", ")))
    }

    /// Tools differ on -a^b, so a sign is kept clear of all but a sum.
    pub fn negated(self) -> Self {
        Self { text: format!("-{}", self.above(Rank::Power)), rank: Rank::Sum }
    }

    /// Takes time for the right side only, so a long sum is built in linear time.
    pub fn join(self, (sign, rank): (&str, Rank), right: Self) -> Self {
        let chains = self.rank == rank && !matches!(rank, Rank::Comparison | Rank::Power);
        let floor = if rank == Rank::Or { Rank::And } else { rank };
        let mut text = if chains { self.text } else { self.above(floor) };
        text.extend([" ", sign, " ", &right.above(floor)]);
        Self { text, rank }
    }

    /// In brackets, unless it binds more tightly than `rank`.
    pub fn above(self, rank: Rank) -> String {
        if self.rank > rank { self.text } else { format!("({})", self.text) }
    }
}

pub(crate) const PLUS: (&str, Rank) = ("+", Rank::Sum);
pub(crate) const MINUS: (&str, Rank) = ("-", Rank::Sum);
pub(crate) const TIMES: (&str, Rank) = ("*", Rank::Product);
pub(crate) const OVER: (&str, Rank) = ("/", Rank::Product);
pub(crate) const EQUALS: (&str, Rank) = ("=", Rank::Comparison);
pub(crate) const BELOW: (&str, Rank) = ("<", Rank::Comparison);
