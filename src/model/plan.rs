//! What a run's `FREE`, `MINIMIZE` and like cards ask of a study.

use super::selection::Selection;
use super::spread::Spread;
use crate::source::Span;

#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    pub free: Vec<(Mentioned, Bounds)>,
    /// Taken back out of `free` by the caller.
    pub fixed: Vec<Mentioned>,
    pub goal: Option<Goal>,
    /// The parameters that a fitted curve is proportional to.
    pub level_parameters: Vec<Mentioned>,
    pub residual: Residual,
    pub varied: Vec<(Mentioned, Spread)>,
    /// The seeds of a sweep, if its members are to differ in them.
    pub seeds: Option<Spread>,
    /// What the caller will give anew for each simulation.
    pub inputs: Vec<Mentioned>,
}

/// A variable or some of its elements, and where they were named.
#[derive(Clone, Debug)]
pub(crate) struct Mentioned {
    pub selection: Selection,
    pub span: Span,
}

/// Either may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub low: f64,
    pub high: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Goal {
    pub target: Mentioned,
    pub is_maximum: bool,
}

/// How a fit measures the gap between an observation and the model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Residual {
    /// The difference.
    #[default]
    #[value(name = "abs")]
    Absolute,
    /// The difference over the root of the model's value, as in a chi-square.
    #[value(name = "rel")]
    Relative,
    /// The difference of the logarithms to base 10.
    #[value(name = "log")]
    Logarithmic,
}

impl Bounds {
    pub const OPEN: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    pub fn only(value: f64) -> Self {
        Self { low: value, high: value }
    }

    pub fn contains(self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }
}
