//! What a run keeps an eye on: ranges that draw a warning, and `CHECK` cards.

use super::ids::{CallId, VariableId};
use crate::source::{Diagnostic, Span, wording};
use crate::syntax::tree::Operator;

/// A value that draws a warning the first time it leaves a range.
#[derive(Clone, Debug)]
pub(crate) struct Watch {
    pub kind: WatchKind,
    pub owner: VariableId,
    pub span: Span,
    pub call: Option<CallId>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum WatchKind {
    TableRange {
        low: f64,
        high: f64,
    },
    StageTime,
    /// The check with this number, whose truth is observed.
    Check(usize),
}

/// A `CHECK` card. Its variables have an element for each value of the indices in it.
#[derive(Clone, Debug)]
pub(crate) struct Check {
    pub span: Span,
    pub description: String,
    /// `None` for every step.
    pub time: Option<f64>,
    pub rule: Rule,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Rule {
    /// The variable is not 0.
    Holds(VariableId),
    Compares {
        left: VariableId,
        operator: Operator,
        right: VariableId,
    },
    Near {
        left: VariableId,
        right: VariableId,
        relative: f64,
        absolute: f64,
    },
}

impl Rule {
    /// A plain test is both.
    pub fn sides(self) -> [VariableId; 2] {
        match self {
            Self::Holds(test) => [test, test],
            Self::Compares { left, right, .. } | Self::Near { left, right, .. } => [left, right],
        }
    }
}

impl Check {
    /// `place` says for which element, if any.
    pub fn failure(&self, time: f64, place: &str) -> Diagnostic {
        let purpose = self.description.trim_end_matches('.');
        let colon = if purpose.is_empty() { "" } else { ": " };
        Diagnostic::error(format!(
            "A check fails at time {}{place}{colon}{purpose}.",
            wording::number(time)
        ))
    }
}
