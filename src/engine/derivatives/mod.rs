//! Exact derivatives of a run's outputs by its inputs.
//!
//! The tape is executed once more with its slopes noted in a trace. Following that forwards gives
//! every output's slopes along a few inputs; backwards, one output's along them all.

mod checkpoints;
mod forward;
mod linearise;
mod probing;
mod reverse;
mod trace;
mod unrolled;

use fearless_simd::dispatch;

use self::checkpoints::Checkpoints;
use self::forward::{Tangents, WIDTH};
pub(crate) use self::probing::Prober;
use self::reverse::Adjoints;
use self::trace::Trace;
use super::Simulator;
use super::machine::Machine;
use crate::model::point_at;
use crate::source::limits::Interrupt;
use crate::tape::Tape;

const SHORT_TRACE_BYTES: usize = 16 << 20;

/// Evaluates one simulator again and again for a search.
///
/// Where a run fails, it only gives `None`; [`Simulator::run`] tells why.
pub(crate) struct Differentiator<'s> {
    machine: Machine<'s, 1>,
    trace: Trace<'s>,
    most_steps: u64,
    interrupt: &'s Interrupt,
    /// The last run's whole trace would have been small, so the next needs no checkpoints.
    is_short: bool,
}

/// One value in the row of one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Probe {
    pub step: u64,
    pub column: usize,
}

impl<'s> Differentiator<'s> {
    pub fn new(simulator: &'s Simulator) -> Self {
        Self {
            machine: Machine::new(&simulator.tape, simulator.clock, simulator.level),
            trace: Trace::default(),
            most_steps: simulator.limits.steps,
            interrupt: &simulator.system.interrupt,
            is_short: false,
        }
    }

    /// The probes must be in order. The run stops after the last.
    pub(super) fn values(&mut self, inputs: &[f64], probes: &[Probe]) -> Option<Vec<f64>> {
        let mut values = Vec::with_capacity(probes.len());
        self.machine.start(&[inputs]);
        for step in 0..=self.most_steps {
            let time = self.machine.step(step);
            let due = probes[values.len()..].iter().take_while(|probe| probe.step == step);
            values.extend(due.map(|probe| self.value_at(self.address(probe.column))));
            if values.len() == probes.len() {
                return values.iter().all(|value| value.is_finite()).then_some(values);
            }
            if self.has_ended(time) || self.has_failed() {
                break;
            }
        }
        None
    }

    /// For each of the inputs whose numbers are `along`, the slope of each probe.
    /// [`Self::values`] must be `Some` for these inputs.
    pub(super) fn slopes(&mut self, inputs: &[f64], probes: &[Probe], along: &[usize]) -> Vec<f64> {
        let (tape, mut slopes) = (self.machine.tape, vec![0.0; probes.len() * along.len()]);
        for (pass, directions) in along.chunks(WIDTH).enumerate() {
            let mut tangents = Tangents::zeros(self.addresses());
            for (direction, input) in directions.iter().enumerate() {
                tangents.values[self.first_input() + input][direction] = 1.0;
            }
            self.machine.start(&[inputs]);
            self.trace_setup();
            let mut rows = probes.iter().zip(0..).peekable();
            for step in 0..probes.last().map_or(0, |last| last.step + 1) {
                if self.interrupt.is_raised() {
                    return slopes;
                }
                self.trace_step(step);
                dispatch!(self.machine.level, _ => tangents.follow(&self.trace, tape));
                while let Some((probe, row)) = rows.next_if(|(probe, _)| probe.step == step) {
                    let tangent = &tangents.values[self.address(probe.column)];
                    for (direction, &slope) in (pass * WIDTH..along.len()).zip(tangent) {
                        slopes[direction * probes.len() + row] = slope;
                    }
                }
                self.trace.clear();
                self.trace_carry();
            }
        }
        slopes
    }

    /// Where the outputs are the elements of levels: how each, in turn, changes over one step along
    /// each, and their values before it. `None` if the run does not get so far.
    pub fn transition(&mut self, step: u64) -> Option<(Vec<f64>, Vec<f64>)> {
        let (tape, count) = (self.machine.tape, self.machine.tape.row_width);
        let probes: Vec<_> = (0..count).map(|column| Probe { step, column }).collect();
        let (values, mut slopes) = (self.values(&[], &probes)?, vec![0.0; count * count]);
        for first in (0..count).step_by(WIDTH) {
            let (mut tangents, width) =
                (Tangents::zeros(self.addresses()), WIDTH.min(count - first));
            // The same change in the steps just before gives it to the rates that are read as .JK too.
            let earliest = step.saturating_sub(2);
            self.machine.start(&[&[]]);
            for earlier in 0..earliest {
                self.machine.work_out(earlier);
                self.machine.carry();
            }
            for present in earliest..=step {
                for column in 0..count {
                    tangents.values[self.address(column)] =
                        std::array::from_fn(|direction| f64::from(column == first + direction));
                }
                self.trace.clear();
                self.trace_step(present);
                self.trace_carry();
                tangents.follow(&self.trace, tape);
            }
            for (column, row) in slopes.chunks_exact_mut(count).enumerate() {
                row[first..][..width]
                    .copy_from_slice(&tangents.values[self.address(column)][..width]);
            }
        }
        Some((slopes, values))
    }

