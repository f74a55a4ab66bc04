//! The state of `LANES` runs that advance together.

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use super::aligned::Aligned;
use super::arrays::Sweeper;
use super::clock::Clock;
use super::memory::Memory;
use super::row::Row;
use super::scalars;
use crate::tape::{Block, Register, Tape};

const LARGEST_TIMETABLE: usize = 1 << 20;

pub(super) struct Machine<'t, const LANES: usize> {
    pub tape: &'t Tape,
    pub clock: Clock,
    pub level: Level,
    pub registers: Aligned,
    pub memory: Memory<'t>,
    pub sweeper: Sweeper,
    /// The timed registers at each of the first steps.
    timetable: Vec<f64>,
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
            timetable: Vec::new(),
        };
        tape.numbers.iter().for_each(|&(register, value)| machine.set(register, [value; LANES]));
        machine
    }

    /// Begins new runs. Lanes beyond the members repeat the first.
    pub fn start(&mut self, members: &[&[f64]]) {
        let (cells, _) = self.memory.buffer_mut(Tape::INPUTS).as_chunks_mut::<LANES>();
        for (input, lanes) in cells.iter_mut().enumerate() {
            *lanes = std::array::from_fn(|lane| members.get(lane).unwrap_or(&members[0])[input]);
        }
        self.memory.notes.clear();
        self.memory.notes.time = self.clock.time(0);
        self.execute(&self.tape.setup);
    }

    /// Works out the step with this number, which must follow the last, and gives its time.
    pub fn step(&mut self, step: u64) -> f64 {
        if step > 0 {
            self.carry();
        }
        self.work_out(step)
    }

    /// Gives the levels their next values.
    pub fn carry(&mut self) {
        let states = self.tape.state_count * LANES;
        self.registers.copy_within(states..2 * states, 0);
        self.memory.swap_buffers();
    }

    pub fn work_out(&mut self, step: u64) -> f64 {
        let time = self.set_clock(step);
        self.execute(&self.tape.step);
        time
    }

    pub fn set_clock(&mut self, step: u64) -> f64 {
        let time = self.clock.time(step);
        self.memory.notes.time = time;
        for &(register, reading) in &self.tape.clock {
            self.set(register, [self.clock.read(reading, step); LANES]);
        }
        if !self.tape.timed_registers.is_empty() {
            self.set_timed(step as usize);
        }
        time
    }

    fn set_timed(&mut self, step: usize) {
        let Range { start, end } = self.tape.timed_registers;
        let (registers, width) = (start * LANES..end * LANES, (end - start) * LANES);
        if let Some(known) = self.timetable.get(step * width..(step + 1) * width) {
            return self.registers[registers].copy_from_slice(known);
        }
        self.execute(&self.tape.timed);
        if self.timetable.len() == step * width && self.timetable.len() < LARGEST_TIMETABLE {
            self.timetable.extend_from_slice(&self.registers[registers]);
        }
    }

    #[inline(never)]
    fn execute(&mut self, block: &Block) {
        let Self { registers, memory, sweeper, .. } = self;
        let (registers, _) = registers.as_chunks_mut::<LANES>();
        dispatch!(self.level, simd => scalars::execute(simd, block, registers, memory, sweeper));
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
