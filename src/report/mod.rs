//! Results as people and other programs read them. Nothing here prints.

mod csv;
mod differences;
mod figure;
mod html;
mod json;
mod junit;
mod markup;
mod numbers;
mod scale;
mod terminal;

pub(crate) use self::csv::CsvWriter;
pub(crate) use differences::{Sides, describe_moves, describe_names, describe_step_dependence};
pub(crate) use figure::{Composer, Figure, Subject, View, old_against_new, png};
pub(crate) use html::Document;
pub(crate) use json::{JsonRun, write_json};
pub(crate) use junit::{Case, Suite, junit};
pub(crate) use terminal::{Page, Screen};
