//! The answers to an editor's requests.

use std::collections::{BTreeMap, HashSet};

use serde_json::{Value, json};

use super::places::{offset, range};
use super::workspace::{View, Workspace};
use crate::Model;
use crate::model::{Defined, Occurrence, Space, System, Variable};
use crate::source::{Origin, SourceFile, Span};
use crate::syntax::is_letter;
use crate::syntax::tree::{Role, Statement};

/// The error is a sentence for the user.
type Answer = Result<Value, String>;

pub(super) struct Query<'q> {
    pub view: &'q View,
    pub params: &'q Value,
    pub workspace: &'q mut Workspace,
}

impl<'q> Query<'q> {
    pub fn handler(method: &str) -> Option<fn(&mut Self) -> Answer> {
        Some(match method.strip_prefix("textDocument/")? {
            "hover" => Self::hover,
            "definition" => Self::definition,
            "references" => Self::references,
            "completion" => Self::completion,
            "rename" => Self::rename,
            "documentSymbol" => Self::outline,
            "formatting" => Self::formatting,
            _ => return None,
        })
    }

    fn hover(&mut self) -> Answer {
        let (deck, namesakes) = (&self.view.model.deck, self.namesakes());
        let Some(first) = namesakes.first() else { return Ok(Value::Null) };
        let name = &first.name.text;
        let text = if first.space == Space::Functions {
            deck.functions()
                .filter(|(own, _)| own == name)
                .map(|(_, parameters)| format!("{name}({parameters})"))
                .collect::<Vec<_>>()
                .join("\n")
        } else {
            let systems = (0..deck.runs.labels().len())
                .filter(|_| first.space == Space::Model)
                .map(|run| deck.build(run, &Default::default()).system);
            let described = systems.take(50).find_map(|system| {
                let id = system.find(name).ok()?;
                let cards: String = system
                    .cards_of(id)
                    .into_iter()
                    .take(6)
                    .map(|card| format!("\n{}", system.sources.card_text(card)))
                    .collect();
                Some(
                    format!(
                        "{name} is {}: {}\n{cards}",
                        system[id].kind.noun(),
                        meaning(&system[id])
                    )
                    .replace(": \n", "\n"),
                )
            });
            described.unwrap_or_default()
        };
        Ok(if text.is_empty() {
            Value::Null
        } else {
            json!({ "contents": { "kind": "plaintext", "value": text } })
        })
    }

    fn definition(&mut self) -> Answer {
        let mut defining = self.namesakes();
        defining.retain(|own| {
            own.defines.is_some()
                && (own.space != Space::Functions || matches!(own.defines, Some(Defined::Macro)))
        });
        Ok(self
            .locations(&defining)
            .map(|(uri, range)| json!({ "uri": uri, "range": range }))
            .collect())
    }

    fn references(&mut self) -> Answer {
        let mut all = self.namesakes();
        all.retain(|own| {
            own.defines.is_none() || self.params["context"]["includeDeclaration"] != false
        });
        Ok(self.locations(&all).map(|(uri, range)| json!({ "uri": uri, "range": range })).collect())
    }

    fn completion(&mut self) -> Answer {
        let (deck, mut seen) = (&self.view.model.deck, HashSet::new());
        let system = deck.build(0, &Default::default()).system;
        let variables =
            system.variable_ids().filter(|&id| system.is_output(id) || id == System::TIME);
        let variables = variables.map(|id| {
            (
                &system[id].name[..],
                if system[id].kind.is_fixed() { 21 } else { 6 },
                meaning(&system[id]),
            )
        });
        let all = deck.occurrences();
        let others = all
            .iter()
            .filter(|own| own.defines.is_some() && own.space == Space::Model)
            .map(|own| (&own.name.text[..], 6, String::new()));
        let functions =
            deck.functions().map(|(name, parameters)| (name, 3, format!("{name}({parameters})")));
        let items = variables
            .chain(others)
            .chain(functions)
            .filter(|(name, kind, _)| seen.insert((*name, *kind == 3)));
        Ok(items
            .map(|(label, kind, detail)| json!({ "label": label, "kind": kind, "detail": detail }))
            .collect())
    }

