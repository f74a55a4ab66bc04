//! Results as people and other programs read them. Nothing here prints.

mod csv;
mod diagram;
mod differences;
mod estimate;
mod figure;
mod html;
mod json;
mod junit;
mod markup;
mod numbers;
mod scale;
mod solution;
mod sweep;
mod terminal;
mod xmile;

pub(crate) use self::csv::CsvWriter;
pub(crate) use diagram::Diagram;
pub(crate) use differences::{Sides, describe_moves, describe_names, describe_step_dependence};
pub(crate) use estimate::{densities_csv, densities_json, drift_csv, drift_json};
pub(crate) use figure::{
    Composer, Figure, Subject, View, densities_figure, drift_figure, fit_figure, old_against_new,
    png, policy_figure,
};
pub(crate) use html::Document;
pub(crate) use json::{JsonRun, write_json};
pub(crate) use junit::{Case, Suite, junit};
pub(crate) use solution::{Named, changes, solution_csv, solution_json, summary_csv};
pub(crate) use sweep::{Conclusion, Findings, MemberFormat};
pub(crate) use terminal::{
    Explanation, Page, Screen, describe_densities, describe_drift, describe_modes,
    describe_solution, summary_table,
};
pub(crate) use xmile::{TableForm, write_xmile};
