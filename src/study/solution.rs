//! What a fit or an optimisation has found.

use std::sync::Arc;

use super::fit::{Fit, Fitted, Measure};
use super::search::{Found, Parameters};
use crate::model::{Goal, System};

#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub parameters: Parameters,
    /// Its value has the sign of the objective itself.
    pub found: Found,
    /// The run with the parameters as found.
    pub system: Arc<System>,
    pub purpose: Purpose,
}

#[derive(Clone, Debug)]
pub(crate) enum Purpose {
    Fit(Fit),
    /// With the goal's value before the search, unless the run failed there.
    Optimum(Goal, Option<f64>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Free,
    Fixed,
    AtLowerBound,
    AtUpperBound,
    /// Others can make up for any change in it, or it has no effect.
    NotIdentifiable,
}

impl From<Fitted> for Solution {
    fn from(Fitted { parameters, found, system, fit }: Fitted) -> Self {
        Self { parameters, found, system, purpose: Purpose::Fit(fit) }
    }
}

impl Solution {
    pub fn fit(&self) -> Option<&Fit> {
        match &self.purpose {
            Purpose::Fit(fit) => Some(fit),
            Purpose::Optimum(..) => None,
        }
    }

    /// The value of each input, which a fit may have rescaled after the search.
    pub fn values(&self) -> &[f64] {
        self.fit().map_or(&self.found.inputs, |fit| &fit.values)
    }

    /// What follows from a fit's parameters. It takes further runs.
    pub fn measures(&self) -> Vec<Measure> {
        self.fit().map(|fit| fit.measures(&self.system, &self.parameters)).unwrap_or_default()
    }

    pub fn std_error(&self, input: usize) -> Option<f64> {
        self.fit()?.uncertainty.std_errors[input]
    }

    pub fn standing(&self, input: usize) -> Standing {
        let (value, bounds) = (self.found.inputs[input], self.parameters.bounds[input]);
        match self.fit() {
            _ if bounds.width() == 0.0 => Standing::Fixed,
            _ if value == bounds.low => Standing::AtLowerBound,
            _ if value == bounds.high => Standing::AtUpperBound,
            Some(fit) if fit.uncertainty.unidentifiable.contains(&input) => {
                Standing::NotIdentifiable
            }
            _ => Standing::Free,
        }
    }
}
