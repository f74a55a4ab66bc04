//! Work that takes runs and draws conclusions: checks, comparisons and snapshots.

mod cause;
mod checks;
mod comparison;
mod results_file;
mod snapshot;
mod table;

pub(crate) use cause::Cause;
pub(crate) use checks::failed_checks;
pub(crate) use comparison::{Comparison, Difference, Move, Tolerance};
pub(crate) use results_file::read_results;
pub(crate) use snapshot::{Recorder, RunSnapshot, Snapshot};
pub(crate) use table::{ResultTable, Series};
