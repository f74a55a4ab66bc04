//! A sweep for other programs. The names of columns and fields are a contract.

mod conclusions;
mod members;

pub(crate) use members::MemberFormat;

use crate::study::sweep::{Indices, Summary, Sweep, Tornado, Troubles};

/// What a whole sweep comes to.
pub(crate) struct Conclusion<'c> {
    pub sweep: &'c Sweep,
    pub troubles: &'c Troubles,
    pub findings: Findings,
}

pub(crate) enum Findings {
    Summary(Summary),
    Indices(Vec<Indices>),
    /// With the percentage by which each constant was changed.
    Tornadoes(Vec<Tornado>, f64),
}
