//! Every place where a name is written, in all of a deck's runs, for an editor.

use foldhash::HashSet;

use super::Deck;
use super::functions::{FUNCTIONS, Function};
use crate::source::Span;
use crate::syntax::tree::{
    Card, Expression, Form, Macro, Name, OutputItem, Reference, Role, Statement, Value,
};

pub(crate) struct Occurrence<'d> {
    pub name: &'d Name,
    pub space: Space,
    /// What it is defined as, where it is.
    pub defines: Option<Defined>,
}

/// Names are the same only within one of these.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Space {
    Model,
    Functions,
    /// The macro whose name stands here.
    Macro(Span),
}

#[derive(Clone, Copy)]
pub(crate) enum Defined {
    Variable(Role),
    Index,
    Macro,
}

struct Walker<'d> {
    found: Vec<Occurrence<'d>>,
    /// These hide functions of their names.
    arrays: HashSet<&'d str>,
    callable: HashSet<&'d str>,
    within: Option<&'d Macro>,
}

impl Deck {
    pub fn occurrences(&self) -> Vec<Occurrence<'_>> {
        let is_array = |role, target: &Reference| role == Role::Table || target.arguments.is_some();
        let arrays = self
            .cards
            .iter()
            .flat_map(Card::definitions)
            .filter(|(role, own)| is_array(*role, &own.target));
        let arrays = arrays.map(|(_, own)| &own.target.name.text[..]).collect();
        let mut walker = Walker {
            found: Vec::new(),
            arrays,
            callable: self.functions().map(|(name, _)| name).collect(),
            within: None,
        };
        self.cards.iter().for_each(|card| walker.card(card));
        walker.found
    }

    /// Each name that the model can call, with its parameters.
    pub fn functions(&self) -> impl Iterator<Item = (&str, String)> {
        let macros =
            self.cards.iter().chain(&self.prelude).filter_map(|card| match &card.statement {
                Statement::Macro(own) => Some((
                    &own.name.text[..],
                    own.parameters.iter().map(|own| &own.text[..]).collect::<Vec<_>>().join(", "),
                )),
                _ => None,
            });
        macros
            .chain(
                FUNCTIONS
                    .iter()
                    .map(|(name, parameters, _)| (*name, parameters.replace(',', ", "))),
            )
            .filter(|(name, _)| !name.starts_with('$'))
    }
}

impl<'d> Walker<'d> {
    fn card(&mut self, card: &'d Card) {
        match &card.statement {
            Statement::Definitions { role, definitions, .. } => {
                // The names on a faulty card have no places of their own.
                for own in
                    definitions.iter().filter(|own| !matches!(own.value, Value::Unreadable(_)))
                {
                    self.add(&own.target.name, false, Some(Defined::Variable(*role)));
                    own.target.arguments().iter().for_each(|own| self.expression(own));
                    self.value(&own.value);
                }
            }
            Statement::Indices(indices) => {
                for own in indices {
                    [&own.name]
                        .into_iter()
                        .chain(&own.elements)
                        .for_each(|name| self.add(name, false, Some(Defined::Index)));
                    [&own.first, &own.last].into_iter().for_each(|own| self.expression(own));
                }
            }
            Statement::Output(_, items) | Statement::Study(_, items) => {
                items.iter().for_each(|own| self.item(own))
            }
            Statement::Vary(item, spread) => {
                self.item(item);
                spread.iter().for_each(|own| self.value(own));
            }
            Statement::Check(check) => {
                let tolerance = check.tolerance.iter().map(|(own, _)| own);
                check
                    .time
                    .iter()
                    .chain([&check.test])
                    .chain(tolerance)
                    .for_each(|own| self.expression(own));
            }
            Statement::Macro(own) => {
                self.within = Some(own);
                self.add(&own.name, true, Some(Defined::Macro));
                own.parameters.iter().for_each(|name| self.add(name, false, Some(Defined::Index)));
                own.privates.iter().for_each(|name| self.add(name, false, None));
                own.body.iter().for_each(|card| self.card(card));
                self.within = None;
            }
            _ => {}
        }
    }

    fn item(&mut self, item: &'d OutputItem) {
        self.add(&item.name, false, None);
        item.brackets.iter().chain(&item.limits).flatten().for_each(|own| self.expression(own));
    }

    fn value(&mut self, value: &'d Value) {
        match value {
            Value::Expression(own) => self.expression(own),
            Value::Data(call) => self.reference(call).iter().for_each(|own| self.expression(own)),
            _ => {}
        }
    }

    fn expression(&mut self, expression: &'d Expression) {
        let mut pending = vec![expression];
        while let Some(part) = pending.pop() {
            match &part.form {
                Form::Reference(own) => pending.extend(self.reference(own)),
                _ => pending.extend(part.parts()),
            }
        }
    }

    /// Gives the arguments that hold names of the model.
    fn reference(&mut self, reference: &'d Reference) -> &'d [Expression] {
        let name = &reference.name.text[..];
        let is_call = reference.arguments.is_some()
            && reference.suffix.is_none()
            && self.callable.contains(name)
            && !self.arrays.contains(name);
        self.add(&reference.name, is_call, None);
        let takes_column = is_call
            && matches!(Function::named(name), Some((Function::Column | Function::Series(_), _)));
        let is_parameter = |own: &Expression| {
            self.within.zip(own.as_name()).is_some_and(|(outer, own)| {
                outer.parameters.iter().any(|each| each.text == own.text)
            })
        };
        match reference.arguments() {
            all @ [_, column] if takes_column && !is_parameter(column) => &all[..1],
            all => all,
        }
    }

    fn add(&mut self, name: &'d Name, is_call: bool, defines: Option<Defined>) {
        let is_private = |own: &Macro| {
            name.text.starts_with('$')
                || own.parameters.iter().chain(&own.privates).any(|each| each.text == name.text)
        };
        let space = match self.within {
            _ if is_call => Space::Functions,
            Some(own) if own.name.text == name.text => Space::Functions,
            Some(own) if is_private(own) => Space::Macro(own.name.span),
            _ => Space::Model,
        };
        self.found.push(Occurrence { name, space, defines });
    }
}
