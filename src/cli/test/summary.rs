//! Joins the trials of each model into a verdict, writes its snapshot if asked, and words it all.

use std::fmt::Write;
use std::path::Path;

use super::discovery::{Candidate, Stored};
use super::trial::{Mode, Trial};
use crate::Message;
use crate::cli::destination::write_whole;
use crate::report::{self, Case, Document, Suite, describe_names};
use crate::source::wording::count;
use crate::study::Snapshot;

pub(super) struct Verdict<'c> {
    candidate: &'c Candidate,
    trials: Vec<Trial>,
    /// What is wrong with the model or its snapshot as a whole. Empty if nothing is.
    problem: String,
    is_written: bool,
}

pub(super) fn conclude(candidate: &Candidate, trials: Vec<Trial>, mode: Mode) -> Verdict<'_> {
    let mut verdict = Verdict { candidate, trials, problem: String::new(), is_written: false };
    verdict.problem = match (&candidate.model, &candidate.snapshot_path, &candidate.stored, mode) {
        (Err(error), ..) => format!("{error}\n"),
        (_, None, ..) | (.., Mode::HalveStep { .. }) => String::new(),
        (_, _, Stored::Unreadable { error, may_replace }, _)
            if !(*may_replace && matches!(mode, Mode::Update)) =>
        {
            format!("{error}\n")
        }
        (_, Some(path), _, Mode::Update) => verdict.update(path),
        (_, _, Stored::Snapshot(old), _) => {
            let names = old.runs.iter().map(|run| run.name.clone());
            describe_names(
                "Removed runs",
                &names
                    .filter(|name| verdict.trials.iter().all(|own| own.name != *name))
                    .collect::<Vec<_>>(),
            )
        }
        (_, Some(path), ..) => format!(
            "The snapshot {} is missing. Write it with `dynsim test --update`.\n",
            path.display()
        ),
    };
    verdict
}

impl Verdict<'_> {
    pub fn passed(&self) -> bool {
        self.problem.is_empty() && self.trials.iter().all(Trial::passed)
    }

    /// Gives the problem, if there is one.
    fn update(&mut self, path: &Path) -> String {
        let runs = self
            .trials
            .iter_mut()
            .map(|trial| trial.recorded.take().filter(|_| trial.errors.is_empty()));
        let Some(runs) = runs.collect::<Option<_>>() else {
            return "The snapshot is left as it was, because a run failed.\n".to_owned();
        };
        let new = Snapshot { runs };
        if matches!(&self.candidate.stored, Stored::Snapshot(old) if *old == new) {
            return String::new();
        }
        let folder = std::fs::create_dir_all(path.parent().unwrap_or(path));
        let written = folder.and_then(|()| write_whole(Some(path), new.to_text().as_bytes()));
        self.is_written = written.is_ok();
        written
            .err()
            .map_or(String::new(), |cause| format!("The snapshot cannot be written: {cause}.\n"))
    }

    /// What there is to say of each run. A fault that runs share is told once.
    fn accounts(&self) -> Vec<(&Trial, String)> {
        let mut told = std::collections::HashSet::new();
        let account = |trial: &'_ Trial| {
            let errors = trial
                .errors
                .iter()
                .map(Message::to_string)
                .filter(|error| told.insert(error.clone()));
            errors.map(|error| error + "\n").collect::<String>()
                + &trial.differences
                + &trial.remarks
        };
        self.trials
            .iter()
            .zip(self.trials.iter().map(account))
            .filter(|(_, account)| !account.is_empty())
            .collect()
    }
}

pub(super) fn text(verdicts: &[Verdict], skipped: usize, mode: Mode) -> String {
    let indented = |text: &str, by: usize| {
        text.lines().map(|line| format!("{:by$}{line}\n", "")).collect::<String>()
    };
    let mut text = String::new();
    for verdict in verdicts {
        let Verdict { candidate, trials, problem, is_written } = verdict;
        let mut facts = vec![count(trials.len(), "run")];
        facts.extend(
            Some(trials.iter().map(|trial| trial.checks).sum())
                .filter(|&checks| checks > 0)
                .map(|checks| count(checks, "check")),
        );
        facts.extend(is_written.then(|| "snapshot written".to_owned()));
        facts.extend(
            (candidate.model.is_ok() && candidate.snapshot_path.is_none())
                .then(|| "built in, so without a snapshot".to_owned()),
        );
        _ = writeln!(
            text,
            "{}  {}: {}",
            if verdict.passed() { "ok  " } else { "FAIL" },
            candidate.name,
            facts.join(", ")
        );
        for (trial, account) in verdict.accounts() {
            _ = write!(text, "  Run {}\n{}", trial.name, indented(&account, 4));
        }
        text += &indented(problem, 2);
    }
    let failed = verdicts.iter().filter(|verdict| !verdict.passed()).count();
    let skipped = if skipped > 0 {
        format!(", {} skipped", count(skipped, "include"))
    } else {
        String::new()
    };
    _ = writeln!(text, "\nModels: {} passed, {failed} failed{skipped}.", verdicts.len() - failed);
    if matches!(mode, Mode::Compare(_))
        && verdicts.iter().flat_map(|own| &own.trials).any(|trial| !trial.differences.is_empty())
    {
        text += "If the changes are meant, keep them with `dynsim test --update`.\n";
    }
    text
}

pub(super) fn junit(verdicts: &[Verdict]) -> String {
    let suite = |verdict: &Verdict| {
        let case = |trial: &Trial| {
            let errors: String = trial.errors.iter().map(|error| format!("{error}\n")).collect();
            Case {
                name: trial.name.clone(),
                failure: (!trial.passed()).then(|| errors + &trial.differences),
            }
        };
        let whole = (!verdict.problem.is_empty())
            .then(|| Case { name: "snapshot".to_owned(), failure: Some(verdict.problem.clone()) });
        Suite {
            name: verdict.candidate.name.clone(),
            cases: verdict.trials.iter().map(case).chain(whole).collect(),
        }
    };
    report::junit(&verdicts.iter().map(suite).collect::<Vec<_>>())
}

pub(super) fn html(verdicts: &[Verdict]) -> String {
    let mut document = Document::new("Test report");
    document.begin_section("Summary");
    let line = |own: &Verdict| {
        format!(
            "{}  {}\n{}",
            if own.passed() { "ok  " } else { "FAIL" },
            own.candidate.name,
            own.problem
        )
    };
    document.add_text(&verdicts.iter().map(line).collect::<String>());
    for verdict in verdicts {
        for (trial, account) in verdict.accounts() {
            document.begin_section(&format!("{}: {}", verdict.candidate.name, trial.name));
            document.add_text(&account);
            trial.figure.iter().for_each(|figure| document.add_figure(figure));
        }
    }
    document.finish()
}
