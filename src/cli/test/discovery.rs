//! Finds the models to test, and their snapshots.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::cli::flags::ResourceFlags;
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
    /// A later release's snapshot may not be replaced.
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
        !["dyn", "DYN", "xmile", "stmx"].into_iter().any(has_model)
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
        let found = found.filter(|file| {
            file.is_file() && file.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending))
        });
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
        let snapshot_path = match origin {
            Some(Origin::Disk(path)) => path
                .file_name()
                .map(|name| path.with_file_name(FOLDER).join(name).with_extension("csv")),
            _ => None,
        };
        let stored = snapshot_path
            .as_deref()
            .filter(|path| path.exists())
            .map_or(Stored::Nothing, Stored::read);
        Self { name: file.display().to_string(), model, snapshot_path, stored }
    }
}

impl Stored {
    fn read(path: &Path) -> Self {
        let mut sources = Sources::default();
        let file = match SourceFile::open(Origin::Disk(path.to_owned())) {
            Ok(file) => sources.add(file),
            Err(cause) => {
                return Self::Unreadable {
                    error: Error::plain(Diagnostic::error(cause)),
                    may_replace: true,
                };
            }
        };
        let may_replace = !Snapshot::is_from_the_future(&sources[file].text);
        Snapshot::parse(file, &sources).map_or_else(
            |fault| Self::Unreadable { error: Error::new(fault, &sources), may_replace },
            Self::Snapshot,
        )
    }
}
