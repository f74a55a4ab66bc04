//! Works out the values that shape a model: bounds, subscripts, orders, `DT` and the start time.

use std::rc::Rc;

use super::calls::Callee;
use super::declare::Source;
use super::instance::Bound;
use super::scope::Scope;
use super::{Attempt, Resolver};
use crate::model::Operation;
use crate::model::equation::point_of;
use crate::model::functions::Function;
use crate::model::ids::VariableId;
use crate::model::shape::{Affine, points, volume};
use crate::model::system::System;
use crate::model::variable::Kind;
use crate::source::{Diagnostic, Span, limits, wording};
use crate::syntax::tree::{Expression, Form, Reference, Role};

const DEEPEST_EVALUATION: usize = 4000;

/// Where an expression is evaluated.
#[derive(Clone, Copy)]
struct Place<'p> {
    scope: &'p Scope,
    /// The values of the scope's axes. Empty where the result must hold for all.
    point: &'p [i64],
    /// Within an `N` card, every variable stands for its initial value.
    at_start: bool,
}

impl<'a> Resolver<'a> {
    /// The value of an expression that is the same throughout a run and for all elements.
    pub fn constant(&mut self, expression: &'a Expression, scope: &Scope) -> Attempt<f64> {
        let elsewhere = |fault: &Diagnostic| {
            let own = expression.span;
            fault.span().is_some_and(|span| {
                span.file != own.file || !own.range().contains(&span.range().start)
            })
        };
        let traced = |fault| match elsewhere(&fault) && scope.call.is_none() {
            true => fault.at(expression.span, "needed for this"),
            false => fault,
        };
        self.evaluate(expression, Place { scope, point: &[], at_start: false })
            .map_err(|fault| fault.map(traced))
    }

    /// The initial value of a scalar. `span` is where it is needed.
    pub fn initial_value(&mut self, variable: VariableId, span: Span) -> Attempt<f64> {
        self.element(variable, Vec::new(), true, span)
    }

    fn evaluate(&mut self, expression: &'a Expression, place: Place) -> Attempt<f64> {
        if self.constant_depth == DEEPEST_EVALUATION {
            let fault = Diagnostic::error(
                "This constant depends on itself, or on too long a chain of others.",
            );
            return Err(Some(fault.at(expression.span, "it cannot be worked out")));
        }
        self.constant_depth += 1;
        let value = limits::with_stack_room(|| self.evaluate_form(expression, place));
        self.constant_depth -= 1;
        value
    }

    fn evaluate_form(&mut self, expression: &'a Expression, place: Place) -> Attempt<f64> {
        match &expression.form {
            Form::Number(value) => Ok(*value),
            Form::Bracket(inner) => self.evaluate(inner, place),
            Form::Negative(inner) => Ok(-self.evaluate(inner, place)?),
            Form::Not(inner) => {
                Ok(Operation::Equal.apply([self.evaluate(inner, place)?, 0.0, 0.0]))
            }
            Form::Chain(first, rest) => {
                rest.iter().try_fold(self.evaluate(first, place)?, |left, (operator, next)| {
                    let (operation, operands) =
                        Operation::of(*operator, left, self.evaluate(next, place)?);
                    Ok(operation.apply(operands))
                })
            }
            Form::Reference(reference) => match self.callee(reference, place.scope) {
                Some(callee) => self.evaluate_call(callee?, reference, place),
                None => self.evaluate_name(reference, place),
            },
            Form::Text(_) | Form::Star => {
                Err(not_constant(expression.span, "this is not a number"))
            }
        }
    }

    fn evaluate_call(&mut self, callee: Callee, call: &'a Reference, place: Place) -> Attempt<f64> {
        use Function::*;
        let function = match callee {
            Callee::Function(Order) => {
                return self.highest_order(&call.arguments()[0], place.scope);
            }
            Callee::Function(End { is_upper }) => {
                return self.end_of(&call.arguments()[0], is_upper, place.scope);
            }
            Callee::Function(function @ (Pure(_) | If | Clip | Switch)) => function,
            _ => return Err(not_constant(call.name.span, "this is worked out only in a run")),
        };
        let values = call.arguments().iter().map(|argument| self.evaluate(argument, place));
        Ok(match (function, &values.collect::<Attempt<Vec<_>>>()?[..]) {
            (Pure(operation), &[a]) => operation.apply([a; 3]),
            (Pure(operation), &[a, b]) => operation.apply([a, b, a]),
            (If, &[test, p, q]) | (Switch, &[q, p, test]) => Operation::Select.apply([test, p, q]),
            (_, &[p, q, r, s]) => {
                Operation::Select.apply([Operation::LessOrEqual.apply([s, r, s]), p, q])
            }
            _ => return Err(None),
        })
    }

