//! The public interface. Whatever is exported from here keeps working in every later release.

mod data;
mod error;
mod model;
mod results;
mod run;
mod search;
mod solution;
mod sweep;

pub use data::Data;
pub use error::{Error, Location, Message};
pub use model::Model;
pub use results::Results;
pub use run::{CompiledRun, Run};
pub use search::Search;
pub use solution::Solution;
pub use sweep::{CompiledSweep, Ensemble, Sweep};
