//! A fit or an optimum for other programs: as JSON, as CSV, and as the cards of a rerun.

mod json;
mod rerun;
mod tables;

pub(crate) use json::solution_json;
pub(crate) use rerun::changes;
pub(super) use tables::{Summary, observation_columns};
pub(crate) use tables::{solution_csv, summary_csv};

use crate::study::Solution;

/// One of several solutions, with the name of its data.
#[derive(Clone, Copy)]
pub(crate) struct Named<'n> {
    pub name: &'n str,
    pub solution: &'n Solution,
}
