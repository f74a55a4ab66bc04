//! Tests one run.

use std::sync::Arc;

use super::discovery::{Candidate, Stored};
use crate::model::System;
use crate::report::{
    Figure, Sides, describe_moves, describe_names, describe_step_dependence, old_against_new,
};
use crate::source::Diagnostic;
use crate::source::wording::number;
use crate::study::{Cause, Comparison, Move, Recorder, RunSnapshot, Tolerance, failed_checks};
use crate::{Error, Message, Run};

#[derive(Clone, Copy)]
pub(super) enum Mode {
    Compare(Tolerance),
    Update,
    /// Reports what moves by more than this share of its size.
    HalveStep {
        threshold: f64,
    },
}

#[derive(Default)]
pub(super) struct Trial {
    pub name: String,
    /// Faults of the run, and checks that failed.
    pub errors: Vec<Message>,
    /// How it differs from its snapshot. Empty if it does not.
    pub differences: String,
    /// What is worth knowing but is no failure.
    pub remarks: String,
    pub checks: usize,
    pub figure: Option<Figure>,
    pub recorded: Option<RunSnapshot>,
}

impl Trial {
    pub fn of(candidate: &Candidate, run: &Run, mode: Mode) -> Self {
        let mut trial = Self { name: run.unique_name(), ..Self::default() };
        if let Err(error) = trial.carry_out(candidate, run, mode) {
            trial
                .errors
                .extend(error.messages().iter().filter(|message| message.is_error()).cloned());
        }
        trial
    }

    pub fn passed(&self) -> bool {
        self.errors.is_empty() && self.differences.is_empty()
    }

    fn carry_out(&mut self, candidate: &Candidate, run: &Run, mode: Mode) -> Result<(), Error> {
        let (system, _) = run.build()?;
        let located = |fault| Error::new(fault, &system.sources);
        self.checks = system.checks.len();
        self.errors = Message::all(failed_checks(&system, run.request.limits), &system.sources);
        let recorder = Recorder::new(&system, run.request.limits).map_err(located)?;
        let old = match &candidate.stored {
            Stored::Snapshot(snapshot) => {
                Some(snapshot.runs.iter().find(|old| old.name == self.name))
            }
            _ => None,
        };
        if let (Mode::Compare(tolerance), Some(Some(old))) = (mode, old) {
            return self.compare(old, &recorder, &system, tolerance).map_err(located);
        }
        let new = recorder.record(self.name.clone()).map_err(located)?;
        match (mode, old) {
            (Mode::HalveStep { threshold }, _) => self.halve_step(run, &system, &new, threshold)?,
            (Mode::Compare(_), Some(None)) => {
                self.differences = "This run is added: the snapshot does not have it.\n".to_owned()
            }
            _ => self.recorded = Some(new),
        }
        Ok(())
    }

    fn compare(
        &mut self,
        old: &RunSnapshot,
        recorder: &Recorder,
        system: &Arc<System>,
        tolerance: Tolerance,
    ) -> Result<(), Diagnostic> {
        let mut new = recorder.at(&old.table.times)?;
        let span = |times: &[f64]| {
            [times.first(), times.last()]
                .map(|end| number(end.copied().unwrap_or_default()))
                .join(" to ")
        };
        let (was, now) = (span(&old.table.times), span(&new.times));
        if was != now {
            self.differences = format!("The run lasted from {was}, and now lasts from {now}.\n");
            new.series.iter_mut().for_each(|series| series.mean = None);
        }
        let comparison = Comparison::of(&old.table, &new, tolerance);
        if let (true, Some(&time)) = (was == now, comparison.unmatched_times.first()) {
            self.differences =
                format!("No step falls on time {} any more. Has DT changed?\n", number(time));
        }
        let tables = [&old.table, &new];
        if let Some(cause) = Cause::find(&comparison, tables, Some(system)) {
            let first = comparison.moves[cause.first].start();
            let last_agreeing =
                old.table.times.iter().rfind(|&&time| time < first).filter(|_| first.is_finite());
            let departure = recorder
                .departure(old, tolerance)
                .filter(|time| *time <= first && last_agreeing.is_none_or(|own| time > own));
            self.differences +=
                &describe_moves(&comparison, &cause, departure, Sides { old: "old", new: "new" });
            self.figure = Some(old_against_new(&comparison, cause.first, tables, ["old", "new"]));
        }
        self.differences += &(describe_names("Added", &comparison.only_new)
            + &describe_names("Removed", &comparison.only_old));
        Ok(())
    }

    fn halve_step(
        &mut self,
        run: &Run,
        system: &System,
        whole: &RunSnapshot,
        threshold: f64,
    ) -> Result<(), Error> {
        let limits = run.request.limits;
        let halved =
            run.clone().set("DT", system.dt / 2.0).max_steps(limits.steps.saturating_mul(2));
        let (system, _) = halved.build()?;
        let recorded = Recorder::new(&system, halved.request.limits)
            .and_then(|own| own.at(&whole.table.times));
        let mut new = recorded.map_err(|fault| Error::new(fault, &system.sources))?;
        new.series.iter_mut().for_each(|series| series.mean = None);
        let comparison =
            Comparison::of(&whole.table, &new, Tolerance { relative: 1e-12, absolute: 0.0 });
        let size = |own: &Move| {
            whole.table.series[own.series.0].size().max(new.series[own.series.1].size())
        };
        let mut shares: Vec<_> =
            comparison.moves.iter().map(|own| (own.largest.gap() / size(own), own)).collect();
        shares.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.remarks = describe_step_dependence(&shares, threshold);
        self.figure = (!shares.is_empty()).then(|| {
            old_against_new(&comparison, usize::MAX, [&whole.table, &new], ["DT", "DT/2"])
        });
        Ok(())
    }
}
