//! Errors and warnings as callers see them.

use std::fmt;

use crate::source::{Diagnostic, Sources, render};

/// Everything that was found wrong, with any warnings. It displays as the command line shows it.
#[derive(Clone)]
pub struct Error {
    messages: Vec<Message>,
}

/// One error or warning. It displays with the lines of the model that it is about.
#[derive(Clone)]
pub struct Message {
    pub(crate) diagnostic: Diagnostic,
    sources: Sources,
}

/// A place in a model or data file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Location {
    /// The file's path. That of a library file starts with `library/`.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// Counted in characters, from 1.
    pub column: usize,
}

impl Error {
    /// The errors and warnings, in the order of the places that they are about.
    pub fn messages(&self) -> &[Message] {
        &self.messages
    }

    /// Gives the messages back if none is an error.
    pub(crate) fn if_any(messages: Vec<Message>) -> Result<Vec<Message>, Self> {
        if messages.iter().any(Message::is_error) { Err(Self { messages }) } else { Ok(messages) }
    }

    pub(crate) fn new(diagnostic: Diagnostic, sources: &Sources) -> Self {
        Self { messages: Message::all([diagnostic], sources) }
    }

    /// An error that is about no place in a file.
    pub(crate) fn plain(diagnostic: Diagnostic) -> Self {
        Self::new(diagnostic, &Sources::default())
    }
}

impl Message {
    /// False for a warning.
    pub fn is_error(&self) -> bool {
        self.diagnostic.is_error()
    }

    /// The finding as one sentence, without source lines or hints. The wording may change.
    pub fn text(&self) -> &str {
        &self.diagnostic.message
    }

    /// Where the fault is, if it has one place.
    pub fn location(&self) -> Option<Location> {
        let span = self.diagnostic.span()?;
        let file = &self.sources[span.file];
        let (line, column) = file.position(span.start);
        Some(Location { file: file.origin.to_string(), line, column })
    }

    pub(crate) fn all(
        diagnostics: impl IntoIterator<Item = Diagnostic>,
        sources: &Sources,
    ) -> Vec<Self> {
        let message = |mut diagnostic: Diagnostic| {
            diagnostic.labels.iter_mut().for_each(|(span, _)| *span = sources.original(*span));
            Self { diagnostic, sources: sources.clone() }
        };
        diagnostics.into_iter().map(message).collect()
    }

    /// Drops the repeats that come from runs sharing their cards.
    pub(crate) fn distinct(mut messages: Vec<Self>) -> Vec<Self> {
        let mut seen = std::collections::HashSet::new();
        messages.retain(|message| seen.insert((message.location(), message.text().to_owned())));
        messages
    }

    pub(crate) fn render(&self, colour: bool) -> String {
        render(&self.diagnostic, &self.sources, colour)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let rendered: Vec<_> = self.messages.iter().map(Message::to_string).collect();
        formatter.write_str(&rendered.join("\n"))
    }
}

impl fmt::Display for Message {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.render(false).trim_end())
    }
}

// `unwrap` and `main` show errors through `Debug`, and the drawn form is the useful one.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl fmt::Debug for Message {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Error {}
