//! Sobol's indices: first-order by the estimator of Saltelli and others (2010), total by Jansen's (1999).

use super::{Member, Sweep};
use crate::source::Diagnostic;

/// The samples are cut into this many blocks, and leaving out each in turn gives the intervals.
const BLOCKS: usize = 32;
/// Student's t for 95% with one degree of freedom fewer than there are blocks.
const STUDENT: f64 = 2.04;

/// One column at one time.
pub(crate) struct Indices {
    pub column: usize,
    pub time: f64,
    /// The samples whose members all got that far.
    pub samples: u64,
    /// One for each input. They are NaN where the column does not vary.
    pub parameters: Vec<Index>,
}

/// Each with half the width of its 95% interval.
#[derive(Clone, Copy)]
pub(crate) struct Index {
    pub first: (f64, f64),
    pub total: (f64, f64),
}

pub(crate) struct IndexSums {
    inputs: usize,
    samples: u64,
    /// The members of the present sample so far.
    group: Vec<Member>,
    /// For each row, its time in the first sample that has it, and a cell for each column.
    rows: Vec<(f64, Vec<Cell>)>,
}

struct Cell {
    /// Taken from every value, so that a large mean costs no digits.
    origin: f64,
    /// For each block: the count, and the sums of the two points' values and of their squares.
    /// Then for each input: those of its change, of that times the second value, and of its square.
    sums: Vec<Vec<f64>>,
}

impl IndexSums {
    pub fn new(sweep: &Sweep) -> Result<Self, Diagnostic> {
        let inputs = sweep.members.labels.len();
        let samples = sweep.members.count / (inputs as u64 + 2);
        let cells = (sweep.expected_rows as u64).saturating_mul(sweep.columns.len() as u64);
        if samples < BLOCKS as u64 {
            return Err(Diagnostic::error(format!("Sobol indices need {BLOCKS} samples or more."))
                .hint("A thousand or more are usual."));
        }
        if cells.saturating_mul((3 * BLOCKS * (inputs + 2)) as u64) > sweep.limits.elements {
            return Err(Diagnostic::error(format!(
                "The indices of {cells} values are past the limit on elements."
            ))
            .hint("Ask for fewer with --vars and --at."));
        }
        Ok(Self { inputs, samples, group: Vec::new(), rows: Vec::new() })
    }

    pub fn add(&mut self, member: Member) {
        let sample = member.number / (self.inputs as u64 + 2);
        self.group.push(member);
        if self.group.len() < self.inputs + 2 {
            return;
        }
        let (group, block) =
            (std::mem::take(&mut self.group), (sample * BLOCKS as u64 / self.samples) as usize);
        for row in 0..group.iter().map(|own| own.recording.times.len()).min().unwrap_or(0) {
            if row == self.rows.len() {
                let cell = |&origin: &f64| Cell {
                    origin,
                    sums: vec![vec![0.0; 3 * (self.inputs + 1)]; BLOCKS],
                };
                self.rows.push((
                    group[0].recording.times[row],
                    group[0].recording.row(row).iter().map(cell).collect(),
                ));
            }
            for (column, Cell { origin, sums }) in self.rows[row].1.iter_mut().enumerate() {
                let value = |member: &Member| member.recording.row(row)[column] - *origin;
                let (a, b) = (value(&group[0]), value(&group[1]));
                let changes = group[2..]
                    .iter()
                    .map(|own| value(own) - a)
                    .flat_map(|change| [change, b * change, change * change]);
                sums[block]
                    .iter_mut()
                    .zip([1.0, a + b, a * a + b * b].into_iter().chain(changes))
                    .for_each(|(sum, term)| *sum += term);
            }
        }
    }

    pub fn finish(self) -> Vec<Indices> {
        let cells = self.rows.iter().flat_map(|(time, cells)| {
            cells.iter().enumerate().map(move |(column, cell)| cell.indices(column, *time))
        });
        let mut all: Vec<_> = cells.collect();
        all.sort_by_key(|own| own.column);
        all
    }
}

impl Cell {
    fn indices(&self, column: usize, time: f64) -> Indices {
        let whole: Vec<f64> = (0..self.sums[0].len())
            .map(|place| self.sums.iter().map(|own| own[place]).sum())
            .collect();
        let index = |input: usize| {
            let without = |block: &Vec<f64>| estimate(&|place| whole[place] - block[place], input);
            let (partial, best) = (
                self.sums.iter().map(without).collect::<Vec<_>>(),
                estimate(&|place| whole[place], input),
            );
            let with_margin = |kind: usize| {
                let mean = partial.iter().map(|own| own[kind]).sum::<f64>() / BLOCKS as f64;
                let squares: f64 = partial.iter().map(|own| (own[kind] - mean).powi(2)).sum();
                (best[kind], STUDENT * (squares * (1.0 - 1.0 / BLOCKS as f64)).sqrt())
            };
            Index { first: with_margin(0), total: with_margin(1) }
        };
        Indices {
            column,
            time,
            samples: whole[0] as u64,
            parameters: (0..whole.len() / 3 - 1).map(index).collect(),
        }
    }
}

fn estimate(sum: &dyn Fn(usize) -> f64, input: usize) -> [f64; 2] {
    let mean = |place| sum(place) / sum(0);
    let (centre, own) = (mean(1) / 2.0, 3 * (input + 1));
    let variance = mean(2) / 2.0 - centre * centre;
    [(mean(own + 1) - centre * mean(own)) / variance, mean(own + 2) / 2.0 / variance]
}
