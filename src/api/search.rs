//! Setting up a fit or an optimisation.

use std::sync::{Arc, OnceLock};

use super::{Data, Error, Message, Run, Solution};
use crate::model::Residual;
use crate::study::{self, FitOptions, Fitter, Settings, TimeRange, Watcher};
use crate::syntax::tree::StudyKind;

/// A search for the parameters that fit data best, or that give the best final value.
///
/// What is not set here is taken from the run's `FREE`, `MINIMIZE` and `MAXIMIZE` cards.
///
/// ```
/// let model = dynsim::Model::parse("A Y.K=(X-3)**2\nC X=0\nSPEC DT=1/LENGTH=0");
/// let best = model.first_run().search().free("X(0,2)").minimize("Y").optimize()?;
/// assert_eq!((best.value("X"), best.objective()), (Some(2.0), 1.0));
/// # Ok::<(), dynsim::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Search {
    run: Run,
    settings: Settings,
    options: FitOptions,
    /// Clones share it, so that many data sets need the run built only once.
    ready: Arc<OnceLock<Ready>>,
}

/// What a fit needs before it sees the data, with the run's warnings.
type Ready = Arc<(Fitter, Vec<Message>)>;

/// A final value, and how it changes with each parameter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Gradient {
    /// The variable's value at the end of the run.
    pub value: f64,
    /// The parameters, with elements as in `U(3)`.
    pub names: Vec<String>,
    /// One for each name.
    pub slopes: Vec<f64>,
    /// What looked wrong in the model.
    pub warnings: Vec<Message>,
}

impl Run {
    /// Begins a fit or an optimisation.
    pub fn search(self) -> Search {
        let (settings, options, ready) = Default::default();
        Search { run: self, settings, options, ready }
    }
}

impl Search {
    /// Frees constants, tables, arrays or initial values, written as on a `FREE` card: `A(0,1),B`.
    /// The calls together replace the run's own list, and a name without bounds keeps those it had.
    pub fn free(self, parameters: &str) -> Self {
        self.with_card(StudyKind::Free, parameters)
    }

    /// Holds free parameters, or some of their elements, at their starting values.
    pub fn fix(self, parameters: &str) -> Self {
        self.with_card(StudyKind::Fix, parameters)
    }

    /// Names the variable whose final value [`Search::optimize`] makes least.
    pub fn minimize(self, variable: &str) -> Self {
        self.with_card(StudyKind::Minimize, variable)
    }

    /// Names the variable whose final value [`Search::optimize`] makes greatest.
    pub fn maximize(self, variable: &str) -> Self {
        self.with_card(StudyKind::Maximize, variable)
    }

    /// Searches from this many starts, in parallel, and keeps the best. The first start is the
    /// model's own, and the run's seed gives the others.
    pub fn starts(mut self, starts: usize) -> Self {
        self.settings.starts = starts.max(1);
        self
    }

    /// Searches without gradients, for a few parameters that act through switches.
    pub fn derivative_free(mut self) -> Self {
        self.settings.is_derivative_free = true;
        self
    }

    /// Changes the limit on the iterations from each start.
    pub fn max_iterations(mut self, iterations: u64) -> Self {
        self.settings.most_iterations = iterations;
        self
    }

    /// Overrides the model's kind of residual.
    pub fn residual(mut self, residual: Residual) -> Self {
        self.options.residual = Some(residual);
        self
    }

    /// Compares a variable with a column of another name, or with two as `EVENTS/EXPOSURE`.
    pub fn matching(mut self, variable: &str, column: &str) -> Self {
        self.options.matching.columns.push((variable.to_owned(), column.to_owned()));
        self
    }

    /// Multiplies a variable's squared residuals by a number, or by a column of the data.
    pub fn weight(mut self, variable: &str, weight: &str) -> Self {
        self.options.matching.weights.push((variable.to_owned(), weight.to_owned()));
        self
    }

