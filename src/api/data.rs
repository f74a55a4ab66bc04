//! Tables of data.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::Error;
use crate::source::{DataTable, Diagnostic, Origin, SourceFile, Sources};

/// A table whose first column is time or age, as a spreadsheet saves it. Cloning is cheap.
#[derive(Clone)]
pub struct Data {
    pub(crate) table: Arc<DataTable>,
    pub(crate) sources: Sources,
}

impl Data {
    /// Reads a file whose cells are parted by commas, semicolons or tabs, or else the library's
    /// table whose path ends in this name.
    ///
    /// # Errors
    /// If there is neither, or it is not a table with a header.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let on_disk = Origin::Disk(path.as_ref().to_owned());
        let found =
            Origin::Unsaved(String::new()).neighbour(&path.as_ref().to_string_lossy(), "csv");
        let file = SourceFile::open(found.filter(|_| !path.as_ref().exists()).unwrap_or(on_disk));
        Self::new(file.map_err(|cause| Error::plain(Diagnostic::error(cause)))?)
    }

    /// Reads the same from text.
    ///
    /// # Errors
    /// If it is not a table with a header.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::new(SourceFile::new(Origin::Unsaved("data".to_owned()), text))
    }

    pub(crate) fn new(file: SourceFile) -> Result<Self, Error> {
        let mut sources = Sources::default();
        let table = DataTable::read(sources.add(file), &sources);
        Ok(Self { table: Arc::new(table.map_err(|fault| Error::new(fault, &sources))?), sources })
    }

    pub(crate) fn error(&self, fault: Diagnostic) -> Error {
        Error::new(fault, &self.sources)
    }
}

impl fmt::Debug for Data {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("Data")
            .field("columns", &self.table.titles())
            .finish_non_exhaustive()
    }
}
