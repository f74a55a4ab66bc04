//! Finds and opens the includes and data files that a model names.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::file::SourceFile;
use super::origin::Origin;

#[derive(Debug, Default)]
pub(crate) struct Finder {
    /// Stands in for files, by their [`Origin::identity`].
    texts: HashMap<Origin, Arc<str>>,
    found: Mutex<HashMap<Link, Origin>>,
}

/// A name in a file, and the ending that it may lack.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Link {
    pub from: Origin,
    pub name: String,
    pub ending: String,
}

impl Finder {
    /// What is given here is not looked for on the disk.
    pub fn knowing(texts: HashMap<Origin, Arc<str>>, links: HashMap<Link, Origin>) -> Self {
        Self { texts, found: Mutex::new(links) }
    }

    /// As [`Origin::neighbour`], with the same answer each time.
    pub fn find(&self, from: &Origin, name: &str, ending: &str) -> Option<Origin> {
        let link = Link { from: from.clone(), name: name.to_owned(), ending: ending.to_owned() };
        let known = self.found().get(&link).cloned();
        known.or_else(|| {
            let origin = from.neighbour(name, ending)?;
            self.found().insert(link, origin.clone());
            Some(origin)
        })
    }

    /// The error is a sentence for the user.
    pub fn open(&self, origin: Origin) -> Result<SourceFile, String> {
        match self.texts.get(&origin.identity()) {
            Some(text) => Ok(SourceFile::new(origin, text)),
            None => SourceFile::open(origin),
        }
    }

    /// All that has been found so far.
    pub fn links(&self) -> Vec<(Link, Origin)> {
        self.found().clone().into_iter().collect()
    }

    fn found(&self) -> MutexGuard<'_, HashMap<Link, Origin>> {
        self.found.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
