//! The mean, spread and quantiles of each output at each time.

use super::sketch::Sketch;
use super::{Member, Sweep};
use crate::source::Diagnostic;

/// The values that are kept for quantiles, unless there are so many outputs that each needs the least.
const VALUES_KEPT: u64 = 4_000_000;
const LEAST_CAPACITY: u64 = 128;

pub(crate) struct Summary {
    pub times: Vec<f64>,
    /// For each column, one for each time.
    pub columns: Vec<Vec<Statistics>>,
    /// Whether the quantiles are.
    pub is_exact: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Statistics {
    /// The members that reached this time.
    pub count: u64,
    /// As [`Self::NAMES`] lists them.
    pub values: [f64; 9],
}

pub(crate) struct Summarizer {
    capacity: usize,
    width: usize,
    /// In the order of time, each with a cell for each column.
    rows: Vec<(f64, Vec<Cell>)>,
}

#[derive(Clone, Default)]
struct Cell {
    count: u64,
    mean: f64,
    squares: f64,
    least: f64,
    most: f64,
    sketch: Sketch,
}

impl Statistics {
    pub const NAMES: [&str; 9] = ["MEAN", "SD", "MIN", "P5", "P25", "P50", "P75", "P95", "MAX"];

    pub fn get(&self, name: &str) -> f64 {
        self.values
            [Self::NAMES.iter().position(|own| *own == name).expect("it is one of the names")]
    }
}

impl Summarizer {
    pub fn new(sweep: &Sweep) -> Result<Self, Diagnostic> {
        let (members, width) = (sweep.members.count, sweep.columns.len());
        let cells = (sweep.expected_rows as u64).saturating_mul(width as u64).max(1);
        let (room, levels) =
            (VALUES_KEPT / cells, u64::from((members / LEAST_CAPACITY).max(1).ilog2()) + 2);
        let capacity = if members < room.max(LEAST_CAPACITY) {
            members + 1
        } else {
            (room / levels).max(LEAST_CAPACITY)
        };
        if cells.saturating_mul(members.min(capacity * levels) + 16) > sweep.limits.elements {
            let fault = Diagnostic::error(format!(
                "A summary of {cells} values is past the limit on elements."
            ));
            return Err(fault.hint(
                "Ask for fewer with --vars and --every, or raise the limit with --max-elements.",
            ));
        }
        Ok(Self { capacity: capacity.next_multiple_of(2) as usize, width, rows: Vec::new() })
    }

    /// Takes the members row by row, so that each cell stays in the cache for them all.
    pub fn add(&mut self, members: &[Member]) {
        let is_aligned =
            members.windows(2).all(|pair| pair[0].recording.times == pair[1].recording.times);
        for together in members.chunks(if is_aligned { members.len().max(1) } else { 1 }) {
            for (row, &time) in together[0].recording.times.iter().enumerate() {
                let place = self.rows.partition_point(|(own, _)| *own < time);
                if self.rows.get(place).is_none_or(|(own, _)| *own != time) {
                    self.rows.insert(place, (time, vec![Cell::default(); self.width]));
                }
                for member in together {
                    let cells = self.rows[place].1.iter_mut().zip(member.recording.row(row));
                    cells.for_each(|(cell, &value)| cell.add(value, self.capacity));
                }
            }
        }
    }

    pub fn finish(self) -> Summary {
        let column =
            |column: usize| self.rows.iter().map(|(_, cells)| cells[column].statistics()).collect();
        Summary {
            times: self.rows.iter().map(|(time, _)| *time).collect(),
            columns: (0..self.width).map(column).collect(),
            is_exact: self
                .rows
                .iter()
                .flat_map(|(_, cells)| cells)
                .all(|cell| cell.sketch.is_exact()),
        }
    }
}

impl Cell {
    /// Welford's update, which loses no digits where the spread is small.
    fn add(&mut self, value: f64, capacity: usize) {
        (self.least, self.most) = if self.count == 0 {
            (value, value)
        } else {
            (self.least.min(value), self.most.max(value))
        };
        self.count += 1;
        let gap = value - self.mean;
        self.mean += gap * (1.0 / self.count as f64);
        self.squares += gap * (value - self.mean);
        self.sketch.add(value, capacity);
    }

    fn statistics(&self) -> Statistics {
        let deviation = (self.squares / (self.count - 1).max(1) as f64).sqrt();
        let [a, b, c, d, e] = self.sketch.quantiles([0.05, 0.25, 0.5, 0.75, 0.95]);
        Statistics {
            count: self.count,
            values: [self.mean, deviation, self.least, a, b, c, d, e, self.most],
        }
    }
}
