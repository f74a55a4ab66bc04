//! A system-dynamics language and simulator that runs DYNAMO listings unmodified.
//!
//! Load a [`Model`], choose one of its [`Run`]s, change what you like, and simulate:
//!
//! ```
//! let world3 = dynsim::Model::load("world3")?;
//! let results = world3.run("standard")?.set("NRI", 2e12).variables(["POP"]).simulate()?;
//! assert_eq!(results.value("POP", 1900.0), Some(1.6e9));
//! # Ok::<(), dynsim::Error>(())
//! ```
//!
//! To simulate one run many times, [`Run::compile`] it with the names that are to vary.
//! To fit it to data or optimise it, start a [`Run::search`]; for an ensemble, a [`Run::sweep`].

#![warn(missing_docs)]
#![deny(unsafe_code)]

// In the order of the data. Each module imports only from those above it.
mod source;

mod syntax;

mod xmile;

mod model;

mod tape;

mod engine;

mod study;

mod report;

mod api;

mod cli;

#[cfg(any(test, fuzzing))]
pub mod fuzzing;

pub use api::{
    CompiledRun, CompiledSweep, Data, Ensemble, Error, Gradient, Location, Message, Model, Results,
    Run, Search, Solution, Sweep, Variable,
};
#[doc(hidden)]
pub use cli::run_command_line;
pub use model::{Method, Residual};
pub use study::sweep::Design;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/fitting.md")]
#[doc = include_str!("../docs/testing.md")]
struct DocumentedExamples;
