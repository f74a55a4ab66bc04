//! Runs the fitted model once more, for its curves, their components and the derived measures.

use std::sync::Arc;

use super::Fit;
use super::measures::{self, Measure};
use super::observations::Observed;
use crate::engine::{Clock, Sampling};
use crate::model::{Kind, Residual, Selection, System, VariableId};
use crate::source::Diagnostic;
use crate::source::limits::Limits;
use crate::study::recording::{record, starting_values};
use crate::study::search::Parameters;

#[derive(Clone, Debug)]
pub(crate) struct FittedSeries {
    pub observed: Observed,
    /// Weighted, as in the objective.
    pub residuals: Vec<f64>,
    /// The time of each step, as far as the last one that is observed.
    pub times: Vec<f64>,
    pub fitted: Curve,
    /// The variables that share its scale on a `PLOT` card, and are not observed themselves.
    pub components: Vec<Curve>,
}

#[derive(Clone, Debug)]
pub(crate) struct Curve {
    pub variable: VariableId,
    pub at_steps: Vec<f64>,
    pub at_observations: Vec<f64>,
}

/// Gives the run's warnings too.
pub(super) fn fitted_series(
    system: &Arc<System>,
    series: Vec<Observed>,
    residual: Residual,
    limits: Limits,
) -> Result<(Vec<FittedSeries>, Vec<Diagnostic>), Diagnostic> {
    let is_component = |other: &Selection| {
        other.region.is_empty() && series.iter().all(|own| own.selection != *other)
    };
    let companions = |own: &Observed| -> Vec<_> {
        let mut scales = system
            .plots
            .iter()
            .flatten()
            .map(|scale| scale.curves.iter().map(|curve| curve.selection.clone()));
        let shared = scales.find(|scale| scale.clone().next().as_ref() == Some(&own.selection));
        [own.selection.clone()]
            .into_iter()
            .chain(shared.into_iter().flatten().filter(is_component))
            .collect()
    };
    let outputs: Vec<_> = series.iter().map(companions).collect();
    let (recording, warnings) = record(system, &outputs.concat(), Sampling::EveryStep, limits)?;
    let (clock, mut columns) = (Clock::new(system.start_time, system.dt), 0..);
    let complete = |(observed, outputs): (Observed, &Vec<Selection>)| {
        let last = observed.steps().end;
        let curve = |(own, column): (&Selection, usize)| {
            let mut at_steps = recording.series(column);
            at_steps.resize(last, f64::NAN);
            let at = |shares: &[(u64, f64)]| {
                shares.iter().map(|&(step, share)| share * at_steps[step as usize]).sum()
            };
            let at_observations = observed.observations.iter().map(|own| at(&own.shares)).collect();
            Curve { variable: own.variable, at_steps, at_observations }
        };
        let mut components: Vec<_> = outputs.iter().zip(&mut columns).map(curve).collect();
        let fitted = components.remove(0);
        let residuals = observed
            .observations
            .iter()
            .zip(&fitted.at_observations)
            .map(|(own, &fitted)| own.residual(residual, fitted).0)
            .collect();
        let times = (0..last as u64).map(|step| clock.time(step)).collect();
        FittedSeries { observed, residuals, times, fitted, components }
    };
    Ok((series.into_iter().zip(&outputs).map(complete).collect(), warnings))
}

impl Fit {
    /// Those of a schedule, and then the constants that are computed from the parameters.
    pub fn measures(&self, system: &Arc<System>, parameters: &Parameters) -> Vec<Measure> {
        let (series, limits) = (&self.series[..], self.limits);
        let mut all = match series {
            [FittedSeries { observed, fitted, .. }] if measures::is_schedule(system) => {
                let ages = observed.steps().start..=observed.steps().end - 1;
                measures::of_schedule(system, &observed.selection, &fitted.at_steps, ages, limits)
            }
            _ => Vec::new(),
        };
        let is_parameter = |id: &VariableId| {
            parameters.list.iter().any(|own| own.mentioned.selection.variable == *id)
        };
        let is_derived = |&id: &VariableId| {
            let is_number = system.is_output(id)
                && system[id].kind == Kind::Constant
                && system[id].shape.is_scalar();
            is_number && system.makeup(id).inputs.iter().any(is_parameter)
        };
        let derived: Vec<_> =
            system.variable_ids().filter(is_derived).map(|id| system.whole(id)).collect();
        let values = starting_values(system, &derived, limits).unwrap_or_default();
        all.extend(derived.iter().zip(values).map(|(own, value)| {
            let variable = &system[own.variable];
            Measure { key: variable.name.clone(), meaning: variable.description.clone(), value }
        }));
        all
    }
}
