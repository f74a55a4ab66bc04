//! `dynsim models`

use std::io::{self, Write};

use super::{Failure, console};
use crate::source::{Origin, SourceFile, library, wording};
use crate::{Error, Model};

/// List the built-in library, or print one model's source to start from
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  dynsim models\n  dynsim models growth > mine.dyn")]
pub(super) struct Command {
    /// A library model, or a unique last part of its path
    name: Option<String>,
}

impl Command {
    pub fn execute(&self) -> Result<(), Failure> {
        let text = match &self.name {
            Some(name) => library::text(library::find(name).map_err(Error::plain)?).to_owned(),
            None => listing(),
        };
        Ok(io::stdout().write_all(text.as_bytes())?)
    }
}

fn listing() -> String {
    let screen = console::screen(true);
    let read = |path| {
        (
            library::name_of(path),
            Model::new(SourceFile::new(Origin::Library(path), library::text(path))),
        )
    };
    let (models, parts): (Vec<_>, Vec<_>) =
        library::models().map(read).partition(|(_, own)| own.deck.is_runnable());
    let width = Model::library().map(str::len).max().unwrap_or(0);
    let line = |(name, model): &(&str, Model)| match model.runs().len() {
        1 => format!("  {name:width$}  {}\n", model.title()),
        runs => format!("  {name:width$}  {} ({})\n", model.title(), wording::count(runs, "run")),
    };
    format!(
        "{}\n{}\n{}\n{}\nRun one with `dynsim run world3`, or read it with `dynsim models world3`.\n",
        screen.bold("Models"),
        models.iter().map(line).collect::<String>(),
        screen.bold("Parts to INCLUDE"),
        parts.iter().map(line).collect::<String>(),
    )
}
