//! `dynsim fit`

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::flags::{self, RunFlags};
use super::inputs;
use super::outputs::{OutputsFlags, Presentation};
use super::resources::ResourceFlags;
use super::searching::{self, SearchFlags};
use super::{Failure, console};
use crate::report::{
    Figure, Named, Screen, describe_solution, fit_figure, solution_csv, solution_json, summary_csv,
    summary_table,
};
use crate::source::{Diagnostic, as_name};
use crate::study::{FitOptions, Matching, TimeRange, Watcher};
use crate::{Data, Error, Message, Residual, Search, Solution};

/// Fit a model's parameters to data by least squares
#[derive(clap::Args)]
#[command(
    override_usage = "dynsim fit [OPTIONS] <MODEL> --data <FILE>...",
    after_help = "\
Examples:
  dynsim fit heligman-pollard --data cso-1941 --match RATE=risk --range 0,95 -o fit.png
  dynsim fit mine.dyn --data counts.csv --free 'GROWTH(0,1)' --free CAPACITY
  dynsim fit rogers-castro --data regions.csv --each RATE --normalize"
)]
pub(super) struct Command {
    /// A file, a library model, or - for standard input
    model: Option<PathBuf>,
    /// Observations: time or age, then columns named as variables. Each file is fitted by itself
    #[arg(long, value_name = "FILE", required = true, num_args = 1.., help_heading = "Data")]
    data: Vec<PathBuf>,
    /// Compare a variable with a column of another name, or with EVENTS/EXPOSURE; repeatable
    #[arg(long = "match", value_name = "VAR=COLUMN", value_parser = pair, help_heading = "Data")]
    matches: Vec<(String, String)>,
    /// Fit this variable to each column by itself
    #[arg(long, value_name = "VAR", conflicts_with = "matches", help_heading = "Data")]
    each: Option<String>,
    /// Multiply a variable's squared residuals by a number or a column; repeatable
    #[arg(long = "weight", value_name = "VAR=N|COLUMN", value_parser = pair, help_heading = "Data")]
    weights: Vec<(String, String)>,
    /// How a gap is measured [default: the model's, else abs]
    #[arg(long, ignore_case = true, help_heading = "Data")]
    residual: Option<Residual>,
    /// Scale the data, and then the fitted curve, to a sum of 1
    #[arg(long, alias = "normalise", help_heading = "Data")]
    normalize: bool,
    /// Use only these times or ages; with a +, pool the rows from TO on into one group
    #[arg(long, value_name = "FROM,TO[+]", value_parser = range, allow_hyphen_values = true, help_heading = "Data")]
    range: Option<TimeRange>,
    /// Take each row for the group up to the next row, as labels such as 15-19 do
    #[arg(long, help_heading = "Data")]
    grouped: bool,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    runs: RunFlags,
    /// Give only each fit's figures, side by side or as one CSV row each
    #[arg(long, help_heading = "Output")]
    summary: bool,
    #[command(flatten)]
    outputs: OutputsFlags,
    #[command(flatten)]
    resources: ResourceFlags,
}

/// One data set, whose name is empty if it is the only one.
struct Task {
    name: String,
    data: Data,
    search: Search,
}

struct Fits<'f> {
    command: &'f Command,
    title: &'f str,
    solutions: Vec<(&'f str, Solution)>,
}

impl Command {
    pub fn execute(&self) -> Result<(), Failure> {
        let (model, data) = self.files()?;
        let (outputs, model) = (self.outputs.plan(true)?, inputs::load_model(model)?);
        let run = self.resources.apply(self.runs.only(&model)?);
        outputs.protect(&run)?;
        let tasks = self.tasks(data, self.search.apply(run))?;
        tasks.iter().try_for_each(|task| outputs.protect(&task.data))?;
        let fit_all = |watcher: Watcher| {
            let fit = |task: &Task| task.search.fit_watched(&task.data, watcher);
            self.resources.install(tasks.len() * self.search.starts as usize, || match &tasks[..] {
                [only] => vec![fit(only)],
                _ => tasks.par_iter().map(fit).collect(),
            })
        };
        let (mut solutions, mut messages) = (Vec::new(), Vec::new());
        for (task, outcome) in tasks.iter().zip(searching::watched(fit_all)) {
            let own = outcome.as_ref().map_or_else(Error::messages, Solution::messages);
            messages.extend(own.iter().cloned().map(|own| task.claim(own)));
            solutions.extend(outcome.ok().map(|own| (task.name.as_str(), own)));
        }
        if !solutions.is_empty() {
            outputs.write(&Fits { command: self, title: model.title(), solutions })?;
        }
        console::conclude(messages)?;
        self.runs.hint_at_one_other(&model);
        Ok(())
    }

