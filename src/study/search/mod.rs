//! Looks for the inputs, within their bounds, that make an objective least.

mod parameters;
mod quadratic;
mod scaled;
mod solvers;
mod trial;
mod trust_region;

use std::cell::RefCell;

use rayon::prelude::*;

pub(crate) use self::parameters::{Parameter, Parameters};
pub(crate) use self::solvers::quasi_newton;
use self::trial::{Descent, Trial};
pub(crate) use self::trust_region::least_squares;
use crate::source::Diagnostic;
use crate::source::wording::count;

/// Starts whose objectives differ by less than this share have found the same optimum.
const SAME_OPTIMUM: f64 = 1e-4;

/// Each method gives `None` where the run fails.
pub(crate) trait Objective {
    fn value(&mut self, inputs: &[f64]) -> Option<f64>;
}

pub(crate) trait Sloped: Objective {
    /// The value, and its slope along every input.
    fn gradient(&mut self, inputs: &[f64]) -> Option<(f64, Vec<f64>)>;
}

/// An objective that is a sum of squares.
pub(crate) trait Squares: Objective {
    fn count(&self) -> usize;

    fn residuals(&mut self, inputs: &[f64]) -> Option<Vec<f64>>;

    /// For each of the inputs whose numbers are `along`, the slope of each residual.
    fn jacobian(&mut self, inputs: &[f64], along: &[usize]) -> Option<Vec<f64>>;
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub starts: usize,
    pub is_derivative_free: bool,
    /// For each start.
    pub most_iterations: u64,
}

pub(crate) struct Search<'s> {
    pub parameters: &'s Parameters,
    pub settings: Settings,
    /// The search ends once the objective is this low.
    pub good_enough: f64,
    pub watcher: Watcher<'s>,
}

/// Is told the objective after each iteration.
pub(crate) type Watcher<'w> = &'w (dyn Fn(f64) + Sync);

#[derive(Clone, Debug)]
pub(crate) struct Found {
    pub inputs: Vec<f64>,
    pub value: f64,
    pub iterations: u64,
    /// Why the search cannot be said to have converged.
    pub failure: Option<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// How many starts led here.
    pub agreeing_starts: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self { starts: 1, is_derivative_free: false, most_iterations: 10_000 }
    }
}

impl Search<'_> {
    /// The best of all starts, whatever the number of threads. `None` if the run fails at each.
    /// A lone start works with `objective`, and each of several with `another` of its own.
    pub fn run<O: Objective>(
        &self,
        objective: &RefCell<O>,
        another: impl Fn() -> O + Sync,
        descent: Descent<O>,
    ) -> Option<Found> {
        let descent = if self.settings.is_derivative_free { solvers::simplex } else { descent };
        let from = |start, objective: &RefCell<O>| {
            let trial = Trial::new(self, objective, self.parameters.start_number(start))?;
            Some(trial.finish(descent))
        };
        let all: Vec<_> = match self.settings.starts {
            1 => from(0, objective).into_iter().collect(),
            starts => (0..starts)
                .into_par_iter()
                .filter(|_| !self.is_interrupted())
                .filter_map(|start| from(start, &another().into()))
                .collect(),
        };
        let best = all.iter().min_by(|a, b| a.value.total_cmp(&b.value))?;
        let agrees = |own: &&Found| own.value - best.value <= SAME_OPTIMUM * best.value.abs();
        Some(Found { agreeing_starts: all.iter().filter(agrees).count(), ..best.clone() })
    }

    fn is_interrupted(&self) -> bool {
        self.parameters.system.interrupt.is_raised()
    }
}

fn out_of_iterations(iterations: u64) -> Diagnostic {
    let iterations = count(iterations as usize, "iteration");
    Diagnostic::error(format!(
        "The search did not converge: it was still gaining after {iterations}."
    ))
    .hint("Raise the limit with --max-iterations, start nearer, or free fewer parameters.")
}

/// Words a fault that the run has at the search's start.
pub(super) fn at_the_start(fault: Diagnostic) -> Diagnostic {
    fault.hint(
        "The search needs a start at which the run works. Change it with --set, or try --starts.",
    )
}
