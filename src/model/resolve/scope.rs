//! Where an expression stands: in which macro call, on which card, and under which indices.

use std::rc::Rc;

use crate::model::ids::{CallId, VariableId};
use crate::model::shape::{Affine, Extent};
use crate::syntax::tree::Role;

/// The macro call that an expression stands in, and the indices that it repeats over.
/// An inner scope only adds axes, so a subscript from outside keeps its meaning inside.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub call: Option<CallId>,
    pub axes: Vec<Extent>,
    /// The index behind each axis, where there is one.
    pub indices: Vec<Option<IndexId>>,
    /// Tells one repetition from another, for random draws.
    pub element: Vec<Affine>,
    /// The axes that `*` stands for, in a sum.
    pub stars: Vec<usize>,
    /// The left side has a fault, so faults in subscripts would only repeat it.
    pub is_muted: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct IndexId(pub usize);

/// The circumstances in which an expression was written.
#[derive(Clone)]
pub(super) struct Site {
    pub scope: Rc<Scope>,
    /// Of the card that it stands on.
    pub role: Role,
    /// The variable whose card is the outermost one.
    pub owner: VariableId,
    /// Stands for the chain of names that leads here, and keys random draws.
    pub stream: u64,
    /// Within a choice of `CLIP` or its kin, here or around the macro call.
    pub in_branch: bool,
}

/// A variable with the subscripts given so far. `None` stands for `*`.
#[derive(Clone)]
pub(super) struct Pattern {
    pub variable: VariableId,
    pub subscripts: Vec<Option<Affine>>,
    pub lagged: bool,
}

impl Scope {
    pub fn add_axis(&mut self, extent: Extent, index: Option<IndexId>) -> Affine {
        let axis = Affine::axis(self.axes.len());
        self.axes.push(extent);
        self.indices.push(index);
        self.element.push(axis.clone());
        axis
    }

    pub fn axis_of(&self, index: IndexId) -> Option<usize> {
        self.indices.iter().rposition(|own| *own == Some(index))
    }

    /// The subscripts of a variable that has one element for each repetition.
    pub fn own_subscripts(&self) -> Vec<Affine> {
        (0..self.axes.len()).map(Affine::axis).collect()
    }
}

impl Pattern {
    pub fn new(variable: VariableId, subscripts: Vec<Affine>) -> Self {
        Self { variable, subscripts: subscripts.into_iter().map(Some).collect(), lagged: false }
    }

    /// Fills the stars, and then adds subscripts at the end.
    pub fn with(mut self, further: impl IntoIterator<Item = Option<Affine>>) -> Self {
        let mut further = further.into_iter();
        for star in self.subscripts.iter_mut().filter(|subscript| subscript.is_none()) {
            *star = further.next().flatten();
        }
        self.subscripts.extend(further);
        self
    }

    pub fn stars(&self) -> impl Iterator<Item = usize> {
        (0..self.subscripts.len()).filter(|&dimension| self.subscripts[dimension].is_none())
    }

    pub fn complete(&self) -> Option<Vec<Affine>> {
        self.subscripts.iter().cloned().collect()
    }
}