    /// The model and the data. A model that is named right after the data is parsed as one more of them.
    fn files(&self) -> Result<(&Path, &[PathBuf]), Failure> {
        match (&self.model, &self.data[..]) {
            (Some(model), data) => Ok((model, data)),
            (None, [data @ .., last])
                if !data.is_empty() && !inputs::has_ending(last, &inputs::TABLE_ENDINGS) =>
            {
                Ok((last, data))
            }
            _ => Err(Failure::wrong_call(
                Diagnostic::error("No model is named.").hint("Write dynsim fit MODEL --data FILE."),
            )),
        }
    }

    fn tasks(&self, files: &[PathBuf], search: Search) -> Result<Vec<Task>, Error> {
        let search = search.with_options(FitOptions {
            matching: Matching {
                columns: self.matches.clone(),
                weights: self.weights.clone(),
                is_complete: self.each.is_some(),
            },
            residual: self.residual,
            normalizes: self.normalize,
            range: self.range.clone(),
            is_grouped: self.grouped,
        });
        let mut tasks = Vec::new();
        for path in files {
            let data = inputs::load_data(path)?;
            let file = (files.len() > 1).then(|| path.with_extension("").display().to_string());
            let Some(variable) = &self.each else {
                tasks.push(Task { name: file.unwrap_or_default(), data, search: search.clone() });
                continue;
            };
            let is_weight =
                |title: &str| self.weights.iter().any(|(_, own)| as_name(own) == as_name(title));
            let mut titles = data.table.titles().split_off(1);
            titles.retain(|title| !title.is_empty() && !is_weight(title));
            // With no column at all, the fit says so.
            titles.resize(titles.len().max(1), variable);
            tasks.extend(titles.into_iter().map(|title| Task {
                name: file.as_ref().map_or(title.to_owned(), |file| format!("{file} {title}")),
                data: data.clone(),
                search: search.clone().matching(variable, title),
            }));
        }
        Ok(tasks)
    }
}

impl Task {
    fn claim(&self, mut message: Message) -> Message {
        message
            .diagnostic
            .hints
            .extend((!self.name.is_empty()).then(|| format!("Met in the fit to {}.", self.name)));
        message
    }
}

impl Fits<'_> {
    fn named(&self) -> Vec<Named<'_>> {
        self.solutions.iter().map(|(name, own)| Named { name, solution: &own.inner }).collect()
    }
}

impl Presentation for Fits<'_> {
    fn title(&self) -> String {
        self.title.to_owned()
    }

    fn table(&self, screen: Screen) -> String {
        let body = match &self.named()[..] {
            [Named { name: "", solution }] if !self.command.summary => {
                describe_solution(solution, self.command.search.starts as usize, screen).join("\n")
            }
            all => summary_table(all, screen),
        };
        format!("{}\n{body}", screen.bold(self.title)).trim_start_matches('\n').to_owned()
    }

    fn csv(&self) -> String {
        if self.command.summary { summary_csv(&self.named()) } else { solution_csv(&self.named()) }
    }

    fn json(&self) -> String {
        solution_json(&self.named())
    }

    fn figure(&self) -> Result<Figure, Failure> {
        Ok(fit_figure(&self.named()))
    }

    fn rerun(&self) -> Option<String> {
        let label = |name: &str| {
            format!("fitted-{}", as_name(name).to_lowercase()).trim_end_matches('-').to_owned()
        };
        Some(self.solutions.iter().map(|(name, own)| searching::rerun(own, &label(name))).collect())
    }
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write a variable, an = and a column")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

fn range(text: &str) -> Result<TimeRange, &'static str> {
    let (from, to) = text.split_once(',').ok_or("write FROM,TO, as in 15,49 or 0,85+")?;
    let times = flags::time(from)?..=flags::time(to.trim_end_matches('+'))?;
    if times.is_empty() {
        Err("FROM must not be after TO")
    } else {
        Ok(TimeRange { times, is_open: to.ends_with('+') })
    }
}