    /// Scales the data to a sum of 1 before the fit, and the parameters on the run's `NORMALIZE`
    /// card after it, so that the curve has that sum too.
    pub fn normalize(mut self) -> Self {
        self.options.normalizes = true;
        self.changed()
    }

    /// Uses only the rows from one time to another.
    pub fn range(mut self, from: f64, to: f64) -> Self {
        self.options.range = Some(TimeRange { times: from..=to, is_open: false });
        self
    }

    /// The same, where the rows from `to` on are pooled into one last group.
    pub fn open_range(mut self, from: f64, to: f64) -> Self {
        self.options.range = Some(TimeRange { times: from..=to, is_open: true });
        self
    }

    /// Takes each row for the mean over the times up to the next row's.
    pub fn grouped(mut self) -> Self {
        self.options.is_grouped = true;
        self
    }

    /// Finds the least sum of squared residuals. Further fits by the same search are quicker.
    ///
    /// # Errors
    /// If the run, the data or the set-up has a fault. A search that does not converge is no
    /// error: ask [`Solution::converged`].
    pub fn fit(&self, data: &Data) -> Result<Solution, Error> {
        self.fit_watched(data, &|_| {})
    }

    /// Finds the least or greatest final value.
    ///
    /// # Errors
    /// As for [`Search::fit`].
    pub fn optimize(&self) -> Result<Solution, Error> {
        self.optimize_watched(&|_| {})
    }

    /// The final value of what is to be minimised or maximised, and its exact slope along each
    /// free parameter, as the run stands.
    ///
    /// # Errors
    /// If the run or the set-up has a fault.
    pub fn gradient(&self) -> Result<Gradient, Error> {
        let (system, warnings) = self.run.build()?;
        let found = study::gradient(&system, self.run.request.limits);
        let (value, slopes) = found.map_err(|fault| Error::new(fault, &system.sources))?;
        let (names, slopes) = slopes.into_iter().unzip();
        Ok(Gradient { value, names, slopes, warnings })
    }

    pub(crate) fn fit_watched(&self, data: &Data, watcher: Watcher) -> Result<Solution, Error> {
        let (fitter, warnings) = &*self.ready()?;
        let (series, remarks) =
            fitter.observe(&data.table, &self.options).map_err(|fault| data.error(fault))?;
        let warnings = [warnings.clone(), Message::all(remarks, &data.sources)].concat();
        let fitted = fitter
            .fit(series, &self.options, self.settings, watcher)
            .map_err(|fault| Error::new(fault, &fitter.system.sources))?;
        Ok(Solution::new(self.run.clone(), fitted.into(), warnings))
    }

    pub(crate) fn optimize_watched(&self, watcher: Watcher) -> Result<Solution, Error> {
        let (system, warnings) = self.run.build()?;
        let solution = study::optimize(&system, self.settings, self.run.request.limits, watcher);
        Ok(Solution::new(
            self.run.clone(),
            solution.map_err(|fault| Error::new(fault, &system.sources))?,
            warnings,
        ))
    }

    pub(crate) fn with_options(self, options: FitOptions) -> Self {
        Self { options, ..self }.changed()
    }

    /// It is not kept for a run that reads a data file, as the file may change between fits.
    fn ready(&self) -> Result<Ready, Error> {
        if let Some(ready) = self.ready.get() {
            return Ok(Arc::clone(ready));
        }
        let (system, warnings) = self.run.build()?;
        let fitter = Fitter::new(&system, self.options.normalizes, self.run.request.limits)
            .map_err(|fault| Error::new(fault, &system.sources))?;
        let ready = Arc::new((fitter, warnings));
        if !self.run.deck.has_read_data_for(&system) {
            _ = self.ready.set(Arc::clone(&ready));
        }
        Ok(ready)
    }

    fn with_card(mut self, kind: StudyKind, text: &str) -> Self {
        self.run.request.study.push((kind, text.to_owned()));
        self.changed()
    }

    fn changed(self) -> Self {
        Self { ready: Arc::default(), ..self }
    }
}
