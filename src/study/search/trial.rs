//! The search from one start: what it has seen, when it ends, and whether it has converged.

use std::cell::RefCell;

use super::{Found, Objective, Parameter, Search, out_of_iterations};
use crate::model::Bounds;
use crate::source::Diagnostic;
use crate::source::wording::number;

/// A gain below this share of the objective is none.
const TOLERANCE: f64 = 1e-9;
/// An input that has grown this many times over is on its way to infinity.
const RUNAWAY: f64 = 1e30;
const MOST_STRAGGLERS: usize = 8;

/// Goes downhill from the trial's best point until it can gain no more.
pub(crate) type Descent<O> = fn(&Trial<O>);

pub(crate) struct Trial<'t, O> {
    pub search: &'t Search<'t>,
    pub objective: &'t RefCell<O>,
    log: RefCell<Log>,
}

struct Log {
    inputs: Vec<f64>,
    value: f64,
    iterations: u64,
    /// For each input, whether the objective has ever had a slope along it.
    has_slope: Vec<bool>,
}

impl<'t, O: Objective> Trial<'t, O> {
    pub(super) fn new(
        search: &'t Search,
        objective: &'t RefCell<O>,
        inputs: Vec<f64>,
    ) -> Option<Self> {
        let value = objective.borrow_mut().value(&inputs)?;
        let has_slope = vec![search.settings.is_derivative_free; inputs.len()];
        let log = Log { inputs, value, iterations: 0, has_slope };
        Some(Self { search, objective, log: log.into() })
    }

    /// Descends afresh until that gains nothing, which cures a method's stale scaling or memory.
    pub(super) fn finish(self, descend: Descent<O>) -> Found {
        let mut is_settled = self.search.parameters.free().is_empty();
        while !is_settled && !self.must_stop() {
            let before = self.best_value();
            descend(&self);
            is_settled = !self.has_gained_since(before) && !self.is_out_of_iterations();
        }
        let has_converged = is_settled || self.is_good_enough();
        let iterations = self.log.borrow().iterations;
        let failure =
            self.runaway().or_else(|| (!has_converged).then(|| out_of_iterations(iterations)));
        self.snap_to_bounds();
        let Log { inputs, value, .. } = &*self.log.borrow();
        let (stuck, warnings): (Vec<_>, _) = (self.search.parameters.list.iter())
            .filter_map(|own| self.without_slope(own, inputs, *value))
            .partition(Diagnostic::is_error);
        let failure = failure.or(stuck.into_iter().next());
        Found {
            inputs: inputs.clone(),
            value: *value,
            iterations,
            failure,
            warnings,
            agreeing_starts: 1,
        }
    }

    pub(super) fn best_inputs(&self) -> Vec<f64> {
        self.log.borrow().inputs.clone()
    }

    pub(super) fn best_value(&self) -> f64 {
        self.log.borrow().value
    }

    pub(super) fn note_value(&self, inputs: &[f64], value: f64) {
        let mut log = self.log.borrow_mut();
        if value < log.value {
            log.inputs.copy_from_slice(inputs);
            log.value = value;
        }
    }

    pub(super) fn note_slope(&self, input: usize) {
        self.log.borrow_mut().has_slope[input] = true;
    }

    /// Calls `step` until it gives false, or `patience` calls in a row have gained nothing.
    pub(super) fn iterate(&self, patience: u64, mut step: impl FnMut() -> bool) {
        loop {
            let before = self.best_value();
            for _ in 0..patience {
                let goes_on = step();
                self.log.borrow_mut().iterations += 1;
                (self.search.watcher)(self.best_value());
                if !goes_on || self.must_stop() {
                    return;
                }
            }
            if !self.has_gained_since(before) {
                return;
            }
        }
    }

    /// Where nearly all inputs are at a bound, the rest may matter too little to have got there.
    pub(super) fn try_stragglers_at_bounds(&self) {
        let (bounds, best) = (&self.search.parameters.bounds, self.best_inputs());
        let ends = |input: usize| [bounds[input].low, bounds[input].high];
        let inside: Vec<_> =
            (0..best.len()).filter(|&own| !ends(own).contains(&best[own])).collect();
        if inside.len() > MOST_STRAGGLERS.min(best.len() / 10) {
            return;
        }
        for (input, end) in inside.into_iter().flat_map(|own| ends(own).map(|end| (own, end))) {
            let mut inputs = self.best_inputs();
            inputs[input] = end;
            if let Some(value) =
                self.objective.borrow_mut().value(&inputs).filter(|_| end.is_finite())
            {
                self.note_value(&inputs, value);
            }
        }
    }

