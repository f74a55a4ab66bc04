//! Finds what a call refers to, and writes the terms of the built-in functions.

use std::rc::Rc;

use super::expression::Writer;
use super::scope::Scope;
use super::{Attempt, Resolver};
use crate::model::Operation;
use crate::model::equation::{Term, TermId};
use crate::model::functions::{Function, SMOOTHS};
use crate::model::variable::Kind;
use crate::model::watch::{Watch, WatchKind};
use crate::source::{Diagnostic, Span, wording};
use crate::syntax::tree::{Expression, Form, Macro, Operator, Reference};

#[derive(Clone, Copy)]
pub(super) enum Callee<'a> {
    Function(Function),
    Macro { definition: &'a Macro, is_builtin: bool },
}

impl<'a> Resolver<'a> {
    /// What a reference calls, if it is a call. The model's own arrays and macros hide
    /// built-in functions, but not from the prelude.
    pub fn callee(&self, call: &'a Reference, scope: &Scope) -> Option<Attempt<Callee<'a>>> {
        let name = call.name.text.as_str();
        let given = call.arguments.as_ref().filter(|_| call.suffix.is_none())?.len();
        let in_prelude = scope.call.is_some_and(|outer| self.system.calls[outer.0].is_builtin);
        if self.is_array(name, scope) && !(in_prelude && self.key(name, scope).0.is_none()) {
            return None;
        }
        let sees_builtin = in_prelude || !name.starts_with('$');
        let macros = [(false, !in_prelude), (true, sees_builtin)].into_iter().find_map(
            |(is_builtin, is_seen)| {
                Some((self.macros.get(&(name, is_builtin)).filter(|_| is_seen)?, is_builtin))
            },
        );
        let forms: Vec<Vec<&str>> = if let Some((definitions, is_builtin)) = macros {
            if let Some(definition) = definitions.iter().find(|own| own.parameters.len() == given) {
                return Some(Ok(Callee::Macro { definition, is_builtin }));
            }
            let parameters =
                |own: &&'a Macro| own.parameters.iter().map(|name| &*name.text).collect();
            definitions.iter().map(parameters).collect()
        } else {
            let (function, parameters) = Function::named(name).filter(|_| sees_builtin)?;
            if parameters.split_terminator(',').count() == given {
                return Some(Ok(Callee::Function(function)));
            }
            vec![parameters.split(',').collect()]
        };
        let mut counts: Vec<_> = forms.iter().map(Vec::len).collect();
        counts.sort_unstable();
        let (plural, counts) = (if counts == [1] { "" } else { "s" }, wording::list(counts, "or"));
        let usage =
            wording::list(forms.iter().map(|form| format!("{name}({})", form.join(","))), "or");
        let fault =
            Diagnostic::error(format!("{name} takes {counts} argument{plural}, not {given}."));
        Some(Err(Some(fault.at(call.span, "in this call").hint(format!("Write {usage}.")))))
    }

    pub fn is_sum(&self, call: &'a Reference, scope: &Scope) -> bool {
        matches!(self.callee(call, scope), Some(Ok(Callee::Function(Function::Sum))))
    }

    pub fn is_callable(&self, name: &str) -> bool {
        Function::named(name).is_some()
            || [false, true].iter().any(|&own| self.macros.contains_key(&(name, own)))
    }
}

impl<'a> Writer<'_, 'a> {
    /// A card's whole right side. Where that is a smooth, the card's `N` sets its stages.
    pub fn right_side(&mut self, expression: &'a Expression, declaration: usize) -> TermId {
        if let Some(call) = expression.as_reference()
            && SMOOTHS.contains(&call.name.text.as_str())
            && let Some(callee @ Ok(Callee::Macro { is_builtin: true, .. })) =
                self.resolver.callee(call, &self.site.scope)
        {
            let first_new = self.resolver.declarations.len();
            let written = self.call(callee, call);
            self.resolver
                .start_levels_from(declaration, first_new..self.resolver.declarations.len());
            return self.or_zero(written);
        }
        if let Form::Chain(_, rest) = &expression.form
            && let [(Operator::Equal, _)] = rest[..]
            && self.site.role.is_fixed()
        {
            let warning =
                Diagnostic::warning("The second = on this card compares; it defines nothing.")
                    .at(expression.span, "this is 1 or 0")
                    .hint("Give each name a card of its own, or put the comparison in brackets.");
            self.resolver.report(warning, self.site.scope.call);
        }
        self.expression(expression)
    }

