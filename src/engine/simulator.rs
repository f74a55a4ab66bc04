//! Takes runs from their start to their end, alone or in batches.

use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};

use fearless_simd::Level;

use super::clock::{Clock, is_whole};
use super::diagnosis::{Fault, Probes};
use super::machine::Machine;
use super::recording::Recording;
use super::row::Row;
use super::sampling::{Cadence, Sampler, Sampling};
use super::warnings;
use crate::model::{Kind, Selection, System};
use crate::source::wording::number;
use crate::source::{Diagnostic, limits::Limits};
use crate::tape::{self, History, Register, Tape, Usage};

/// Runs in a batch. Wider registers would push World3 out of the fastest cache.
pub(crate) const BATCH_LANES: usize = 16;
/// With more array elements than this, one run fills the vectors by itself.
const LARGE_ARRAYS: usize = 4096;

/// A compiled run. It holds no state, so it can be used again and from many threads.
pub(crate) struct Simulator {
    pub system: Arc<System>,
    /// What holds for every simulation, such as a period that is off the grid.
    pub warnings: Vec<Diagnostic>,
    /// The outputs, and after them `SAVPER` if the sampling follows it.
    computed: Vec<Selection>,
    /// The values in a row of the outputs alone.
    row_width: usize,
    sampling: Sampling,
    pub(super) limits: Limits,
    pub(super) tape: Tape,
    pub(super) clock: Clock,
    pub(super) level: Level,
    probes: OnceLock<Probes>,
}

/// Receives a member's number, a time and its values. Breaking ends that member's run.
pub(crate) trait Sink: FnMut(usize, f64, &[f64]) -> ControlFlow<()> {}

impl<F: FnMut(usize, f64, &[f64]) -> ControlFlow<()>> Sink for F {}

/// The warnings of one run, and last the error that stopped it, if one did.
pub(crate) type Outcome = Vec<Diagnostic>;

impl Simulator {
    pub fn new(
        system: Arc<System>,
        outputs: &[Selection],
        sampling: Sampling,
        limits: Limits,
    ) -> Result<Self, Diagnostic> {
        Self::compile(system, outputs, sampling, limits, Usage::Simulation)
    }

    pub fn for_search(
        system: &Arc<System>,
        outputs: &[Selection],
        limits: Limits,
    ) -> Result<Self, Diagnostic> {
        Self::compile(Arc::clone(system), outputs, Sampling::EveryStep, limits, Usage::Search)
    }

    pub(super) fn compile(
        system: Arc<System>,
        outputs: &[Selection],
        sampling: Sampling,
        limits: Limits,
        usage: Usage,
    ) -> Result<Self, Diagnostic> {
        let mut computed = outputs.to_vec();
        let sampling = match sampling {
            Sampling::Saved if system[System::SAVPER].kind == Kind::Undefined => {
                Sampling::EveryStep
            }
            Sampling::Saved => {
                computed.push(system.whole(System::SAVPER));
                Sampling::Saved
            }
            Sampling::Times(mut times) => {
                times.sort_by(f64::total_cmp);
                Sampling::Times(times)
            }
            other => other,
        };
        let mut simulator = Self {
            tape: tape::compile(&system, &computed, usage),
            clock: Clock::new(system.start_time, system.dt),
            warnings: Vec::new(),
            row_width: outputs.iter().map(Selection::len).sum(),
            level: widest_level(limits),
            probes: OnceLock::new(),
            system,
            computed,
            sampling,
            limits,
        };
        simulator.check_length()?;
        simulator.check_sampling()?;
        Ok(simulator)
    }

    /// The final time, if it is known beforehand.
    pub fn length(&self) -> Option<f64> {
        self.tape.number(self.tape.length)
    }

    /// About how many rows a run gives if it ends at this time.
    pub fn rows_until(&self, end: f64) -> usize {
        let steps = self.clock.nearest_step(end);
        let at_period = |period: f64| (steps / (period / self.clock.dt).max(1.0)) as usize;
        match &self.sampling {
            Sampling::EveryStep => at_period(0.0).saturating_add(1),
            Sampling::Period(period) => at_period(*period).saturating_add(1),
            Sampling::Saved => {
                at_period(self.fixed_output(self.row_width).unwrap_or(0.0)).saturating_add(1)
            }
            Sampling::Times(times) | Sampling::Near(times) => times.len(),
            Sampling::Final => 1,
        }
    }

    /// The values that a whole run is sure to give, as far as can be told beforehand.
    pub fn least_values(&self) -> u64 {
        let is_irregular = matches!(self.sampling, Sampling::Near(_) | Sampling::Times(_))
            || (matches!(self.sampling, Sampling::Saved)
                && self.fixed_output(self.row_width).is_none());
        let end = self.length().filter(|own| own.is_finite() && !is_irregular);
        let rows = end.map_or(0, |end| self.rows_until(end).saturating_sub(1));
        rows.saturating_mul(self.row_width) as u64
    }

