//! The public interface. Whatever is exported from here keeps working in every later release.

mod error;
mod model;
mod results;
mod run;

pub use error::{Error, Location, Message};
pub use model::Model;
pub use results::Results;
pub use run::{CompiledRun, Run};
