//! Runs a tape. It knows no model: only registers, buffers and instructions.
//!
//! One evaluator serves a single run and a batch, whose members are the lanes of each register.

mod aligned;
mod arrays;
mod clock;
mod derivatives;
mod diagnosis;
mod lookups;
mod machine;
mod memory;
mod recording;
mod registers;
mod row;
mod sampling;
mod scalars;
mod simulator;
mod survey;
mod warnings;

#[cfg(test)]
mod conformance;

pub(crate) use clock::Clock;
pub(crate) use derivatives::{Differentiator, Probe, Prober};
pub(crate) use recording::{Columns, Recording};
pub(crate) use sampling::{Cadence, Sampling};
pub(crate) use simulator::{BATCH_LANES, Outcome, Simulator};
pub(crate) use survey::Survey;
