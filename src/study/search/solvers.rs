//! The methods of descent that come from the `basin` crate.

use std::cell::RefCell;
use std::convert::Infallible;

use basin::{
    BoxBounds, ConstraintDescription, ConstraintSet, Constraints, CostFunction, Executor, Gradient,
    Lbfgsb, NelderMead, SimplexProgress, StepOutcome,
};

use super::scaled::Scaled;
use super::trial::Trial;
use super::{Objective, Sloped};

type Answer<T> = Result<T, Infallible>;

/// L-BFGS-B (Byrd, Lu, Nocedal and Zhu).
pub(crate) fn quasi_newton<O: Sloped>(trial: &Trial<O>) {
    let scaled = Scaled::new(trial);
    let (start, mut problem) = (scaled.start.clone(), Problem::new(scaled));
    let Some((height, gradient)) = problem.scaled.gradient(&start) else { return };
    // The first step is as long as the gradient, so the objective's unit must not matter.
    problem.unit = gradient.iter().fold(f64::MIN_POSITIVE, |steepest, own| own.abs().max(steepest));
    (problem.height, problem.latest) = (height, (start.clone(), height, gradient).into());
    let solver = Lbfgsb::new()
        .with_absolute_projected_gradient_tolerance(0.0)
        .with_relative_cost_reduction_tolerance(0.0);
    if let Ok(mut stepper) =
        Executor::from_start(problem, solver, start).max_iter(u64::MAX).into_stepper()
    {
        trial.iterate(10, || goes_on(stepper.step()));
    }
    trial.try_stragglers_at_bounds();
}

/// Nelder and Mead's simplex. It starts wide, so that it reaches across the steps that switches make.
pub(super) fn simplex<O: Objective>(trial: &Trial<O>) {
    let problem = Scaled::new(trial);
    let vertex = |moved: usize| {
        let mut vertex = problem.start.clone();
        let (below, above) =
            (vertex[moved] - problem.low[moved], problem.high[moved] - vertex[moved]);
        vertex[moved] += if above >= below { above.min(1.0) / 2.0 } else { -below.min(1.0) / 2.0 };
        vertex
    };
    let vertices: Vec<_> =
        [problem.start.clone()].into_iter().chain((0..problem.start.len()).map(vertex)).collect();
    let patience = 30 * vertices.len() as u64;
    let solver = NelderMead::new().projected().with_absolute_simplex_size_tolerance(1e-10);
    let executor =
        Executor::new(Problem::new(problem), solver, SimplexProgress::from_simplex(vertices));
    if let Ok(mut stepper) = executor.max_iter(u64::MAX).into_stepper() {
        trial.iterate(patience, || goes_on(stepper.step()));
    }
}

fn goes_on<Fault>(outcome: Result<StepOutcome, Fault>) -> bool {
    matches!(outcome, Ok(StepOutcome::Continue))
}

struct Problem<'p, O> {
    scaled: Scaled<'p, O>,
    /// What the objective is divided by.
    unit: f64,
    /// The objective at the start.
    height: f64,
    /// The last point at which the run worked, with its objective and gradient.
    latest: RefCell<(Vec<f64>, f64, Vec<f64>)>,
}

impl<'p, O> Problem<'p, O> {
    fn new(scaled: Scaled<'p, O>) -> Self {
        Self { scaled, unit: 1.0, height: 0.0, latest: RefCell::default() }
    }
}

impl<O> Constraints for Problem<'_, O> {
    type Set = ConstraintSet<BoxBounds<Vec<f64>>>;

    fn constraints(&self) -> <Self::Set as ConstraintDescription>::Borrowed<'_> {
        ConstraintSet::new()
            .with_bounds(BoxBounds::new(Some(&self.scaled.low), Some(&self.scaled.high)))
    }
}

impl<O: Objective> CostFunction for Problem<'_, O> {
    type Param = Vec<f64>;
    type Output = f64;
    type Error = Infallible;

    fn cost(&self, point: &Vec<f64>) -> Answer<f64> {
        Ok(self.scaled.value(point).map_or(f64::MAX, |value| (value / self.unit).min(f64::MAX)))
    }
}

impl<O: Sloped> Gradient for Problem<'_, O> {
    type Gradient = Vec<f64>;

    fn gradient(&self, point: &Vec<f64>) -> Answer<Vec<f64>> {
        self.cost_and_gradient(point).map(|(_, gradient)| gradient)
    }

    /// Where the run fails, the line search is shown a point that it has overshot, and steps back.
    fn cost_and_gradient(&self, point: &Vec<f64>) -> Answer<(f64, Vec<f64>)> {
        let (known, value, gradient) = &mut *self.latest.borrow_mut();
        if point != known {
            let Some(new) = self.scaled.gradient(point) else {
                let uphill = gradient.iter().map(|own| -own / self.unit).collect();
                return Ok((self.height / self.unit + 1e-3, uphill));
            };
            (*value, *gradient) = new;
            known.clone_from(point);
        }
        Ok((*value / self.unit, gradient.iter().map(|own| own / self.unit).collect()))
    }
}
