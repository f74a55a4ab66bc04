//! Applies the changes of reruns, and of the caller, to the base model's definitions.

use foldhash::HashMap;

use super::runs::Recipe;
use super::system::Method;
use crate::source::limits::{Interrupt, Limits};
use crate::source::{Origin, SourceFile, Sources, Span};
use crate::syntax::tree::{
    Card, Definition, Expression, Form, Lifetime, OutputKind, Role, Statement, StudyKind, Value,
};
use crate::syntax::{CardType, parse_statement};

/// What the caller asks of a run, beyond what its cards say.
#[derive(Clone, Debug, Default)]
pub(crate) struct Request {
    pub settings: Vec<Setting>,
    /// Each as on a `SAVE` card.
    pub variables: Vec<String>,
    /// Each as on a card of its kind.
    pub study: Vec<(StudyKind, String)>,
    /// Each as on a `VARY` card.
    pub varied: Vec<String>,
    pub method: Option<Method>,
    pub seed: Option<u64>,
    pub limits: Limits,
    pub interrupt: Interrupt,
}

#[derive(Clone, Debug)]
pub(crate) enum Setting {
    /// `NAME=VALUE`, as on a `C` or `T` card.
    Card(String),
    /// The same from numbers.
    Values(String, Vec<f64>),
}

impl Setting {
    pub fn text(&self) -> String {
        match self {
            Self::Card(text) => text.clone(),
            Self::Values(name, values) => {
                let values: Vec<_> = values.iter().map(|value| format!("{value:e}")).collect();
                format!("{name}={}", values.join("/"))
            }
        }
    }
}

/// A definition that holds in the run.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub role: Role,
    pub definition: &'a Definition,
    /// The left side's own, or those of the card that this one replaces.
    pub subscripts: &'a [Expression],
    pub layer: usize,
    /// No earlier layer defines the name.
    pub is_new: bool,
    /// Other cards were written for a variable of another kind.
    pub changes_kind: bool,
}

/// Writes the caller's settings and lists as cards.
pub(super) fn requested_cards(
    request: &Request,
    recipe: &Recipe,
    sources: &mut Sources,
) -> Vec<Card> {
    let mut parse = |card_type, name: &str, text: &str| {
        let file = sources.add(SourceFile::new(Origin::Unsaved(name.to_owned()), text));
        parse_statement(card_type, file, sources)
    };
    let previous = |text: &str| {
        let name = text.split(['=', '(', '*']).next().unwrap_or(text).trim().to_uppercase();
        let earlier = recipe.layers.iter().flatten().flat_map(|card| card.definitions());
        earlier.filter(|(_, own)| own.target.name.text == name).last()
    };
    // For a whole array, 5/6 is a list and not a fraction.
    let is_table = |text: &str| {
        let is_list = text.contains(['/', ',']) && !text.contains('(');
        previous(text).is_some_and(|(role, own)| {
            role == Role::Table || (is_list && own.target.arguments.is_some())
        })
    };
    let mut cards = Vec::new();
    for setting in &request.settings {
        let card_of = |role| CardType::Definitions(role, Lifetime::Run);
        cards.push(match setting {
            Setting::Card(text) if is_table(text) => parse(card_of(Role::Table), "setting", text),
            Setting::Card(text) => parse(card_of(Role::Constant), "setting", text),
            Setting::Values(name, values) => {
                let role =
                    if values.len() == 1 && !is_table(name) { Role::Constant } else { Role::Table };
                parse(card_of(role), "setting", &setting.text())
            }
        });
    }
    if !request.variables.is_empty() {
        cards.push(parse(
            CardType::Output(OutputKind::Save),
            "variables",
            &request.variables.join(","),
        ));
    }
    cards.extend(request.varied.iter().map(|text| parse(CardType::Vary, "vary", text)));
    let mut study = request.study.clone();
    study.sort_by_key(|(kind, _)| *kind as u8);
    for list in study.chunk_by(|a, b| a.0 == b.0) {
        let (kind, items): (_, Vec<_>) =
            (list[0].0, list.iter().map(|(_, item)| &item[..]).collect());
        cards.push(parse(
            CardType::Study(kind),
            &format!("{kind:?}").to_lowercase(),
            &items.join(","),
        ));
    }
    cards
}

