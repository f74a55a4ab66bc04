//! Resolves one run's cards into a [`System`], reporting every fault on the way.
//!
//! First all left sides are declared, then right sides are written as terms. Macro bodies and
//! sums wait in queues, so recursion never goes deeper than one expression. A part with a fault
//! becomes the number 0, and the rest is still checked.

mod assemble;
mod calls;
mod checks;
mod constants;
mod controls;
mod data;
mod declare;
mod descriptions;
mod expression;
mod indices;
mod instance;
mod lags;
mod macro_size;
mod macros;
mod mentions;
mod names;
mod outputs;
mod reads;
mod reductions;
mod scope;
mod shifts;
mod studies;
mod tables;

use std::collections::VecDeque;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use self::declare::Declaration;
use self::expression::Writer;
use self::indices::{Index, IndexName};
use self::instance::Instance;
use self::macro_size::MacroSizes;
use self::mentions::Mention;
use self::reductions::PendingSum;
use self::scope::{Scope, Site};
use self::shifts::Shift;
use super::changes::{self, Request};
use super::ids::{CallId, VariableId};
use super::runs::Recipe;
use super::system::System;
use super::variable::{Kind, Variable, Visibility};
use crate::source::limits::Limits;
use crate::source::{DataTable, Diagnostic, Diagnostics, Origin, Sources};
use crate::syntax::tree::{Card, Macro, Statement};

/// The error is `None` where it only follows from a fault that is reported elsewhere.
type Attempt<T> = Result<T, Option<Diagnostic>>;

/// A name, with the macro call that it is private to.
type Key<'a> = (Option<CallId>, &'a str);

#[derive(Default)]
struct Resolver<'a> {
    system: System,
    diagnostics: Diagnostics,
    limits: Limits,
    /// One for each variable.
    facts: Vec<Facts>,
    names: HashMap<Key<'a>, VariableId>,
    declarations: Vec<Declaration<'a>>,
    indices: Vec<Index<'a>>,
    index_names: HashMap<Key<'a>, IndexName>,
    /// By name and by whether they are built in; one for each number of parameters.
    macros: HashMap<(&'a str, bool), Vec<&'a Macro>>,
    /// One for each call in the system.
    instances: Vec<Instance<'a>>,
    macro_sizes: MacroSizes,
    unwritten: VecDeque<(usize, Site)>,
    sums: VecDeque<PendingSum<'a>>,
    shifts: Vec<Shift>,
    /// Public variables that a macro's body defines, each with that card.
    defined_by_macros: Vec<(VariableId, &'a Card)>,
    mentions: Vec<Mention<'a>>,
    constants: HashMap<(VariableId, Vec<i64>, bool), f64>,
    constant_depth: usize,
    /// The equations are complete, so a constant that is worked out now does not shape them.
    is_shaped: bool,
    data: HashMap<Origin, Rc<DataTable>>,
    /// Names that a faulty card may define.
    excused: HashSet<&'a str>,
    /// A file or a macro's body is missing, so any name may be defined in it.
    is_incomplete: bool,
    suggestions_made: usize,
}

/// What is known of a variable only while resolving.
#[derive(Default)]
struct Facts {
    declarations: Vec<usize>,
    /// One of its cards has a fault, so nothing more is said about it.
    is_broken: bool,
    is_used: bool,
    /// `LOWER` or `UPPER` has been asked for, so its shape must not change.
    is_measured: bool,
    /// A rerun changed its kind, so other cards' suffixes on it are no fault.
    has_new_kind: bool,
}

pub(super) fn resolve<'a>(
    recipe: &Recipe<'a>,
    prelude: &'a [Card],
    sources: Sources,
    request: &Request,
) -> (System, Diagnostics) {
    let entries = changes::effective(recipe, &sources);
    let system = System { sources, interrupt: request.interrupt.clone(), ..System::default() };
    let mut resolver = Resolver { system, limits: request.limits, ..Resolver::default() };
    for name in System::CONTROLS {
        resolver.variable_named((None, name));
    }
    resolver.read_cards(recipe, prelude);
    resolver.declare_all(&entries);
    resolver.write_all();
    resolver.resolve_checks(recipe);
    resolver.write_all();
    resolver.check_indices();
    resolver.apply_shifts();
    resolver.resolve_controls(recipe, request);
    resolver.is_shaped = true;
    resolver.resolve_outputs(recipe);
    resolver.resolve_studies(recipe);
    resolver.check_mentions();
    resolver.check_additions(&entries, recipe);
    resolver.describe(recipe);
    resolver.name_dimensions();
    resolver.assemble();
    resolver.settle_lags();
    resolver.check_controls(recipe);
    for (variable, facts) in resolver.system.variables.iter_mut().zip(&resolver.facts) {
        variable.has_purpose |= facts.is_used;
    }
    (resolver.system, resolver.diagnostics)
}

impl<'a> Resolver<'a> {
    /// Takes in the cards' own faults, and their macros and indices.
    fn read_cards(&mut self, recipe: &Recipe<'a>, prelude: &'a [Card]) {
        self.diagnostics.extend(recipe.faults.iter().cloned());
        self.add_macros(prelude.iter(), true);
        let top = Rc::new(Scope::default());
        for layer in &recipe.layers {
            self.add_macros(layer.iter().copied(), false);
            self.add_indices(layer.iter().copied(), &top);
            for card in layer {
                self.diagnostics.extend(card.faults.iter().cloned());
                match &card.statement {
                    Statement::Include(_) => self.is_incomplete = true,
                    Statement::Unreadable(names) => {
                        self.excused.extend(names.iter().map(|name| name.text.as_str()));
                    }
                    _ => {}
                }
            }
        }
    }

    /// Sums come last, because they need the shapes of arrays that macros define.
    fn write_all(&mut self) {
        loop {
            if let Some((declaration, site)) = self.unwritten.pop_front() {
                Writer::new(self, site).write_declaration(declaration);
            } else if let Some(sum) = self.sums.pop_front() {
                self.write_sum(sum);
            } else {
                return;
            }
        }
    }

    fn add_variable(&mut self, variable: Variable) -> VariableId {
        self.system.variables.push(variable);
        self.facts.push(Facts::default());
        VariableId(self.facts.len() - 1)
    }

    /// The variable of this name, which is undefined until a card declares it.
    fn variable_named(&mut self, key: Key<'a>) -> VariableId {
        if let Some(&known) = self.names.get(&key) {
            return known;
        }
        let visibility = if key.0.is_some() { Visibility::Private } else { Visibility::Public };
        let id = self.add_variable(Variable::new(key.1, Kind::Undefined, visibility));
        self.names.insert(key, id);
        id
    }

    fn report(&mut self, diagnostic: Diagnostic, call: Option<CallId>) {
        self.diagnostics.push(self.system.traced(diagnostic, call));
    }

    /// Reports an attempt's fault, if it has one.
    fn settle<T>(&mut self, attempt: Attempt<T>, call: Option<CallId>) -> Option<T> {
        attempt.map_err(|fault| fault.map(|fault| self.report(fault, call))).ok()
    }
}
