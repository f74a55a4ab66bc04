//! The native half of the Python package. It converts arguments and results, and decides nothing.

#![forbid(unsafe_code)]

mod messages;
mod model;
mod options;
mod simulation;
mod sweep;
mod worker;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::model::Model;
    #[pymodule_export]
    use super::sweep::Sweep;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
