//! `dynsim fmt`

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::destination::{print_verdict, write_whole};
use super::inputs;
use super::test::model_files;
use super::{Failure, console};
use crate::source::wording::count;
use crate::source::{Diagnostic, Origin, SourceFile, is_foreign, limits};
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
        let is_stream = path == "-";
        let plain = |message: String| Error::plain(Diagnostic::error(message));
        let (source, saved) = if is_stream {
            let mut saved = Vec::new();
            io::stdin().lock().take(limits::FILE_BYTES + 1).read_to_end(&mut saved)?;
            (inputs::read_standard_input(&saved[..])?, saved)
        } else {
            (SourceFile::open(Origin::Disk(path.to_owned())).map_err(plain)?, fs::read(path)?)
        };
        if is_foreign(&saved) {
            let problem =
                "is in an unknown encoding, whose text would be garbled. Save it as UTF-8";
            return Err(plain(format!("{} {problem}.", source.origin)).into());
        }
        let tidy = Model::new(source).formatted()?;
        let is_changed = saved != tidy.as_bytes();
        match (is_stream, self.check) {
            (true, false) => write_whole(None, tidy.as_bytes())?,
            (false, true) if is_changed => print_verdict(&format!("{}\n", path.display()))?,
            (false, false) if is_changed => write_whole(Some(path), tidy.as_bytes())
                .map_err(|cause| plain(format!("The output cannot be written: {cause}.")))?,
            _ => {}
        }
        Ok(is_changed)
    }
}
