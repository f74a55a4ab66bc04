//! Draws a diagnostic with its lines of source.

use std::fmt::{Debug, Display};
use std::ops::Range;
use std::sync::Arc;

use ariadne::{Cache, Color, Config, IndexType, Label, Report, ReportKind, Source};

use super::{Diagnostic, FileId, Severity, Sources, Span};

/// Longer stretches of source are referred to by position instead of being shown.
const LONGEST_EXCERPT: usize = 1000;

pub(crate) fn render(diagnostic: &Diagnostic, sources: &Sources, colour: bool) -> String {
    let (kind, tint) = match diagnostic.severity {
        Severity::Error => (ReportKind::Error, Color::Red),
        Severity::Warning => (ReportKind::Warning, Color::Yellow),
    };
    let hints = diagnostic.hints.iter().cloned().chain(include_trace(diagnostic, sources));
    let Some(span) = diagnostic.span().filter(|&span| can_show(span, sources)) else {
        let place = diagnostic.span().map(|span| format!("At {}.", place(span, sources)));
        let notes: String = place.into_iter().chain(hints).map(|l| format!("  {l}\n")).collect();
        let style = match diagnostic.severity {
            _ if !colour => anstyle::Style::new(),
            Severity::Error => anstyle::AnsiColor::Red.on_default(),
            Severity::Warning => anstyle::AnsiColor::Yellow.on_default(),
        };
        return format!("{style}{kind}:{style:#} {}\n{notes}", diagnostic.message);
    };

    let mut labels: Vec<_> = diagnostic.labels.iter().enumerate().collect();
    labels.retain(|(_, (span, _))| can_show(*span, sources));
    labels.sort_by_key(|(_, (other, _))| (other.file != span.file, *other));
    let labels = labels.into_iter().zip(0..).map(|((rank, (span, remark)), order)| {
        Label::new(located(*span)).with_message(remark).with_order(order).with_color(if rank == 0 {
            tint
        } else {
            Color::Cyan
        })
    });
    let mut report = Report::build(kind, located(span))
        .with_config(Config::new().with_index_type(IndexType::Byte).with_color(colour))
        .with_message(&diagnostic.message)
        .with_labels(labels);
    let hints: Vec<_> = hints.collect();
    if !hints.is_empty() {
        report.set_help(hints.join("\n"));
    }
    let mut drawn = Vec::new();
    report.finish().write(Files(sources), &mut drawn).expect("writing to memory cannot fail");
    String::from_utf8_lossy(&drawn).lines().map(|line| format!("{}\n", line.trim_end())).collect()
}

fn include_trace(diagnostic: &Diagnostic, sources: &Sources) -> impl Iterator<Item = String> {
    let including = |span: &Span| sources[span.file].included_at.map(|own| sources.original(own));
    std::iter::successors(diagnostic.span().as_ref().and_then(including), including)
        .map(|card| format!("Included from {}.", place(card, sources)))
}

fn can_show(span: Span, sources: &Sources) -> bool {
    let text = &sources[span.file].text;
    let start = text[..span.start as usize].rfind('\n').unwrap_or(0);
    let end = span.end as usize + text[span.end as usize..].find('\n').unwrap_or(0);
    end - start <= LONGEST_EXCERPT
}

fn place(span: Span, sources: &Sources) -> String {
    let file = &sources[span.file];
    let (line, column) = file.position(span.start);
    format!("{}:{line}:{column}", file.origin)
}

fn located(span: Span) -> (FileId, Range<usize>) {
    (span.file, span.range())
}

struct Files<'a>(&'a Sources);

impl Cache<FileId> for Files<'_> {
    type Storage = Arc<str>;

    fn fetch(&mut self, file: &FileId) -> Result<&Source<Arc<str>>, impl Debug> {
        Ok::<_, ()>(self.0[*file].lines())
    }

    fn display<'a>(&self, file: &'a FileId) -> Option<impl Display + 'a> {
        Some(self.0[*file].origin.to_string())
    }
}
