//! What the output cards, and the caller, ask to see.

use super::ids::VariableId;
use super::shape::{Extent, volume};

/// A variable, or a rectangular part of an array.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Selection {
    pub variable: VariableId,
    pub region: Vec<Extent>,
}

#[derive(Clone, Debug)]
pub(crate) struct PrintColumn {
    pub selection: Selection,
    /// The power of ten to divide by, and the number of decimals.
    pub scaling: Option<(i32, usize)>,
}

/// The curves of a `PLOT` card that share a scale.
#[derive(Clone, Debug, Default)]
pub(crate) struct PlotScale {
    pub curves: Vec<Curve>,
    pub low: Option<f64>,
    pub high: Option<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Curve {
    pub selection: Selection,
    pub letter: Option<char>,
}

impl Selection {
    pub fn len(&self) -> usize {
        volume(&self.region)
    }
}
