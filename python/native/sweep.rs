//! A compiled sweep, to be simulated whole or in shards.

use dynsim::CompiledSweep;
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::messages::texts;
use crate::worker::Worker;

#[pyclass(frozen, module = "dynsim._native")]
pub struct Sweep {
    pub compiled: CompiledSweep,
    pub worker: Worker,
}

#[pymethods]
impl Sweep {
    fn members(&self) -> u64 {
        self.compiled.members()
    }

    fn names(&self) -> Vec<String> {
        self.compiled.names()
    }

    fn rows_per_member(&self) -> usize {
        self.compiled.rows_per_member()
    }

    fn warnings(&self) -> Vec<String> {
        texts(self.compiled.warnings())
    }

    /// The values row after row, and what went wrong in these members.
    fn simulate<'p>(
        &self,
        python: Python<'p>,
        first: u64,
        end: u64,
    ) -> PyResult<(Bound<'p, PyArray1<f64>>, Vec<String>)> {
        let (values, troubles) = self.worker.complete(python, || {
            let ensemble = self.compiled.simulate(first..end);
            let troubles = texts(&ensemble.messages()[self.compiled.warnings().len()..]);
            Ok((ensemble.into_values(), troubles))
        })?;
        Ok((PyArray1::from_vec(python, values), troubles))
    }
}
