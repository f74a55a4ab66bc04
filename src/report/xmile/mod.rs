//! Writes a run as XMILE, in the plainest forms, so that other tools give the same numbers.
//!
//! It is written from the compiled equations: macros are already stocks and auxiliaries there.

mod analysis;
mod document;
mod levels;
mod operations;
mod place;
mod tables;
mod terms;
mod variables;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use self::analysis::Analysis;
use self::document::Document;
use crate::model::{System, VariableId};
use crate::source::limits::Limits;
use crate::source::{Diagnostic, Diagnostics};
use crate::xmile::names::Namer;

/// No form of graphical function works in every tool.
#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum TableForm {
    /// Inside an auxiliary, for Stella, Simlin and PySD
    #[default]
    Inline,
    /// Named and called, for SDEverywhere and PySD
    Named,
}

struct Exporter<'e> {
    system: &'e Arc<System>,
    limits: Limits,
    table_form: TableForm,
    analysis: Analysis,
    namer: Namer,
    /// Each is named when it is first read, and then waits to be written.
    names: HashMap<Item, String>,
    pending: Vec<Item>,
    /// The values of the constant arrays that serve as tables.
    entries: HashMap<VariableId, Arc<[f64]>>,
    dimensions: HashMap<VariableId, Vec<usize>>,
    /// The rates that are a stock's inflow, or its outflow.
    attached: HashSet<(VariableId, bool)>,
    document: Document,
    terms_written: usize,
    findings: Diagnostics,
}

/// What becomes one variable of the document.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    Variable(VariableId),
    /// A rate's value of the step before.
    Previous(VariableId),
    /// Its value at the start, where an `N` card makes that differ from its equation's.
    Initial(VariableId),
    /// The steps so far, which stay the same through a step's stages.
    StepCount,
    /// PySD knows DT only as a variable named TIME_STEP.
    Dt,
}

/// Also tells what XMILE cannot say. The text is of no use if any of that is an error.
pub(crate) fn write_xmile(
    system: &Arc<System>,
    title: &str,
    table_form: TableForm,
    limits: Limits,
) -> (String, Vec<Diagnostic>) {
    let (namer, names, pending, entries, dimensions, attached, document, terms_written, findings) =
        Default::default();
    let analysis = Analysis::of(system);
    let mut exporter = Exporter {
        system,
        limits,
        table_form,
        analysis,
        namer,
        names,
        pending,
        entries,
        dimensions,
        attached,
        document,
        terms_written,
        findings,
    };
    exporter.write_all();
    let end = exporter.end();
    (exporter.document.finish(system, title, end), exporter.findings.into_sorted())
}
