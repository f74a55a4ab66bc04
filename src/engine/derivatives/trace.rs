//! What some instructions did to small changes: a list of linear links between addresses.
//!
//! The registers have the first addresses, and the cells of memory follow.

use crate::engine::arrays::Footprint;
use crate::model::OPERANDS;
use crate::tape::{Instruction, Opcode};

#[derive(Default)]
pub(super) struct Trace<'t> {
    pub links: Vec<Link<'t>>,
    /// Each link takes as many as it says, in turn.
    pub slopes: Slopes,
    /// The same, for `Single` links.
    pub sources: Vec<usize>,
}

pub(super) enum Link<'t> {
    /// Groups of scalar instructions, each with as many slopes as its opcode's [`arity`].
    Groups(&'t [(Opcode, Vec<Instruction>)]),
    /// Adjacent elements, with `len` slopes for each source.
    Block { target: usize, sources: [usize; OPERANDS], arity: usize, len: usize },
    /// Each target becomes its source, or gains it. It takes no slopes.
    Strided { footprint: Footprint, adds: bool },
    /// One target, with `count` sources and slopes.
    Single { target: usize, count: usize },
    /// The target becomes what the source was `back` steps ago.
    Past { target: usize, source: usize, line: Line, back: usize },
}

/// A list that keeps its old entries when it is cleared, so that room in it need not be zeroed.
#[derive(Default)]
pub(super) struct Slopes {
    entries: Vec<f64>,
    len: usize,
}

/// A history, and an element of it.
pub(super) type Line = (usize, usize);

impl Trace<'_> {
    pub fn clear(&mut self) {
        self.links.clear();
        self.slopes.len = 0;
        self.sources.clear();
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.links[..])
            + size_of_val(self.slopes.all())
            + size_of_val(&self.sources[..])
    }
}

impl Slopes {
    pub fn all(&self) -> &[f64] {
        &self.entries[..self.len]
    }

    /// Adds entries that the caller must fill.
    #[inline(always)]
    pub fn room(&mut self, count: usize) -> &mut [f64] {
        self.len += count;
        if self.len > self.entries.len() {
            std::hint::cold_path();
            self.entries.resize(self.len + 1024, 0.0);
        }
        &mut self.entries[self.len - count..self.len]
    }
}

/// It is 0 for the opcodes that a [`Link::Groups`] passes over.
#[inline(always)]
pub(super) fn arity(opcode: Opcode) -> usize {
    match opcode {
        Opcode::Apply(operation) => operation.arity(),
        Opcode::Lookup => 1,
        _ => 0,
    }
}

/// The chain rule. Nothing passes a slope of 0, so a branch that is not taken may hold anything.
#[inline(always)]
pub(super) fn chain(slope: f64, change: f64) -> f64 {
    if (slope == 0.0) | (change == 0.0) { 0.0 } else { slope * change }
}

#[inline(always)]
pub(super) fn accumulate(totals: &mut [f64], slopes: &[f64], changes: &[f64]) {
    for ((total, &slope), &change) in totals.iter_mut().zip(slopes).zip(changes) {
        *total += chain(slope, change);
    }
}
