//! Results as people and other programs read them. Nothing here prints.

mod csv;
mod json;
mod numbers;
mod scale;
mod terminal;

pub(crate) use self::csv::CsvWriter;
pub(crate) use json::{JsonRun, write_json};
pub(crate) use terminal::{Page, Screen};
