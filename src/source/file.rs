//! The text of one file.

use std::fs::File;
use std::io::{self, Read};
use std::sync::{Arc, OnceLock};

use super::origin::Origin;
use super::span::Span;
use super::{decode, library, limits};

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
            Origin::Disk(path)
                if path.metadata().is_ok_and(|own| own.len() > limits::FILE_BYTES) =>
            {
                Err(too_large(&origin))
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
            return Err(too_large(&origin));
        }
        match decode::decode(&bytes) {
            Some(text) => Ok(Self::from_clean(origin, text)),
            None if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") => {
                Err(format!(
                    "{origin} is not a text file. If it is a workbook, save its sheet as CSV."
                ))
            }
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

fn too_large(origin: &Origin) -> String {
    let megabytes = limits::FILE_BYTES >> 20;
    format!(
        "{origin} is larger than the limit of {megabytes} MB for a file. Split it, or thin it out."
    )
}

fn unreadable(origin: &Origin, cause: &io::Error) -> String {
    format!("{origin} cannot be read: {cause}.")
}
