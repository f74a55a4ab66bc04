//! States from which a run can be taken up again, so that only one stretch of it is traced at a time.

use std::collections::VecDeque;

use crate::engine::machine::Machine;

/// Checkpoints are not thinned while they take less than this.
const BUDGET_BYTES: usize = 64 << 20;
/// A trace of this size stays in the cache while it is retraced.
const STRETCH_BYTES: usize = 128 << 10;

pub(super) struct Checkpoints {
    /// One for every `spacing` steps, from the first.
    pub kept: Vec<Checkpoint>,
    pub spacing: u64,
    /// The size of one step's trace.
    step_bytes: usize,
    budget: usize,
}

/// All that the steps before one step have left for it.
pub(super) struct Checkpoint {
    registers: Vec<f64>,
    starts: Vec<usize>,
    levels: Vec<Vec<f64>>,
    /// `None` for a history that only grows, which can be cut back instead.
    histories: Vec<Option<Vec<VecDeque<f64>>>>,
    step: u64,
}

impl Checkpoints {
    pub fn new(step_bytes: usize) -> Self {
        let spacing = (STRETCH_BYTES / step_bytes.max(1)).max(1) as u64;
        Self { kept: Vec::new(), spacing, step_bytes, budget: BUDGET_BYTES }
    }

    /// Past the budget, the checkpoints together are kept about as large as one stretch's trace.
    /// Both then grow as the square root of the steps.
    pub fn offer(&mut self, step: u64, machine: &mut Machine<1>) {
        if !step.is_multiple_of(self.spacing) {
            return;
        }
        self.kept.push(Checkpoint::of(machine, step));
        if self.bytes() > self.budget.max(self.spacing as usize * self.step_bytes) {
            self.spacing *= 2;
            self.kept.retain(|own| own.step.is_multiple_of(self.spacing));
        }
    }

    fn bytes(&self) -> usize {
        self.kept.last().map_or(0, |latest| self.kept.len() * latest.bytes())
    }
}

impl Checkpoint {
    fn of(machine: &mut Machine<1>, step: u64) -> Self {
        let Machine { tape, registers, memory, .. } = machine;
        let histories = memory.notes.histories.iter().zip(&tape.histories);
        Self {
            registers: registers.to_vec(),
            starts: memory.starts.clone(),
            histories: histories
                .map(|(lines, own)| own.is_bounded.then(|| lines.clone()))
                .collect(),
            levels: tape
                .swaps
                .iter()
                .map(|&(present, _)| memory.buffer_mut(present).to_vec())
                .collect(),
            step,
        }
    }

    /// The machine must have passed this checkpoint since it was last taken back. Gives the step.
    pub fn restore(&self, machine: &mut Machine<1>) -> u64 {
        let Machine { tape, registers, memory, .. } = machine;
        registers.copy_from_slice(&self.registers);
        memory.starts.clone_from(&self.starts);
        for (&(present, _), values) in tape.swaps.iter().zip(&self.levels) {
            memory.buffer_mut(present).copy_from_slice(values);
        }
        for (lines, kept) in memory.notes.histories.iter_mut().zip(&self.histories) {
            match kept {
                Some(kept) => lines.clone_from(kept),
                None => lines.iter_mut().for_each(|line| line.truncate(self.step as usize)),
            }
        }
        self.step
    }

    fn bytes(&self) -> usize {
        let lines = self.histories.iter().flatten().flatten().map(VecDeque::len);
        let values: usize = self.levels.iter().map(Vec::len).chain(lines).sum();
        size_of::<Self>() + size_of::<f64>() * (self.registers.len() + self.starts.len() + values)
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::Level;

    use super::*;
    use crate::engine::Clock;
    use crate::tape::Tape;

    #[test]
    fn memory_grows_as_the_root_of_the_steps_past_the_budget() {
        let tape = Tape { register_count: 1000, ..Tape::default() };
        let mut machine = Machine::new(&tape, Clock::new(0.0, 1.0), Level::baseline());
        let mut peak = |steps: u64| {
            let mut checkpoints =
                Checkpoints { budget: 1 << 16, ..Checkpoints::new(STRETCH_BYTES) };
            (0..steps).for_each(|step| checkpoints.offer(step, &mut machine));
            checkpoints.bytes() + checkpoints.spacing as usize * checkpoints.step_bytes
        };
        let growth = peak(1 << 18) as f64 / peak(1 << 10) as f64;
        assert!(
            (8.0..20.0).contains(&growth),
            "256 times the steps take {growth} times the memory"
        );
    }
}
