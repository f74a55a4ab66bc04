//! Ensembles of runs, and what they tell of a model's uncertainty and sensitivity.

mod design;
mod indices;
mod members;
mod pipeline;
mod sketch;
mod summary;
mod tornado;
mod troubles;

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

pub use self::design::Design;
pub(crate) use self::indices::{Index, IndexSums, Indices};
pub(crate) use self::members::{Members, Scheme};
pub(crate) use self::summary::{Statistics, Summarizer, Summary};
pub(crate) use self::tornado::{Swing, Swings, Tornado};
pub(crate) use self::troubles::Troubles;
use crate::engine::{BATCH_LANES, Columns, Outcome, Recording, Sampling, Simulator};
use crate::model::{Kind, Selection, System};
use crate::source::Diagnostic;
use crate::source::limits::Limits;

/// The results of one piece of work are about this many numbers, which bounds the memory.
const VALUES_IN_A_CHUNK: usize = 1 << 16;
const LARGEST_CHUNK: usize = 256;

/// A compiled run, with the inputs of each of its members.
pub(crate) struct Sweep {
    pub members: Members,
    pub columns: Columns,
    pub simulator: Simulator,
    /// Of one member.
    pub expected_rows: usize,
    limits: Limits,
}

pub(crate) struct Member {
    pub number: u64,
    pub inputs: Vec<f64>,
    /// As far as it got.
    pub recording: Recording,
    pub outcome: Outcome,
}

impl Sweep {
    pub fn new(
        system: &System,
        scheme: &Scheme,
        mut outputs: Vec<Selection>,
        sampling: Sampling,
        limits: Limits,
    ) -> Result<Self, Diagnostic> {
        let (mut members, system) = Members::new(system, scheme, limits)?;
        let system = Arc::new(system.with_watched_checks());
        outputs.retain(|own| {
            !system[own.variable].kind.is_fixed()
                || members.parameters.iter().all(|varied| varied.selection != *own)
        });
        let columns = Columns::new(&system, &outputs);
        // A level's own name is taken by its column of results.
        let levels = members.parameters.iter().flat_map(|own| {
            std::iter::repeat_n(
                system[own.selection.variable].kind == Kind::Level,
                own.selection.len(),
            )
        });
        for (label, _) in members
            .labels
            .iter_mut()
            .zip(levels)
            .filter(|(label, is_level)| *is_level && columns.position(label).is_some())
        {
            label.insert_str(0, "INITIAL_");
        }
        let mut simulator = Simulator::new(system, &outputs, sampling, limits)?;
        simulator.allow_early_ends();
        let end =
            simulator.length().map_or_else(|| latest_end(&simulator, &members, limits), Ok)?;
        Ok(Self { expected_rows: simulator.rows_until(end), members, columns, simulator, limits })
    }

    /// Those of [`Member::row`].
    pub fn names(&self) -> Vec<String> {
        [
            &["SAMPLE".to_owned()],
            &self.members.labels[..],
            &["TIME".to_owned()],
            self.columns.names(),
        ]
        .concat()
    }

    /// Simulates some members. `prepare` gets a few at a time on any thread, and `consume` gets
    /// what it makes of them in their order.
    pub fn run<Prepared: Send, Stop>(
        &self,
        numbers: Range<u64>,
        threads: usize,
        prepare: impl Fn(Vec<Member>) -> Prepared + Sync,
        consume: impl FnMut(Prepared) -> ControlFlow<Stop>,
    ) -> ControlFlow<Stop> {
        let values =
            self.expected_rows.saturating_mul(self.columns.len() + self.members.labels.len() + 2);
        let share = (numbers.end - numbers.start).div_ceil(threads as u64).min(LARGEST_CHUNK as u64)
            as usize;
        let size = match (VALUES_IN_A_CHUNK / values.max(1)).min(share) {
            few @ ..BATCH_LANES => few.max(1),
            many => many - many % BATCH_LANES,
        };
        let chunks =
            numbers.clone().step_by(size).map(|first| first..numbers.end.min(first + size as u64));
        pipeline::in_order(chunks, threads, |chunk| prepare(self.simulate(chunk)), consume)
    }

    fn simulate(&self, numbers: Range<u64>) -> Vec<Member> {
        let inputs: Vec<_> = numbers.clone().map(|number| self.members.inputs(number)).collect();
        let mut recordings: Vec<_> =
            inputs.iter().map(|_| self.simulator.empty_recording()).collect();
        let mut keep = |member: usize, time, row: &[f64]| recordings[member].push(time, row);
        let outcomes = self
            .simulator
            .run_batch(&inputs.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut keep);
        let member =
            |(((number, inputs), recording), mut outcome): (((u64, _), Recording), Outcome)| {
                outcome.extend(recording.fault());
                Member { number, inputs, recording, outcome }
            };
        numbers.zip(inputs).zip(recordings).zip(outcomes).map(member).collect()
    }
}

/// Tries the first few members with no outputs. It is a fault if none of them ever ends.
fn latest_end(simulator: &Simulator, members: &Members, limits: Limits) -> Result<f64, Diagnostic> {
    let system = &simulator.system;
    let pilot = Simulator::new(Arc::clone(system), &[], Sampling::Final, limits)?;
    let inputs: Vec<_> =
        (0..members.count).take(BATCH_LANES).map(|own| members.inputs(own)).collect();
    let mut end = system.start_time;
    let mut note_end = |_, time: f64, _: &[f64]| {
        end = time.max(end);
        ControlFlow::Continue(())
    };
    let outcomes =
        pilot.run_batch(&inputs.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut note_end);
    let endless = pilot.endless();
    let never_ends = |own: &Outcome| own.last().is_some_and(|last| last.message == endless.message);
    if !outcomes.is_empty() && outcomes.iter().all(never_ends) { Err(endless) } else { Ok(end) }
}

impl Member {
    pub fn row(&self, row: usize) -> impl Iterator<Item = f64> {
        let (inputs, results) =
            (self.inputs.iter().copied(), self.recording.row(row).iter().copied());
        [self.number as f64]
            .into_iter()
            .chain(inputs)
            .chain([self.recording.times[row]])
            .chain(results)
    }
}
