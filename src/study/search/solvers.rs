//! The methods of descent, from the `basin` crate, on the free inputs scaled to about 1.

use std::cell::RefCell;
use std::convert::Infallible;

use basin::{
    BoxBounds, ConstraintDescription, ConstraintSet, Constraints, CostFunction, DenseMatrix,
    Executor, Gradient, Jacobian, Lbfgsb, NelderMead, Residual, SimplexProgress, StepOutcome,
    TrustRegionReflective,
};

use super::trial::Trial;
use super::{Objective, Sloped, Squares};

type Answer<T> = Result<T, Infallible>;

/// Trust-region reflective steps (Branch, Coleman and Li), which shrink where the run fails.
pub(crate) fn least_squares<O: Squares>(trial: &Trial<O>) {
    let problem = Scaled::new(trial);
    let (start, solver) = (problem.start.clone(), TrustRegionReflective::new());
    let solver = solver.with_absolute_scaled_gradient_tolerance(0.0);
    if let Ok(mut stepper) =
        Executor::from_start(problem, solver, start).max_iter(100).into_stepper()
    {
        trial.iterate(2, || goes_on(stepper.step()));
    }
}

/// L-BFGS-B (Byrd, Lu, Nocedal and Zhu).
pub(crate) fn quasi_newton<O: Sloped>(trial: &Trial<O>) {
    let mut problem = Scaled::new(trial);
    let start = problem.start.clone();
    // The first step is as long as the gradient, so the objective's unit must not matter.
    let Ok(gradient) = problem.gradient(&start);
    problem.unit = gradient.iter().fold(f64::MIN_POSITIVE, |steepest, own| own.abs().max(steepest));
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
    let executor = Executor::new(problem, solver, SimplexProgress::from_simplex(vertices));
    if let Ok(mut stepper) = executor.max_iter(u64::MAX).into_stepper() {
        trial.iterate(patience, || goes_on(stepper.step()));
    }
}

fn goes_on<Fault>(outcome: Result<StepOutcome, Fault>) -> bool {
    matches!(outcome, Ok(StepOutcome::Continue))
}

/// The problem as a solver sees it. Each list has an entry for each free input.
struct Scaled<'s, O> {
    trial: &'s Trial<'s, O>,
    free: Vec<usize>,
    scales: Vec<f64>,
    start: Vec<f64>,
    low: Vec<f64>,
    high: Vec<f64>,
    /// What the objective is divided by.
    unit: f64,
    /// The objective at the start.
    height: f64,
    latest_gradient: RefCell<Vec<f64>>,
}

impl<'s, O: Objective> Scaled<'s, O> {
    fn new(trial: &'s Trial<O>) -> Self {
        let (parameters, inputs) = (trial.search.parameters, trial.best_inputs());
        let (free, scales) = (parameters.free(), parameters.scales(&inputs));
        let scaled =
            |of: &dyn Fn(usize) -> f64| free.iter().map(|&own| of(own) / scales[own]).collect();
        Self {
            trial,
            start: scaled(&|own| inputs[own]),
            low: scaled(&|own| parameters.bounds[own].low),
            high: scaled(&|own| parameters.bounds[own].high),
            scales: free.iter().map(|&own| scales[own]).collect(),
            unit: 1.0,
            height: trial.best_value(),
            latest_gradient: vec![0.0; free.len()].into(),
            free,
        }
    }

    fn inputs(&self, point: &[f64]) -> Vec<f64> {
        let mut inputs = self.trial.best_inputs();
        for (place, &input) in self.free.iter().enumerate() {
            inputs[input] =
                point[place].clamp(self.low[place], self.high[place]) * self.scales[place];
        }
        inputs
    }

    /// An infinite slope, as that of a root at 0, becomes merely steep.
    fn slope(&self, place: usize, slope: f64) -> f64 {
        self.trial.note_slope(self.free[place], slope);
        match slope * self.scales[place] / self.unit {
            scaled if scaled.is_finite() => scaled,
            scaled if scaled.is_nan() => 0.0,
            scaled => scaled.signum() * 1e3,
        }
    }
}

impl<O> Constraints for Scaled<'_, O> {
    type Set = ConstraintSet<BoxBounds<Vec<f64>>>;

    fn constraints(&self) -> <Self::Set as ConstraintDescription>::Borrowed<'_> {
        ConstraintSet::new().with_bounds(BoxBounds::new(Some(&self.low), Some(&self.high)))
    }
}

impl<O: Objective> CostFunction for Scaled<'_, O> {
    type Param = Vec<f64>;
    type Output = f64;
    type Error = Infallible;

    fn cost(&self, point: &Vec<f64>) -> Answer<f64> {
        let inputs = self.inputs(point);
        let value = self.trial.objective.borrow_mut().value(&inputs).unwrap_or(f64::MAX);
        self.trial.note_value(&inputs, value);
        Ok((value / self.unit).min(f64::MAX))
    }
}

impl<O: Sloped> Gradient for Scaled<'_, O> {
    type Gradient = Vec<f64>;

    fn gradient(&self, point: &Vec<f64>) -> Answer<Vec<f64>> {
        self.cost_and_gradient(point).map(|(_, gradient)| gradient)
    }

    /// Where the run fails, the line search is shown a point that it has overshot, and steps back.
    fn cost_and_gradient(&self, point: &Vec<f64>) -> Answer<(f64, Vec<f64>)> {
        let inputs = self.inputs(point);
        let Some((value, slopes)) = self.trial.objective.borrow_mut().gradient(&inputs) else {
            let uphill = self.latest_gradient.borrow().iter().map(|own| -own).collect();
            return Ok((self.height / self.unit + 1e-3, uphill));
        };
        self.trial.note_value(&inputs, value);
        let gradient: Vec<_> = self
            .free
            .iter()
            .enumerate()
            .map(|(place, &own)| self.slope(place, slopes[own]))
            .collect();
        self.latest_gradient.borrow_mut().clone_from(&gradient);
        Ok((value / self.unit, gradient))
    }
}

impl<O: Squares> Residual for Scaled<'_, O> {
    type Param = Vec<f64>;
    type Output = Vec<f64>;
    type Error = Infallible;

    fn residual(&self, point: &Vec<f64>) -> Answer<Vec<f64>> {
        let (inputs, mut objective) = (self.inputs(point), self.trial.objective.borrow_mut());
        let residuals =
            objective.residuals(&inputs).unwrap_or_else(|| vec![f64::NAN; objective.count()]);
        self.trial.note_value(&inputs, residuals.iter().map(|own| own * own).sum());
        Ok(residuals)
    }
}

impl<O: Squares> Jacobian for Scaled<'_, O> {
    type Jacobian = DenseMatrix;

    fn jacobian(&self, point: &Vec<f64>) -> Answer<DenseMatrix> {
        let mut objective = self.trial.objective.borrow_mut();
        let (rows, columns) = (objective.count(), self.free.len());
        let mut slopes = objective
            .jacobian(&self.inputs(point), &self.free)
            .unwrap_or_else(|| vec![0.0; rows * columns]);
        for (slope, place) in slopes.iter_mut().zip((0..columns).cycle()) {
            *slope = self.slope(place, *slope);
        }
        Ok(DenseMatrix::from_row_slice(rows, columns, &slopes))
    }
}
