//! Minimises or maximises a variable's final value.

use std::sync::Arc;

use super::recording::{record, starting_values};
use super::search::{
    Objective, Parameters, Search, Settings, Sloped, Watcher, at_the_start, quasi_newton,
};
use super::solution::{Purpose, Solution};
use crate::engine::{Differentiator, Sampling, Simulator};
use crate::model::{Goal, Kind, System};
use crate::source::Diagnostic;
use crate::source::limits::Limits;

pub(crate) fn optimize(
    system: &Arc<System>,
    settings: Settings,
    limits: Limits,
    watcher: Watcher,
) -> Result<Solution, Diagnostic> {
    let goal = goal_of(system)?;
    let (parameters, outputs) =
        (Parameters::new(system, &[], limits)?, [goal.target.selection.clone()]);
    let simulator = Simulator::for_search(&parameters.system, &outputs, limits)?;
    let sign = if goal.is_maximum { -1.0 } else { 1.0 };
    let good_enough = match system[System::GOOD_ENOUGH].kind {
        Kind::Undefined => f64::NEG_INFINITY,
        _ => sign * starting_values(system, &[system.whole(System::GOOD_ENOUGH)], limits)?[0],
    };
    let watcher = &|value: f64| watcher(sign * value);
    let objective = || FinalValue { differentiator: Differentiator::new(&simulator), sign };
    let final_value = objective().into();
    let found = Search { parameters: &parameters, settings, good_enough, watcher }.run(
        &final_value,
        objective,
        quasi_newton,
    );

    let system = parameters.settled(found.as_ref().map_or(&parameters.start, |own| &own.inputs));
    let (_, warnings) =
        record(&system, &outputs, Sampling::Near(Vec::new()), limits).map_err(at_the_start)?;
    let mut found =
        found.ok_or_else(|| at_the_start(Diagnostic::error("The objective is not a number.")))?;
    found.value *= sign;
    found.warnings.extend(warnings);
    let before = final_value.into_inner().differentiator.final_value(&parameters.start);
    Ok(Solution { parameters, found, system, purpose: Purpose::Optimum(goal, before) })
}

/// The goal's value at the start of a search, and its slope along each free parameter by name.
pub(crate) fn gradient(
    system: &Arc<System>,
    limits: Limits,
) -> Result<(f64, Vec<(String, f64)>), Diagnostic> {
    let outputs = [goal_of(system)?.target.selection];
    let parameters = Parameters::new(system, &[], limits)?;
    let simulator = Simulator::for_search(&parameters.system, &outputs, limits)?;
    let Some((value, slopes)) = Differentiator::new(&simulator).gradient(&parameters.start) else {
        record(system, &outputs, Sampling::Final, limits)?;
        return Err(Diagnostic::error("The objective is not a number."));
    };
    let labels = parameters.labels();
    let named = |input: usize| (labels[input].clone(), slopes[input]);
    Ok((value, parameters.free().into_iter().map(named).collect()))
}

fn goal_of(system: &System) -> Result<Goal, Diagnostic> {
    system.plan.goal.clone().ok_or_else(|| {
        Diagnostic::error("There is nothing to minimise or maximise.")
            .hint("Name a variable with --minimize or --maximize, or on a card of that name.")
    })
}

struct FinalValue<'s> {
    differentiator: Differentiator<'s>,
    /// -1 turns a maximum into a minimum.
    sign: f64,
}

impl Objective for FinalValue<'_> {
    fn value(&mut self, inputs: &[f64]) -> Option<f64> {
        Some(self.sign * self.differentiator.final_value(inputs)?)
    }
}

impl Sloped for FinalValue<'_> {
    fn gradient(&mut self, inputs: &[f64]) -> Option<(f64, Vec<f64>)> {
        let (value, mut slopes) = self.differentiator.gradient(inputs)?;
        slopes.iter_mut().for_each(|slope| *slope *= self.sign);
        Some((self.sign * value, slopes))
    }
}