    fn has_gained_since(&self, before: f64) -> bool {
        before - self.best_value() > TOLERANCE * self.best_value().abs()
    }

    fn must_stop(&self) -> bool {
        self.is_out_of_iterations() || self.is_good_enough() || self.search.is_interrupted()
    }

    fn is_out_of_iterations(&self) -> bool {
        self.log.borrow().iterations >= self.search.settings.most_iterations
    }

    fn is_good_enough(&self) -> bool {
        self.best_value() <= self.search.good_enough
    }

    fn runaway(&self) -> Option<Diagnostic> {
        let (parameters, inputs) = (self.search.parameters, self.best_inputs());
        let has_run_away = |&input: &usize| {
            let has_no_bound = parameters.bounds[input].width().is_infinite();
            has_no_bound && inputs[input].abs() > RUNAWAY * parameters.start[input].abs().max(1.0)
        };
        let (own, input) = parameters
            .list
            .iter()
            .find_map(|own| Some((own, own.inputs.clone().find(has_run_away)?)))?;
        let (name, value) = (own.name(&parameters.system), number(inputs[input]));
        let fault =
            Diagnostic::error(format!("The search did not converge: {name} ran off to {value}."));
        Some(fault.at(own.mentioned.span, "give it bounds"))
    }

    /// An interior method only ever comes near a bound.
    fn snap_to_bounds(&self) {
        let parameters = self.search.parameters;
        let (mut log, scales) = (self.log.borrow_mut(), parameters.scales(&parameters.start));
        let snapped = |((&value, bounds), scale): ((&f64, &Bounds), f64)| {
            [bounds.low, bounds.high]
                .into_iter()
                .find(|end| (end - value).abs() <= 1e-9 * scale)
                .unwrap_or(value)
        };
        let inputs: Vec<_> =
            log.inputs.iter().zip(&parameters.bounds).zip(scales).map(snapped).collect();
        if let Some(value) = self.objective.borrow_mut().value(&inputs)
            && value <= log.value + TOLERANCE * log.value.abs()
        {
            (log.inputs, log.value) = (inputs, value);
        }
    }

    /// Tries large moves of a parameter that no slope could move. It is an error if one gains.
    fn without_slope(&self, own: &Parameter, best: &[f64], least: f64) -> Option<Diagnostic> {
        let parameters = self.search.parameters;
        let is_idle = own.inputs.clone().all(|input| !self.log.borrow().has_slope[input]);
        let is_free = own.inputs.clone().any(|input| parameters.bounds[input].width() > 0.0);
        if !is_idle || !is_free || self.is_good_enough() {
            return None;
        }
        let scales = parameters.scales(best);
        let moved = |share: &f64| {
            let mut inputs = best.to_vec();
            for input in own.inputs.clone() {
                let bounds = parameters.bounds[input];
                inputs[input] =
                    (best[input] + share * scales[input]).clamp(bounds.low, bounds.high);
            }
            self.objective.borrow_mut().value(&inputs)
        };
        let values: Vec<_> = [-0.5, -0.1, -0.01, 0.01, 0.1, 0.5].iter().filter_map(moved).collect();
        let name = own.name(&parameters.system);
        let finding = if values.iter().any(|&value| value < least - TOLERANCE * least.abs()) {
            Diagnostic::error(format!(
                "The search did not converge: {name} has no gradient, but a large change of it gains."
            ))
        } else if values.iter().any(|&value| value != least) {
            Diagnostic::warning(format!("{name} has no gradient, so the search could not move it."))
        } else {
            let warning =
                Diagnostic::warning(format!("{name} has no effect on the objective here."));
            return Some(warning.at(own.mentioned.span, "left as it was"));
        };
        Some(finding.at(own.mentioned.span, "left as it was").hint(
            "It may act only through a switch, such as the time of a CLIP or STEP. Try --derivative-free.",
        ))
    }
}
