//! A loaded model, and all that can be asked of it. Each answer ends with its warnings.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use dynsim::{CompiledSweep, Data, Error, Run, Solution, Variable};
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::messages::texts;
use crate::options::{FitOptions, RunOptions, SearchOptions, SweepOptions};
use crate::simulation::Simulation;
use crate::sweep::Sweep;
use crate::worker::Worker;

type Array<'p> = Bound<'p, PyArray1<f64>>;
type Warnings = Vec<String>;
/// Name, kind, unit, description, shape, and the values of what is constant.
type Description<'p> = (String, &'static str, String, String, Vec<usize>, Option<Array<'p>>);

#[pyclass(frozen, module = "dynsim._native")]
pub struct Model {
    model: dynsim::Model,
    /// The model is read from this, so it sees the same files here as on any other machine.
    #[pyo3(get)]
    packed: String,
    /// A call takes it out, so calls on other threads neither wait for it nor share its interrupt.
    idle: Mutex<Option<Simulation>>,
}

#[pymethods]
impl Model {
    #[staticmethod]
    fn load(python: Python, name: PathBuf) -> PyResult<Self> {
        Self::new(python, || Ok(dynsim::Model::load(name)?.pack()))
    }

    #[staticmethod]
    fn parse(python: Python, text: String) -> PyResult<Self> {
        Self::new(python, || Ok(dynsim::Model::parse(&text).pack()))
    }

    #[staticmethod]
    fn unpack(python: Python, packed: String) -> PyResult<Self> {
        Self::new(python, || Ok(packed))
    }

    #[staticmethod]
    fn library() -> Vec<&'static str> {
        dynsim::Model::library().collect()
    }

    fn title(&self) -> &str {
        self.model.title()
    }

    fn labels(&self) -> Vec<String> {
        self.model.runs().map(|run| run.label().to_owned()).collect()
    }

    /// Of the run that the options choose, from 1.
    fn number(&self, python: Python, options: RunOptions) -> PyResult<usize> {
        self.with_run(python, &options, |run| Ok(run.number()))
    }

    fn check(&self, python: Python) -> PyResult<Warnings> {
        Worker::default().complete(python, || Ok(texts(&self.model.check()?)))
    }

    fn describe<'p>(
        &self,
        python: Python<'p>,
        options: RunOptions,
    ) -> PyResult<Vec<Description<'p>>> {
        let convert = |Variable { name, kind, unit, description, shape, values, .. }| {
            (
                name,
                kind,
                unit,
                description,
                shape,
                values.map(|own| PyArray1::from_vec(python, own)),
            )
        };
        Ok(self
            .with_run(python, &options, |run| run.describe())?
            .into_iter()
            .map(convert)
            .collect())
    }

    /// The names, the times, and the values row after row.
    fn run<'p>(
        &self,
        python: Python<'p>,
        options: RunOptions,
    ) -> PyResult<(Vec<String>, Array<'p>, Array<'p>, Warnings)> {
        let mut simulation = self.idle().take().unwrap_or_default();
        let (results, warnings) = simulation.worker.clone().complete(python, || {
            let results = simulation.run(&self.model, options)?;
            let warnings = texts(results.warnings());
            Ok((results, warnings))
        })?;
        *self.idle() = Some(simulation);
        let (names, times) =
            (results.names().to_vec(), PyArray1::from_slice(python, results.times()));
        Ok((names, times, PyArray1::from_vec(python, results.into_values()), warnings))
    }

    fn sweep(&self, python: Python, run: RunOptions, options: SweepOptions) -> PyResult<Sweep> {
        let worker = Worker::default();
        let compiled = worker
            .complete(python, || options.apply(run.apply(&self.model, &worker)?).compile())?;
        let compiled = options.threads.into_iter().fold(compiled, CompiledSweep::threads);
        Ok(Sweep { compiled, worker })
    }

    /// The data are the file at `path`, or else `text`.
    fn fit(
        &self,
        python: Python,
        run: RunOptions,
        search: SearchOptions,
        options: FitOptions,
        path: Option<PathBuf>,
        text: String,
    ) -> PyResult<(String, Warnings)> {
        self.with_run(python, &run, |run| {
            let data = path.map_or_else(|| Data::parse(&text), Data::load)?;
            search.on_threads(|| options.apply(search.apply(run)).fit(&data)).map(as_json)
        })
    }

    fn optimize(
        &self,
        python: Python,
        run: RunOptions,
        search: SearchOptions,
    ) -> PyResult<(String, Warnings)> {
        self.with_run(python, &run, |run| {
            search.on_threads(|| search.apply(run).optimize()).map(as_json)
        })
    }

    /// The final value, and the parameters with their slopes.
    fn gradient<'p>(
        &self,
        python: Python<'p>,
        run: RunOptions,
        search: SearchOptions,
    ) -> PyResult<(f64, Vec<String>, Array<'p>, Warnings)> {
        let found = self.with_run(python, &run, |run| search.apply(run).gradient())?;
        Ok((
            found.value,
            found.names,
            PyArray1::from_vec(python, found.slopes),
            texts(&found.warnings),
        ))
    }
}

impl Model {
    fn new(python: Python, pack: impl FnOnce() -> Result<String, Error> + Send) -> PyResult<Self> {
        Worker::default().complete(python, || {
            let packed = pack()?;
            Ok(Self { model: dynsim::Model::unpack(&packed)?, packed, idle: Mutex::default() })
        })
    }

    fn with_run<Done: Send>(
        &self,
        python: Python,
        options: &RunOptions,
        work: impl FnOnce(Run) -> Result<Done, Error> + Send,
    ) -> PyResult<Done> {
        let worker = Worker::default();
        worker.complete(python, || work(options.apply(&self.model, &worker)?))
    }

    fn idle(&self) -> MutexGuard<'_, Option<Simulation>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn as_json(solution: Solution) -> (String, Warnings) {
    (solution.to_json(), texts(solution.messages()))
}
