//! Evaluates a run's `CHECK` cards.

use std::ops::ControlFlow;
use std::sync::Arc;

use crate::engine::{Sampling, Simulator};
use crate::model::{Check, Operation, Rule, System, Visibility, point_at};
use crate::source::Diagnostic;
use crate::source::limits::Limits;
use crate::source::wording::number;

/// One error for each check that does not hold, at the first time that it does not.
pub(crate) fn failed_checks(system: &Arc<System>, limits: Limits) -> Vec<Diagnostic> {
    if system.checks.is_empty() {
        return Vec::new();
    }
    let outputs: Vec<_> = system
        .checks
        .iter()
        .flat_map(|own| own.rule.sides())
        .map(|side| system.whole(side))
        .collect();
    let simulator = match Simulator::new(Arc::clone(system), &outputs, Sampling::EveryStep, limits)
    {
        Ok(simulator) => simulator,
        Err(fault) => return vec![fault],
    };
    let mut is_settled = vec![false; system.checks.len()];
    let (mut failures, mut end) = (Vec::new(), system.start_time);
    let outcome = simulator.run(&[], &mut |_, time, mut row: &[f64]| {
        end = time;
        for (check, is_settled) in system.checks.iter().zip(&mut is_settled) {
            let [left, right] = check
                .rule
                .sides()
                .map(|side| row.split_off(..system[side].shape.len()).unwrap_or_default());
            if *is_settled || check.time.is_some_and(|own| (own - time).abs() > system.dt / 2.0) {
                continue;
            }
            let failing =
                (0..left.len()).find(|&element| !holds(check.rule, left[element], right[element]));
            failures.extend(
                failing.map(|own| failure(system, check, time, own, [left[own], right[own]])),
            );
            *is_settled = failing.is_some() || check.time.is_some();
        }
        ControlFlow::Continue(())
    });
    if let Some(fault) = outcome.into_iter().find(Diagnostic::is_error) {
        failures.push(fault);
        return failures;
    }
    let missed = system.checks.iter().zip(is_settled).filter_map(|(check, is_settled)| {
        let (time, start, end) =
            (number(check.time.filter(|_| !is_settled)?), number(system.start_time), number(end));
        let fault = Diagnostic::error(format!(
            "A check is for time {time}, but the run lasts from {start} to {end}."
        ));
        Some(fault.at(check.span, "never made"))
    });
    failures.into_iter().chain(missed).collect()
}

/// NaN never passes.
fn holds(rule: Rule, left: f64, right: f64) -> bool {
    match rule {
        Rule::Holds(_) => left.abs() > 0.0,
        Rule::Compares { operator, .. } => {
            let (operation, operands) = Operation::of(operator, left, right);
            operation.apply(operands) == 1.0
        }
        Rule::Near { relative, absolute, .. } => {
            super::Tolerance { relative, absolute }.accepts(right, left)
        }
    }
}

fn failure(
    system: &System,
    check: &Check,
    time: f64,
    element: usize,
    [left, right]: [f64; 2],
) -> Diagnostic {
    let side = &system[check.rule.sides()[0]];
    let point = point_at(&side.shape.extents, element);
    let mut reads = check
        .rule
        .sides()
        .into_iter()
        .flat_map(|own| &system[own].step)
        .flat_map(|&own| system[own].reads());
    let array = reads.find(|read| {
        system[read.variable].visibility == Visibility::Public
            && read.subscripts.iter().any(|own| own.as_constant().is_none())
    });
    let place = array.map_or(String::new(), |read| {
        let subscripts: Vec<_> =
            read.subscripts.iter().map(|subscript| subscript.at(&point)).collect();
        format!(
            ", for {}",
            system[read.variable].shape.label(&system[read.variable].name, &subscripts)
        )
    });
    let sides = format!("the left side is {}, and the right {}", number(left), number(right));
    let remark = match check.rule {
        Rule::Holds(_) => "not true".to_owned(),
        Rule::Near { relative, .. } if relative > 0.0 && right != 0.0 => {
            format!("{sides}, a gap of {:.3}%", 100.0 * ((left - right) / right).abs())
        }
        _ => sides,
    };
    check.failure(time, &place).at(check.span, remark)
}