    /// The first or last subscript of a row.
    pub fn end_of(&mut self, row: &'a Expression, is_upper: bool, scope: &Scope) -> Attempt<f64> {
        let reference =
            row.as_reference().ok_or_else(|| not_constant(row.span, "not an array's name"))?;
        let pattern = self.pattern(reference, scope)?;
        let variable = pattern.variable;
        if self.system[variable].kind == Kind::Undefined {
            let name = &self.system[variable].name;
            let fault = Diagnostic::error(format!(
                "The range of {name} is needed before any card gives it."
            ))
            .at(row.span, "needed here")
            .hint(format!("Give its initial values on a card such as N {name}(AGE)=0."));
            return Err(Some(fault));
        }
        let (_, extent) = self.only_star(pattern, row.span)?;
        self.facts[variable.0].is_measured = true;
        Ok(if is_upper { extent.last } else { extent.first } as f64)
    }

    fn highest_order(&mut self, order: &'a Expression, scope: &Scope) -> Attempt<f64> {
        let axes = if self.constant(order, scope).is_ok() { &[] } else { &scope.axes[..] };
        if volume(axes) > limits::VARIABLES {
            return Err(not_constant(order.span, "so many elements must share one order"));
        }
        points(axes).try_fold(1.0, |highest: f64, point| {
            let value = self.evaluate(order, Place { scope, point: &point, at_start: false })?;
            if value.fract() == 0.0 && (1.0..=limits::DELAY_ORDER).contains(&value) {
                return Ok(highest.max(value));
            }
            let limit = limits::DELAY_ORDER;
            let rule =
                format!("A delay's order must be a whole number from 1 to the limit of {limit}.");
            let found = format!("the order is {}", wording::number(value));
            Err(Some(
                Diagnostic::error(rule)
                    .at(order.span, found)
                    .hint("DELAYF is a delay of infinite order."),
            ))
        })
    }

    fn evaluate_name(&mut self, reference: &'a Reference, place: Place) -> Attempt<f64> {
        let (name, scope) = (&reference.name, place.scope);
        let at_point = |subscript: &Affine| match subscript.factors().last() {
            Some((axis, _)) if axis >= place.point.len() => {
                Err(not_constant(reference.span, "this differs from element to element"))
            }
            _ => Ok(subscript.at(place.point)),
        };
        if reference.suffix.is_none() && reference.arguments.is_none() {
            if let Some(value) = self.element_value(name, scope) {
                return Ok(value? as f64);
            }
            if let Some(axis) = self.moving_name(name, scope) {
                return Ok(at_point(&axis?)? as f64);
            }
        }
        if let Some(Bound::Number(value)) = self.binding(&name.text, scope).map(|own| &own.value) {
            return Ok(*value);
        }
        let pattern = self.pattern(reference, scope)?;
        let variable = pattern.variable;
        self.facts[variable.0].is_used = true;
        if self.system[variable].kind == Kind::Undefined
            && !self.supply_default(variable, name.span)
        {
            return Err(self.unknown_name(name, false));
        }
        let subscripts = pattern
            .complete()
            .ok_or_else(|| not_constant(reference.span, "this is a whole row"))?;
        let element = subscripts.iter().map(at_point).collect::<Attempt<_>>()?;
        self.element(variable, element, place.at_start, reference.span)
    }

    fn element(
        &mut self,
        variable: VariableId,
        element: Vec<i64>,
        at_start: bool,
        span: Span,
    ) -> Attempt<f64> {
        let key = (variable, element, at_start);
        if let Some(&known) = self.constants.get(&key) {
            return Ok(known);
        }
        let (kind, name) = (self.system[variable].kind, self.system[variable].name.clone());
        if self.facts[variable.0].is_broken {
            return Err(None);
        }
        if !at_start && matches!(kind, Kind::Level | Kind::Time) {
            return Err(not_constant(span, &format!("{name} changes during the run")));
        }
        let declarations =
            self.facts[variable.0].declarations.iter().map(|&own| &self.declarations[own]);
        let found = declarations
            .filter(|own| match own.role {
                Role::Initial => at_start || kind.is_fixed(),
                other => other != Role::Level,
            })
            .filter_map(|own| Some((own, point_of(&own.target, &own.scope.axes, &key.1)?)))
            .max_by_key(|(own, _)| (own.role == Role::Initial && !kind.is_fixed(), own.layer));
        let value = match found.as_ref().map(|(own, point)| (&own.source, *own, point)) {
            None if variable == System::TIME => 0.0,
            Some((Source::Numbers(values, place), _, point)) => values[place.at(point) as usize],
            Some((&Source::Expression(expression), own, point)) => {
                let (scope, point) = (Rc::clone(&own.scope), point.clone());
                let at_start = at_start || own.role.is_fixed();
                self.evaluate(expression, Place { scope: &scope, point: &point, at_start })?
            }
            _ => return Err(not_constant(span, &format!("{name} has no such value yet"))),
        };
        if !self.is_shaped {
            self.system[variable].shapes_model.get_or_insert(span);
        }
        self.constants.insert(key, value);
        Ok(value)
    }
}

fn not_constant(span: Span, reason: &str) -> Option<Diagnostic> {
    Some(
        Diagnostic::error(
            "Subscripts, bounds, orders and DT must be made of numbers and constants.",
        )
        .at(span, reason),
    )
}
