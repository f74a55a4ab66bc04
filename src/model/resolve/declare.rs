//! Left sides: which variable each card defines, of what kind, and which of its elements.

use std::rc::Rc;
use std::sync::Arc;

use super::scope::{Pattern, Scope, Site};
use super::{Attempt, Resolver};
use crate::model::changes::Entry;
use crate::model::equation::{narrowed, region};
use crate::model::ids::{EquationId, VariableId};
use crate::model::operation::mix_text;
use crate::model::shape::{Affine, Extent, Shape, volume};
use crate::model::system::System;
use crate::model::tiling::overlap;
use crate::model::variable::Kind;
use crate::source::{Diagnostic, Span, limits, wording};
use crate::syntax::tree::{Definition, Expression, Form, Operator, Role, Value};

/// One card's claim on a variable's elements.
pub(super) struct Declaration<'a> {
    pub variable: VariableId,
    pub role: Role,
    pub source: Source<'a>,
    pub scope: Rc<Scope>,
    pub target: Vec<Affine>,
    pub layer: usize,
    pub span: Span,
    /// Set once the right side is written.
    pub equation: Option<EquationId>,
}

#[derive(Clone)]
pub(super) enum Source<'a> {
    Expression(&'a Expression),
    /// A list, and the place in it of each element.
    Numbers(Arc<[f64]>, Affine),
    /// The initial value of other elements.
    StartOf(Pattern),
    /// Made up by the resolver, as a sum is.
    Derived,
}