/// The definitions that are left once every layer is applied, in the order they were written.
pub(super) fn effective<'a>(recipe: &Recipe<'a>, sources: &Sources) -> Vec<Entry<'a>> {
    let mut entries: Vec<Option<Entry>> = Vec::new();
    let mut by_name: HashMap<&str, Vec<usize>> = HashMap::default();
    for (layer, cards) in recipe.layers.iter().enumerate() {
        for (role, definition) in cards.iter().flat_map(|card| variable_definitions(card)) {
            let subscripts = definition.target.arguments();
            let mut new =
                Entry { role, definition, subscripts, layer, is_new: true, changes_kind: false };
            let same_name = by_name.entry(&definition.target.name.text).or_default();
            if layer > 0 {
                new.supersede(same_name, &mut entries, sources);
            }
            same_name.push(entries.len());
            entries.push(Some(new));
        }
    }
    entries.into_iter().flatten().collect()
}

/// On a `SPEC` card, these are options of the run and not variables.
pub(super) const RUN_OPTIONS: [&str; 3] = ["METHOD", "SEED", "RESIDUAL"];

pub(super) fn is_run_option(card: &Card, definition: &Definition) -> bool {
    matches!(card.statement, Statement::Definitions { scope: Lifetime::Specification, .. })
        && RUN_OPTIONS.contains(&definition.target.name.text.as_str())
}

fn variable_definitions(card: &Card) -> impl Iterator<Item = (Role, &Definition)> {
    card.definitions().filter(move |(_, definition)| !is_run_option(card, definition))
}

impl<'a> Entry<'a> {
    /// Removes the entries that this one replaces whole. Where it replaces only some elements
    /// of an array, both stay, and the later layer wins once subscripts are known.
    fn supersede(&mut self, same_name: &[usize], entries: &mut [Option<Self>], sources: &Sources) {
        let live = same_name.iter().filter_map(|&place| Some((place, entries[place]?)));
        let (older, siblings): (Vec<_>, Vec<_>) = live.partition(|(_, old)| old.layer < self.layer);
        self.is_new = older.is_empty() && siblings.iter().all(|(_, sibling)| sibling.is_new);
        let is_dynamic = |(_, entry): &(usize, Self)| !entry.role.is_fixed();
        let old_dynamic = older.iter().find(|old| is_dynamic(old)).map(|(_, old)| old.role);
        // A name with only N cards may be a level that a macro defines.
        let only_starts =
            !older.is_empty() && older.iter().all(|(_, old)| old.role == Role::Initial);
        if (old_dynamic == Some(Role::Level) || only_starts) && self.role.is_fixed() {
            self.role = Role::Initial;
        }
        let keeps_equation = self.role == Role::Initial
            && (old_dynamic.is_some() || siblings.iter().any(is_dynamic));
        let keeps_initial =
            !self.role.is_fixed() && (old_dynamic.is_some() || self.role == Role::Level);
        self.changes_kind =
            older.iter().any(|(_, old)| {
                old.changes_kind
                    || (!keeps_equation && old.role != Role::Initial && old.role != self.role)
            }) || (old_dynamic.is_none() && !self.role.is_fixed() && !older.is_empty());
        let rivals: Vec<_> = (older.into_iter())
            .filter(|(_, old)| match old.role {
                Role::Initial => !keeps_initial,
                other => other.is_fixed() || !keeps_equation,
            })
            .collect();
        let is_whole = matches!(self.subscripts, [] | [Expression { form: Form::Star, .. }]);
        if let [(_, only)] = rivals[..]
            && is_whole
            && self.can_inherit(only.subscripts)
        {
            self.subscripts = only.subscripts;
        }
        for (place, old) in rivals {
            let differs_in_rank = old.subscripts.len().max(1) != self.subscripts.len().max(1);
            if is_whole || differs_in_rank || self.spelling(sources) == old.spelling(sources) {
                entries[place] = None;
            }
        }
    }

    fn can_inherit(&self, subscripts: &[Expression]) -> bool {
        let is_list = matches!(self.definition.value, Value::Numbers(_) | Value::Data(_));
        is_list || !subscripts.iter().any(|subscript| matches!(subscript.form, Form::Star))
    }

    fn spelling(&self, sources: &Sources) -> Vec<String> {
        let text = |span: Span| sources.text(span).to_uppercase();
        self.subscripts.iter().map(|subscript| text(subscript.span)).collect()
    }
}
