//! Simulating one run many times.

use std::fmt;
use std::sync::Arc;

use super::{Error, Message, Results};
use crate::engine::{Columns, Differentiator, Outcome, Recording, Simulator};
use crate::source::{Diagnostic, wording};

/// A run that is ready to be simulated many times, with different inputs. Threads can share it.
pub struct CompiledRun {
    pub(crate) simulator: Simulator,
    pub(crate) columns: Arc<Columns>,
    pub(crate) warnings: Vec<Message>,
}

impl CompiledRun {
    /// Simulates once, with one value for each input.
    ///
    /// # Errors
    /// If the number of values is wrong, or a variable turns NaN or infinite.
    pub fn simulate(&self, inputs: &[f64]) -> Result<Results, Error> {
        self.simulate_batch(&[inputs]).remove(0)
    }

    /// Simulates once for each list of inputs, several at a time in the processor's vectors.
    ///
    /// Each result is, bit for bit, what [`CompiledRun::simulate`] gives, and one member's
    /// fault does not affect the others.
    pub fn simulate_batch(&self, members: &[impl AsRef<[f64]>]) -> Vec<Result<Results, Error>> {
        let input_count = self.simulator.system.input_count;
        let fits = |inputs: &&[f64]| inputs.len() == input_count;
        let fitting: Vec<_> = members.iter().map(AsRef::as_ref).filter(fits).collect();
        let mut recordings =
            fitting.iter().map(|_| self.simulator.empty_recording()).collect::<Vec<_>>();
        let mut keep = |member: usize, time, values: &[f64]| recordings[member].push(time, values);
        let outcomes = self.simulator.run_batch(&fitting, &mut keep);
        let mut finished = recordings.into_iter().zip(outcomes);
        let conclude = |inputs: &[f64]| match fits(&inputs).then(|| finished.next()).flatten() {
            Some((recording, outcome)) => self.results(recording, outcome),
            None => {
                let (wanted, given) = (wording::count(input_count, "input"), inputs.len());
                Err(Error::plain(Diagnostic::error(format!("The run has {wanted}, not {given}."))))
            }
        };
        members.iter().map(AsRef::as_ref).map(conclude).collect()
    }

    /// The first variable's value at the end of the run, and its exact slope along each input.
    ///
    /// It costs a few simulations, however many inputs there are. At a switch, the slope is that
    /// of the branch taken, and a jump has none.
    ///
    /// ```
    /// let model = dynsim::Model::parse("L X.K=X.J+DT*R*X.J\nN X=1\nC R=0\nSPEC DT=1/LENGTH=2");
    /// let compiled = model.first_run().variables(["X"]).compile(&["R", "X"])?;
    /// assert_eq!(compiled.gradient(&[0.5, 2.0])?, (4.5, vec![6.0, 2.25]));
    /// # Ok::<(), dynsim::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`CompiledRun::simulate`], and if the run has no variable.
    pub fn gradient(&self, inputs: &[f64]) -> Result<(f64, Vec<f64>), Error> {
        let is_possible =
            inputs.len() == self.simulator.system.input_count && self.columns.len() > 0;
        let gradient = is_possible.then(|| Differentiator::new(&self.simulator).gradient(inputs));
        gradient.flatten().ok_or_else(|| {
            let no_variable =
                || Error::plain(Diagnostic::error("The run has no variable to differentiate."));
            self.simulate(inputs).err().unwrap_or_else(no_variable)
        })
    }

    /// The warnings of compiling, followed by those of one simulation.
    pub(crate) fn messages(&self, outcome: impl IntoIterator<Item = Diagnostic>) -> Vec<Message> {
        [self.warnings.clone(), Message::all(outcome, &self.columns.system.sources)].concat()
    }

    fn results(&self, recording: Recording, outcome: Outcome) -> Result<Results, Error> {
        let warnings = Error::if_any(self.messages(outcome.into_iter().chain(recording.fault())))?;
        Ok(Results { columns: Arc::clone(&self.columns), recording, warnings })
    }
}

impl fmt::Debug for CompiledRun {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("CompiledRun")
            .field("names", &self.columns.names())
            .finish_non_exhaustive()
    }
}
