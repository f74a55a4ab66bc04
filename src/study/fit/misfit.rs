//! The residuals of a run against its observations, and their slopes.

use std::f64::consts::LOG10_E;

use super::observations::{Observation, Observed};
use crate::engine::{Probe, Prober, Simulator};
use crate::model::Residual;
use crate::study::search::{Objective, Squares};

/// What a logarithm takes in place of an observation of 0.
const SMALLEST: f64 = 1e-15;

pub(super) struct Misfit<'m> {
    prober: Prober<'m>,
    residual: Residual,
    observations: Vec<&'m Observation>,
    /// An observation's place, a probe's, and the share that this has in that.
    shares: Vec<(usize, usize, f64)>,
    /// The inputs last tried and what they gave, as slopes are mostly wanted at the same.
    latest: (Vec<f64>, Option<Vec<Match>>),
}

/// How the model meets one observation.
struct Match {
    fitted: f64,
    residual: f64,
    /// That of the residual along the fitted value.
    slope: f64,
}

impl<'m> Misfit<'m> {
    /// The simulator has one output for each series.
    pub fn new(simulator: &'m Simulator, series: &'m [Observed], residual: Residual) -> Self {
        let observations = || {
            series
                .iter()
                .enumerate()
                .flat_map(|(column, own)| own.observations.iter().map(move |own| (column, own)))
        };
        let mut probes: Vec<_> = observations()
            .flat_map(|(column, own)| {
                own.shares.iter().map(move |&(step, _)| Probe { step, column })
            })
            .collect();
        probes.sort_unstable();
        probes.dedup();
        let mut shares = Vec::new();
        for (row, (column, own)) in observations().enumerate() {
            let place = |step| probes.partition_point(|&other| other < Probe { step, column });
            shares.extend(own.shares.iter().map(|&(step, share)| (row, place(step), share)));
        }
        Self {
            prober: Prober::new(simulator, probes),
            residual,
            observations: observations().map(|(_, own)| own).collect(),
            shares,
            latest: Default::default(),
        }
    }

    /// The numbers that the slopes of all probes take, for each input.
    pub fn height(&self) -> usize {
        self.prober.len().max(self.observations.len())
    }

    /// The model's counterpart of each observation.
    pub fn fitted(&mut self, inputs: &[f64]) -> Option<Vec<f64>> {
        Some(self.matches(inputs)?.iter().map(|own| own.fitted).collect())
    }

    fn matches(&mut self, inputs: &[f64]) -> Option<&[Match]> {
        if self.latest.0 != inputs {
            let matches = self.prober.values(inputs).map(|values| {
                let mut fitted = vec![0.0; self.observations.len()];
                self.shares
                    .iter()
                    .for_each(|&(row, probe, share)| fitted[row] += share * values[probe]);
                let compare = |(own, fitted): (&&Observation, f64)| {
                    let (residual, slope) = own.residual(self.residual, fitted);
                    Match { fitted, residual, slope }
                };
                self.observations.iter().zip(fitted).map(compare).collect()
            });
            self.latest = (inputs.to_vec(), matches);
        }
        self.latest.1.as_deref()
    }
}

impl Objective for Misfit<'_> {
    fn value(&mut self, inputs: &[f64]) -> Option<f64> {
        let squares = self.matches(inputs)?.iter().map(|own| own.residual * own.residual);
        Some(squares.sum()).filter(|sum: &f64| sum.is_finite())
    }
}

impl Squares for Misfit<'_> {
    fn count(&self) -> usize {
        self.observations.len()
    }

    fn residuals(&mut self, inputs: &[f64]) -> Option<Vec<f64>> {
        Some(self.matches(inputs)?.iter().map(|own| own.residual).collect())
    }

    fn jacobian(&mut self, inputs: &[f64], along: &[usize]) -> Option<Vec<f64>> {
        let (rows, slopes) = (self.matches(inputs)?.len(), self.prober.slopes(inputs, along));
        let (matches, probes) = (self.latest.1.as_ref()?, self.prober.len());
        let mut jacobian = vec![0.0; rows * along.len()];
        for &(row, probe, share) in &self.shares {
            let factor = matches[row].slope * share;
            for input in 0..along.len() {
                jacobian[input * rows + row] += factor * slopes[input * probes + probe];
            }
        }
        Some(jacobian)
    }
}

impl Observation {
    /// The weighted residual, and its slope along the fitted value.
    pub(super) fn residual(&self, kind: Residual, fitted: f64) -> (f64, f64) {
        let gap = self.value - fitted;
        let (residual, slope) = match kind {
            Residual::Absolute => (gap, -1.0),
            Residual::Relative if fitted == 0.0 => {
                let root = if self.value == 0.0 { 1.0 } else { self.value.abs().sqrt() };
                (gap / root, -1.0 / root)
            }
            Residual::Relative => {
                let root = fitted.abs().sqrt();
                (gap / root, -(1.0 + gap / (2.0 * fitted)) / root)
            }
            Residual::Logarithmic => {
                (LOG10_E * libm::log(self.value.max(SMALLEST) / fitted), -LOG10_E / fitted)
            }
        };
        (residual * self.weight.sqrt(), slope * self.weight.sqrt())
    }
}
