//! Reads XMILE (OASIS, version 1.0) by translating it into cards, which the one compiler then takes.
//!
//! Modules are flattened, and names are looked up here, so that faults are told in the file's own terms.

mod aggregates;
mod cards;
mod catalog;
mod definitions;
mod dimensions;
mod equation;
mod expression;
mod functions;
mod graphical;
mod layout;
pub(crate) mod names;
pub(crate) mod phrase;
mod references;
mod site;
mod specs;
mod xml;

use self::catalog::Catalog;
use crate::source::{Diagnostic, FileId, Span, limits};

/// The cards that stand for a file. There are none if any finding is an error.
#[derive(Default)]
pub(crate) struct Translation {
    pub text: String,
    /// Where each stretch of the text starts, and what it was made from.
    pub originals: Vec<(u32, Span)>,
    pub findings: Vec<Diagnostic>,
}

/// No card starts with an angle bracket.
pub(crate) fn is_xml(text: &str) -> bool {
    text.trim_start().starts_with('<')
}

pub(crate) fn translate(file: FileId, text: &str) -> Translation {
    let failed = |findings| Translation { findings, ..Translation::default() };
    limits::on_large_stack(|| {
        let root = match xml::parse(file, text) {
            Ok(root) => root,
            Err(fault) => return failed(vec![fault]),
        };
        match Catalog::of(&root).map(|catalog| cards::write(&catalog)) {
            Ok(translation) if !translation.findings.iter().any(Diagnostic::is_error) => {
                translation
            }
            Ok(Translation { findings, .. }) | Err(findings) => failed(findings),
        }
    })
}

fn not_covered(what: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("dynsim does not cover {what}.")).at(span, "used here")
}
