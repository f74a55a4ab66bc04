//! Divides a deck into runs, and works out which cards each run is made of.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::source::{Diagnostic, Span, wording};
use crate::syntax::tree::{Card, Lifetime, OutputKind, Statement};

#[derive(Debug)]
pub(crate) struct Runs {
    segments: Vec<Segment>,
    /// A base deck without `DT` is no run, so the first run may be the second segment.
    first_run: usize,
    /// The segments with a card that later runs keep. A run need look at no other but its own.
    lasting: Vec<usize>,
}

/// The cards that one `RUN` card opens or closes. The first segment is the base model.
#[derive(Debug, Default)]
struct Segment {
    cards: Range<usize>,
    label: String,
    /// The earlier segment that an `EDIT` card starts this one from.
    edits: Option<usize>,
    faults: Vec<Diagnostic>,
}

/// The cards of one run.
pub(super) struct Recipe<'a> {
    /// A card in a later layer replaces what an earlier layer says of the same name.
    pub layers: Vec<Vec<&'a Card>>,
    /// The first layer of this run's own cards, as opposed to those it inherits.
    pub own_layer: usize,
    /// Each with whether it is this run's own.
    pub outputs: Vec<(&'a Card, bool)>,
    /// The caller's list of variables.
    pub requested: Option<&'a Card>,
    pub faults: Vec<Diagnostic>,
}

/// A rerun to append to a deck.
pub(crate) struct Sequel {
    pub text: String,
    /// A later run's card that carries over into it, and so may change its results.
    pub inherits: Option<Span>,
}

impl Runs {
    pub(super) fn new(cards: &[Card]) -> Self {
        let mut segments = divide(cards);
        let base_runs =
            segments.len() == 1 || cards[segments[0].cards.clone()].iter().any(defines_dt);
        let first_run = usize::from(!base_runs);
        for current in 0..segments.len() {
            let (earlier, rest) = segments.split_at_mut(current);
            for card in &cards[rest[0].cards.clone()] {
                if let Statement::Edit(label) = &card.statement {
                    rest[0].start_from(label, card, earlier, first_run);
                }
            }
        }
        let lasts = |card: &Card| carries_over(card) || output_kind(card).is_some();
        let lasting = (0..segments.len())
            .filter(|&own| cards[segments[own].cards.clone()].iter().any(lasts))
            .collect();
        Self { segments, first_run, lasting }
    }

    /// One for each run; empty where a run has none.
    pub fn labels(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.segments[self.first_run..].iter().map(|segment| segment.label.as_str())
    }

    /// Finds a run by its number from 1, else its label, else a unique part of one.
    pub fn find(&self, wanted: &str) -> Result<usize, Diagnostic> {
        let count = self.labels().len();
        if let Some(number) = wanted.parse().ok().filter(|number| (1..=count).contains(number)) {
            return Ok(number - 1);
        }
        let named =
            |run: usize| format!("{} {}", run + 1, self.segments[self.first_run + run].label);
        let listing = |runs: &[usize]| wording::list(runs.iter().map(|&run| named(run)), "and");
        match matching(wanted, self.labels())[..] {
            [run] => Ok(run),
            [] => {
                let all: Vec<_> = (0..count).collect();
                let verb = if count == 1 { "Its one run is" } else { "Its runs are" };
                Err(Diagnostic::error(format!("The model has no run {wanted}."))
                    .suggest(wording::closest(wanted, self.labels()))
                    .hint(format!("{verb} {}.", listing(&all).trim_end())))
            }
            ref several => Err(Diagnostic::error(format!("Several runs match {wanted}."))
                .hint(format!("Choose by number or whole label among {}.", listing(several)))),
        }
    }

    /// Makes `changes` to a run into a rerun that can follow the deck's last card.
    pub(super) fn sequel(&self, run: usize, label: &str, changes: &str, cards: &[Card]) -> Sequel {
        let current = run + self.first_run;
        let own = &self.segments[current].label;
        let is_named = !own.is_empty() && matching(own, self.labels()).len() == 1;
        let edit = match current {
            0 => String::new(),
            _ if is_named => format!("EDIT {own}\n"),
            _ => format!("EDIT {}\n", run + 1),
        };
        let is_run = |card: &Card| matches!(card.statement, Statement::Run(_));
        let last = &cards[self.segments[self.segments.len() - 1].cards.clone()];
        let text = match cards.iter().position(is_run) {
            Some(first) if opens_runs(cards, first) => format!("RUN {label}\n{edit}{changes}"),
            _ if last.iter().any(is_run) => format!("{edit}{changes}RUN {label}\n"),
            _ => format!("RUN\n\n{edit}{changes}RUN {label}\n"),
        };
        let later = &cards[self.segments[current].cards.end..];
        Sequel {
            text,
            inherits: later.iter().find(|card| carries_over(card)).map(|card| card.span),
        }
    }

    pub(super) fn recipe<'a>(&self, run: usize, cards: &'a [Card]) -> Recipe<'a> {
        let current = run + self.first_run;
        let edited = |&segment: &usize| self.segments[segment].edits;
        let ancestors: Vec<_> = std::iter::successors(Some(current), edited).chain([0]).collect();
        let lasting = self.lasting.iter().take_while(|&&own| own < current);
        let relevant: BTreeSet<_> = lasting.chain(&ancestors).copied().collect();
        let own_layer = if run == 0 { 0 } else { relevant.len() - 1 };
        let mut recipe = Recipe {
            layers: Vec::new(),
            own_layer,
            outputs: Vec::new(),
            requested: None,
            faults: Vec::new(),
        };
        for (layer, number) in relevant.into_iter().enumerate() {
            let segment = &self.segments[number];
            let is_whole = ancestors.binary_search_by(|ancestor| number.cmp(ancestor)).is_ok();
            let own = &cards[segment.cards.clone()];
            let applies = |card: &&Card| match &card.statement {
                Statement::Output(..) => false,
                // A figure for one time is true of one run only.
                Statement::Check(check) if check.time.is_some() => layer >= own_layer,
                _ => is_whole || carries_over(card),
            };
            recipe.layers.push(own.iter().filter(applies).collect());
            if is_whole {
                recipe.faults.extend(segment.faults.iter().cloned());
            }
            recipe.replace_outputs(own, layer >= own_layer);
        }
        recipe
    }
}

