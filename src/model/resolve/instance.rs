//! One call of a macro, with what its arguments stand for.

use std::rc::Rc;

use super::scope::{Pattern, Scope, Site};
use crate::model::shape::Affine;
use crate::syntax::tree::{Expression, Macro};

pub(super) struct Instance<'a> {
    pub definition: &'a Macro,
    pub bindings: Vec<Binding<'a>>,
    pub caller: Rc<Scope>,
    pub site: Site,
}

/// One argument of a call.
pub(super) struct Binding<'a> {
    pub actual: &'a Expression,
    pub value: Bound<'a>,
    /// What it means as a subscript, where it moves with the caller's indices.
    pub subscript: Option<Affine>,
}

#[derive(Clone)]
pub(super) enum Bound<'a> {
    Number(f64),
    /// The quoted text as it was first written.
    Text(&'a Expression),
    Variable(Pattern),
    Faulty,
}
