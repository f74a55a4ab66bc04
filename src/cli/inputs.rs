//! The files that a command reads, and that its outputs must not replace.

use std::collections::HashSet;
use std::path::Path;

use super::{Failure, console};
use crate::source::{Diagnostic, Origin, SourceFile};
use crate::study::{ResultTable, read_results};
use crate::{Data, Error, Message, Model, Run};

pub(super) const MODEL_ENDINGS: [&str; 4] = ["dyn", "xmile", "stmx", "itmx"];
pub(super) const TABLE_ENDINGS: [&str; 5] = ["csv", "tsv", "tab", "txt", "dat"];
const STANDARD_INPUT: &str = "standard input";

pub(super) trait Input {
    fn files(&self) -> HashSet<Origin>;

    /// Refuses an output that would replace one of the files.
    fn protect(&self, output: Option<&Path>) -> Result<(), Failure> {
        let Some(path) = output.filter(|path| path.is_file()) else { return Ok(()) };
        let identity = |origin: &Origin| match origin {
            Origin::Unsaved(name) if name == STANDARD_INPUT => {
                Origin::Disk("/dev/stdin".into()).identity()
            }
            other => other.identity(),
        };
        let written = Origin::Disk(path.to_owned()).identity();
        let is_read = self.files().iter().any(|own| identity(own) == written);
        if is_read { Err(kept(path, "is one of the inputs")) } else { Ok(()) }
    }
}

/// Reads a file, a library model, or standard input for `-`.
pub(super) fn load_model(name: &Path) -> Result<Model, Error> {
    if name == "-" {
        read_standard_input(std::io::stdin().lock()).map(Model::new)
    } else {
        Model::load(name)
    }
}

/// The same for a table.
pub(super) fn load_data(name: &Path) -> Result<Data, Error> {
    if name == "-" {
        Data::new(read_standard_input(std::io::stdin().lock())?)
    } else {
        Data::load(name)
    }
}

/// One entry for each run in a table of results.
pub(super) fn results_in(data: &Data) -> Result<Vec<(String, ResultTable)>, Error> {
    let results = read_results(&data.table).map_err(|fault| data.error(fault))?;
    // Here a column that is titled TIME may stand anywhere.
    if data.table.find("TIME").is_err() {
        console::show(&Message::all(data.table.misplaced_time(), &data.sources));
    }
    Ok(results)
}

pub(super) fn read_standard_input(input: impl std::io::Read) -> Result<SourceFile, Error> {
    SourceFile::read(Origin::Unsaved(STANDARD_INPUT.to_owned()), input)
        .map_err(|cause| Error::plain(Diagnostic::error(cause)))
}

pub(super) fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension()
        .is_some_and(|own| endings.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
}

/// Where a report's name is forgotten, its flag takes the next file in its place.
pub(super) fn protect_from_report(report: Option<&Path>) -> Result<(), Failure> {
    match report.filter(|path| path.is_file()) {
        Some(path) if has_ending(path, &MODEL_ENDINGS) => Err(kept(path, "is a model")),
        Some(path) if has_ending(path, &["csv", "tsv"]) => Err(kept(path, "is a table")),
        _ => Ok(()),
    }
}

fn kept(path: &Path, reason: &str) -> Failure {
    let fault =
        Diagnostic::error(format!("{} {reason}, so it is not overwritten.", path.display()));
    Failure::wrong_call(fault.hint("Choose another name for the output."))
}

impl Input for Model {
    fn files(&self) -> HashSet<Origin> {
        self.deck.files()
    }
}

impl Input for Run {
    /// Those of the model's other runs too.
    fn files(&self) -> HashSet<Origin> {
        // A setting may name a data file of its own.
        _ = self.build();
        self.deck.files()
    }
}

impl Input for Data {
    fn files(&self) -> HashSet<Origin> {
        self.sources.files().map(|file| file.origin.clone()).collect()
    }
}
