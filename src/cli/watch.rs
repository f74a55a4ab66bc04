//! `--watch`: repeats a command when a file that it reads is saved.
//!
//! Files are polled by name, which also works where an editor replaces a file instead of writing it.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::inputs::has_ending;
use super::{Failure, console};
use crate::Model;
use crate::source::{Diagnostic, Origin};

const INTERVAL: Duration = Duration::from_millis(150);

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct WatchFlag {
    /// Repeat whenever the model, an include or a data file is saved
    #[arg(long)]
    watch: bool,
}

impl WatchFlag {
    /// `named` lists the models and other files that the command is given; it is asked at each poll.
    pub fn repeat(
        &self,
        named: impl Fn() -> Vec<PathBuf>,
        command: impl Fn() -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        if !self.watch {
            return command();
        }
        if named().iter().any(|path| path == Path::new("-")) {
            return Err(Failure::wrong_call(Diagnostic::error(
                "Standard input cannot be watched.",
            )));
        }
        loop {
            // Stamped first, so that a save during the command counts.
            let files = named();
            let read = files_read_by(&files);
            let stamps = stamp(&read);
            match command() {
                Err(failure @ (Failure::WrongCall(_) | Failure::Output(_))) => return Err(failure),
                Err(Failure::Fault(error)) => console::show(error.messages()),
                Ok(()) | Err(Failure::Reported) => {}
            }
            let neighbours = neighbours_of(&read);
            console::say("\nWatching for changes. Press Ctrl-C to stop.\n");
            while stamp(&read) == stamps && named() == files && neighbours_of(&read) == neighbours {
                std::thread::sleep(INTERVAL);
            }
            // An editor may save in several writes.
            std::thread::sleep(INTERVAL);
        }
    }
}

fn files_read_by(named: &[PathBuf]) -> BTreeSet<PathBuf> {
    let mut files: BTreeSet<_> = named.iter().cloned().collect();
    for model in named.iter().filter_map(|path| Model::load(path).ok()) {
        files.extend(model.deck.files().into_iter().filter_map(|origin| match origin {
            Origin::Disk(path) => Some(path),
            _ => None,
        }));
    }
    files
}

fn stamp(files: &BTreeSet<PathBuf>) -> Vec<Option<(SystemTime, u64)>> {
    let stamp =
        |path| fs::metadata(path).ok().and_then(|own| Some((own.modified().ok()?, own.len())));
    files.iter().map(stamp).collect()
}

/// The models and tables beside some files. A new one may be the include that was missing.
fn neighbours_of(files: &BTreeSet<PathBuf>) -> BTreeSet<PathBuf> {
    let folders: BTreeSet<_> =
        files.iter().filter_map(|file| Some(Path::new(".").join(file.parent()?))).collect();
    let entries =
        folders.into_iter().filter_map(|folder| fs::read_dir(folder).ok()).flatten().flatten();
    entries.map(|entry| entry.path()).filter(|path| has_ending(path, &["dyn", "csv"])).collect()
}
