//! `dynsim compare`

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::destination::{print_verdict, write_whole};
use super::flags::{RunFlags, ToleranceFlags};
use super::inputs::{self, Input};
use super::resources::ResourceFlags;
use super::{Failure, console};
use crate::engine::Sampling;
use crate::model::System;
use crate::report::{Document, Sides, describe_moves, describe_names, old_against_new};
use crate::source::wording::{count, list, number};
use crate::source::{Diagnostic, as_name};
use crate::study::{Cause, Comparison, ResultTable};
use crate::{Error, Model, Run};

const SIDES: Sides = Sides { old: "A", new: "B" };

/// Compare two results, each a model or a CSV or TSV file from any tool
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  dynsim compare printed.csv mine.dyn --atol .05\n  dynsim compare old.dyn new.dyn --all --report changes.html"
)]
pub(super) struct Command {
    /// Its variables are compared, at its times
    a: PathBuf,
    /// What they are compared with
    b: PathBuf,
    #[command(flatten)]
    tolerance: ToleranceFlags,
    /// Draw A against B in this HTML file
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    report: Option<PathBuf>,
    #[command(flatten)]
    runs: RunFlags,
    #[command(flatten)]
    resources: ResourceFlags,
}

enum Side {
    File(Vec<(String, ResultTable)>),
    Model(Model),
}

/// One run of one side. Its name is empty where the side does not tell.
struct Outcome {
    name: String,
    table: ResultTable,
    system: Option<Arc<System>>,
}

impl Command {
    pub fn execute(&self) -> Result<(), Failure> {
        let report = self.report.as_deref();
        inputs::protect_from_report(report)?;
        let (a, b) = (Side::load(&self.a, report)?, Side::load(&self.b, report)?);
        let mut document =
            Document::new(&format!("A: {} and B: {}", self.a.display(), self.b.display()));
        let (olds, mut agree) = (self.outcomes_of_a(a)?, true);
        for old in &olds {
            let new = self.outcome_of_b(&b, old, olds.len() > 1)?;
            let comparison = Comparison::of(&old.table, &new.table, self.tolerance.get());
            if comparison.values_compared == 0 {
                return Err(nothing_in_common(&comparison, old).into());
            }
            let tables = [&old.table, &new.table];
            let cause =
                Cause::find(&comparison, tables, new.system.as_deref().or(old.system.as_deref()));
            let text = self.describe(&comparison, cause.as_ref());
            let heading =
                if olds.len() > 1 { format!("Run {}\n", old.name) } else { String::new() };
            print_verdict(&format!("{heading}{text}"))?;
            document.begin_section(if old.name.is_empty() { "Results" } else { &old.name });
            document.add_text(&text);
            if let Some(cause) = cause {
                document.add_figure(&old_against_new(
                    &comparison,
                    cause.first,
                    tables,
                    [SIDES.old, SIDES.new],
                ));
                agree = false;
            }
        }
        if let Some(path) = &self.report {
            write_whole(Some(path), document.finish().as_bytes())?;
        }
        if agree { Ok(()) } else { Err(Failure::Reported) }
    }

    fn describe(&self, comparison: &Comparison, cause: Option<&Cause>) -> String {
        let verdict = match cause {
            Some(cause) => describe_moves(comparison, cause, None, SIDES),
            None => format!(
                "A and B agree in {} of {}.\n",
                count(comparison.values_compared, "value"),
                count(comparison.variables_compared, "variable")
            ),
        };
        let times: Vec<_> = comparison.unmatched_times.iter().map(|&time| number(time)).collect();
        verdict
            + &describe_names("Not compared, as B lacks them", &comparison.only_old)
            + &describe_names("Times that B lacks", &times)
    }

    fn outcomes_of_a(&self, side: Side) -> Result<Vec<Outcome>, Failure> {
        match side {
            Side::File(tables) => {
                let is_chosen =
                    |(name, _): &(String, _)| name.is_empty() || self.runs.includes(name);
                let chosen = tables.into_iter().filter(is_chosen).map(|(name, table)| Outcome {
                    name,
                    table,
                    system: None,
                });
                let chosen: Vec<_> = chosen.collect();
                let missing =
                    Diagnostic::error(format!("{} has no rows to compare.", self.a.display()));
                if chosen.is_empty() { Err(Error::plain(missing).into()) } else { Ok(chosen) }
            }
            Side::Model(model) => {
                self.runs.choose(&model)?.into_iter().map(|run| self.simulate(run, None)).collect()
            }
        }
    }

    /// The run of B that has the name of A's, or else B's only or chosen one.
    fn outcome_of_b(
        &self,
        side: &Side,
        old: &Outcome,
        must_match: bool,
    ) -> Result<Outcome, Failure> {
        match side {
            Side::Model(model) => {
                let run = match model.run(&old.name) {
                    Ok(run) if !old.name.is_empty() => self.runs.apply(run),
                    Err(error) if must_match => return Err(error.into()),
                    _ => self.runs.choose(model)?.remove(0),
                };
                self.simulate(run, Some(&old.table))
            }
            Side::File(tables) => {
                let named = tables.iter().find(|(name, _)| name.eq_ignore_ascii_case(&old.name));
                let found = named.or_else(|| {
                    tables.iter().find(|(name, _)| {
                        !must_match && (name.is_empty() || self.runs.includes(name))
                    })
                });
                let missing = || {
                    Error::plain(Diagnostic::error(format!(
                        "{} has no rows for the run {}.",
                        self.b.display(),
                        old.name
                    )))
                };
                let (name, table) = found.ok_or_else(missing)?.clone();
                Ok(Outcome { name, table, system: None })
            }
        }
    }

    /// With `other`, only what that table has is kept.
    fn simulate(&self, run: Run, other: Option<&ResultTable>) -> Result<Outcome, Failure> {
        let run = self.resources.apply(run);
        let (system, warnings) = run.build()?;
        let (mut outputs, mut sampling) = (system.outputs(), Sampling::Saved);
        if let Some(other) = other {
            let wanted: std::collections::HashSet<_> =
                other.series.iter().map(|series| as_name(&series.name)).collect();
            let public = system.variable_ids().filter(|&id| system.is_output(id));
            outputs = public
                .map(|id| system.whole(id))
                .filter(|own| system.labels(own).any(|name| wanted.contains(&as_name(&name))))
                .collect();
            sampling = Sampling::Near(other.times.clone());
        }
        let results = run.compile_outputs(&system, &outputs, sampling, warnings)?.simulate(&[])?;
        console::show(results.warnings());
        let table = ResultTable::from_recording(&results.columns, &results.recording);
        Ok(Outcome { name: run.name(), table, system: Some(system) })
    }
}

impl Side {
    fn load(path: &Path, report: Option<&Path>) -> Result<Self, Failure> {
        if inputs::has_ending(path, &inputs::TABLE_ENDINGS) {
            let data = inputs::load_data(path)?;
            data.protect(report)?;
            return Ok(Self::File(inputs::results_in(&data)?));
        }
        let model = inputs::load_model(path)?;
        model.protect(report)?;
        Ok(Self::Model(model))
    }
}

fn nothing_in_common(comparison: &Comparison, old: &Outcome) -> Error {
    let (what, examples) = match comparison.only_old.len() == old.table.series.len() {
        true => ("variables", list(comparison.only_old.iter().take(8), "or")),
        false => ("times", list(old.table.times.iter().take(8).map(|&time| number(time)), "or")),
    };
    Error::plain(
        Diagnostic::error("A and B have nothing in common.")
            .hint(format!("B has none of A's {what}, such as {examples}.")),
    )
}
