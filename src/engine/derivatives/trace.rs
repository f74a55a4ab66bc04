//! What some instructions did to small changes: a list of linear links between addresses.
//!
//! The registers have the first addresses, and the cells of memory follow.

use crate::engine::arrays::Footprint;
use crate::model::OPERANDS;
use crate::tape::Instruction;

#[derive(Default)]
pub(super) struct Trace<'t> {
    pub links: Vec<Link<'t>>,
    /// Each link takes as many as it says, in turn.
    pub slopes: Vec<f64>,
    /// The same, for `Single` links.
    pub sources: Vec<usize>,
}

pub(super) enum Link<'t> {
    /// Scalar instructions, each with `arity` slopes.
    Group { instructions: &'t [Instruction], arity: usize },
    /// Adjacent elements, with `len` slopes for each source.
    Block { target: usize, sources: [usize; OPERANDS], arity: usize, len: usize },
    /// Each target becomes its source, or gains it. It takes no slopes.
    Strided { footprint: Footprint, adds: bool },
    /// One target, with `count` sources and slopes.
    Single { target: usize, count: usize },
    /// The target becomes what the source was `back` steps ago.
    Past { target: usize, source: usize, line: Line, back: usize },
}

/// A history, and an element of it.
pub(super) type Line = (usize, usize);

impl Trace<'_> {
    pub fn clear(&mut self) {
        self.links.clear();
        self.slopes.clear();
        self.sources.clear();
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.links[..])
            + size_of_val(&self.slopes[..])
            + size_of_val(&self.sources[..])
    }
}

/// The chain rule. Nothing passes a slope of 0, so a branch that is not taken may hold anything.
#[inline(always)]
pub(super) fn chain(slope: f64, change: f64) -> f64 {
    if (slope == 0.0) | (change == 0.0) { 0.0 } else { slope * change }
}
