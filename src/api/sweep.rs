//! Setting up and running an ensemble.

use std::convert::Infallible;
use std::fmt;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::{Error, Message, Run};
use crate::engine::Sampling;
use crate::model::{Selection, System};
use crate::source::limits;
use crate::study::sweep::{self, Design, Member, Scheme, Troubles};
use crate::syntax::tree::StudyKind;

/// Many simulations of one run, with parameters that vary. The run chooses the variables and times.
///
/// ```
/// let run = dynsim::Model::load("world3")?.first_run().variables(["POP"]).at([2100.0]);
/// let sweep = run.sweep().vary("NRI=uniform(5e11,2e12)").samples(100).compile()?;
/// let ensemble = sweep.simulate(0..sweep.members());
/// assert_eq!(ensemble.names(), ["SAMPLE", "NRI", "TIME", "POP"]);
/// assert_eq!(ensemble.values().len(), 400);
/// # Ok::<(), dynsim::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Sweep {
    run: Run,
    samples: Option<u64>,
    design: Design,
    rows: Option<Scheme>,
}

/// A sweep that is ready to be simulated, whole or in parts.
pub struct CompiledSweep {
    pub(crate) inner: sweep::Sweep,
    pub(crate) warnings: Vec<Message>,
    threads: usize,
}

/// Some members of a sweep as one table, with the columns of the command line's CSV.
#[derive(Clone, Debug)]
pub struct Ensemble {
    names: Vec<String>,
    values: Vec<f64>,
    messages: Vec<Message>,
}

impl Run {
    /// Begins an ensemble.
    pub fn sweep(self) -> Sweep {
        Sweep { run: self, samples: None, design: Design::Random, rows: None }
    }
}

impl Sweep {
    /// Varies a parameter, written as on a `VARY` card. The calls together replace the run's own cards.
    pub fn vary(mut self, parameter: &str) -> Self {
        self.run.request.varied.push(parameter.to_owned());
        self
    }

    /// How often the distributions are drawn from. The default is 1,024.
    pub fn samples(mut self, samples: u64) -> Self {
        self.samples = Some(samples);
        self
    }

    /// The default is [`Design::Random`]. The run's seed fixes the draws.
    pub fn design(mut self, design: Design) -> Self {
        self.design = design;
        self
    }

    /// Gives the members outright, as one row of values after another. A last name may be `SEED`.
    pub fn rows(mut self, names: &[&str], values: impl Into<Arc<[f64]>>) -> Self {
        let has_seed = names.last().is_some_and(|own| own.eq_ignore_ascii_case("SEED"));
        let inputs = names[..names.len() - usize::from(has_seed)].iter();
        self.run.request.study = inputs.map(|&name| (StudyKind::Input, name.to_owned())).collect();
        self.rows = Some(Scheme::Rows { values: values.into(), width: names.len(), has_seed });
        self
    }

    /// # Errors
    /// If the run has a fault, nothing varies, or something that varies cannot.
    pub fn compile(&self) -> Result<CompiledSweep, Error> {
        self.compile_as(&self.scheme(), System::outputs, Sampling::Saved)
    }

    pub(crate) fn scheme(&self) -> Scheme {
        self.rows.clone().unwrap_or(Scheme::Drawn { samples: self.samples, design: self.design })
    }

    /// `sampling` serves unless the run has its own.
    pub(crate) fn compile_as(
        &self,
        scheme: &Scheme,
        outputs: impl Fn(&System) -> Vec<Selection>,
        sampling: Sampling,
    ) -> Result<CompiledSweep, Error> {
        let (system, mut warnings) = self.run.build()?;
        let sampling = self.run.sampling.clone().unwrap_or(sampling);
        let inner =
            sweep::Sweep::new(&system, scheme, outputs(&system), sampling, self.run.request.limits);
        let inner = inner.map_err(|fault| Error::new(fault, &system.sources))?;
        warnings.extend(Message::all(inner.simulator.warnings.iter().cloned(), &system.sources));
        Ok(CompiledSweep {
            inner,
            warnings,
            threads: std::thread::available_parallelism().map_or(1, usize::from),
        })
    }
}

impl CompiledSweep {
    /// How many there are. They are numbered from 0.
    pub fn members(&self) -> u64 {
        self.inner.members.count
    }

    /// The columns of its [`Ensemble`].
    pub fn names(&self) -> Vec<String> {
        self.inner.names()
    }

    /// About how many rows a member gives, to plan memory or parts by.
    pub fn rows_per_member(&self) -> usize {
        self.inner.expected_rows
    }

    /// What looked wrong in the model. Each [`Ensemble`] has these first among its messages.
    pub fn warnings(&self) -> &[Message] {
        &self.warnings
    }

    /// The default is one for each core. It changes no result.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = limits::useful_threads(threads.max(1));
        self
    }

    /// Simulates the members that have these numbers. Each is, bit for bit, the same single run.
    pub fn simulate(&self, members: Range<u64>) -> Ensemble {
        let ControlFlow::Continue(ensemble) =
            self.simulate_while(members, || ControlFlow::<Infallible>::Continue(()));
        ensemble
    }

    /// The same, asking `proceed` on this thread after every few members.
    pub fn simulate_while<Stop>(
        &self,
        members: Range<u64>,
        mut proceed: impl FnMut() -> ControlFlow<Stop>,
    ) -> ControlFlow<Stop, Ensemble> {
        let (sweep, end) = (&self.inner, members.end.min(self.members()));
        let (mut values, mut troubles) = (Vec::new(), Troubles::default());
        let keep = |members: Vec<Member>| {
            for member in &members {
                (0..member.recording.times.len()).for_each(|row| values.extend(member.row(row)));
                troubles.add(member, sweep);
            }
            if sweep.simulator.system.interrupt.is_raised() {
                return ControlFlow::Break(None);
            }
            proceed().map_break(Some)
        };
        let ending = sweep.run(members.start.min(end)..end, self.threads, |own| own, keep);
        if let ControlFlow::Break(Some(stop)) = ending {
            return ControlFlow::Break(stop);
        }
        ControlFlow::Continue(Ensemble {
            names: sweep.names(),
            values,
            messages: self.messages(&troubles),
        })
    }

    pub(crate) fn messages(&self, troubles: &Troubles) -> Vec<Message> {
        let system = &self.inner.columns.system;
        [
            self.warnings.clone(),
            Message::all(troubles.findings().chain(system.interrupt.fault()), &system.sources),
        ]
        .concat()
    }
}

impl Ensemble {
    /// `SAMPLE`, the parameters, `TIME`, and the variables.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// One row after another. A member that stopped has the rows before that.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The same without a copy.
    pub fn into_values(self) -> Vec<f64> {
        self.values
    }

    /// The warnings, and an error for each way in which members stopped or failed a check.
    pub fn messages(&self) -> &[Message] {
        &self.messages
    }
}

impl fmt::Debug for CompiledSweep {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("CompiledSweep")
            .field("members", &self.members())
            .finish_non_exhaustive()
    }
}
