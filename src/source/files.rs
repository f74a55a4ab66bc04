//! The text that a model was read from, and positions in it.

use std::fs::File;
use std::io::{self, Read};
use std::ops::{Index, Range};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::{decode, library, limits};

/// Every file of one model. Cloning is cheap.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources(Vec<Arc<SourceFile>>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FileId(u32);

/// A range of bytes in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

#[derive(Debug)]
pub(crate) struct SourceFile {
    pub origin: Origin,
    pub text: Arc<str>,
    /// The `INCLUDE` card that brought this file in.
    pub included_at: Option<Span>,
    /// For a translation, where each stretch of it starts, and what it was made from.
    pub originals: Option<Vec<(u32, Span)>>,
    lines: OnceLock<ariadne::Source<Arc<str>>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    Disk(PathBuf),
    Library(&'static str),
    /// Text with a name but no place, such as standard input or a flag's value.
    Unsaved(String),
}

impl FileId {
    /// The file that a model was loaded from.
    pub const FIRST: Self = Self(0);
}

impl Sources {
    pub fn add(&mut self, file: SourceFile) -> FileId {
        self.0.push(Arc::new(file));
        FileId(self.0.len() as u32 - 1)
    }

    pub fn text(&self, span: Span) -> &str {
        &self[span.file].text[span.range()]
    }

    /// The place that the user wrote, which for a translation lies in another file.
    pub fn original(&self, span: Span) -> Span {
        let originals = self[span.file].originals.as_deref().unwrap_or_default();
        originals[..originals.partition_point(|(start, _)| *start <= span.start)]
            .last()
            .map_or(span, |(_, own)| *own)
    }

    /// `file:line`
    pub fn line_of(&self, span: Span) -> String {
        let span = self.original(span);
        format!("{}:{}", self[span.file].origin, self[span.file].position(span.start).0)
    }

    /// A statement as it was typed, after the type of the card that it starts on.
    pub fn card_text(&self, span: Span) -> String {
        let before = &self[span.file].text[..span.start as usize];
        let card_type = before.rsplit('\n').next().and_then(|line| line.split_whitespace().next());
        format!("{} {}", card_type.unwrap_or_default(), self.text(span)).trim().to_owned()
    }

    pub fn ids(&self) -> impl Iterator<Item = FileId> + use<> {
        (0..self.0.len() as u32).map(FileId)
    }

    pub fn files(&self) -> impl Iterator<Item = &SourceFile> {
        self.0.iter().map(Arc::as_ref)
    }
}

impl Index<FileId> for Sources {
    type Output = SourceFile;

    fn index(&self, file: FileId) -> &SourceFile {
        &self.0[file.0 as usize]
    }
}

impl Span {
    pub fn new(file: FileId, start: usize, end: usize) -> Self {
        Self { file, start: start as u32, end: end as u32 }
    }

    /// From the start of this span to the end of a later one.
    pub fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl SourceFile {
    pub fn new(origin: Origin, text: &str) -> Self {
        Self::from_clean(origin, decode::normalize(text))
    }

    fn from_clean(origin: Origin, text: String) -> Self {
        Self {
            origin,
            text: text.into(),
            included_at: None,
            originals: None,
            lines: OnceLock::new(),
        }
    }

    /// Reads a file from disk or the library. The error is a sentence for the user.
    pub fn open(origin: Origin) -> Result<Self, String> {
        match &origin {
            Origin::Library(path) => {
                let text = library::text(path);
                Ok(Self::new(origin, text))
            }
            Origin::Disk(path) if path.is_dir() => {
                Err(format!("{origin} is a folder, not a file."))
            }
            Origin::Disk(path) => match File::open(path) {
                Ok(file) => Self::read(origin, file),
                Err(cause) => Err(unreadable(&origin, &cause)),
            },
            Origin::Unsaved(name) => Err(format!("{name} is not a file.")),
        }
    }

    pub fn read(origin: Origin, reader: impl Read) -> Result<Self, String> {
        let mut bytes = Vec::new();
        let read = reader.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes);
        if read.map_err(|cause| unreadable(&origin, &cause))? as u64 > limits::FILE_BYTES {
            let megabytes = limits::FILE_BYTES >> 20;
            return Err(format!("{origin} is larger than the limit of {megabytes} MB for a file."));
        }
        match decode::decode(&bytes) {
            Some(text) => Ok(Self::from_clean(origin, text)),
            None => Err(format!("{origin} is not a text file. Save it as plain text.")),
        }
    }

    /// The line and column of a byte, both counted from 1.
    pub fn position(&self, offset: u32) -> (usize, usize) {
        let Some((_, line, bytes)) = self.lines().get_byte_line(offset as usize) else {
            return (1, 1);
        };
        let before = &self.text[offset as usize - bytes..offset as usize];
        (line + 1, before.chars().count() + 1)
    }

    pub(super) fn lines(&self) -> &ariadne::Source<Arc<str>> {
        self.lines.get_or_init(|| Arc::clone(&self.text).into())
    }
}

fn unreadable(origin: &Origin, cause: &io::Error) -> String {
    format!("{origin} cannot be read: {cause}.")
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
