//! The state of `LANES` runs that advance together.

use fearless_simd::{Level, dispatch};

use super::aligned::Aligned;
use super::arrays::Sweeper;
use super::clock::Clock;
use super::memory::Memory;
use super::row::Row;
use super::scalars;
use crate::tape::{Block, Reading, Register, Tape};

pub(super) struct Machine<'t, const LANES: usize> {
    tape: &'t Tape,
    clock: Clock,
    level: Level,
    registers: Aligned,
    pub memory: Memory<'t>,
    sweeper: Sweeper,
}

impl<'t, const LANES: usize> Machine<'t, LANES> {
    pub fn new(tape: &'t Tape, clock: Clock, level: Level) -> Self {
        let registers = Aligned::zeros(tape.register_count * LANES);
        let mut machine = Self {
            tape,
            clock,
            level,
            registers,
            memory: Memory::new(tape, LANES),
            sweeper: Sweeper::new(level),
        };
        tape.numbers.iter().for_each(|&(register, value)| machine.set(register, [value; LANES]));
        machine
    }

    /// Begins new runs. Lanes beyond the members repeat the first.
    pub fn start(&mut self, members: &[&[f64]]) {
        for &(register, input) in &self.tape.inputs {
            self.set(
                register,
                std::array::from_fn(|lane| members.get(lane).unwrap_or(&members[0])[input]),
            );
        }
        self.memory.notes.clear();
        self.memory.notes.time = self.clock.time(0);
        self.execute(&self.tape.setup);
    }

    /// Works out the step with this number, which must follow the last, and gives its time.
    pub fn step(&mut self, step: u64) -> f64 {
        let (tape, time) = (self.tape, self.clock.time(step));
        self.memory.notes.time = time;
        if step > 0 {
            // A level may take the time as its next value, so the clock moves after the carry.
            self.execute(&tape.carry);
            tape.swaps.iter().for_each(|&(present, next)| self.memory.starts.swap(present, next));
        }
        for &(register, reading) in &tape.clock {
            let value = match reading {
                Reading::Time(0) => time,
                Reading::Time(half_steps) => self.clock.after(2 * step + u64::from(half_steps)),
                Reading::StepNumber => step as f64,
            };
            self.set(register, [value; LANES]);
        }
        self.execute(&tape.step);
        time
    }

    #[inline(never)]
    fn execute(&mut self, block: &Block) {
        let Self { registers, memory, sweeper, .. } = self;
        let (registers, _) = registers.as_chunks_mut::<LANES>();
        dispatch!(self.level, _ => scalars::execute(block, registers, memory, sweeper));
    }

    pub fn get(&self, register: Register) -> &[f64; LANES] {
        &self.registers.as_chunks().0[register as usize]
    }

    fn set(&mut self, register: Register, values: [f64; LANES]) {
        self.registers.as_chunks_mut().0[register as usize] = values;
    }

    pub fn row(&self, lane: usize) -> Row<'_> {
        Row {
            registers: &self.registers[lane..],
            memory: &self.memory,
            lane,
            width: self.tape.row_width,
        }
    }
}
