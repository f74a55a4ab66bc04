//! Right sides: turns an expression into terms.

use std::rc::Rc;

use foldhash::HashMap;

use super::declare::{Declaration, Source};
use super::instance::Bound;
use super::scope::{Pattern, Scope, Site};
use super::{Attempt, Resolver};
use crate::model::equation::{Equation, Read, Reduction, Term, TermId};
use crate::model::ids::EquationId;
use crate::model::operation::{Operation, mix_text};
use crate::model::shape::{Affine, Shape};
use crate::model::variable::{Kind, Variable, Visibility};
use crate::source::{Diagnostic, Span, limits};
use crate::syntax::tree::{Expression, Form, Operator, Reference, Role, Suffix};

/// Writes the terms of one equation.
pub(super) struct Writer<'r, 'a> {
    pub resolver: &'r mut Resolver<'a>,
    pub site: Site,
    pub terms: Vec<Term>,
    /// The tests around the current place, each with the outcome that leads here.
    pub guards: Vec<(TermId, bool)>,
    pub window: Option<Box<[Affine; 2]>>,
    calls_so_far: HashMap<&'a str, u64>,
}

impl<'r, 'a> Writer<'r, 'a> {
    pub fn new(resolver: &'r mut Resolver<'a>, site: Site) -> Self {
        Self {
            resolver,
            site,
            terms: Vec::new(),
            guards: Vec::new(),
            window: None,
            calls_so_far: HashMap::default(),
        }
    }

    pub fn write_declaration(mut self, number: usize) {
        let declaration = &self.resolver.declarations[number];
        let span = declaration.span;
        match declaration.source.clone() {
            Source::Expression(expression) => self.right_side(expression, number),
            Source::Numbers(values, place) => self.push(Term::Entry { values, place }),
            Source::StartOf(pattern) => self.read(pattern, span),
            Source::Derived => self.number(0.0),
        };
        self.finish(number, None);
    }

    /// Stores the terms written so far as a declaration's equation.
    pub fn finish(&mut self, number: usize, reduction: Option<Reduction>) {
        let Resolver { system, declarations, .. } = &mut *self.resolver;
        let declaration = &mut declarations[number];
        declaration.equation = Some(EquationId(system.equations.len()));
        system.equations.push(Equation {
            variable: declaration.variable,
            axes: self.site.scope.axes.clone(),
            target: declaration.target.clone(),
            terms: std::mem::take(&mut self.terms),
            reduction,
            window: self.window.take(),
            span: declaration.span,
            call: declaration.scope.call,
        });
    }

    /// The term that this returns is always the last one written.
    pub fn expression(&mut self, expression: &'a Expression) -> TermId {
        limits::with_stack_room(|| self.form(expression))
    }

    fn form(&mut self, expression: &'a Expression) -> TermId {
        match &expression.form {
            Form::Number(value) => self.number(*value),
            Form::Bracket(inner) => self.expression(inner),
            Form::Negative(inner) => {
                let value = self.expression(inner);
                self.apply(Operation::Negate, &[value])
            }
            Form::Not(inner) => {
                let operands = [self.expression(inner), self.number(0.0)];
                self.apply(Operation::Equal, &operands)
            }
            Form::Chain(first, rest) => self.chain(first, rest),
            Form::Reference(reference) => {
                let written = self.reference(reference);
                self.or_zero(written)
            }
            Form::Text(_) | Form::Star => self.or_zero(Err(Some(not_a_value(expression)))),
        }
    }

    fn chain(&mut self, first: &'a Expression, rest: &'a [(Operator, Expression)]) -> TermId {
        let mut left = self.expression(first);
        for (operator, next) in rest {
            let tight = match operator {
                Operator::Power => &[first, next][..],
                Operator::Divide => &[next],
                _ => &[],
            };
            tight.iter().for_each(|operand| self.refuse_unclear_product(operand));
            let right = match operator {
                Operator::And | Operator::Or => {
                    self.guarded(left, *operator == Operator::And, next)
                }
                _ => self.expression(next),
            };
            let (operation, operands) = Operation::of(*operator, left, right);
            left = self.push(Term::Apply(operation, operands));
        }
        left
    }

