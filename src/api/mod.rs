//! The public interface. Whatever is exported from here keeps working in every later release.

mod compiled;
mod data;
mod error;
mod model;
mod results;
mod run;
mod search;
mod solution;
mod sweep;
mod variable;

pub use compiled::CompiledRun;
pub use data::Data;
pub use error::{Error, Location, Message};
pub use model::Model;
pub use results::Results;
pub use run::Run;
pub use search::{Gradient, Search};
pub use solution::Solution;
pub use sweep::{CompiledSweep, Ensemble, Sweep};
pub use variable::Variable;
