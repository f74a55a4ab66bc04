//! Reading what a search found.

use std::fmt;

use super::{Message, Run};
use crate::report::{Named, changes, solution_json};
use crate::source::Diagnostic;
use crate::study;

/// The best parameters that a [`Search`](super::Search) found.
#[derive(Clone)]
pub struct Solution {
    pub(crate) run: Run,
    pub(crate) inner: study::Solution,
    messages: Vec<Message>,
}

impl Solution {
    pub(super) fn new(run: Run, inner: study::Solution, mut messages: Vec<Message>) -> Self {
        let findings = inner.found.warnings.iter().chain(&inner.found.failure).cloned();
        messages.extend(Message::all(findings, &inner.system.sources));
        Self { run, inner, messages }
    }

    /// The sum of squared residuals, or the final value that was minimised or maximised.
    pub fn objective(&self) -> f64 {
        self.inner.found.value
    }

    /// If not, the last of [`Solution::messages`] says why.
    pub fn converged(&self) -> bool {
        self.inner.found.failure.is_none()
    }

    /// A parameter's value, or that of an element such as `U(3)`. The name may be in any case.
    pub fn value(&self, name: &str) -> Option<f64> {
        Some(self.inner.values()[self.input(name)?])
    }

    /// There is one for each fitted parameter that is identifiable and not at a bound.
    pub fn std_error(&self, name: &str) -> Option<f64> {
        self.inner.std_error(self.input(name)?)
    }

    /// The warnings, and then the reason if the search did not converge.
    pub fn messages(&self) -> &[Message] {
        &self.messages
    }

    /// All that was found, as the command line writes it.
    pub fn to_json(&self) -> String {
        solution_json(&[Named { name: "", solution: &self.inner }])
    }

    /// The cards to append to the model for a rerun with these parameters, and a warning if
    /// another run's cards would carry over into it.
    pub(crate) fn rerun(&self, label: &str) -> (String, Vec<Message>) {
        let Run { deck, position, request, .. } = &self.run;
        let sequel = deck.sequel(*position, label, &changes(&self.inner, request));
        let warning = sequel.inherits.map(|span| {
            Diagnostic::warning("At the end of the model, the rerun may give other results.")
                .at(span, "this card of a later run carries over")
                .hint("Put the rerun above that run.")
        });
        (sequel.text, Message::all(warning, &deck.sources))
    }

    fn input(&self, name: &str) -> Option<usize> {
        let name = name.replace(' ', "").to_uppercase();
        self.inner.parameters.labels().iter().position(|own| *own == name)
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("Solution")
            .field("objective", &self.objective())
            .field("converged", &self.converged())
            .finish_non_exhaustive()
    }
}
