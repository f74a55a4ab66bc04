//! Results kept in memory.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};

use crate::model::{Selection, System, Variable, VariableId};
use crate::source::Diagnostic;

/// Names each value in a row of outputs.
#[derive(Debug)]
pub(crate) struct Columns {
    pub system: Arc<System>,
    pub names: Vec<String>,
    variables: Vec<VariableId>,
    positions: OnceLock<HashMap<String, usize>>,
}

/// Rows of values, each with its time.
#[derive(Clone, Debug, Default)]
pub(crate) struct Recording {
    pub times: Vec<f64>,
    values: Vec<f64>,
    /// A row was turned away because of the limit.
    is_cut: bool,
}

impl Columns {
    pub fn new(system: &Arc<System>, outputs: &[Selection]) -> Self {
        let names = outputs.iter().flat_map(|output| system.labels(output)).collect();
        let variables =
            outputs.iter().flat_map(|output| std::iter::repeat_n(output.variable, output.len()));
        Self {
            system: Arc::clone(system),
            names,
            variables: variables.collect(),
            positions: OnceLock::new(),
        }
    }

    pub fn variable(&self, column: usize) -> &Variable {
        &self.system[self.variables[column]]
    }

    /// Finds a column by its name in any case.
    pub fn position(&self, name: &str) -> Option<usize> {
        let positions =
            self.positions.get_or_init(|| self.names.iter().cloned().zip(0..).collect());
        positions.get(&name.replace(' ', "").to_uppercase()).copied()
    }
}

impl Recording {
    pub(super) fn with_room(rows: usize, width: usize) -> Self {
        // Past this, growing costs little beside the run, and the limit may yet refuse it.
        let rows = rows.min((1 << 20) / width.max(1));
        Self {
            times: Vec::with_capacity(rows),
            values: Vec::with_capacity(rows * width),
            is_cut: false,
        }
    }

    /// Breaks, and keeps nothing more, once there would be more than `limit` values.
    #[inline]
    pub fn push(&mut self, time: f64, values: &[f64], limit: u64) -> ControlFlow<()> {
        self.is_cut |= (self.values.len() + values.len()) as u64 > limit;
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
            Diagnostic::error("The results are too large to keep within the limit on elements.")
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
