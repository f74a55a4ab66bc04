//! The named tuples of `_options.py`, applied to a model.

use std::sync::Arc;

use clap::ValueEnum;
use dynsim::{Design, Error, Method, Model, Residual, Run, Search, Sweep};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::worker::Worker;

#[derive(Clone, PartialEq, FromPyObject)]
pub struct RunOptions {
    run: Option<String>,
    pub settings: Vec<(String, Vec<f64>)>,
    pub variables: Vec<String>,
    every: Option<f64>,
    at: Option<Vec<f64>>,
    method: Option<Choice<Method>>,
    seed: Option<u64>,
    max_steps: Option<u64>,
    max_elements: Option<u64>,
}

#[derive(FromPyObject)]
pub struct SweepOptions {
    vary: Vec<String>,
    samples: Option<u64>,
    design: Choice<Design>,
    names: Vec<String>,
    rows: Option<Rows>,
    pub threads: Option<usize>,
}

#[derive(FromPyObject)]
pub struct SearchOptions {
    free: Vec<String>,
    fix: Vec<String>,
    minimize: Option<String>,
    maximize: Option<String>,
    starts: usize,
    derivative_free: bool,
    max_iterations: Option<u64>,
    threads: Option<usize>,
}

#[derive(FromPyObject)]
pub struct FitOptions {
    matches: Vec<(String, String)>,
    weights: Vec<(String, String)>,
    residual: Option<Choice<Residual>>,
    normalize: bool,
    /// From, to, and whether the last group is open.
    range: Option<(f64, f64, bool)>,
    grouped: bool,
}

/// A word that the command line takes for the same flag.
#[derive(Clone, Copy, PartialEq)]
struct Choice<Value>(Value);

/// From bytes, since an array that has crossed a network may not be aligned.
struct Rows(Arc<[f64]>);

impl RunOptions {
    pub fn apply(&self, model: &Model, worker: &Worker) -> Result<Run, Error> {
        let run =
            self.run.as_ref().map_or_else(|| Ok(model.first_run()), |name| model.run(name))?;
        let run = self.settings.iter().fold(run, |run, (name, values)| run.set_table(name, values));
        let run = self.every.into_iter().fold(run, Run::every);
        let run = self.at.clone().into_iter().fold(run, Run::at);
        let run = self.method.into_iter().fold(run, |run, Choice(method)| run.method(method));
        let run = self.seed.into_iter().fold(run, Run::seed);
        let run = self.max_steps.into_iter().fold(run, Run::max_steps);
        let run = self.max_elements.into_iter().fold(run, Run::max_elements);
        Ok(run.variables(&self.variables).interrupt_on(Arc::clone(&worker.interrupt)))
    }
}

impl SweepOptions {
    pub fn apply(&self, run: Run) -> Sweep {
        let sweep =
            self.vary.iter().fold(run.sweep().design(self.design.0), |own, text| own.vary(text));
        let sweep = self.samples.into_iter().fold(sweep, Sweep::samples);
        let names: Vec<_> = self.names.iter().map(String::as_str).collect();
        self.rows.iter().fold(sweep, |sweep, Rows(values)| sweep.rows(&names, Arc::clone(values)))
    }
}

impl SearchOptions {
    pub fn apply(&self, run: Run) -> Search {
        let search =
            self.free.iter().fold(run.search().starts(self.starts), |own, text| own.free(text));
        let search = self.fix.iter().fold(search, |own, name| own.fix(name));
        let search = self.minimize.iter().fold(search, |own, name| own.minimize(name));
        let search = self.maximize.iter().fold(search, |own, name| own.maximize(name));
        let search = self.max_iterations.into_iter().fold(search, Search::max_iterations);
        if self.derivative_free { search.derivative_free() } else { search }
    }

    /// The pool is its own, because a shared one would not survive a fork of the process.
    pub fn on_threads<Done: Send>(&self, work: impl FnOnce() -> Done + Send) -> Done {
        let threads = self.threads.map_or(0, |threads| threads.min(self.starts));
        let pool = || rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok();
        match (self.starts > 1).then(pool).flatten() {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }
}

impl FitOptions {
    pub fn apply(&self, search: Search) -> Search {
        let search =
            self.matches.iter().fold(search, |own, (name, column)| own.matching(name, column));
        let search =
            self.weights.iter().fold(search, |own, (name, weight)| own.weight(name, weight));
        let search = self.residual.into_iter().fold(search, |own, Choice(kind)| own.residual(kind));
        let search = match self.range {
            Some((from, to, true)) => search.open_range(from, to),
            Some((from, to, false)) => search.range(from, to),
            None => search,
        };
        let search = if self.normalize { search.normalize() } else { search };
        if self.grouped { search.grouped() } else { search }
    }
}

impl<Value: ValueEnum> FromPyObject<'_, '_> for Choice<Value> {
    type Error = PyErr;

    fn extract(word: Borrowed<PyAny>) -> PyResult<Self> {
        Value::from_str(&word.extract::<String>()?, true).map(Self).map_err(PyValueError::new_err)
    }
}

impl FromPyObject<'_, '_> for Rows {
    type Error = PyErr;

    fn extract(bytes: Borrowed<PyAny>) -> PyResult<Self> {
        let (values, _) = bytes.extract::<&[u8]>()?.as_chunks();
        Ok(Self(values.iter().copied().map(f64::from_le_bytes).collect()))
    }
}
