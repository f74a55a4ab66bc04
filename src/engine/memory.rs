//! What a batch of runs keeps besides its registers: arrays, histories and what it has noticed.

use std::collections::VecDeque;

use super::aligned::Aligned;
use super::lookups::Cursor;
use crate::model::OPERANDS;
use crate::tape::{Nest, Opcode, Tape};

/// Doubles in one slot of a sweep. A dozen slots fit the fastest cache.
pub(super) const SLOT: usize = 256;

pub(super) struct Memory<'t> {
    pub tape: &'t Tape,
    pub lanes: usize,
    /// The sweeps' slots, then the buffers. The lanes of one element lie side by side.
    pub cells: Aligned,
    /// Where each buffer starts in `cells` at present.
    pub starts: Vec<usize>,
    /// For each table.
    pub cursors: Vec<Cursor>,
    pub notes: Notes<'t>,
}

pub(super) struct Notes<'t> {
    tape: &'t Tape,
    lanes: usize,
    pub time: f64,
    /// For each lane, whether a checked value has been NaN or infinite.
    pub alarms: Vec<bool>,
    /// For each watch and lane.
    pub sightings: Vec<Option<Sighting>>,
    /// For each history, element and lane.
    pub histories: Vec<Vec<VecDeque<f64>>>,
}

/// A watched value outside its range.
#[derive(Clone, Copy)]
pub(super) struct Sighting {
    pub time: f64,
    pub value: f64,
    /// The lowest value outside the range in the whole run.
    pub lowest: f64,
}

impl<'t> Memory<'t> {
    pub fn new(tape: &'t Tape, lanes: usize) -> Self {
        let sweeps = tape.computations.iter().flatten().flat_map(Nest::leaves);
        let slots = sweeps.map(|sweep| sweep.slot_count).max().unwrap_or(0) * SLOT;
        let mut cells = Aligned::zeros(slots + tape.memory * lanes);
        let starts: Vec<_> =
            tape.buffers.iter().map(|buffer| slots + buffer.start * lanes).collect();
        for (buffer, &start) in tape.buffers.iter().zip(&starts) {
            for (element, &value) in cells[start..]
                .chunks_exact_mut(lanes)
                .zip(buffer.fixed.as_deref().unwrap_or_default())
            {
                element.fill(value);
            }
        }
        let notes = Notes {
            tape,
            lanes,
            time: 0.0,
            alarms: vec![false; lanes],
            sightings: vec![None; tape.watches.len() * lanes],
            histories: tape
                .histories
                .iter()
                .map(|own| vec![VecDeque::new(); own.elements * lanes])
                .collect(),
        };
        let cursors = tape.tables.iter().map(Cursor::new).collect();
        Self { tape, lanes, cells, starts, cursors, notes }
    }

    pub fn element(&self, buffer: usize, offset: usize, lane: usize) -> f64 {
        self.cells[self.starts[buffer] + offset * self.lanes + lane]
    }

    pub fn buffer_mut(&mut self, buffer: usize) -> &mut [f64] {
        &mut self.cells[self.starts[buffer]..][..self.tape.buffers[buffer].len * self.lanes]
    }

    pub fn swap_buffers(&mut self) {
        self.tape.swaps.iter().for_each(|&(present, next)| self.starts.swap(present, next));
    }

    /// One lane of an instruction that reads an array or a history.
    pub fn evaluate(
        &mut self,
        opcode: Opcode,
        detail: u32,
        lane: usize,
        operands: [f64; OPERANDS],
    ) -> f64 {
        if opcode == Opcode::Past {
            return self.notes.past(detail, lane, operands);
        }
        let (row, [position, first, ..]) = (self.tape.rows[detail as usize], operands);
        let entry = |place| self.element(row.buffer, first as usize + place * row.stride, lane);
        match opcode {
            Opcode::Interpolate(interpolation) => interpolation.read(row.count, entry, position),
            _ => entry(0),
        }
    }
}

impl Notes<'_> {
    /// Nothing passes from one run to the next.
    pub fn clear(&mut self) {
        self.alarms.fill(false);
        self.sightings.fill(None);
        self.histories.iter_mut().flatten().for_each(VecDeque::clear);
    }

    /// `values` holds whole elements, each with all its lanes.
    #[inline(always)]
    pub fn check(&mut self, values: &[f64]) {
        if values.iter().fold(0, |bits, &value| bits | fault_bits(value)) != 0 {
            for (place, value) in values.iter().enumerate() {
                self.alarms[place % self.lanes] |= !value.is_finite();
            }
        }
    }

    #[inline(always)]
    pub fn watch(&mut self, watch: u32, values: &[f64]) {
        let (low, high) = self.tape.watches[watch as usize];
        let is_outside = |value: f64| (value < low) | (value > high);
        if values.iter().fold(false, |any, &value| any | is_outside(value)) {
            for (place, &value) in
                values.iter().enumerate().filter(|(_, value)| is_outside(**value))
            {
                let sighting =
                    &mut self.sightings[watch as usize * self.lanes + place % self.lanes];
                let sighting =
                    sighting.get_or_insert(Sighting { time: self.time, value, lowest: value });
                sighting.lowest = sighting.lowest.min(value);
            }
        }
    }

    /// Records this step's value, and gives that of `steps` steps ago.
    fn past(
        &mut self,
        history: u32,
        lane: usize,
        [value, steps, element, _]: [f64; OPERANDS],
    ) -> f64 {
        let values = &mut self.histories[history as usize][element as usize * self.lanes + lane];
        values.push_back(value);
        let past = values[(values.len() - 1).saturating_sub(steps as usize)];
        if self.tape.histories[history as usize].is_bounded && values.len() > steps as usize {
            values.pop_front();
        }
        if steps.is_nan() { steps } else { past }
    }
}

/// Zero for a finite value, and else not.
#[inline(always)]
#[expect(clippy::eq_op, reason = "infinity minus itself is NaN")]
pub(super) fn fault_bits(value: f64) -> u64 {
    (value - value).to_bits()
}
