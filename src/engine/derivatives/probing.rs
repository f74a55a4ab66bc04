//! Chosen values of a run, with their slopes along the inputs, by the quicker of two ways.

use super::unrolled::Unrolled;
use super::{Differentiator, Probe};
use crate::engine::Simulator;

pub(crate) struct Prober<'s> {
    /// In order.
    probes: Vec<Probe>,
    way: Way<'s>,
}

enum Way<'s> {
    Unrolled(Unrolled<'s>),
    Traced(Box<Differentiator<'s>>),
}

impl<'s> Prober<'s> {
    pub fn new(simulator: &'s Simulator, probes: Vec<Probe>) -> Self {
        let unrolled =
            probes.last().and_then(|last| Unrolled::new(simulator, last.step as usize + 1));
        let traced = || Way::Traced(Box::new(Differentiator::new(simulator)));
        Self { probes, way: unrolled.map_or_else(traced, Way::Unrolled) }
    }

    /// Unrolls even a run that would be traced sooner, if it can be.
    #[cfg(test)]
    pub fn unrolled(simulator: &'s Simulator, probes: Vec<Probe>) -> Option<Self> {
        let way =
            Way::Unrolled(Unrolled::of_any_shape(simulator, probes.last()?.step as usize + 1)?);
        Some(Self { probes, way })
    }

    pub fn len(&self) -> usize {
        self.probes.len()
    }

    /// `None` where the run fails.
    pub fn values(&mut self, inputs: &[f64]) -> Option<Vec<f64>> {
        match &mut self.way {
            Way::Traced(differentiator) => differentiator.values(inputs, &self.probes),
            Way::Unrolled(unrolled) => {
                let has_run = unrolled.evaluate(inputs);
                let value = |probe: &Probe| unrolled.values(probe.column)[probe.step as usize];
                let values: Vec<_> = self.probes.iter().map(value).collect();
                (has_run && values.iter().all(|own| own.is_finite())).then_some(values)
            }
        }
    }

    /// For each of the inputs whose numbers are `along`, the slope of each probe.
    /// The latest call of [`Self::values`] must have been for these inputs, and given `Some`.
    pub fn slopes(&mut self, inputs: &[f64], along: &[usize]) -> Vec<f64> {
        let unrolled = match &mut self.way {
            Way::Traced(differentiator) => {
                return differentiator.slopes(inputs, &self.probes, along);
            }
            Way::Unrolled(unrolled) => unrolled,
        };
        let mut slopes = Vec::with_capacity(along.len() * self.probes.len());
        let by_column: Vec<_> = self.probes.chunk_by(|a, b| a.column == b.column).collect();
        for &input in along {
            for probes in &by_column {
                match unrolled.slopes(probes[0].column, input) {
                    Some(all) => slopes.extend(probes.iter().map(|own| all[own.step as usize])),
                    None => slopes.resize(slopes.len() + probes.len(), 0.0),
                }
            }
        }
        slopes
    }
}
