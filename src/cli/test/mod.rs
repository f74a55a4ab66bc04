//! `dynsim test`

mod discovery;
mod summary;
mod trial;

pub(super) use self::discovery::model_files;

use std::path::PathBuf;

use self::discovery::Candidate;
use self::trial::{Mode, Trial};
use super::Failure;
use super::destination::{print_verdict, write_whole};
use super::flags::ToleranceFlags;
use super::inputs::{self, Input};
use super::resources::ResourceFlags;
use super::watch::WatchFlag;
use crate::source::Diagnostic;
use crate::{Error, Run};

/// Evaluate CHECK cards, and compare every run with its snapshot
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  dynsim test --update\n  dynsim test models --report changes.html\n  dynsim test mine.dyn --halve-dt"
)]
pub(super) struct Command {
    /// Models, or folders to search for them [default: this folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Write the snapshots anew
    #[arg(long)]
    update: bool,
    /// Instead, show which results change when DT is halved
    #[arg(long, conflicts_with = "update")]
    halve_dt: bool,
    #[command(flatten)]
    tolerance: ToleranceFlags,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    junit: Option<PathBuf>,
    /// Draw old against new in this HTML file
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    report: Option<PathBuf>,
    #[command(flatten)]
    watch: WatchFlag,
    #[command(flatten)]
    resources: ResourceFlags,
}

impl Command {
    pub fn execute(&self) -> Result<(), Failure> {
        self.watch.repeat(|| discovery::model_files(&self.paths), || self.test())
    }

    fn test(&self) -> Result<(), Failure> {
        let (candidates, skipped) = discovery::candidates(&self.paths, &self.resources);
        for report in [self.junit.as_deref(), self.report.as_deref()] {
            inputs::protect_from_report(report)?;
            candidates.iter().flat_map(|own| &own.model).try_for_each(|own| own.protect(report))?;
        }
        if candidates.is_empty() {
            let fault = Diagnostic::error("No model was found to test.")
                .hint("A model is a .dyn file that sets DT.");
            return Err(Error::plain(fault).into());
        }
        let mode = match (self.update, self.halve_dt) {
            (true, _) => Mode::Update,
            (_, true) => Mode::HalveStep { threshold: self.tolerance.relative_or(0.01) },
            _ => Mode::Compare(self.tolerance.get()),
        };
        let runs_of = |candidate: &'_ Candidate| {
            candidate.model.iter().flat_map(|model| model.runs()).collect::<Vec<Run>>()
        };
        let jobs: Vec<_> = candidates
            .iter()
            .flat_map(|own| {
                runs_of(own).into_iter().map(move |run| (own, self.resources.apply(run)))
            })
            .collect();
        let mut trials = self
            .resources
            .map(&jobs, |(candidate, run)| Trial::of(candidate, run, mode))
            .into_iter();
        let verdict = |candidate| {
            summary::conclude(
                candidate,
                trials.by_ref().take(runs_of(candidate).len()).collect(),
                mode,
            )
        };
        let verdicts: Vec<_> = candidates.iter().map(verdict).collect();

        let mut text = summary::text(&verdicts, skipped, mode);
        for stale in discovery::stale_snapshots(&self.paths) {
            text += &format!(
                "{} is stale: its model is gone. Delete it if that is meant.\n",
                stale.display()
            );
        }
        if let Some(path) = &self.junit {
            write_whole(Some(path), summary::junit(&verdicts).as_bytes())?;
        }
        if let Some(path) = &self.report {
            write_whole(Some(path), summary::html(&verdicts).as_bytes())?;
        }
        print_verdict(&text)?;
        if verdicts.iter().all(summary::Verdict::passed) { Ok(()) } else { Err(Failure::Reported) }
    }
}
