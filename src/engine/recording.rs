//! Results kept in memory.

use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use crate::model::{Selection, System, Variable, VariableId, point_at};
use crate::source::Diagnostic;

/// Names each value in a row of outputs. An array may have millions, so names are made on demand.
#[derive(Debug)]
pub(crate) struct Columns {
    pub system: Arc<System>,
    outputs: Vec<Selection>,
    /// The column after each output's last.
    ends: Vec<usize>,
    names: OnceLock<Vec<String>>,
    positions: OnceLock<HashMap<String, usize>>,
}

/// Rows of values, each with its time.
#[derive(Clone, Debug, Default)]
pub(crate) struct Recording {
    pub times: Vec<f64>,
    /// One row after another.
    pub values: Vec<f64>,
    /// The most values that it keeps.
    limit: u64,
    /// A row was turned away because of the limit.
    is_cut: bool,
}

impl Columns {
    pub fn new(system: &Arc<System>, outputs: &[Selection]) -> Self {
        let ends = outputs.iter().scan(0, |end, output| {
            *end += output.len();
            Some(*end)
        });
        let (names, positions) = Default::default();
        Self {
            system: Arc::clone(system),
            outputs: outputs.to_vec(),
            ends: ends.collect(),
            names,
            positions,
        }
    }

    pub fn len(&self) -> usize {
        self.ends.last().copied().unwrap_or(0)
    }

    pub fn variable(&self, column: usize) -> &Variable {
        &self.system[self.element(column).0]
    }

    /// A column's variable and subscripts.
    pub fn element(&self, column: usize) -> (VariableId, Vec<i64>) {
        let place = self.ends.partition_point(|&end| end <= column);
        let output = &self.outputs[place];
        (output.variable, point_at(&output.region, column + output.len() - self.ends[place]))
    }

    pub fn name(&self, column: usize) -> String {
        let (variable, element) = self.element(column);
        self.system[variable].shape.label(&self.system[variable].name, &element)
    }

    pub fn names(&self) -> &[String] {
        self.names.get_or_init(|| (0..self.len()).map(|column| self.name(column)).collect())
    }

    /// Finds a column by its name in any case.
    pub fn position(&self, name: &str) -> Option<usize> {
        let positions =
            self.positions.get_or_init(|| self.names().iter().cloned().zip(0..).collect());
        positions.get(&name.replace(' ', "").to_uppercase()).copied()
    }
}

impl Recording {
    pub fn with_room(rows: usize, width: usize, limit: u64) -> Self {
        // Past this, growing costs little beside the run, and the limit may yet refuse it.
        let rows = rows.min((1 << 20) / width.max(1));
        Self {
            times: Vec::with_capacity(rows),
            values: Vec::with_capacity(rows * width),
            limit,
            is_cut: false,
        }
    }

    pub(super) fn refused(limit: u64) -> Self {
        Self { limit, is_cut: true, ..Self::default() }
    }

    /// Breaks, and keeps nothing more, once there would be too many values.
    #[inline]
    pub fn push(&mut self, time: f64, values: &[f64]) -> ControlFlow<()> {
        self.is_cut |= (self.values.len() + values.len()) as u64 > self.limit;
        if self.is_cut {
            return ControlFlow::Break(());
        }
        self.times.push(time);
        match values {
            [only] => self.values.push(*only),
            _ => self.values.extend_from_slice(values),
        }
        ControlFlow::Continue(())
    }

    pub fn fault(&self) -> Option<Diagnostic> {
        self.is_cut.then(|| {
            Diagnostic::error(format!(
                "The results have more values than the limit of {} that can be kept.",
                self.limit
            ))
            .hint(
                "Ask for fewer variables or times, write CSV, which is not kept in memory, \
                 or raise the limit with --max-elements.",
            )
        })
    }

    pub fn row(&self, row: usize) -> &[f64] {
        let width = self.values.len() / self.times.len();
        &self.values[row * width..][..width]
    }

    pub fn series(&self, column: usize) -> Vec<f64> {
        (0..self.times.len()).map(|row| self.row(row)[column]).collect()
    }
}
