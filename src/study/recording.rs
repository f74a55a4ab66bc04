//! Single simulations that studies make on their way.

use std::ops::ControlFlow;
use std::sync::Arc;

use crate::engine::{Recording, Sampling, Simulator};
use crate::model::{Selection, System};
use crate::source::Diagnostic;
use crate::source::limits::Limits;

/// The rows of one run, and its warnings.
pub(crate) fn record(
    system: &Arc<System>,
    outputs: &[Selection],
    sampling: Sampling,
    limits: Limits,
) -> Result<(Recording, Vec<Diagnostic>), Diagnostic> {
    let simulator = Simulator::new(Arc::clone(system), outputs, sampling, limits)?;
    let mut recording = simulator.empty_recording();
    let outcome = simulator.run(&[], &mut |_, time, row: &[f64]| recording.push(time, row));
    let findings: Vec<_> =
        simulator.warnings.into_iter().chain(outcome).chain(recording.fault()).collect();
    match findings.iter().find(|own| own.is_error()) {
        Some(fault) => Err(fault.clone()),
        None => Ok((recording, findings)),
    }
}

/// The first row of a run.
pub(crate) fn starting_values(
    system: &Arc<System>,
    outputs: &[Selection],
    limits: Limits,
) -> Result<Vec<f64>, Diagnostic> {
    let simulator = Simulator::new(Arc::clone(system), outputs, Sampling::EveryStep, limits)?;
    let mut values = None;
    let outcome = simulator.run(&[], &mut |_, _, row: &[f64]| {
        values = Some(row.to_vec());
        ControlFlow::Break(())
    });
    values.ok_or_else(|| {
        outcome.into_iter().rfind(Diagnostic::is_error).expect("a run gives a row or a fault")
    })
}
