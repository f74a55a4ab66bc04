//! Checks each use of a name once all variables are known: that it exists, and its time suffix.

use std::rc::Rc;
use std::sync::Arc;

use super::Resolver;
use super::declare::{Declaration, Source};
use super::expression::Writer;
use super::reads::not_an_array;
use super::scope::{Scope, Site};
use crate::model::changes::Entry;
use crate::model::functions::FUNCTIONS;
use crate::model::ids::{CallId, VariableId};
use crate::model::runs::Recipe;
use crate::model::shape::{Affine, ElementNames};
use crate::model::system::System;
use crate::model::variable::{Kind, Variable, Visibility};
use crate::source::{Diagnostic, Span, wording};
use crate::syntax::letter_o_for_zero;
use crate::syntax::tree::{Name, Reference, Role, Suffix, Value};

/// Each suggestion looks at every name, so a flood of faults gets only so many.
const MOST_SUGGESTIONS: usize = 200;

pub(super) struct Mention<'a> {
    variable: VariableId,
    reference: &'a Reference,
    /// The role of the card, where the suffix is to be checked.
    role: Option<Role>,
    call: Option<CallId>,
    is_parameter: bool,
    /// For each subscript, the element names that it brings.
    element_names: Vec<Option<Arc<ElementNames>>>,
    /// The fault that the bracket has if it is read as subscripts.
    subscript_fault: Option<Option<Diagnostic>>,
}

impl<'a> Resolver<'a> {
    pub fn mention(
        &mut self,
        variable: VariableId,
        reference: &'a Reference,
        role: Option<Role>,
        scope: &Scope,
        subscript_fault: Option<Option<Diagnostic>>,
    ) {
        self.facts[variable.0].is_used = true;
        let is_parameter = self.binding(&reference.name.text, scope).is_some();
        let element_names =
            reference.arguments().iter().map(|own| self.element_names(own, scope)).collect();
        self.mentions.push(Mention {
            element_names,
            variable,
            reference,
            role,
            call: scope.call,
            is_parameter,
            subscript_fault,
        });
    }

    pub fn mark_used(&mut self, names: &'a [Name]) {
        for name in names.iter().skip(1) {
            let variable = self.variable_named((None, &name.text));
            self.facts[variable.0].is_used = true;
        }
    }

    /// Checks the suffix on a card's left side.
    pub fn mention_target(&mut self, entry: &Entry, scope: &Scope) {
        let target = &entry.definition.target;
        let expected = match entry.role {
            Role::Rate => Some(Suffix::Kl),
            role => (!role.is_fixed()).then_some(Suffix::K),
        };
        let is_readable = !matches!(entry.definition.value, Value::Unreadable(_));
        if target.suffix != expected && is_readable {
            let written = format!("{}{}", target.name.text, expected.map_or("", Suffix::text));
            let warning = Diagnostic::warning(format!(
                "The left side of this kind of card is written {written}."
            ));
            self.report(warning.at(target.span, format!("read as {written}")), scope.call);
        }
    }

    pub fn check_mentions(&mut self) {
        for mention in std::mem::take(&mut self.mentions) {
            if let Some(diagnostic) = self.fault_of(&mention) {
                self.report(diagnostic, mention.call);
            }
        }
    }

    fn fault_of(&mut self, mention: &Mention<'a>) -> Option<Diagnostic> {
        let Mention { variable, reference, .. } = *mention;
        if self.system[variable].kind == Kind::Undefined
            && !self.supply_default(variable, reference.span)
        {
            let is_called = reference.arguments.is_some() && reference.suffix.is_none();
            return (!mention.is_parameter)
                .then(|| self.unknown_name(&reference.name, is_called))?;
        }
        let (own, facts) = (&self.system[variable], &self.facts[variable.0]);
        match &mention.subscript_fault {
            Some(_) if own.shape.is_scalar() && !facts.is_broken => {
                Some(not_an_array(own, reference.span))
            }
            Some(fault) => fault.clone(),
            None if mention.is_parameter || facts.has_new_kind || facts.is_broken => None,
            None => dimension_fault(mention, own)
                .or_else(|| suffix_fault(reference, own.kind, mention.role?)),
        }
    }

    /// Defines `PI` where the model does not. Gives whether the variable is now defined.
    pub fn supply_default(&mut self, variable: VariableId, span: Span) -> bool {
        if self.names.get(&(None, "PI")) != Some(&variable) {
            return false;
        }
        self.system[variable].kind = Kind::Constant;
        self.system[variable].visibility = Visibility::Private;
        let source = Source::Numbers([std::f64::consts::PI].into(), Affine::default());
        let (role, scope) = (Role::Constant, Rc::default());
        let declaration = Declaration {
            variable,
            role,
            source,
            scope,
            target: Vec::new(),
            layer: 0,
            span,
            equation: None,
        };
        let site = Site::of(self, &declaration);
        let number = self.add_declaration(declaration);
        Writer::new(self, site).write_declaration(number);
        true
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.names
            .get(&(None, name))
            .is_some_and(|&variable| self.system[variable].kind != Kind::Undefined)
    }

