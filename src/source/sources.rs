//! All the text that a model was read from.

use std::ops::Index;
use std::sync::Arc;

use super::file::SourceFile;
use super::finder::Finder;
use super::span::{FileId, Span};

/// Every file of one model, and the way to further ones. Cloning is cheap.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    files: Vec<Arc<SourceFile>>,
    pub finder: Arc<Finder>,
}

impl Sources {
    pub fn new(finder: Finder) -> Self {
        Self { files: Vec::new(), finder: Arc::new(finder) }
    }

    pub fn add(&mut self, file: SourceFile) -> FileId {
        self.files.push(Arc::new(file));
        FileId(self.files.len() as u32 - 1)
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
        (0..self.files.len() as u32).map(FileId)
    }

    pub fn files(&self) -> impl Iterator<Item = &SourceFile> {
        self.files.iter().map(Arc::as_ref)
    }
}

impl Index<FileId> for Sources {
    type Output = SourceFile;

    fn index(&self, file: FileId) -> &SourceFile {
        &self.files[file.0 as usize]
    }
}
