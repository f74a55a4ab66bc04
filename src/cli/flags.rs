//! The arguments that mean the same in every command.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::{Failure, console};
use crate::engine::Sampling;
use crate::model::Setting;
use crate::source::Diagnostic;
use crate::study::Tolerance;
use crate::{Method, Model, Run};

/// The value of `-o`, unless that means standard output.
pub(super) fn file(output: &Option<PathBuf>) -> Option<&Path> {
    output.as_deref().filter(|path| *path != Path::new("-"))
}

/// The form that `--format` names, or else the file's extension. `endings` lists those that would do.
pub(super) fn form_of<Form: ValueEnum>(
    named: Option<Form>,
    path: Option<&Path>,
    endings: &str,
) -> Result<Option<Form>, Failure> {
    let by_name = |path: &Path| {
        Form::from_str(&path.extension().unwrap_or_default().to_string_lossy(), true).map_err(
            |_| {
                let fault = Diagnostic::error(format!(
                    "The name {} does not tell the format.",
                    path.display()
                ));
                Failure::wrong_call(fault.hint(format!("End it in {endings}, or add --format.")))
            },
        )
    };
    named.map(Ok).or_else(|| path.map(by_name)).transpose()
}

/// Refuses to pour a picture into the terminal.
pub(super) fn need_file(path: Option<&Path>, endings: &str) -> Result<(), Failure> {
    if path.is_some() || !console::is_terminal() {
        return Ok(());
    }
    let fault = Diagnostic::error("A picture cannot be shown in the terminal.");
    Err(Failure::wrong_call(fault.hint(format!("Write -o with a name that ends in {endings}."))))
}

#[derive(Args)]
#[command(next_help_heading = "Runs")]
pub(super) struct RunFlags {
    /// A run by number, by label or by a unique part of one; repeatable [default: the first]
    #[arg(long = "run", value_name = "NAME|N", conflicts_with = "all")]
    runs: Vec<String>,
    /// Take every run
    #[arg(long)]
    all: bool,
    /// Change a constant, a table or a level's initial value: NRI=2e12, LMFT=0/1/2; repeatable
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = setting)]
    settings: Vec<String>,
    /// The integration method [default: the model's, else euler]
    #[arg(long, ignore_case = true, hide_possible_values = true, value_name = "euler|heun|rk4")]
    method: Option<Method>,
    /// The seed of random draws [default: the model's, else 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct SelectionFlags {
    /// The variables to output: POP,P(3); an array's name means all its elements
    #[arg(long = "vars", value_name = "A,B")]
    variables: Vec<String>,
    /// Output at this interval
    #[arg(long, value_name = "T", value_parser = period, conflicts_with = "at")]
    every: Option<f64>,
    /// Output at these times
    #[arg(long, value_name = "T,T", value_delimiter = ',', value_parser = time, allow_hyphen_values = true)]
    at: Vec<f64>,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputFlags {
    /// The form of the results [default: by the file's extension, else table]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// Write to this file, which is replaced only by whole results
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    #[value(alias = "txt")]
    Table,
    Csv,
    Json,
}

#[derive(Args)]
#[command(next_help_heading = "Tolerance")]
pub(super) struct ToleranceFlags {
    /// The share of the old value by which a new one may differ [default: 1e-9]
    #[arg(long, value_name = "R", value_parser = tolerance)]
    rtol: Option<f64>,
    /// A further amount by which it may differ
    #[arg(long, value_name = "A", value_parser = tolerance, default_value_t = 0.0)]
    atol: f64,
}

impl ToleranceFlags {
    pub fn get(&self) -> Tolerance {
        Tolerance { relative: self.relative_or(1e-9), absolute: self.atol }
    }

    pub fn relative_or(&self, default: f64) -> f64 {
        self.rtol.unwrap_or(default)
    }
}

impl RunFlags {
    pub fn choose(&self, model: &Model) -> Result<Vec<Run>, Failure> {
        let runs = match &self.runs[..] {
            _ if self.all => model.runs().collect(),
            [] => vec![model.first_run()],
            names => names
                .iter()
                .map(|name| model.run(name))
                .collect::<Result<_, _>>()
                .map_err(Failure::WrongCall)?,
        };
        Ok(runs.into_iter().map(|run| self.apply(run)).collect())
    }

    pub fn apply(&self, mut run: Run) -> Run {
        run.request.settings.extend(self.settings.iter().cloned().map(Setting::Card));
        (run.request.method, run.request.seed) = (self.method, self.seed);
        run
    }

    pub fn only(&self, model: &Model) -> Result<Run, Failure> {
        let fault = || {
            Diagnostic::error("This command takes one run at a time.")
                .hint("Choose it with one --run.")
        };
        <[Run; 1]>::try_from(self.choose(model)?)
            .map(|[run]| run)
            .map_err(|_| Failure::wrong_call(fault()))
    }

    pub fn changes_anything(&self) -> bool {
        !self.settings.is_empty() || self.method.is_some() || self.seed.is_some()
    }

    pub fn is_explicit(&self) -> bool {
        self.all || !self.runs.is_empty()
    }

    /// Whether a run that a file of results has under this label is wanted.
    pub fn includes(&self, label: &str) -> bool {
        self.runs.is_empty() || self.runs.iter().any(|wanted| wanted.eq_ignore_ascii_case(label))
    }

    /// Tells of the other runs when none was chosen.
    pub fn hint_at_others(&self, model: &Model) {
        self.hint(model, ", or --all");
    }

    /// The same for a command that takes only one.
    pub fn hint_at_one_other(&self, model: &Model) {
        self.hint(model, "");
    }

    fn hint(&self, model: &Model, alternative: &str) {
        let count = model.runs().len();
        if count > 1 && !self.is_explicit() {
            let second =
                model.runs().nth(1).map(|run| run.name()).filter(|name| !name.contains(' '));
            let second = second.as_deref().unwrap_or("2");
            console::say(&format!(
                "This is the first of {count} runs. Try --run {second}{alternative}.\n"
            ));
        }
    }
}

impl SelectionFlags {
    pub fn apply(&self, mut run: Run) -> Run {
        let times = (!self.at.is_empty()).then(|| Sampling::Times(self.at.clone()));
        run.sampling = self.every.map(Sampling::Period).or(times);
        run.variables(&self.variables)
    }
}

impl OutputFlags {
    pub fn path(&self) -> Option<&Path> {
        file(&self.output)
    }

    pub fn format(&self) -> Result<Format, Failure> {
        Ok(form_of(self.format, self.path(), ".csv, .json or .txt")?.unwrap_or(Format::Table))
    }
}

fn setting(text: &str) -> Result<String, &'static str> {
    if text.contains('=') { Ok(text.to_owned()) } else { Err("write NAME=VALUE, as in NRI=2e12") }
}

pub(super) fn time(text: &str) -> Result<f64, &'static str> {
    text.trim().parse().ok().filter(|time: &f64| time.is_finite()).ok_or("it must be a number")
}

pub(super) fn period(text: &str) -> Result<f64, &'static str> {
    time(text).ok().filter(|&period| period > 0.0).ok_or("it must be a number above 0")
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    time(text).ok().filter(|&tolerance| tolerance >= 0.0).ok_or("it must be a number, 0 or above")
}

/// Takes `1e9` as well as `1000000000`.
pub(super) fn count(text: &str) -> Result<u64, &'static str> {
    period(text)
        .ok()
        .filter(|count| count.fract() == 0.0)
        .map(|count| count as u64)
        .ok_or("it must be a whole number above 0")
}
