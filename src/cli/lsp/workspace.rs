//! The open documents, and the model that each belongs to.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::TempDir;

use super::places::{path_of, uri_of};
use crate::Model;
use crate::cli::inputs::has_ending;
use crate::source::{FileId, Finder, Origin, SourceFile, library, moves_text};

/// Of each folder in which the model that includes a part is looked for.
const MOST_NEIGHBOURS: usize = 100;

#[derive(Default)]
pub(super) struct Workspace {
    documents: HashMap<String, (Origin, Arc<str>)>,
    /// By URI, the model that includes the document, or else the document itself.
    owners: HashMap<String, Origin>,
    /// Holds copies of the library files that the user has jumped to.
    library: Option<TempDir>,
}

/// A document within its whole model.
pub(super) struct View {
    pub model: Model,
    pub origin: Origin,
    pub text: Arc<str>,
}

impl Workspace {
    pub fn update(&mut self, uri: &str, text: &str) {
        // Reading would drop these or end a line at them, and positions would then differ from the editor's.
        let text = text.replace(moves_text, " ");
        let origin =
            path_of(uri).map_or_else(|| Origin::Unsaved(uri.to_owned()), Origin::Disk).identity();
        self.documents
            .insert(uri.to_owned(), (origin.clone(), SourceFile::new(origin, &text).text));
    }

    pub fn close(&mut self, uri: &str) {
        self.documents.remove(uri);
    }

    pub fn forget_owners(&mut self) {
        self.owners.clear();
    }

    pub fn uris(&self) -> impl Iterator<Item = String> {
        self.documents.keys().cloned()
    }

    pub fn view(&mut self, uri: &str) -> Option<View> {
        let (origin, text) = self.documents.get(uri)?.clone();
        if !self.owners.contains_key(uri) {
            self.owners
                .insert(uri.to_owned(), self.owner(&origin).unwrap_or_else(|| origin.clone()));
        }
        let model = self
            .load(&self.owners[uri])
            .filter(|own| includes(own, &origin))
            .or_else(|| self.load(&origin))?;
        Some(View { model, origin, text })
    }

    pub fn uri(&mut self, origin: &Origin) -> Option<String> {
        let identity = origin.identity();
        let open = self
            .documents
            .iter()
            .find(|(_, (own, _))| *own == identity)
            .map(|(uri, _)| uri.clone());
        open.or_else(|| match identity {
            Origin::Disk(path) => Some(uri_of(&path)),
            Origin::Library(name) => Some(uri_of(&self.copy_of(name).ok()?)),
            Origin::Unsaved(_) => None,
        })
    }

    fn copy_of(&mut self, name: &str) -> std::io::Result<PathBuf> {
        let folder =
            self.library.take().map_or_else(|| TempDir::with_prefix("dynsim-library-"), Ok)?;
        let path = self.library.insert(folder).path().join(name);
        path.parent().map(std::fs::create_dir_all).transpose()?;
        std::fs::write(&path, library::text(name)).map(|()| path)
    }

    fn load(&self, origin: &Origin) -> Option<Model> {
        let finder = Finder::knowing(self.documents.values().cloned().collect(), HashMap::new());
        Some(Model::with_finder(finder.open(origin.clone()).ok()?, finder))
    }

    /// A part is judged within a whole model from its own folder, or from the one above.
    fn owner(&self, part: &Origin) -> Option<Origin> {
        let Origin::Disk(path) = part else { return None };
        if self.load(part)?.first_run().build().is_ok() {
            return None;
        }
        let in_folder = |folder: &Path| {
            let mut files: Vec<_> =
                folder.read_dir().into_iter().flatten().flatten().map(|own| own.path()).collect();
            files.retain(|own| has_ending(own, &["dyn"]) && own != path);
            files.sort();
            files.into_iter().take(MOST_NEIGHBOURS).map(Origin::Disk)
        };
        let mut neighbours = path.ancestors().skip(1).take(2).flat_map(in_folder);
        neighbours.find(|own| {
            self.load(own).is_some_and(|model| model.deck.is_runnable() && includes(&model, part))
        })
    }
}

fn includes(model: &Model, origin: &Origin) -> bool {
    model.deck.sources.files().any(|file| file.origin.identity() == *origin)
}

impl View {
    /// A file that is included in several runs is there several times.
    pub fn files(&self) -> Vec<FileId> {
        self.model
            .deck
            .sources
            .ids()
            .filter(|&own| self.model.deck.sources[own].origin.identity() == self.origin)
            .collect()
    }
}
