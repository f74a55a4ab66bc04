//! A problem as the methods of descent see it: the free inputs alone, each scaled to about 1.

use nalgebra::{DMatrix, DVector};

use super::trial::Trial;
use super::{Objective, Sloped, Squares};

/// Each list has an entry for each free input.
pub(super) struct Scaled<'s, O> {
    pub trial: &'s Trial<'s, O>,
    free: Vec<usize>,
    scales: Vec<f64>,
    /// The best point so far.
    pub start: Vec<f64>,
    pub low: Vec<f64>,
    pub high: Vec<f64>,
}

impl<'s, O: Objective> Scaled<'s, O> {
    pub fn new(trial: &'s Trial<O>) -> Self {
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
            free,
        }
    }

    pub fn value(&self, point: &[f64]) -> Option<f64> {
        let inputs = self.inputs(point);
        let value = self.trial.objective.borrow_mut().value(&inputs)?;
        self.trial.note_value(&inputs, value);
        Some(value)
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
    fn scale_slopes(&self, place: usize, slopes: &mut [f64]) {
        if slopes.iter().any(|&own| own != 0.0) {
            self.trial.note_slope(self.free[place]);
        }
        for slope in slopes {
            *slope = match *slope * self.scales[place] {
                scaled if scaled.is_finite() => scaled,
                scaled if scaled.is_nan() => 0.0,
                scaled => scaled.signum() * 1e3,
            };
        }
    }
}

impl<O: Sloped> Scaled<'_, O> {
    pub fn gradient(&self, point: &[f64]) -> Option<(f64, Vec<f64>)> {
        let inputs = self.inputs(point);
        let (value, slopes) = self.trial.objective.borrow_mut().gradient(&inputs)?;
        self.trial.note_value(&inputs, value);
        let mut gradient: Vec<_> = self.free.iter().map(|&own| slopes[own]).collect();
        gradient.chunks_mut(1).enumerate().for_each(|(place, own)| self.scale_slopes(place, own));
        Some((value, gradient))
    }
}

impl<O: Squares> Scaled<'_, O> {
    /// A column of slopes for each free input, and last the residuals.
    pub fn linearised(&self, point: &DVector<f64>) -> Option<DMatrix<f64>> {
        let (inputs, mut objective) =
            (self.inputs(point.as_slice()), self.trial.objective.borrow_mut());
        let (rows, mut columns) = (objective.count(), objective.jacobian(&inputs, &self.free)?);
        columns.chunks_mut(rows).enumerate().for_each(|(place, own)| self.scale_slopes(place, own));
        columns.extend(objective.residuals(&inputs)?);
        Some(DMatrix::from_vec(rows, self.free.len() + 1, columns))
    }
}
