//! `dynsim convert`

use std::path::PathBuf;

use clap::ValueEnum;

use super::destination::write_whole;
use super::flags::{self, RunFlags};
use super::inputs::{self, Input};
use super::resources::ResourceFlags;
use super::{Failure, console};
use crate::report::{TableForm, write_xmile};
use crate::source::Diagnostic;
use crate::{Error, Message};

/// Convert a model between .dyn and XMILE, the format of Stella, Simlin and PySD
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dynsim convert teacup.stmx -o teacup.dyn
  dynsim convert world3 --run double-resources -o world3.xmile")]
pub(super) struct Command {
    /// A file, a library model, or - for standard input
    model: PathBuf,
    /// Write to this file: .dyn, .xmile or .stmx
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
    /// The form to write [default: by the file's extension, else the other one]
    #[arg(long, ignore_case = true, help_heading = "Output")]
    format: Option<Language>,
    /// How XMILE holds tables
    #[arg(long, ignore_case = true, default_value = "inline", help_heading = "Output")]
    tables: TableForm,
    #[command(flatten)]
    runs: RunFlags,
    #[command(flatten)]
    resources: ResourceFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Language {
    Dyn,
    #[value(aliases = ["stmx", "itmx", "xml"])]
    Xmile,
}

impl Command {
    pub fn execute(&self) -> Result<(), Failure> {
        let path = flags::file(&self.output);
        let format = flags::form_of(self.format, path, ".dyn or .xmile")?;
        let wrong =
            |message: &str, hint| Failure::wrong_call(Diagnostic::error(message).hint(hint));
        let model = inputs::load_model(&self.model)?;
        let run = self.resources.apply(self.runs.only(&model)?);
        let (system, mut messages) = run.build()?;
        run.protect(path)?;
        let text = match (format, model.deck.translation()) {
            (Some(Language::Dyn), None) => {
                return Err(wrong(
                    "The model is already a .dyn file.",
                    "To write XMILE, end the output's name in .xmile.",
                ));
            }
            (Some(Language::Dyn) | None, Some(_)) if self.runs.changes_anything() => {
                return Err(wrong(
                    "--set, --method and --seed apply only when XMILE is written.",
                    "Convert the model as it is, and then edit its cards.",
                ));
            }
            (Some(Language::Dyn) | None, Some(cards)) => cards.to_owned(),
            _ => {
                let (text, findings) =
                    write_xmile(&system, model.title(), self.tables, run.request.limits);
                messages.extend(Error::if_any(Message::all(findings, &system.sources))?);
                text
            }
        };
        write_whole(path, text.as_bytes())?;
        console::conclude(messages)?;
        self.runs.hint_at_one_other(&model);
        Ok(())
    }
}
