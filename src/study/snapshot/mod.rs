//! What a model's runs gave once, kept so that a later change shows.

mod format;
mod recorder;

pub(crate) use recorder::Recorder;

use super::ResultTable;

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Snapshot {
    pub runs: Vec<RunSnapshot>,
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct RunSnapshot {
    /// The label, or the number where there is none. Unique within the snapshot.
    pub name: String,
    pub table: ResultTable,
    /// Where the table does not have every step: a weighted sum of all its variables at far more
    /// times, which tells when they began to differ. It never decides whether they do.
    pub trace: Option<Trace>,
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Trace {
    /// The time from one sum to the next.
    pub period: f64,
    pub sums: Vec<f64>,
}
