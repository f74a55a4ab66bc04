//! Where a file comes from, and where the files that it names are.

use std::path::{Path, PathBuf};

use super::library;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    Disk(PathBuf),
    Library(&'static str),
    /// Text with a name but no place, such as standard input or a flag's value.
    Unsaved(String),
}

impl Origin {
    /// Finds a file that this one names: beside it first, then in the library.
    /// `ending` is added where the name as given matches nothing.
    pub fn neighbour(&self, name: &str, ending: &str) -> Option<Self> {
        let name = name.replace('\\', "/");
        let names = [name.clone(), format!("{name}.{ending}")];
        let on_disk = |folder: &Path| {
            names.iter().map(|name| folder.join(name)).find(|path| path.is_file()).map(Self::Disk)
        };
        let beside = match self {
            Self::Disk(path) => on_disk(path.parent().unwrap_or(Path::new(""))),
            Self::Unsaved(_) => on_disk(Path::new("")),
            Self::Library(path) => {
                names.iter().find_map(|name| library::beside(path, name)).map(Self::Library)
            }
        };
        beside.or_else(|| match library::matches(&name, ending)[..] {
            [path] => Some(Self::Library(path)),
            _ => None,
        })
    }

    /// A value that is equal for all spellings of one file's path.
    pub fn identity(&self) -> Self {
        match self {
            Self::Disk(path) => Self::Disk(path.canonicalize().unwrap_or_else(|_| path.clone())),
            other => other.clone(),
        }
    }
}

impl std::fmt::Display for Origin {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Disk(path) => write!(formatter, "{}", path.display()),
            Self::Library(path) => write!(formatter, "library/{path}"),
            Self::Unsaved(name) => formatter.write_str(name),
        }
    }
}
