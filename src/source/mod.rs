//! Files, their encodings, positions in them, and the one diagnostic type.

mod decode;
mod diagnostic;
mod file;
mod finder;
pub(crate) mod library;
pub(crate) mod limits;
mod origin;
pub(crate) mod parcel;
mod render;
pub(crate) mod rounding;
mod sources;
mod span;
mod table;
pub(crate) mod wording;

pub(crate) use decode::{is_foreign, moves_text};
pub(crate) use diagnostic::{Diagnostic, Diagnostics, Severity};
pub(crate) use file::SourceFile;
pub(crate) use finder::Finder;
pub(crate) use origin::Origin;
pub(crate) use render::render;
pub(crate) use sources::Sources;
pub(crate) use span::{FileId, Span};
pub(crate) use table::DataTable;
pub(crate) use wording::as_name;