    /// The first output's value at the end of the run.
    pub fn final_value(&mut self, inputs: &[f64]) -> Option<f64> {
        self.machine.start(&[inputs]);
        self.finish(|_, _| {}).map(|(_, value)| value)
    }

    /// The same, with its slope along each input.
    pub fn gradient(&mut self, inputs: &[f64]) -> Option<(f64, Vec<f64>)> {
        let mut adjoints = Adjoints::zeros(self.addresses());
        let value = match self.is_short.then(|| self.retrace_whole(inputs, &mut adjoints)).flatten()
        {
            Some(value) => value,
            None => self.retrace_by_stretches(inputs, &mut adjoints)?,
        };
        Some((value, adjoints.values[self.first_input()..][..inputs.len()].to_vec()))
    }

    /// `None`, with the adjoints untouched, if the run fails or is not short after all.
    fn retrace_whole(&mut self, inputs: &[f64], adjoints: &mut Adjoints) -> Option<f64> {
        self.machine.start(&[inputs]);
        self.trace_setup();
        for step in 0..=self.most_steps {
            let time = self.trace_step(step);
            if self.has_ended(time) {
                let value = self.first_output()?;
                adjoints.values[self.address(0)] = 1.0;
                dispatch!(self.machine.level, _ => adjoints.retrace(&self.trace));
                return Some(value);
            }
            if self.has_failed() || self.trace.bytes() > SHORT_TRACE_BYTES {
                break;
            }
            self.trace_carry();
        }
        None
    }

    fn retrace_by_stretches(&mut self, inputs: &[f64], adjoints: &mut Adjoints) -> Option<f64> {
        self.machine.start(&[inputs]);
        self.trace.clear();
        self.trace_step(0);
        let step_bytes = self.trace.bytes();
        let mut checkpoints = Checkpoints::new(step_bytes);
        self.machine.start(&[inputs]);
        let (last, value) = self.finish(|step, machine| checkpoints.offer(step, machine))?;
        self.is_short = step_bytes.saturating_mul(last as usize) < SHORT_TRACE_BYTES / 2;

        adjoints.values[self.address(0)] = 1.0;
        for checkpoint in checkpoints.kept.iter().rev() {
            if self.interrupt.is_raised() {
                return None;
            }
            let first = checkpoint.restore(&mut self.machine);
            self.trace.clear();
            if first == 0 {
                self.trace_setup();
            }
            for step in (first..=last).take(checkpoints.spacing as usize) {
                self.trace_step(step);
                if step < last {
                    self.trace_carry();
                }
            }
            dispatch!(self.machine.level, _ => adjoints.retrace(&self.trace));
        }
        Some(value)
    }

    /// Takes a started run to its last step, and gives that and the first output.
    fn finish(&mut self, mut before_step: impl FnMut(u64, &mut Machine<1>)) -> Option<(u64, f64)> {
        for step in 0..=self.most_steps {
            before_step(step, &mut self.machine);
            let time = self.machine.work_out(step);
            if self.has_ended(time) {
                return Some((step, self.first_output()?));
            }
            if self.has_failed() {
                break;
            }
            self.machine.carry();
        }
        None
    }

    fn trace_setup(&mut self) {
        let tape = self.machine.tape;
        self.trace.clear();
        linearise::execute(&mut self.machine, &tape.setup, &mut self.trace);
    }

    fn trace_step(&mut self, step: u64) -> f64 {
        let (tape, time) = (self.machine.tape, self.machine.set_clock(step));
        linearise::execute(&mut self.machine, &tape.step, &mut self.trace);
        time
    }

    fn trace_carry(&mut self) {
        let tape = self.machine.tape;
        linearise::execute(&mut self.machine, &tape.carry, &mut self.trace);
        self.machine.memory.swap_buffers();
    }

    fn has_ended(&self, time: f64) -> bool {
        self.machine.clock.has_reached(time, self.machine.get(self.machine.tape.length)[0])
    }

    fn first_output(&self) -> Option<f64> {
        Some(self.value_at(self.address(0))).filter(|own| own.is_finite())
    }

    fn has_failed(&self) -> bool {
        self.machine.memory.notes.alarms[0] || self.interrupt.is_raised()
    }

    fn addresses(&self) -> usize {
        self.machine.registers.len() + self.machine.memory.cells.len()
    }

    fn first_input(&self) -> usize {
        self.machine.registers.len() + self.machine.memory.starts[Tape::INPUTS]
    }

    /// Where a column of the present step's row is.
    fn address(&self, column: usize) -> usize {
        let Machine { tape, registers, memory, .. } = &self.machine;
        if let Ok(found) = tape.scalar_outputs.binary_search_by_key(&column, |(_, place)| *place) {
            return tape.scalar_outputs[found].0 as usize;
        }
        let (elements, place) = &tape.array_outputs
            [tape.array_outputs.partition_point(|(_, place)| *place <= column) - 1];
        let offset = elements.access.address.at(&point_at(&elements.region, column - place));
        registers.len() + memory.starts[elements.access.buffer] + offset as usize
    }

    fn value_at(&self, address: usize) -> f64 {
        let Machine { registers, memory, .. } = &self.machine;
        address
            .checked_sub(registers.len())
            .map_or_else(|| registers[address], |cell| memory.cells[cell])
    }
}
