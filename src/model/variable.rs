//! One variable of a system.

use super::ids::EquationId;
use super::shape::Shape;
use crate::source::Span;

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: String,
    pub kind: Kind,
    pub visibility: Visibility,
    pub shape: Shape,
    /// What gives its value at the start: `N` cards, and else its own equations.
    pub start: Vec<EquationId>,
    /// What gives its value in a step, or a level's value in the next.
    pub step: Vec<EquationId>,
    /// Whether a NaN or infinity in it stops the run. Not so in a branch that may not be taken.
    pub is_checked: bool,
    /// It is on an `S` card, or some card names it.
    pub has_purpose: bool,
    /// Where its value is needed before any run, as that of `DT` or of an array's size is.
    pub shapes_model: Option<Span>,
    pub description: String,
    pub unit: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Time,
    Level,
    Rate,
    Auxiliary,
    /// An auxiliary that keeps its value through the stages of a step.
    Held,
    Constant,
    Table,
    Undefined,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Visibility {
    Public,
    /// Belongs to one macro call.
    Private,
    /// Holds a part of an expression, such as an argument or a sum.
    Temporary,
}

/// Which of a variable's two sets of equations is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Moment {
    Start,
    Step,
}

impl Variable {
    pub(super) fn new(name: &str, kind: Kind, visibility: Visibility) -> Self {
        Self {
            name: name.to_owned(),
            kind,
            visibility,
            shape: Shape::default(),
            start: Vec::new(),
            step: Vec::new(),
            is_checked: visibility != Visibility::Temporary,
            has_purpose: false,
            shapes_model: None,
            description: String::new(),
            unit: String::new(),
        }
    }

    pub fn equations(&self, moment: Moment) -> &[EquationId] {
        match moment {
            Moment::Start => &self.start,
            Moment::Step => &self.step,
        }
    }
}

impl Kind {
    /// Whether the value is settled before the first step.
    pub fn is_fixed(self) -> bool {
        matches!(self, Self::Constant | Self::Table)
    }

    /// Whether the value is worked out anew within each step.
    pub fn is_instant(self) -> bool {
        matches!(self, Self::Rate | Self::Auxiliary | Self::Held)
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Time => "the time",
            Self::Level => "a level",
            Self::Rate => "a rate",
            Self::Auxiliary | Self::Held => "an auxiliary",
            Self::Constant => "a constant",
            Self::Table => "a table",
            Self::Undefined => "undefined",
        }
    }
}
