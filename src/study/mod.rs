//! Work that takes runs and draws conclusions: tests, fits, optima and estimates.

mod cause;
mod checks;
mod comparison;
pub(crate) mod estimate;
mod fit;
mod optimum;
mod recording;
mod results_file;
mod search;
mod snapshot;
mod solution;
pub(crate) mod structure;
pub(crate) mod sweep;
mod table;

pub(crate) use cause::Cause;
pub(crate) use checks::failed_checks;
pub(crate) use comparison::{Comparison, Difference, Move, Tolerance};
pub(crate) use fit::{Fit, FitOptions, FittedSeries, Fitter, Matching, TimeRange, is_schedule};
pub(crate) use optimum::{gradient, optimize};
pub(crate) use recording::{record, starting_values};
pub(crate) use results_file::read_results;
pub(crate) use search::{Parameter, Settings, Watcher};
pub(crate) use snapshot::{Recorder, RunSnapshot, Snapshot};
pub(crate) use solution::{Purpose, Solution, Standing};
pub(crate) use table::{ResultTable, Series};
