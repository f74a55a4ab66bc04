//! Changing, compiling and simulating one run.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::{CompiledRun, Error, Message, Results};
use crate::engine::{Columns, Sampling, Simulator};
use crate::model::{Deck, Method, Request, Selection, Setting, System};
use crate::source::limits::Interrupt;
use crate::syntax::tree::StudyKind;

/// One of a model's runs, with the changes to make before it is simulated.
///
/// Names and values are checked when the run is simulated or compiled.
#[derive(Clone)]
#[must_use]
pub struct Run {
    pub(crate) deck: Arc<Deck>,
    pub(super) position: usize,
    pub(crate) request: Request,
    pub(crate) sampling: Option<Sampling>,
}

impl Run {
    pub(super) fn new(deck: &Arc<Deck>, position: usize) -> Self {
        Self { deck: Arc::clone(deck), position, request: Request::default(), sampling: None }
    }

    /// The run's place in the model, counted from 1.
    pub fn number(&self) -> usize {
        self.position + 1
    }

    /// The text of its `RUN` card; empty if there is none.
    pub fn label(&self) -> &str {
        self.deck.runs.labels().nth(self.position).unwrap_or_default()
    }

    /// Sets a constant, as a `C` card in a rerun would. On a level it sets the initial value.
    /// The name may be an element, as in `P(3)`.
    pub fn set(self, name: &str, value: f64) -> Self {
        self.set_table(name, &[value])
    }

    /// Replaces a table, as a `T` card in a rerun would.
    pub fn set_table(mut self, name: &str, values: &[f64]) -> Self {
        self.request.settings.push(Setting::Values(name.to_owned(), values.to_vec()));
        self
    }

    /// Chooses the results. An array's name means all its elements. Without this they are the
    /// model's `SAVE` list, or else all its variables. What is not needed for them is not computed.
    pub fn variables(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.request.variables = names.into_iter().map(Into::into).collect();
        self
    }

    /// Keeps a row at this interval. Without this or [`Run::at`], the interval is the model's
    /// `SAVPER`, or else one step.
    pub fn every(mut self, period: f64) -> Self {
        self.sampling = Some(Sampling::Period(period));
        self
    }

    /// Keeps the rows of the steps nearest to these times.
    pub fn at(mut self, times: impl IntoIterator<Item = f64>) -> Self {
        self.sampling = Some(Sampling::Times(times.into_iter().collect()));
        self
    }

    /// Overrides the model's integration method.
    pub fn method(mut self, method: Method) -> Self {
        self.request.method = Some(method);
        self
    }

    /// Overrides the model's seed for `NOISE` and `NORMRN`.
    pub fn seed(mut self, seed: u64) -> Self {
        self.request.seed = Some(seed);
        self
    }

    /// Changes the limit on the number of steps.
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.request.limits.steps = steps;
        self
    }

    /// Changes the limit on the elements in the model's arrays, and on the values in its results.
    pub fn max_elements(mut self, elements: u64) -> Self {
        self.request.limits.elements = elements;
        self
    }

    /// Ends any simulation, sweep or search of this run with an error, soon after another thread
    /// sets the flag.
    pub fn interrupt_on(mut self, flag: Arc<AtomicBool>) -> Self {
        self.request.interrupt = Interrupt(Some(flag));
        self
    }

    /// Simulates the run once.
    ///
    /// # Errors
    /// If the run or a change to it has a fault, or a variable turns NaN or infinite.
    pub fn simulate(&self) -> Result<Results, Error> {
        self.compile(&[])?.simulate(&[])
    }

    /// Compiles the run, leaving some constants, tables or initial values open as inputs.
    /// An array or a table makes one input for each of its elements.
    ///
    /// ```
    /// let run = dynsim::Model::load("world3")?.first_run().variables(["POP"]).at([2100.0]);
    /// let compiled = run.compile(&["NRI", "ALIC1"])?;
    /// for results in compiled.simulate_batch(&[[1e12, 14.0], [2e12, 14.0], [2e12, 16.0]]) {
    ///     assert!(results?.value("POP", 2100.0) > Some(1e9));
    /// }
    /// # Ok::<(), dynsim::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the run has a fault, or an input shapes the model, as `DT` or an array's size does.
    pub fn compile(&self, inputs: &[&str]) -> Result<CompiledRun, Error> {
        let mut run = self.clone();
        run.request.study.extend(inputs.iter().map(|&name| (StudyKind::Input, name.to_owned())));
        let (mut system, warnings) = run.build()?;
        if !inputs.is_empty() {
            let opened = system.with_inputs(&system.plan.inputs);
            system = Arc::new(opened.map_err(|fault| Error::new(fault, &system.sources))?);
        }
        let sampling = self.sampling.clone().unwrap_or(Sampling::Saved);
        self.compile_outputs(&system, &system.outputs(), sampling, warnings)
    }

    /// The run's equations, and the warnings about them.
    pub(crate) fn build(&self) -> Result<(Arc<System>, Vec<Message>), Error> {
        let built = self.deck.build(self.position, &self.request);
        let warnings =
            Error::if_any(Message::all(built.diagnostics.into_sorted(), &built.system.sources))?;
        Ok((Arc::new(built.system), warnings))
    }

    pub(crate) fn compile_outputs(
        &self,
        system: &Arc<System>,
        outputs: &[Selection],
        sampling: Sampling,
        mut warnings: Vec<Message>,
    ) -> Result<CompiledRun, Error> {
        let limits = self.request.limits;
        let simulator = Simulator::new(Arc::clone(system), outputs, sampling, limits);
        let simulator = simulator.map_err(|fault| Error::new(fault, &system.sources))?;
        warnings.extend(Message::all(simulator.warnings.iter().cloned(), &system.sources));
        let columns = Arc::new(Columns::new(system, outputs));
        Ok(CompiledRun { simulator, columns, warnings })
    }

    /// All that can be found wrong without simulating.
    pub(crate) fn findings(&self) -> Vec<Message> {
        let compile =
            |(system, warnings)| self.compile_outputs(&system, &[], Sampling::Saved, warnings);
        self.build()
            .and_then(compile)
            .map_or_else(|error| error.messages().to_vec(), |own| own.warnings)
    }

    /// The same as [`Self::name`], with a count after a label that an earlier run has too.
    pub(crate) fn unique_name(&self) -> String {
        let earlier = self
            .deck
            .runs
            .labels()
            .take(self.position)
            .filter(|label| !label.is_empty() && *label == self.label());
        match earlier.count() {
            0 => self.name(),
            repeats => format!("{} ({})", self.label(), repeats + 1),
        }
    }

    /// The label, or the number where there is none.
    pub(crate) fn name(&self) -> String {
        if self.label().is_empty() { self.number().to_string() } else { self.label().to_owned() }
    }
}

impl fmt::Debug for Run {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("Run")
            .field("number", &self.number())
            .field("label", &self.label())
            .finish_non_exhaustive()
    }
}
