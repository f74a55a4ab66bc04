//! Finds the models to test, and their snapshots.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::cli::inputs::{MODEL_ENDINGS, has_ending};
use crate::cli::resources::ResourceFlags;
use crate::source::{Diagnostic, Origin, SourceFile, Sources};
use crate::study::Snapshot;
use crate::{Error, Model};

const FOLDER: &str = "snapshots";

pub(super) struct Candidate {
    pub name: String,
    pub model: Result<Model, Error>,
    /// `None` for a library model, which has only its checks.
    pub snapshot_path: Option<PathBuf>,
    pub stored: Stored,
}

pub(super) enum Stored {
    Nothing,
    Snapshot(Snapshot),
    /// A later release's snapshot may not be replaced, nor a file that is no snapshot.
    Unreadable {
        error: Error,
        may_replace: bool,
    },
}

/// The `.dyn` files under the paths. A path that is no folder is kept as it is.
pub(in crate::cli) fn model_files(paths: &[PathBuf]) -> Vec<PathBuf> {
    let mut seen = HashSet::new();
    let mut files = files_under(paths, "dyn");
    files.retain(|file| seen.insert(Origin::Disk(file.clone()).identity()));
    files
}

/// The models, and the number of files that are skipped as mere includes.
pub(super) fn candidates(paths: &[PathBuf], resources: &ResourceFlags) -> (Vec<Candidate>, usize) {
    let files = model_files(paths);
    let loaded = resources.map(&files, |file| Candidate::load(file));
    let models = loaded.iter().filter_map(|own| own.model.as_ref().ok());
    let included = models
        .flat_map(|model| model.deck.sources.files())
        .filter(|file| file.included_at.is_some());
    let included: HashSet<_> = included.map(|file| file.origin.identity()).collect();
    let is_part = |(file, candidate): &(&PathBuf, Candidate)| {
        let is_included = included.contains(&Origin::Disk(file.to_path_buf()).identity());
        let is_incomplete = |model: &Model| {
            !model.deck.is_runnable() || (is_included && model.first_run().build().is_err())
        };
        matches!(candidate.stored, Stored::Nothing)
            && (is_included || !paths.contains(file))
            && candidate.model.as_ref().is_ok_and(is_incomplete)
    };
    let (parts, models): (Vec<_>, Vec<_>) = files.iter().zip(loaded).partition(is_part);
    (models.into_iter().map(|(_, candidate)| candidate).collect(), parts.len())
}

/// The snapshots under the paths that no model belongs to.
pub(super) fn stale_snapshots(paths: &[PathBuf]) -> Vec<PathBuf> {
    let mut files = files_under(paths, "csv");
    files.retain(|file| {
        let folder = file.parent().filter(|folder| folder.ends_with(FOLDER)).and_then(Path::parent);
        let has_model = |ending| {
            folder
                .zip(file.file_name())
                .is_none_or(|(folder, name)| folder.join(name).with_extension(ending).exists())
        };
        !MODEL_ENDINGS.into_iter().chain(["DYN", ""]).any(has_model)
            && std::fs::read_to_string(file).is_ok_and(|text| Snapshot::is_snapshot(&text))
    });
    files
}

fn files_under(paths: &[PathBuf], ending: &str) -> Vec<PathBuf> {
    let here = [PathBuf::from(".")];
    let mut files = Vec::new();
    for path in if paths.is_empty() { &here } else { paths } {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let is_visible = |entry: &walkdir::DirEntry| {
            entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.')
        };
        let found = WalkDir::new(path)
            .sort_by_file_name()
            .into_iter()
            .filter_entry(is_visible)
            .flatten()
            .map(|entry| entry.into_path());
        let found = found.filter(|file| file.is_file() && has_ending(file, &[ending]));
        files.extend(found.map(|file| file.strip_prefix(".").map(Path::to_owned).unwrap_or(file)));
    }
    files
}

impl Candidate {
    fn load(file: &Path) -> Self {
        let model = Model::load(file);
        let origin = model
            .as_ref()
            .ok()
            .and_then(|model| model.deck.sources.files().next())
            .map(|main| &main.origin);
        let paths = match origin {
            Some(Origin::Disk(path)) => snapshot_paths(path),
            _ => Vec::new(),
        };
        let stored =
            paths.iter().find(|own| own.exists()).map_or(Stored::Nothing, |own| Stored::read(own));
        let snapshot_path = paths.into_iter().next();
        Self { name: file.display().to_string(), model, snapshot_path, stored }
    }
}

/// Where a model's snapshot is written, and then where else it is read from. An XMILE file leaves
/// the short name to a `.dyn` file beside it.
fn snapshot_paths(model: &Path) -> Vec<PathBuf> {
    let long = model.with_file_name(FOLDER).join(model.file_name().unwrap_or_default());
    let (short, long) = (long.with_extension("csv"), long.with_added_extension("csv"));
    let has_twin = !has_ending(model, &["dyn"]) && model.with_extension("dyn").exists();
    if has_twin || long.exists() { vec![long, short] } else { vec![short] }
}

impl Stored {
    fn read(path: &Path) -> Self {
        let mut sources = Sources::default();
        let file = match SourceFile::open(Origin::Disk(path.to_owned())) {
            Ok(file) => sources.add(file),
            Err(cause) => {
                return Self::Unreadable {
                    error: Error::plain(Diagnostic::error(cause)),
                    may_replace: false,
                };
            }
        };
        let may_replace = Snapshot::may_replace(&sources[file].text);
        Snapshot::parse(file, &sources).map_or_else(
            |fault| Self::Unreadable { error: Error::new(fault, &sources), may_replace },
            Self::Snapshot,
        )
    }
}