    pub fn unknown_name(&mut self, name: &Name, is_called: bool) -> Option<Diagnostic> {
        let text = name.text.as_str();
        if self.is_incomplete || self.excused.contains(text) || text == "DT" {
            return None;
        }
        let suggestion = self.suggestion(text, is_called);
        let mistyped = letter_o_for_zero(text, name.span).filter(|_| suggestion.is_none());
        let noun = if is_called { "function or array" } else { "variable" };
        let fault = Diagnostic::error(format!("There is no {noun} named {text}."))
            .at(name.span, "not defined");
        Some(mistyped.unwrap_or_else(|| {
            match suggestion {
                _ if self.is_callable(text) => fault.hint(format!(
                    "To call the function, put its bracket directly after it: {text}(...)."
                )),
                Some(known) if known.replace('0', "O") == text.replace('0', "O") => fault.hint(
                    format!("Did you mean {known}? The letter O and the digit 0 look alike."),
                ),
                known => fault.suggest(known.as_deref()),
            }
        }))
    }

    fn suggestion(&mut self, typed: &str, is_called: bool) -> Option<String> {
        self.suggestions_made += 1;
        if self.suggestions_made > MOST_SUGGESTIONS {
            return None;
        }
        let variables = self
            .names
            .iter()
            .filter(|&(_, &variable)| self.system[variable].kind != Kind::Undefined);
        let is_seen =
            |call: Option<CallId>| call.is_none_or(|call| !self.system.calls[call.0].is_builtin);
        let own_names = variables.map(|(key, _)| key).chain(self.index_names.keys());
        let functions = FUNCTIONS
            .iter()
            .map(|(name, ..)| *name)
            .chain(self.macros.keys().map(|(name, _)| *name));
        let known = (own_names.filter(|(call, _)| is_seen(*call)).map(|(_, name)| *name))
            .chain(functions.filter(|name| is_called && !name.starts_with('$')));
        // A name that nothing uses is the likelier one to have been meant.
        let is_used =
            |name| self.names.get(&(None, name)).is_none_or(|own| self.facts[own.0].is_used);
        let ranked = known.filter(|name| *name != typed).map(|name| (is_used(name), name));
        wording::closest_ranked(typed, ranked).map(str::to_owned)
    }

    /// A rerun that sets a name which nothing knows has most likely misspelt one.
    pub fn check_additions(&mut self, entries: &[Entry<'a>], recipe: &Recipe) {
        let first_checked = recipe.own_layer.max(1);
        for entry in entries.iter().filter(|entry| entry.is_new && entry.layer >= first_checked) {
            let name = &entry.definition.target.name;
            let variable = self.variable_named((None, &name.text));
            let facts = &self.facts[variable.0];
            if facts.is_used
                || facts.is_broken
                || variable.0 < System::CONTROLS.len()
                || self.is_incomplete
            {
                continue;
            }
            let suggestion = self.suggestion(&name.text, false);
            // A new equation may be there only to be looked at.
            let is_slip = |known: &String| known.len() > 3 && is_one_slip_from(&name.text, known);
            if self.system[variable].kind.is_fixed()
                || (entry.role != Role::Supplementary && suggestion.iter().any(is_slip))
            {
                let message = format!(
                    "The model has no {} to change, and nothing in this run uses it.",
                    name.text
                );
                let fault = Diagnostic::error(message).at(name.span, "not in the model");
                self.diagnostics.push(fault.suggest(suggestion.as_deref()));
            }
        }
    }
}

/// A name that extends another, or differs only in a digit, is more likely meant as a new one.
fn is_one_slip_from(typed: &str, known: &str) -> bool {
    let stem = |name: &'_ str| name.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
    strsim::osa_distance(typed, known) == 1 && !typed.contains(known) && stem(typed) != stem(known)
}

/// A named subscript in a dimension whose elements have other names.
fn dimension_fault(mention: &Mention, array: &Variable) -> Option<Diagnostic> {
    let subscripts = mention.reference.arguments().iter().zip(&mention.element_names);
    subscripts.rev().zip(array.shape.names.iter().rev()).find_map(|((subscript, given), own)| {
        let (given, own) = (given.as_ref()?, own.as_ref()?);
        given.names.iter().all(|name| !own.names.contains(name)).then(|| {
            let elements = wording::list(own.names.iter().take(12), "and");
            Diagnostic::warning(format!(
                "At this place, the elements of {} are {elements}.",
                array.name
            ))
            .at(subscript.span, "this belongs to another index, and counts only as a number")
        })
    })
}

fn suffix_fault(reference: &Reference, kind: Kind, role: Role) -> Option<Diagnostic> {
    let (name, noun) = (&reference.name.text, kind.noun());
    if matches!(role, Role::Constant | Role::Integer) && !kind.is_fixed() {
        let fault =
            Diagnostic::error(format!("A constant cannot depend on {name}, which is {noun}."));
        let hint = "Use an N card for its value at the start, or an A card to follow it.";
        return Some(fault.at(reference.span, "this changes during the run").hint(hint));
    }
    let (expected, place) = match (kind, role) {
        _ if kind.is_fixed() => (None, ""),
        _ if role.is_fixed() => (None, " in an initial value"),
        (Kind::Rate, Role::Level) => (Some(Suffix::Jk), " in a level equation"),
        (_, Role::Level) => (Some(Suffix::J), " in a level equation"),
        (Kind::Rate, _) if reference.suffix == Some(Suffix::Jk) => return None,
        (Kind::Rate, _) => {
            (Some(Suffix::Kl), " for this step's value, or with .JK for the last step's")
        }
        _ => (Some(Suffix::K), ""),
    };
    (reference.suffix != expected).then(|| {
        let written = format!("{name}{}", expected.map_or("", Suffix::text));
        Diagnostic::warning(format!("{name} is {noun}, so it is written {written}{place}."))
            .at(reference.span, format!("read as {written}"))
    })
}
