//! Which equation is being written, and for which element.

use crate::model::{Equation, Moment};

/// An equation at one element, or at all.
#[derive(Clone)]
pub(super) struct Place<'p> {
    pub equation: &'p Equation,
    pub moment: Moment,
    pub point: Option<Vec<i64>>,
    /// A factor that is left out.
    pub cancelled: Option<usize>,
}

impl<'p> Place<'p> {
    pub fn new(equation: &'p Equation, moment: Moment, point: Option<Vec<i64>>) -> Self {
        Self { equation, moment, point, cancelled: None }
    }
}
