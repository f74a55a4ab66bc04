//! Reading what a simulation gave.

use std::sync::Arc;
use std::{fmt, io};

use super::Message;
use crate::engine::{Columns, Recording};
use crate::report::CsvWriter;

/// The values of some variables at some times.
#[derive(Clone)]
pub struct Results {
    pub(crate) columns: Arc<Columns>,
    pub(crate) recording: Recording,
    pub(crate) warnings: Vec<Message>,
}

impl Results {
    /// The time of each row.
    pub fn times(&self) -> &[f64] {
        &self.recording.times
    }

    /// The name of each column, in upper case, with elements as in `P(3)`, `P(OLD)` or `P(3,5)`.
    pub fn names(&self) -> &[String] {
        self.columns.names()
    }

    /// One column's value at each time. The name may be in any case.
    pub fn series(&self, name: &str) -> Option<Vec<f64>> {
        self.columns.position(name).map(|column| self.recording.series(column))
    }

    /// One column's value in the row whose step is the nearest to `time`, if that row was kept.
    pub fn value(&self, name: &str, time: f64) -> Option<f64> {
        let half_step = self.columns.system.dt / 2.0;
        let row = self.times().partition_point(|&own| own + half_step < time);
        self.times().get(row).filter(|&&own| own - half_step <= time)?;
        Some(self.recording.row(row)[self.columns.position(name)?])
    }

    /// All values, one row after another, without a copy.
    pub fn into_values(self) -> Vec<f64> {
        self.recording.values
    }

    /// What looked wrong in the model or during the run, without stopping it.
    pub fn warnings(&self) -> &[Message] {
        &self.warnings
    }

    /// Writes the same CSV as the command line does.
    ///
    /// # Errors
    /// If the writer fails.
    pub fn write_csv(&self, writer: impl io::Write) -> io::Result<()> {
        let mut csv = CsvWriter::new(writer, &self.columns)?;
        (0..self.times().len()).try_for_each(|row| {
            csv.row(self.times()[row], self.recording.row(row).iter().copied())
        })?;
        csv.finish()
    }
}

impl fmt::Debug for Results {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("Results")
            .field("names", &self.names())
            .field("rows", &self.times().len())
            .finish_non_exhaustive()
    }
}
