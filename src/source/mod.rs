//! Files, their encodings, positions in them, and the one diagnostic type.

mod data;
mod decode;
mod diagnostic;
mod files;
pub(crate) mod library;
pub(crate) mod limits;
mod numerals;
mod render;
pub(crate) mod rounding;
pub(crate) mod wording;

pub(crate) use data::{DataTable, as_name};
pub(crate) use diagnostic::{Diagnostic, Diagnostics, Severity};
pub(crate) use files::{FileId, Origin, SourceFile, Sources, Span};
pub(crate) use render::render;