    /// It takes no row at all if the results are sure to pass the limit.
    pub fn empty_recording(&self) -> Recording {
        if self.least_values() > self.limits.elements {
            return Recording::refused(self.limits.elements);
        }
        let rows = self.length().map_or(0, |end| self.rows_until(end));
        Recording::with_room(rows, self.row_width, self.limits.elements)
    }

    /// The fault of a run that reaches the limit on steps before its end.
    pub fn endless(&self) -> Diagnostic {
        let time = number(self.clock.time(self.limits.steps));
        self.too_many_steps(format!("LENGTH is still not reached at time {time}"))
    }

    /// Where runs may end at different times, one that misses an output time is no fault.
    pub fn allow_early_ends(&mut self) {
        if let Sampling::Times(times) = &self.sampling {
            self.sampling = Sampling::Near(times.clone());
        }
    }

    /// The value at this place in a row, if it is a scalar's and is known beforehand.
    pub fn fixed_output(&self, place: usize) -> Option<f64> {
        self.tape.number(self.register_at(place)?)
    }

    fn register_at(&self, place: usize) -> Option<Register> {
        self.tape
            .scalar_outputs
            .iter()
            .find(|(_, own)| *own == place)
            .map(|(register, _)| *register)
    }

    pub fn run(&self, inputs: &[f64], sink: &mut impl Sink) -> Outcome {
        self.run_in_lanes::<1>(&[inputs], sink).remove(0)
    }

    /// Each member is one list of inputs, and gets exactly the rows that it would get alone.
    pub fn run_batch(&self, members: &[&[f64]], sink: &mut impl Sink) -> Vec<Outcome> {
        if members.len() < 3 || self.tape.memory > LARGE_ARRAYS {
            self.run_in_lanes::<1>(members, sink)
        } else {
            self.run_in_lanes::<BATCH_LANES>(members, sink)
        }
    }

    /// Runs once with no inputs, and never holds a whole row.
    pub fn stream(
        &self,
        mut write: impl FnMut(f64, &mut dyn Iterator<Item = f64>) -> ControlFlow<()>,
    ) -> Outcome {
        let mut outcomes = [Vec::new()];
        let mut machine = Machine::<1>::new(&self.tape, self.clock, self.level);
        self.run_together(&mut machine, &[&[]], &mut outcomes, |_, time, row| {
            write(time, &mut row.values())
        });
        let [outcome] = outcomes;
        outcome
    }

    pub(super) fn run_in_lanes<const LANES: usize>(
        &self,
        members: &[&[f64]],
        sink: &mut impl Sink,
    ) -> Vec<Outcome> {
        let mut machine = Machine::<LANES>::new(&self.tape, self.clock, self.level);
        let (mut outcomes, mut values) = (vec![Vec::new(); members.len()], Vec::new());
        for (batch, (members, outcomes)) in
            members.chunks(LANES).zip(outcomes.chunks_mut(LANES)).enumerate()
        {
            self.run_together(&mut machine, members, outcomes, |lane, time, row| {
                row.copy_into(&mut values);
                sink(batch * LANES + lane, time, &values)
            });
        }
        outcomes
    }

    fn run_together<const LANES: usize>(
        &self,
        machine: &mut Machine<LANES>,
        members: &[&[f64]],
        outcomes: &mut [Outcome],
        mut take_row: impl FnMut(usize, f64, Row) -> ControlFlow<()>,
    ) {
        let mut running: Vec<_> = (0..members.len()).collect();
        let mut sampler = Sampler::new(&self.sampling, self.clock);
        let mut cadences = [Cadence::default(); LANES];
        let saving_period =
            self.register_at(self.row_width).filter(|_| matches!(self.sampling, Sampling::Saved));
        machine.start(members);
        for step in 0.. {
            let time = machine.step(step);
            let is_due = sampler.is_due(step, time);
            let has_ended =
                |lane: usize| self.clock.has_reached(time, machine.get(self.tape.length)[lane]);
            // Gives the sink a lane's row if one is due, and says whether it wants more.
            let mut emit = |lane: usize| {
                let is_skipped = saving_period.is_some_and(|own| {
                    !cadences[lane].is_due(time, self.clock.dt, machine.get(own)[lane])
                });
                is_skipped
                    || take_row(lane, time, Row { width: self.row_width, ..machine.row(lane) })
                        .is_continue()
            };
            let alarms = &machine.memory.notes.alarms;
            let is_interrupted = self.system.interrupt.is_raised();
            let may_stop = is_interrupted
                || step >= self.limits.steps
                || (0..LANES).any(|lane| alarms[lane] | has_ended(lane));
            if !may_stop && !is_due {
                continue;
            }
            running.retain(|&lane| {
                let is_due =
                    is_due || (matches!(self.sampling, Sampling::Final) && has_ended(lane));
                let fault = alarms[lane].then(|| self.diagnose(members[lane], step));
                let is_wanted =
                    !is_due || fault.as_ref().is_some_and(|fault| !fault.is_ahead) || emit(lane);
                if is_wanted && !may_stop {
                    return true;
                }
                let error = match fault {
                    Some(fault) if !(fault.is_ahead && has_ended(lane)) => Some(fault.diagnostic),
                    _ if !is_wanted => None,
                    _ if has_ended(lane) => {
                        sampler.missed().map(|wanted| outside_run(wanted, "ends", time))
                    }
                    _ if is_interrupted => self.system.interrupt.fault(),
                    _ if step >= self.limits.steps => Some(self.endless()),
                    _ => return true,
                };
                let sightings = machine.memory.notes.sightings.iter().skip(lane).step_by(LANES);
                outcomes[lane].extend(warnings::of(&self.system, sightings).chain(error));
                false
            });
            if running.is_empty() {
                return;
            }
        }
    }

