//! Where an XMILE expression stands, and what can keep it from being written there.

use std::cell::Cell;
use std::collections::HashMap;

use super::catalog::Catalog;
use super::graphical::Graphical;
use super::phrase::Phrase;
use crate::source::{Diagnostic, Span};

/// Where an expression stands.
#[derive(Clone)]
pub(super) struct Site<'s> {
    pub context: &'s Context<'s>,
    pub scope: usize,
    /// The variable that is being defined.
    pub owner: Option<usize>,
    pub card: Card,
    /// The owner's dimensions.
    pub axes: Vec<Axis>,
    /// Within a function of whole arrays, where each of their slices has got to.
    pub slices: Option<Vec<(Slice, At)>>,
}

/// What the whole translation shares.
pub(super) struct Context<'c> {
    pub catalog: &'c Catalog<'c>,
    /// By variable and, if each element has its own, positions. With the names of the tables.
    pub tables: HashMap<(usize, Vec<usize>), (Graphical, [String; 2])>,
    pub needs_library: Cell<bool>,
    pub first_draw: Cell<Option<Span>>,
    /// How many terms have been written.
    pub effort: Cell<usize>,
    /// By dimension, and by how often a variable has had that dimension before.
    pub indices: HashMap<(usize, usize), String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Card {
    Initial,
    Level,
    Other,
}

/// A dimension of the variable that is being defined.
#[derive(Clone)]
pub(super) struct Axis {
    pub dimension: usize,
    pub at: At,
}

#[derive(Clone)]
pub(super) enum At {
    /// Every position in turn. In a slice, it is `*`.
    Index(String),
    Position(usize),
}

/// Positions that a function of whole arrays runs over. Equal slices run together.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Slice {
    pub dimension: usize,
    pub len: usize,
    /// How many equal ones come before it in the same reference.
    pub occurrence: usize,
}

pub(super) enum Obstacle {
    Fault(Diagnostic),
    /// It can be written only for one element at a time.
    NeedsElements,
}

pub(super) type Written<T = Phrase> = Result<T, Obstacle>;

impl From<Diagnostic> for Obstacle {
    fn from(fault: Diagnostic) -> Self {
        Self::Fault(fault)
    }
}
