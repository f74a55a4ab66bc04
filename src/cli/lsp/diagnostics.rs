//! The messages of `dynsim check`, placed in one document.

use serde_json::{Value, json};

use super::places::range;
use super::workspace::View;
use crate::source::Span;
use crate::{Message, Model};

const MOST_SHOWN: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Depth {
    /// The syntax of every card, and the first run.
    Quick,
    /// Every run, with lints and units.
    Full,
}

pub(super) fn of(view: &View, depth: Depth) -> Vec<Value> {
    let (model, sources, files) = (&view.model, &view.model.deck.sources, view.files());
    let runs: Vec<_> =
        model.runs().take(if depth == Depth::Full { usize::MAX } else { 1 }).collect();
    let mut messages =
        Message::all(model.deck.cards.iter().flat_map(|card| card.faults.clone()), sources);
    match depth {
        Depth::Quick => messages.extend(
            runs[0]
                .build()
                .map_or_else(|error| error.messages().to_vec(), |(_, warnings)| warnings),
        ),
        Depth::Full => messages
            .extend(runs.iter().flat_map(|run| run.findings()).chain(Model::lints(&runs, true))),
    }
    // A fault in an included file is shown on the card that leads to it, and one with no place at the top.
    let here = |span: Span| {
        sources.ids().any(|own| own == span.file).then(|| {
            std::iter::successors(Some(span), |own| sources[own.file].included_at)
                .find(|own| files.contains(&own.file))
        })
    };
    let placed = |message: Message| {
        let finding = &message.diagnostic;
        let top = files
            .first()
            .filter(|&&own| sources[own].included_at.is_none())
            .map(|&own| Span::new(own, 0, 0));
        let own_label =
            finding.labels.iter().map(|(span, _)| *span).find(|span| files.contains(&span.file));
        let span = own_label.or_else(|| finding.span().and_then(here).unwrap_or(top))?;
        let place = message
            .location()
            .filter(|_| own_label.is_none())
            .map(|own| format!("In {}:{}.", own.file, own.line));
        let lines: Vec<_> = [finding.message.clone()]
            .into_iter()
            .chain(finding.hints.iter().cloned())
            .chain(place)
            .collect();
        Some(
            json!({ "range": range(sources, span), "severity": if message.is_error() { 1 } else { 2 }, "source": "dynsim", "message": lines.join("\n") }),
        )
    };
    Message::distinct(messages).into_iter().filter_map(placed).take(MOST_SHOWN).collect()
}
