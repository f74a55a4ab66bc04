//! A file with all the files that it names, as one text that can be read anywhere.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use serde::{Deserialize, Serialize};

use super::file::SourceFile;
use super::finder::{Finder, Link};
use super::origin::Origin;
use super::sources::Sources;
use super::span::FileId;

const VERSION: u32 = 1;

/// Users keep these in pickles, so every version must stay readable.
#[derive(Serialize, Deserialize)]
struct Parcel {
    version: u32,
    main: String,
    /// The text under each name.
    files: BTreeMap<String, String>,
    /// A file, a name in it, the ending that this may lack, and the file that is meant.
    links: BTreeSet<[String; 4]>,
}

/// Packs the first file, and all that the finder has found. A file that cannot be read is left out.
pub(crate) fn pack(sources: &Sources) -> String {
    let (main, mut links) = (&sources[FileId::FIRST], sources.finder.links());
    links.sort_by_key(|(_, target)| target.to_string());
    // Two spellings of one path must stay one file.
    let mut read = HashMap::new();
    for file in sources.files() {
        read.entry(file.origin.identity())
            .or_insert_with(|| (file.origin.to_string(), file.text.to_string()));
    }
    for (_, target) in &links {
        if !read.contains_key(&target.identity())
            && let Ok(file) = sources.finder.open(target.clone())
        {
            read.insert(target.identity(), (target.to_string(), file.text.to_string()));
        }
    }
    let entry = |origin: &Origin| read.get(&origin.identity());
    let named = |(Link { from, name, ending }, target): &(Link, Origin)| {
        Some([&entry(from)?.0, name, ending, &entry(target)?.0].map(String::clone))
    };
    let targets = links.iter().map(|(_, target)| target).chain([&main.origin]);
    let parcel = Parcel {
        version: VERSION,
        main: main.origin.to_string(),
        files: targets.filter_map(entry).cloned().collect(),
        links: links.iter().filter_map(named).collect(),
    };
    serde_json::to_string(&parcel).expect("text can be written as JSON")
}

/// `None` unless [`pack`] of this release or an earlier one wrote the text.
pub(crate) fn unpack(text: &str) -> Option<(SourceFile, Finder)> {
    let Parcel { version, main, files, links } = serde_json::from_str(text).ok()?;
    let main = SourceFile::new(Origin::Unsaved(main.clone()), files.get(&main)?);
    let texts = files.into_iter().map(|(name, text)| (Origin::Unsaved(name), text.into()));
    let links = links.into_iter().map(|[from, name, ending, target]| {
        (Link { from: Origin::Unsaved(from), name, ending }, Origin::Unsaved(target))
    });
    (version <= VERSION).then(|| (main, Finder::knowing(texts.collect(), links.collect())))
}