impl<'a> Recipe<'a> {
    /// Adds each of the caller's cards as a layer of its own, but all `VARY` cards as one.
    pub fn append(&mut self, cards: &'a [Card]) {
        let varies = |card: &Card| matches!(card.statement, Statement::Vary(..));
        for layer in cards.chunk_by(|a, b| varies(a) && varies(b)) {
            match output_kind(&layer[0]) {
                Some(_) => self.requested = Some(&layer[0]),
                None => self.layers.push(layer.iter().collect()),
            }
        }
    }

    /// A faulty output card spoils its own run, and later runs pass over it.
    fn replace_outputs(&mut self, cards: &'a [Card], is_own: bool) {
        let usable = cards.iter().filter(|card| is_own || card.faults.is_empty());
        let newer: Vec<_> = usable.filter(|card| output_kind(card).is_some()).collect();
        self.outputs
            .retain(|(old, _)| newer.iter().all(|new| output_kind(new) != output_kind(old)));
        self.outputs.extend(newer.into_iter().map(|card| (card, is_own)));
    }
}

impl Segment {
    fn start_from(&mut self, label: &str, card: &Card, earlier: &[Segment], first_run: usize) {
        let labels = earlier.iter().map(|segment| segment.label.as_str());
        let is_exact = |&run: &usize| earlier[run].label.to_uppercase() == label.to_uppercase();
        let numbered = label
            .parse()
            .ok()
            .and_then(|number: usize| (first_run..earlier.len()).nth(number.checked_sub(1)?));
        let found = match numbered {
            Some(run) if !(0..earlier.len()).any(|own| is_exact(&own)) => vec![run],
            _ => matching(label, labels.clone()),
        };
        let fault = match found[..] {
            _ if self.edits.is_some() => Diagnostic::error("A run can have only one EDIT card."),
            [.., latest] if found.len() == 1 || is_exact(&latest) => {
                self.edits = Some(latest);
                return;
            }
            [] => Diagnostic::error(format!("No earlier run has the label {label}."))
                .suggest(wording::closest(label, labels)),
            _ => Diagnostic::error(format!("Several earlier runs match \"{label}\".")),
        };
        self.faults.push(fault.at(card.span, "the run to start from"));
    }
}

fn divide(cards: &[Card]) -> Vec<Segment> {
    let marks: Vec<_> = (cards.iter().enumerate())
        .filter_map(|(place, card)| match &card.statement {
            Statement::Run(label) => Some((place, label.clone())),
            _ => None,
        })
        .collect();
    let Some(&(first_mark, _)) = marks.first() else {
        return vec![Segment { cards: 0..cards.len(), ..Segment::default() }];
    };
    let ends: Vec<_> = match opens_runs(cards, first_mark) {
        true => marks[1..].iter().map(|&(place, _)| place).chain([cards.len()]).collect(),
        false => marks.iter().map(|&(place, _)| place + 1).collect(),
    };
    let mut start = 0;
    let mut segments: Vec<_> = (marks.into_iter().zip(ends))
        .map(|((_, label), end)| Segment {
            cards: std::mem::replace(&mut start, end)..end,
            label,
            ..Segment::default()
        })
        .collect();
    let has_effect = |card: &&Card| !matches!(card.statement, Statement::Title(_));
    if let Some(stray) = cards[start..].iter().find(has_effect) {
        let number = segments.len() + 1;
        segments[0].faults.push(
            Diagnostic::warning("The cards after the last RUN card make a further run.")
                .at(stray.span, "the first of them")
                .hint("Move them above the RUN card they belong to, or close them with another."),
        );
        segments
            .resize_with(number, || Segment { cards: start..cards.len(), ..Segment::default() });
    }
    segments
}

/// Whether `RUN` cards stand before their runs, as in DYNAMO I.
fn opens_runs(cards: &[Card], first_mark: usize) -> bool {
    cards[..first_mark].iter().all(|card| card.definitions().next().is_none())
}

/// The labels that equal `wanted` in any case, or else those that contain it.
fn matching<'a>(wanted: &str, labels: impl Iterator<Item = &'a str> + Clone) -> Vec<usize> {
    let wanted = wanted.trim().to_uppercase();
    let positions = |fits: &dyn Fn(&str) -> bool| -> Vec<usize> {
        let numbered = labels.clone().enumerate();
        numbered.filter(|(_, label)| fits(&label.to_uppercase())).map(|(run, _)| run).collect()
    };
    let exact = positions(&|label| label == wanted);
    if exact.is_empty() { positions(&|label| label.contains(&wanted)) } else { exact }
}

pub(super) fn defines_dt(card: &Card) -> bool {
    card.definitions().any(|(_, definition)| definition.target.name.text == "DT")
}

fn output_kind(card: &Card) -> Option<OutputKind> {
    match card.statement {
        Statement::Output(kind, _) => Some(kind),
        _ => None,
    }
}

fn carries_over(card: &Card) -> bool {
    matches!(card.statement, Statement::Definitions { scope, .. } if scope != Lifetime::Run)
}
