//! `dynsim fmt`

use std::fs;
use std::path::{Path, PathBuf};

use super::destination::write_whole;
use super::test::model_files;
use super::{Failure, console, flags};
use crate::source::wording::count;
use crate::source::{Diagnostic, Origin, SourceFile};
use crate::{Error, Model};

/// Lay models out in one tidy style, without changing their results
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  dynsim fmt mine.dyn\n  dynsim fmt --check models")]
pub(super) struct Command {
    /// Files, folders to search for .dyn files, or - to read standard input and write standard output
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing; name the files that would change, and fail if there are any
    #[arg(long)]
    check: bool,
}

impl Command {
    pub fn execute(&self) -> Result<(), Failure> {
        let (files, mut messages, mut changed) = (model_files(&self.paths), Vec::new(), 0);
        for path in &files {
            match self.tidy(path) {
                Ok(is_changed) => changed += usize::from(is_changed),
                Err(Failure::Fault(error)) => messages.extend_from_slice(error.messages()),
                Err(other) => return Err(other),
            }
        }
        let outcome = console::conclude(messages);
        if self.paths != [Path::new("-")] {
            console::say(&format!(
                "{changed} of {} {}.\n",
                count(files.len(), "file"),
                if self.check { "would change" } else { "changed" }
            ));
        }
        if self.check && changed > 0 { Err(Failure::Reported) } else { outcome }
    }

    /// Gives whether the file is, or would be, changed.
    fn tidy(&self, path: &Path) -> Result<bool, Failure> {
        if path == Path::new("-") {
            let model = flags::load(path)?;
            let tidy = model.formatted()?;
            write_whole(None, if self.check { b"" } else { tidy.as_bytes() })?;
            return Ok(model.deck.sources.files().next().is_some_and(|own| *own.text != tidy));
        }
        let source = SourceFile::open(Origin::Disk(path.to_owned()))
            .map_err(|cause| Error::plain(Diagnostic::error(cause)))?;
        let tidy = Model::new(source).formatted()?;
        let is_changed = fs::read(path)? != tidy.as_bytes();
        match (is_changed, self.check) {
            (true, true) => write_whole(None, format!("{}\n", path.display()).as_bytes())?,
            (true, false) => write_whole(Some(path), tidy.as_bytes())?,
            _ => {}
        }
        Ok(is_changed)
    }
}