    pub fn call(&mut self, callee: Attempt<Callee<'a>>, call: &'a Reference) -> Attempt<TermId> {
        match callee {
            Ok(Callee::Function(function)) => self.function(function, call),
            Ok(Callee::Macro { definition, is_builtin }) => {
                let result = self.expand(definition, is_builtin, call.arguments(), call.span)?;
                Ok(self.read(result, call.span))
            }
            Err(fault) => Err(self.check_arguments(call).or(fault)),
        }
    }

    fn function(&mut self, function: Function, call: &'a Reference) -> Attempt<TermId> {
        let arguments = call.arguments();
        Ok(match function {
            Function::Pure(operation) => {
                let operands: Vec<_> = arguments.iter().map(|own| self.expression(own)).collect();
                self.apply(operation, &operands)
            }
            Function::If => {
                let test = self.expression(&arguments[0]);
                self.choice(test, &arguments[1], &arguments[2])
            }
            Function::Switch => {
                let test = self.expression(&arguments[2]);
                self.choice(test, &arguments[1], &arguments[0])
            }
            Function::Clip => {
                let (r, s) = (self.expression(&arguments[2]), self.expression(&arguments[3]));
                let test = self.apply(Operation::LessOrEqual, &[s, r]);
                self.choice(test, &arguments[0], &arguments[1])
            }
            Function::Table { interpolation, warns } => {
                self.even_table(interpolation, warns, call)?
            }
            Function::UnevenTable(interpolation) => self.uneven_table(interpolation, call)?,
            Function::Series(interpolation) => self.series(interpolation, call)?,
            Function::Column => {
                let fault =
                    Diagnostic::error("COLUMN gives a whole table, so it belongs on a T card.");
                return Err(Some(fault.at(call.span, "one value is needed here")));
            }
            Function::Sum | Function::OverRange(_) | Function::ScalarProduct => {
                self.queue_sum(function, call)
            }
            Function::Shift { wraps } => self.shift(wraps, call)?,
            Function::End { is_upper } => {
                let end = self.resolver.end_of(&arguments[0], is_upper, &self.site.scope)?;
                self.number(end)
            }
            Function::Hold => {
                let held = self.temporary("HOLD", Kind::Held, &arguments[0]);
                self.read(held, call.span)
            }
            Function::StageTime => {
                let time = self.expression(&arguments[0]);
                self.watch(time, WatchKind::StageTime, f64::MAX, call.span)
            }
            Function::Random(distribution) => self.draw(distribution),
            Function::Past => {
                let (value, steps) =
                    (self.expression(&arguments[0]), self.expression(&arguments[1]));
                self.push(Term::Past { value, steps })
            }
            Function::Order => return Err(None),
        })
    }

    fn choice(&mut self, test: TermId, yes: &'a Expression, no: &'a Expression) -> TermId {
        let operands = [test, self.guarded(test, true, yes), self.guarded(test, false, no)];
        self.apply(Operation::Select, &operands)
    }

    /// In a branch that is not taken, `harmless` is observed in place of the value.
    pub fn watch(&mut self, value: TermId, kind: WatchKind, harmless: f64, span: Span) -> TermId {
        let harmless = self.number(harmless);
        let observed = self.guards.clone().into_iter().fold(value, |inner, (test, outcome)| {
            let [yes, no] = if outcome { [inner, harmless] } else { [harmless, inner] };
            self.apply(Operation::Select, &[test, yes, no])
        });
        let watches = &mut self.resolver.system.watches;
        watches.push(Watch { kind, owner: self.site.owner, span, call: self.site.scope.call });
        let watch = watches.len() - 1;
        self.push(Term::Watch { value, observed, watch })
    }

    /// A draw depends on the seed, the names that lead here, the element and the step alone.
    fn draw(&mut self, distribution: Operation) -> TermId {
        let operands = [self.number((self.site.stream >> 11) as f64), self.push(Term::Seed)];
        let mut key = self.apply(Operation::Uniform, &operands);
        for subscript in &Rc::clone(&self.site.scope).element {
            let subscript = self.push(Term::Index(subscript.clone()));
            key = self.apply(Operation::Uniform, &[key, subscript]);
        }
        let step = self.push(Term::StepNumber);
        self.apply(distribution, &[key, step])
    }
}
