//! Equations to instructions.
//!
//! A step, with all the stages of its integration method, is lowered to one graph of values.
//! What depends only on constants is folded or moved to the setup, what nothing needs is dropped,
//! and the rest is scheduled in groups of one opcode and given registers.

mod assign;
mod block;
mod buffers;
mod emit;
mod fuse;
mod graph;
mod integrate;
mod lower;
mod needs;
mod program;
mod registers;
mod schedule;
mod sweep;
mod terms;

pub(crate) use block::Block;
pub(crate) use lower::Phase;
pub(crate) use program::{
    Action, Elements, History, Instruction, Nest, Opcode, Place, Reading, Register, ShortTable,
    Sweep, SweepStep, Table, Tape,
};

use crate::model::{Selection, System};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Usage {
    Simulation,
    /// One machine takes the same steps again and again, so what depends on the clock alone is
    /// set apart, to be worked out once. That would only slow a simulation down.
    Search,
}

/// Compiles what `outputs` and the end of the run need, and nothing else.
pub(crate) fn compile(system: &System, outputs: &[Selection], usage: Usage) -> Tape {
    let mut lowering = lower::Lowering::of(system, outputs);
    let outputs = outputs.iter().map(|selection| lowering.output(Phase::Stage(0), selection));
    let outputs = outputs.flatten().collect();
    emit::emit(lowering.finish(outputs), usage)
}

/// Compiles the same run with every variable that it computes as an output, in every phase.
pub(crate) fn compile_probes(
    system: &System,
    outputs: &[Selection],
) -> (Tape, Vec<(Phase, Selection)>) {
    let mut lowering = lower::Lowering::of(system, outputs);
    let (mut probes, mut outputs) = (Vec::new(), Vec::new());
    for phase in lowering.phases() {
        for selection in system.variable_ids().map(|variable| system.whole(variable)) {
            if let Some(output) = lowering.output(phase, &selection) {
                outputs.push(output);
                probes.push((phase, selection));
            }
        }
    }
    (emit::emit(lowering.finish(outputs), Usage::Simulation), probes)
}