    fn rename(&mut self) -> Answer {
        let (deck, all, new) = (
            &self.view.model.deck,
            self.namesakes(),
            self.params["newName"].as_str().unwrap_or_default(),
        );
        let old = all
            .iter()
            .find(|own| own.defines.is_some())
            .ok_or("Only a name that the model defines can be renamed.")?;
        let bare = if old.name.text.starts_with('$') {
            new.strip_prefix('$').ok_or("A macro's private name starts with $.")?
        } else {
            new
        };
        let is_name = bare.starts_with(|c| is_letter(c) || c == '_')
            && bare.chars().all(|c| is_letter(c) || c.is_ascii_digit() || c == '_');
        let (upper, controls) = (
            new.to_uppercase(),
            System::CONTROLS
                .into_iter()
                .chain(["AND", "OR", "NOT", "METHOD", "SEED", "RESIDUAL", "PI"]),
        );
        let is_taken = upper != old.name.text
            && (deck.occurrences().iter().any(|own| own.name.text == upper)
                || deck.functions().any(|(own, _)| own == upper));
        let refusal = match () {
            _ if !is_name => format!("{new} is not a name."),
            _ if controls.into_iter().any(|own| own == upper || own == old.name.text) => {
                "That name has a meaning of its own in the language.".to_owned()
            }
            _ if is_taken => format!("{upper} is already in use."),
            _ if all.iter().any(|own| {
                !matches!(deck.sources[own.name.span.file].origin.identity(), Origin::Disk(_))
                    && deck.sources[own.name.span.file].origin != self.view.origin
            }) =>
            {
                format!(
                    "{} is also used in the library or in XMILE, which cannot be changed.",
                    old.name.text
                )
            }
            _ if deck.cards.iter().any(|card| card.faults.iter().any(|own| own.is_error())) => {
                "Mend the faulty cards first, as they may hold the name.".to_owned()
            }
            _ => String::new(),
        };
        if !refusal.is_empty() {
            return Err(refusal);
        }
        let mut changes: BTreeMap<_, Vec<_>> = BTreeMap::new();
        self.locations(&all).for_each(|(uri, range)| {
            changes.entry(uri).or_default().push(json!({ "range": range, "newText": new }))
        });
        Ok(json!({ "changes": changes }))
    }

    fn outline(&mut self) -> Answer {
        let (deck, file, mut seen) =
            (&self.view.model.deck, self.view.files().first().copied(), HashSet::new());
        let symbol = |name: &str, kind: u8, span: Span| {
            let place = range(&deck.sources, span);
            (span, json!({ "name": name, "kind": kind, "range": place, "selectionRange": place }))
        };
        let all = deck.occurrences();
        let defined = all
            .iter()
            .filter(|own| Some(own.name.span.file) == file && !matches!(own.space, Space::Macro(_)))
            .filter_map(|own| {
                let kind = match own.defines? {
                    Defined::Macro => 12,
                    Defined::Index => 10,
                    Defined::Variable(Role::Level) => 23,
                    Defined::Variable(role) if role.is_fixed() => 14,
                    Defined::Variable(_) => 13,
                };
                seen.insert(&own.name.text).then(|| symbol(&own.name.text, kind, own.name.span))
            });
        let runs =
            deck.cards.iter().filter(|card| Some(card.span.file) == file).filter_map(|card| {
                match &card.statement {
                    Statement::Run(label) => {
                        Some(symbol(format!("RUN {label}").trim_end(), 24, card.span))
                    }
                    _ => None,
                }
            });
        Ok(defined.chain(runs).collect::<BTreeMap<_, _>>().into_values().collect())
    }

    fn formatting(&mut self) -> Answer {
        let View { origin, text, .. } = self.view;
        let whole = json!({ "start": { "line": 0, "character": 0 }, "end": { "line": text.lines().count() + 1, "character": 0 } });
        let tidy = Model::new(SourceFile::new(origin.clone(), text)).formatted();
        Ok(tidy
            .into_iter()
            .filter(|own| **own != **text)
            .map(|own| json!({ "range": whole, "newText": own }))
            .collect())
    }

    /// Every place of the name under the cursor.
    fn namesakes(&self) -> Vec<Occurrence<'q>> {
        let (mut all, files, cursor) = (
            self.view.model.deck.occurrences(),
            self.view.files(),
            offset(&self.view.text, &self.params["position"]),
        );
        let is_under = |own: &&Occurrence| {
            files.contains(&own.name.span.file)
                && cursor.is_some_and(|at| (own.name.span.start..=own.name.span.end).contains(&at))
        };
        let wanted = all.iter().find(is_under).map(|own| (own.name.text.clone(), own.space));
        all.retain(|own| {
            wanted
                .as_ref()
                .is_some_and(|(name, space)| *name == own.name.text && *space == own.space)
        });
        all
    }

    /// Once each, with its URI.
    fn locations(&mut self, all: &[Occurrence]) -> impl Iterator<Item = (String, Value)> {
        let (sources, mut seen) = (&self.view.model.deck.sources, HashSet::new());
        all.iter().filter_map(move |own| {
            let span = sources.original(own.name.span);
            let uri = self.workspace.uri(&sources[span.file].origin)?;
            seen.insert((uri.clone(), span.start)).then(|| (uri, range(sources, span)))
        })
    }
}

fn meaning(variable: &Variable) -> String {
    format!("{} ({})", variable.description, variable.unit).trim_end_matches("()").trim().to_owned()
}
