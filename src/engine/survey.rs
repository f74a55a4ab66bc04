//! What can be learnt of a run before its outputs are chosen.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::{Sampling, Simulator};
use crate::model::{Kind, System, VariableId};
use crate::source::Diagnostic;
use crate::source::limits::Limits;

pub(crate) struct Survey {
    pub duration: f64,
    /// Whether `PRTPER` and `PLTPER` are ever above 0, and their values if they never change.
    pub periods: [(bool, Option<f64>); 2],
}

impl Survey {
    /// Simulates only what the length and the periods need, and only if any of them can change.
    pub fn take(system: &Arc<System>, limits: Limits) -> Result<Self, Diagnostic> {
        let defined = |control: VariableId| {
            if system[control].kind == Kind::Undefined { System::DT } else { control }
        };
        let controls =
            [System::PRTPER, System::PLTPER].map(|control| system.whole(defined(control)));
        let simulator = Simulator::new(Arc::clone(system), &controls, Sampling::EveryStep, limits)?;
        let mut periods =
            [0, 1].map(|own| simulator.fixed_output(own)).map(|fixed| (fixed > Some(0.0), fixed));
        let mut end = simulator.length().unwrap_or(system.start_time);
        if simulator.length().is_none() || periods.iter().any(|(_, fixed)| fixed.is_none()) {
            // A fault here comes again in the run itself, and is reported there.
            simulator.run(&[], &mut |_, time, values: &[f64]| {
                end = time;
                periods
                    .iter_mut()
                    .zip(values)
                    .for_each(|((is_on, _), &period)| *is_on |= period > 0.0);
                ControlFlow::Continue(())
            });
        }
        Ok(Self { duration: (end - system.start_time).max(0.0), periods })
    }
}