    /// An expression whose value counts only if `test` turns out as `outcome`.
    pub fn guarded(&mut self, test: TermId, outcome: bool, expression: &'a Expression) -> TermId {
        self.guards.push((test, outcome));
        let outer = std::mem::replace(&mut self.site.in_branch, true);
        let value = self.expression(expression);
        self.site.in_branch = outer;
        self.guards.pop();
        value
    }

    fn reference(&mut self, reference: &'a Reference) -> Attempt<TermId> {
        let scope = Rc::clone(&self.site.scope);
        if let Some(callee) = self.resolver.callee(reference, &scope) {
            return self.call(callee, reference);
        }
        let value = match self.plain_value(reference) {
            Some(term) => self.push(term?),
            None => {
                let pattern = self.variable(reference, true)?;
                self.read(pattern, reference.span)
            }
        };
        let Some(factor) = self.factor_in_brackets(reference) else {
            return Ok(value);
        };
        let factor = self.expression(factor);
        Ok(self.apply(Operation::Multiply, &[value, factor]))
    }

    /// The value of a name that is no variable: an index, an element or a literal argument.
    pub fn plain_value(&mut self, reference: &'a Reference) -> Option<Attempt<Term>> {
        let (name, scope) = (&reference.name, &self.site.scope);

        if let Some(binding) = self.resolver.binding(&name.text, scope) {
            return match binding.value {
                Bound::Number(value) => Some(Ok(Term::Number(value))),
                Bound::Text(_) => Some(Err(Some(not_a_value(binding.actual)))),
                _ => None,
            };
        }
        let is_bare = reference.arguments.is_none() || self.factor_in_brackets(reference).is_some();
        self.resolver
            .index_name(&name.text, scope)
            .filter(|_| is_bare && reference.suffix.is_none())?;
        let is_variable = self.resolver.is_defined(&name.text);
        match self.resolver.moving_name(name, scope) {
            Some(Ok(axis)) => Some(Ok(Term::Index(axis))),
            _ if is_variable => None,
            Some(Err(fault)) => Some(Err(fault)),
            None => Some(self.resolver.element_value(name, scope)?.map(|v| Term::Number(v as f64))),
        }
    }

