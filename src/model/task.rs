//! The order in which equations are worked out.

use foldhash::HashMap;

use super::ids::{EquationId, VariableId};
use super::shape::Extent;

/// A unit of work whose inputs are ready once the tasks before it are done.
#[derive(Clone, Debug)]
pub(crate) enum Task {
    Equation(EquationId),
    Recurrence(Recurrence),
}

/// Runs `body` once for each subscript in `positions`. Each time, an equation defines only
/// those of its elements that have this subscript in its variable's swept dimension.
#[derive(Clone, Debug)]
pub(crate) struct Recurrence {
    pub positions: Extent,
    pub descending: bool,
    pub dimensions: HashMap<VariableId, usize>,
    pub body: Vec<Task>,
}

impl Task {
    pub fn equations(&self) -> Vec<EquationId> {
        match self {
            Self::Equation(equation) => vec![*equation],
            Self::Recurrence(recurrence) => {
                recurrence.body.iter().flat_map(Self::equations).collect()
            }
        }
    }
}