    /// Repeats the run up to `step` with every variable kept, to see which failed first.
    #[cold]
    fn diagnose(&self, inputs: &[f64], step: u64) -> Box<Fault> {
        let probes = self.probes.get_or_init(|| Probes::new(&self.system, &self.computed));
        Box::new(probes.diagnose(&self.system, self.clock, self.level, inputs, step))
    }

    fn check_length(&mut self) -> Result<(), Diagnostic> {
        let Some(length) = self.length().filter(|length| length.is_finite()) else {
            return Ok(());
        };
        let steps = self.clock.nearest_step(length);
        if steps > self.limits.steps as f64 {
            return Err(self.too_many_steps(format!("The run would take {} steps", number(steps))));
        }
        let remembered = |own: &History| own.elements as f64 * own.known_depth.min(steps);
        let remembered: f64 = self.tape.histories.iter().map(remembered).sum();
        if remembered > self.limits.elements as f64 {
            let (values, limit) = (number(remembered), self.limits.elements);
            let fault = Diagnostic::error(format!(
                "The pipeline delays would hold {values} values, which is past the limit of {limit}."
            ));
            return Err(self
                .at_length(fault)
                .hint("Choose a larger DT, or raise the limit with --max-elements."));
        }
        if steps < 0.0 {
            let (length, start) = (number(length), number(self.system.start_time));
            let warning = Diagnostic::warning(format!(
                "LENGTH is {length}, but the run starts at {start}, so it takes no step."
            ));
            self.warnings
                .push(self.at_length(warning).hint("LENGTH is the final time, not a duration."));
        }
        Ok(())
    }

    fn check_sampling(&mut self) -> Result<(), Diagnostic> {
        let (start, dt) = (self.system.start_time, self.system.dt);
        match &self.sampling {
            Sampling::EveryStep | Sampling::Near(_) | Sampling::Final => {}
            Sampling::Period(period) if !period.is_finite() || *period <= 0.0 => {
                return Err(Diagnostic::error("The output period must be a number above 0."));
            }
            &Sampling::Period(period) => {
                self.warnings.extend(Cadence::off_grid("The output period", period, dt))
            }
            Sampling::Saved => match self.fixed_output(self.row_width) {
                Some(period) if period > 0.0 => {
                    self.warnings.extend(Cadence::off_grid("SAVPER", period, dt))
                }
                // With no rows at all, a file of results would be of no use.
                Some(_) => self.sampling = Sampling::EveryStep,
                None => {}
            },
            Sampling::Times(times) => {
                for &time in times {
                    let step = self.clock.nearest_step(time);
                    if step < 0.0 || step.is_nan() {
                        return Err(outside_run(time, "starts", start));
                    }
                    if let Some(length) =
                        self.length().filter(|&own| step > self.clock.nearest_step(own).max(0.0))
                    {
                        return Err(outside_run(time, "ends", length));
                    }
                    if !is_whole((time - start) / dt) {
                        let (time, nearest) = (number(time), number(self.clock.time(step as u64)));
                        self.warnings.push(Diagnostic::warning(format!(
                            "No step falls on {time}, so the row is that of {nearest}."
                        )));
                    }
                }
            }
        }
        Ok(())
    }

    fn too_many_steps(&self, finding: String) -> Diagnostic {
        let fault =
            Diagnostic::error(format!("{finding}, and the limit is {} steps.", self.limits.steps));
        self.at_length(fault).hint("Check DT and LENGTH, or raise the limit with --max-steps.")
    }

    fn at_length(&self, diagnostic: Diagnostic) -> Diagnostic {
        let length = &self.system[System::LENGTH];
        let equation = length.step.iter().chain(&length.start).next();
        equation.into_iter().fold(diagnostic, |diagnostic, &own| {
            diagnostic.at(self.system[own].span, "the final time")
        })
    }
}

fn outside_run(wanted: f64, verb: &str, time: f64) -> Diagnostic {
    Diagnostic::error(format!(
        "There is no output at {}: the run {verb} at {}.",
        number(wanted),
        number(time)
    ))
}

fn widest_level(limits: Limits) -> Level {
    #[cfg(target_arch = "x86_64")]
    if let (Some(avx2), true) = (Level::new().as_avx2(), limits.avoids_avx512) {
        return Level::Avx2(avx2);
    }
    _ = limits;
    Level::new()
}