    /// In `DT(IN.JK-OUT.JK)` the bracket is a factor, since no subscript has a time suffix.
    pub fn factor_in_brackets(&self, reference: &'a Reference) -> Option<&'a Expression> {
        let is_array = || self.resolver.is_array(&reference.name.text, &self.site.scope);
        match reference.arguments() {
            [only] if only.holds_time_suffix() && !is_array() => Some(only),
            _ => None,
        }
    }

    fn refuse_unclear_product(&mut self, mut operand: &'a Expression) {
        while let Form::Negative(inner) = &operand.form {
            operand = inner;
        }
        if let Form::Reference(reference) = &operand.form
            && self.factor_in_brackets(reference).is_some()
            && self.resolver.callee(reference, &self.site.scope).is_none()
        {
            let fault =
                Diagnostic::error("Beside / or **, it is unclear what this bracket multiplies.")
                    .at(reference.span, "a product with no operator")
                    .hint("Write the * out.");
            self.resolver.report(fault, self.site.scope.call);
        }
    }

    /// The variable and subscripts of a reference. Its name and suffix are checked later,
    /// when all variables are known.
    pub fn variable(&mut self, reference: &'a Reference, checks_suffix: bool) -> Attempt<Pattern> {
        let scope = Rc::clone(&self.site.scope);
        let mut pattern = self.resolver.named_pattern(&reference.name, &scope)?;
        let role = self.site.role;
        pattern.lagged |= reference.suffix == Some(Suffix::Jk);
        pattern.lagged &= role != Role::Level && !role.is_fixed();
        let list = if self.factor_in_brackets(reference).is_some() {
            &[]
        } else {
            self.resolver.written_subscripts(reference, &scope)
        };
        let subscripts = self.resolver.subscripts(list, &scope);
        let fault = subscripts.as_ref().err().cloned();
        self.resolver.mention(
            pattern.variable,
            reference,
            checks_suffix.then_some(role),
            &scope,
            fault,
        );
        match subscripts {
            Ok(subscripts) => Ok(pattern.with(subscripts)),
            Err(_) if self.resolver.is_array(&reference.name.text, &scope) => Err(None),
            Err(_) => Err(self.check_arguments(reference)),
        }
    }

    /// Finds the faults inside a call that has one itself.
    pub fn check_arguments(&mut self, call: &'a Reference) -> Option<Diagnostic> {
        let scope = Rc::new(Scope { is_muted: true, ..Scope::clone(&self.site.scope) });
        let mut muted = Writer::new(self.resolver, Site { scope, ..self.site.clone() });
        for argument in
            call.arguments().iter().filter(|own| !matches!(own.form, Form::Star | Form::Text(_)))
        {
            muted.expression(argument);
        }
        None
    }

    pub fn read(&mut self, pattern: Pattern, span: Span) -> TermId {
        let pattern = self.with_stars_filled(pattern);
        let written = pattern.complete().ok_or_else(|| {
            let fault =
                Diagnostic::error("A * stands for a whole row, but one value is needed here.")
                    .at(span, "a whole row")
                    .hint("Put it in SUM(...), or write an index in place of the *.");
            (!self.site.scope.is_muted).then_some(fault)
        });
        let read = |subscripts| Read {
            variable: pattern.variable,
            subscripts,
            lagged: pattern.lagged,
            span,
        };
        let written = written.map(|subscripts| self.push(Term::Read(read(subscripts))));
        self.or_zero(written)
    }

    /// Within a sum, the stars of each array run together, paired by position.
    pub fn with_stars_filled(&self, pattern: Pattern) -> Pattern {
        let scope = &self.site.scope;
        if scope.stars.is_empty() {
            return pattern;
        }
        let pattern = self.resolver.padded(pattern);
        let extents = &self.resolver.system[pattern.variable].shape.extents;
        let first = |dimension: usize| extents.get(dimension).map_or(0, |extent| extent.first);
        let filled: Vec<_> = (pattern.stars().zip(&scope.stars))
            .map(|(dimension, &axis)| Some(Affine::axis(axis).shifted(first(dimension))))
            .collect();
        pattern.with(filled)
    }

    /// Declares a variable for a part of an expression, with an element for each repetition.
    pub fn declare_temporary(
        &mut self,
        name: &str,
        kind: Kind,
        source: Source<'a>,
        span: Span,
    ) -> (Pattern, usize) {
        let scope = Rc::clone(&self.site.scope);
        let shape = Shape::of(scope.axes.clone());
        let variable = Variable { shape, ..Variable::new(name, kind, Visibility::Temporary) };
        let variable = self.resolver.add_variable(variable);
        let (role, target) = (Role::Auxiliary, scope.own_subscripts());
        let pattern = Pattern::new(variable, target.clone());
        let declaration =
            Declaration { variable, role, source, scope, target, layer: 0, span, equation: None };
        (pattern, self.resolver.add_declaration(declaration))
    }

    /// Writes an expression as the equation of a new temporary.
    pub fn temporary(&mut self, name: &str, kind: Kind, expression: &'a Expression) -> Pattern {
        let outer = (std::mem::take(&mut self.terms), std::mem::take(&mut self.guards));
        self.expression(expression);
        let source = Source::Expression(expression);
        let (pattern, declaration) = self.declare_temporary(name, kind, source, expression.span);
        self.finish(declaration, None);
        (self.terms, self.guards) = outer;
        pattern
    }

    /// The site inside a call. Calls of one name on one card are told apart by their order.
    pub fn site_within(&mut self, name: &'a str) -> Site {
        let ordinal = self.calls_so_far.entry(name).or_default();
        *ordinal += 1;
        Site { stream: mix_text(self.site.stream, name, *ordinal), ..self.site.clone() }
    }

    pub fn or_zero(&mut self, written: Attempt<TermId>) -> TermId {
        self.resolver.settle(written, self.site.scope.call).unwrap_or_else(|| self.number(0.0))
    }

    pub fn number(&mut self, value: f64) -> TermId {
        self.push(Term::Number(value))
    }

    pub fn apply(&mut self, operation: Operation, operands: &[TermId]) -> TermId {
        let operand = |place| *operands.get(place).unwrap_or(&operands[0]);
        self.push(Term::Apply(operation, std::array::from_fn(operand)))
    }

    pub fn push(&mut self, term: Term) -> TermId {
        self.terms.push(term);
        self.terms.len() - 1
    }
}

fn not_a_value(expression: &Expression) -> Diagnostic {
    Diagnostic::error("A number is needed here.").at(expression.span, "not a number")
}
