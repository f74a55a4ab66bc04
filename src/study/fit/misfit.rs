//! The residuals of a run against its observations, and their slopes.

use std::f64::consts::LOG10_E;

use super::observations::{Observation, Observed};
use crate::engine::{Differentiator, Probe, Simulator};
use crate::model::Residual;
use crate::study::search::{Objective, Squares};

/// What a logarithm takes in place of an observation of 0.
const SMALLEST: f64 = 1e-15;

pub(super) struct Misfit<'m> {
    differentiator: Differentiator<'m>,
    residual: Residual,
    probes: Vec<Probe>,
    /// Each with its shares, by their places among the probes.
    rows: Vec<(&'m Observation, Vec<(usize, f64)>)>,
    /// The inputs last tried and their fitted values, as slopes are mostly wanted at the same.
    latest: Option<(Vec<f64>, Vec<f64>)>,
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
        let row = |(column, own): (usize, &'m Observation)| {
            let place = |step| probes.partition_point(|&other| other < Probe { step, column });
            (own, own.shares.iter().map(|&(step, share)| (place(step), share)).collect())
        };
        let rows = observations().map(row).collect();
        Self {
            differentiator: Differentiator::new(simulator),
            residual,
            probes,
            rows,
            latest: None,
        }
    }

    /// The numbers that the slopes of all probes take, for each input.
    pub fn height(&self) -> usize {
        self.probes.len().max(self.rows.len())
    }

    /// The model's counterpart of each observation.
    pub fn fitted(&mut self, inputs: &[f64]) -> Option<Vec<f64>> {
        if self.latest.as_ref().is_none_or(|(known, _)| known != inputs) {
            let values = self.differentiator.values(inputs, &self.probes)?;
            let fitted = self.rows.iter().map(|(_, shares)| {
                shares.iter().map(|&(probe, share)| share * values[probe]).sum()
            });
            self.latest = Some((inputs.to_vec(), fitted.collect()));
        }
        self.latest.as_ref().map(|(_, fitted)| fitted.clone())
    }
}

impl Objective for Misfit<'_> {
    fn value(&mut self, inputs: &[f64]) -> Option<f64> {
        Some(self.residuals(inputs)?.iter().map(|own| own * own).sum())
            .filter(|sum: &f64| sum.is_finite())
    }
}

impl Squares for Misfit<'_> {
    fn count(&self) -> usize {
        self.rows.len()
    }

    fn residuals(&mut self, inputs: &[f64]) -> Option<Vec<f64>> {
        let fitted = self.fitted(inputs)?;
        let residuals = self
            .rows
            .iter()
            .zip(fitted)
            .map(|((own, _), fitted)| own.residual(self.residual, fitted).0);
        residuals.map(|own| own.is_finite().then_some(own)).collect()
    }

    fn jacobian(&mut self, inputs: &[f64], along: &[usize]) -> Option<Vec<f64>> {
        let (fitted, width) = (self.fitted(inputs)?, along.len());
        let slopes = self.differentiator.slopes(inputs, &self.probes, along);
        let mut jacobian = vec![0.0; self.rows.len() * width];
        for (((own, shares), fitted), row) in
            self.rows.iter().zip(fitted).zip(jacobian.chunks_exact_mut(width))
        {
            let (_, outer) = own.residual(self.residual, fitted);
            for &(probe, share) in shares {
                row.iter_mut()
                    .zip(&slopes[probe * width..])
                    .for_each(|(total, slope)| *total += outer * share * slope);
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
                (libm::log10(self.value.max(SMALLEST)) - libm::log10(fitted), -LOG10_E / fitted)
            }
        };
        (residual * self.weight.sqrt(), slope * self.weight.sqrt())
    }
}