impl<'a> Resolver<'a> {
    pub fn declare_all(&mut self, entries: &[Entry<'a>]) {
        self.system[System::TIME].kind = Kind::Time;
        // Numbering the variables first keeps them in the order of their cards.
        for entry in entries {
            let variable = self.variable_named((None, &entry.definition.target.name.text));
            self.facts[variable.0].has_new_kind |= entry.changes_kind;
        }
        let top = Scope::default();
        let (plain, indexed): (Vec<&Entry>, _) = entries.iter().partition(|entry| {
            entry.subscripts.iter().all(|subscript| matches!(subscript.form, Form::Star))
        });
        // The bounds of indices may need the constants and tables that have none.
        for entry in plain.into_iter().chain(indexed) {
            self.declare(entry, &top);
        }
    }

    /// Declares a card's left side, and queues its right side.
    pub fn declare(&mut self, entry: &Entry<'a>, outer: &Scope) -> Option<VariableId> {
        let Definition { target, value, span } = entry.definition;
        let named = self.named_pattern(&target.name, outer);
        let variable = self.settle(named, outer.call)?.variable;
        self.mention_target(entry, outer);
        let declared =
            self.adopt_kind(variable, entry).and_then(|()| self.declaration(entry, outer));
        let declaration = self.settle(declared, outer.call).unwrap_or_else(|| {
            self.facts[variable.0].is_broken = true;
            let source = match value {
                Value::Expression(right) => Source::Expression(right),
                _ => Source::Derived,
            };
            let scope = Rc::new(Scope { is_muted: true, ..outer.clone() });
            let (role, layer) = (entry.role, entry.layer);
            Declaration {
                variable,
                role,
                source,
                scope,
                target: Vec::new(),
                layer,
                span: *span,
                equation: None,
            }
        });
        self.queue(declaration);
        Some(variable)
    }

    /// Adds a declaration whose right side is still to be written.
    pub fn queue(&mut self, declaration: Declaration<'a>) {
        let site = Site::of(self, &declaration);
        let number = self.add_declaration(declaration);
        self.unwritten.push_back((number, site));
    }

    pub fn add_declaration(&mut self, declaration: Declaration<'a>) -> usize {
        self.facts[declaration.variable.0].declarations.push(self.declarations.len());
        self.declarations.push(declaration);
        self.declarations.len() - 1
    }

    fn adopt_kind(&mut self, variable: VariableId, entry: &Entry) -> Attempt<()> {
        let kind = match entry.role {
            Role::Level => Kind::Level,
            Role::Rate => Kind::Rate,
            Role::Auxiliary | Role::Supplementary => Kind::Auxiliary,
            Role::Table => Kind::Table,
            Role::Initial | Role::Constant | Role::Integer => Kind::Constant,
        };
        let earlier =
            self.facts[variable.0].declarations.iter().map(|&own| &self.declarations[own]);
        let mut rivals = earlier.filter(|own| own.role != Role::Initial).map(|own| own.span);
        let rival = (entry.role != Role::Initial).then(|| rivals.next()).flatten();
        let (own, span) = (&mut self.system[variable], entry.definition.target.span);
        own.has_purpose |= entry.role == Role::Supplementary;
        match (own.kind, rival) {
            (Kind::Time, _) if kind == Kind::Constant => {}
            (Kind::Time, _) => {
                let fault =
                    Diagnostic::error("TIME advances by itself and cannot have an equation.");
                return Err(Some(
                    fault.at(span, "defined here").hint("N TIME=1900 sets the start."),
                ));
            }
            (Kind::Undefined, _) => own.kind = kind,
            _ if entry.role == Role::Initial => {}
            (_, None) => own.kind = kind,
            (old, _) if old == kind || (old.is_fixed() && kind.is_fixed()) => {}
            (old, Some(rival)) => {
                let (name, was, now) = (&own.name, old.noun(), kind.noun());
                let fault =
                    Diagnostic::error(format!("{name} is defined twice, as {was} and as {now}."))
                        .at(span, "again here")
                        .at(rival, "first here");
                let starts_level = [old, kind] == [Kind::Level, Kind::Constant];
                let hint = starts_level
                    .then(|| format!("A level's initial value goes on an N card: N {name}=..."));
                return Err(Some(hint.into_iter().fold(fault, Diagnostic::hint)));
            }
        }
        Ok(())
    }

    fn declaration(&mut self, entry: &Entry<'a>, outer: &Scope) -> Attempt<Declaration<'a>> {
        let Definition { target, value, span } = entry.definition;
        let list = match value {
            Value::Unreadable(names) => {
                self.mark_used(names);
                return Err(None);
            }
            Value::Numbers(numbers) => Some(numbers.clone()),
            Value::Data(call) => Some(self.column(call, outer)?),
            _ => None,
        };
        let mut scope = outer.clone();
        let is_new =
            |scope: &Scope, index| scope.axis_of(index).is_none_or(|axis| axis < outer.axes.len());
        for subscript in entry.subscripts {
            self.bind_indices(subscript, &mut scope, &is_new)?;
        }
        let mut subscripts = self.subscripts(entry.subscripts, &scope)?;
        let source = match (list, value) {
            (Some(list), _) => spread(list, &mut subscripts, &mut scope, outer, entry.definition)?,
            (None, Value::Expression(expression)) => {
                let list =
                    mistaken_list(entry.role, expression, volume(&scope.axes[outer.axes.len()..]));
                list.into_iter().for_each(|warning| self.report(warning, outer.call));
                Source::Expression(expression)
            }
            (None, _) => return Err(None),
        };
        let own_count = subscripts.len();
        let pattern = self.named_pattern(&target.name, outer)?.with(subscripts);
        let fault = |message: &str| Diagnostic::error(message).at(target.span, "on this left side");
        let subscripts = pattern.complete().ok_or_else(|| {
            fault("A * can stand on the left side only of a T card.")
                .hint("Use an index from a FOR card.")
        })?;
        let mut axes: Vec<_> = subscripts
            .iter()
            .filter(|own| own.as_constant().is_none())
            .map(Affine::as_axis)
            .collect();
        axes.sort();
        if !axes.iter().copied().eq((0..scope.axes.len()).map(Some)) {
            return Err(Some(match axes.len() < scope.axes.len() && !outer.axes.is_empty() {
                true => fault("This is defined anew for each element of the macro's call.")
                    .hint("List the name on an INTRN card, or pass it with the call's subscripts."),
                false => fault(
                    "Each subscript on the left must be a constant or its own index, plus a constant.",
                ),
            }));
        }
        if outer.call.is_none() {
            scope.element.clone_from(&subscripts);
        }
        let variable = pattern.variable;
        self.grow(variable, region(&subscripts, &scope.axes), entry)?;
        for (subscript, dimension) in entry.subscripts.iter().zip(subscripts.len() - own_count..) {
            if let (Some(index), Some(axis)) =
                (subscript.as_name(), subscripts[dimension].as_axis())
            {
                let (widest, length) =
                    (&mut self.system[variable].shape.indices[dimension], scope.axes[axis].len());
                if length > widest.1 && !index.text.starts_with('$') {
                    *widest = (index.text.clone(), length);
                }
            }
            if let Some(names) = self.element_names(subscript, &scope) {
                self.system[variable].shape.names[dimension].get_or_insert(names);
            }
        }
        let (role, layer, scope) = (entry.role, entry.layer, Rc::new(scope));
        Ok(Declaration {
            variable,
            role,
            source,
            scope,
            target: subscripts,
            layer,
            span: *span,
            equation: None,
        })
    }

    /// An array is the smallest block that holds what all its cards define.
    fn grow(&mut self, variable: VariableId, region: Vec<Extent>, entry: &Entry) -> Attempt<()> {
        let span = entry.definition.target.span;
        let earlier =
            self.facts[variable.0].declarations.iter().map(|&own| &self.declarations[own]);
        let first = earlier.clone().find(|own| !own.scope.is_muted).map(|own| own.span);
        let sets_elements = entry.layer > 0
            && entry.role.is_fixed()
            && entry.subscripts.iter().all(|own| matches!(own.form, Form::Number(_)))
            && earlier.clone().any(|own| own.layer < entry.layer);
        let (own, is_measured) = (&mut self.system[variable], self.facts[variable.0].is_measured);
        match first {
            _ if region.len() > limits::DIMENSIONS => {
                let message = format!(
                    "{} has more dimensions than the limit of {}.",
                    own.name,
                    limits::DIMENSIONS
                );
                return Err(Some(Diagnostic::error(message).at(span, "defined here")));
            }
            None => own.shape = Shape::of(region),
            Some(first) if own.shape.rank() != region.len() => {
                let subscripts = |rank| wording::count(rank, "subscript");
                return Err(Some(
                    Diagnostic::error(format!(
                        "The cards for {} differ in their number of subscripts.",
                        own.name
                    ))
                    .at(span, format!("{} here", subscripts(region.len())))
                    .at(first, format!("{} here", subscripts(own.shape.rank()))),
                ));
            }
            Some(_) if volume(&region) == 0 => {}
            Some(_) if overlap(&region, &own.shape.extents).as_ref() == Some(&region) => {}
            Some(first) if sets_elements => {
                let fault =
                    Diagnostic::error(format!("{} has no such element to change.", own.name));
                return Err(Some(fault.at(span, "out of range").at(first, "defined here")));
            }
            Some(_) if is_measured => {
                let message = format!(
                    "This card extends {} after LOWER or UPPER has read its range.",
                    own.name
                );
                return Err(Some(Diagnostic::error(message).at(span, "outside that range")));
            }
            Some(_) if own.shape.len() == 0 => own.shape.extents = region,
            Some(_) => {
                own.shape.extents.iter_mut().zip(region).for_each(|(old, new)| *old = old.hull(new))
            }
        }
        Ok(())
    }
}

/// Outside a `T` card, numbers parted by slashes are divided.
fn mistaken_list(role: Role, right_side: &Expression, elements: usize) -> Option<Diagnostic> {
    let Form::Chain(_, rest) = &right_side.form else {
        return None;
    };
    let is_number = |part: &Expression| match &part.form {
        Form::Negative(inner) => matches!(inner.form, Form::Number(_)),
        other => matches!(other, Form::Number(_)),
    };
    let is_list = rest.iter().all(|(operator, _)| *operator == Operator::Divide)
        && right_side.parts().into_iter().all(is_number);
    (role.is_fixed() && is_list && (rest.len() > 1 || elements == 2)).then(|| {
        Diagnostic::warning("These numbers are divided by one another; they are not a list.")
            .at(right_side.span, "one value")
            .hint("A list belongs on a T card. If you mean to divide, put brackets around it.")
    })
}

/// Lays a list along the `*` of a `T` card, or else over its indices in storage order.
fn spread<'a>(
    list: Vec<f64>,
    subscripts: &mut Vec<Option<Affine>>,
    scope: &mut Scope,
    outer: &Scope,
    definition: &Definition,
) -> Attempt<Source<'a>> {
    if subscripts.is_empty() {
        subscripts.push(None);
    }
    if let Some(star) = subscripts.iter_mut().find(|subscript| subscript.is_none()) {
        let axis = scope.add_axis(Extent { first: 1, last: list.len() as i64 }, None);
        let place = axis.shifted(-1);
        *star = Some(axis);
        return Ok(Source::Numbers(list.into(), place));
    }
    let own_axes = Shape::of(scope.axes[outer.axes.len()..].to_vec());
    if own_axes.len() != list.len() {
        let (name, given) = (&definition.target.name.text, wording::count(list.len(), "value"));
        let wanted = wording::count(own_axes.len(), "element");
        let fault = Diagnostic::error(format!("{name} is given {given} for {wanted}."));
        return Err(Some(fault.at(definition.span, "in this table")));
    }
    let place = own_axes.address(&scope.own_subscripts()[outer.axes.len()..]);
    Ok(Source::Numbers(list.into(), place))
}

impl Declaration<'_> {
    /// The part of this declaration's axes on which `other` defines the same elements.
    pub fn axes_shared_with(&self, other: &Self) -> Option<Vec<Extent>> {
        let own_region = |own: &Self| region(&own.target, &own.scope.axes);
        Some(narrowed(
            &self.target,
            &self.scope.axes,
            &overlap(&own_region(self), &own_region(other))?,
        ))
    }
}

impl Site {
    pub fn of(resolver: &Resolver, declaration: &Declaration) -> Self {
        let (scope, role) = (Rc::clone(&declaration.scope), declaration.role);
        let mut site = match scope.call {
            Some(call) => Self { scope, role, ..resolver.instances[call.0].site.clone() },
            None => Self { scope, role, owner: declaration.variable, stream: 0, in_branch: false },
        };
        let name = &resolver.system[declaration.variable].name;
        site.stream = mix_text(site.stream, name, u64::from(role == Role::Initial));
        site
    }
}
