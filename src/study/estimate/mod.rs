//! Estimates from data alone, by the methods of Davis and Verner (1974).

mod cubic;
mod density;
mod drift;
mod grid;
mod histospline;

pub(crate) use density::{Densities, DensityOptions, End, Graduated, densities};
pub(crate) use drift::{Drift, Term, drift};
pub(crate) use grid::GridColumns;
