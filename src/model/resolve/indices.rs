//! `FOR` cards, and the subscripts that are written with their indices.

use std::rc::Rc;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::scope::{IndexId, Scope};
use super::{Attempt, Resolver};
use crate::model::shape::{Affine, ElementNames, Extent, Shape};
use crate::source::{Diagnostic, limits, wording};
use crate::syntax::tree::{Card, Expression, Form, IndexDefinition, Name, Operator, Statement};

pub(super) struct Index<'a> {
    definition: &'a IndexDefinition,
    scope: Rc<Scope>,
    /// Worked out on first use. `Some(None)` after a fault, and while the work is under way.
    extent: Option<Option<Extent>>,
    names: Option<Arc<ElementNames>>,
}

#[derive(Clone, Copy)]
pub(super) enum IndexName {
    Index(IndexId),
    /// With its place in the list, from 0.
    Element(IndexId, usize),
}

impl<'a> Resolver<'a> {
    /// Adds the `FOR` cards of one layer or one macro call. They replace earlier ones.
    pub fn add_indices(&mut self, cards: impl Iterator<Item = &'a Card>, scope: &Rc<Scope>) {
        let mut seen = HashSet::default();
        let definitions = cards.flat_map(|card| match &card.statement {
            Statement::Indices(definitions) => &definitions[..],
            _ => &[],
        });
        for definition in definitions {
            let (id, name) = (IndexId(self.indices.len()), &definition.name);
            self.indices.push(Index {
                definition,
                scope: Rc::clone(scope),
                extent: None,
                names: None,
            });
            let earlier = self.index_names.insert((scope.call, &name.text), IndexName::Index(id));
            if let (false, Some(IndexName::Index(earlier))) = (seen.insert(&name.text), earlier) {
                let fault =
                    Diagnostic::error(format!("The index {} is declared twice.", name.text))
                        .at(name.span, "again here")
                        .at(self.indices[earlier.0].definition.name.span, "first here");
                self.report(fault, scope.call);
            }
            for (place, element) in definition.elements.iter().enumerate() {
                self.index_names.insert((scope.call, &element.text), IndexName::Element(id, place));
            }
        }
    }

    /// Finds the faults of indices that nothing uses, and names that stand for two numbers.
    pub fn check_indices(&mut self) {
        for id in (0..self.indices.len()).map(IndexId) {
            let (definition, scope) =
                (self.indices[id.0].definition, Rc::clone(&self.indices[id.0].scope));
            let is_replaced = matches!(self.index_name(&definition.name.text, &scope),
                Some(IndexName::Index(current)) if current != id);
            let Some(extent) = (!is_replaced).then(|| self.extent(id).ok()).flatten() else {
                continue;
            };
            for (element, value) in definition.elements.iter().zip(extent.first..) {
                if self
                    .element_value(element, &scope)
                    .is_none_or(|found| found.is_ok_and(|v| v != value))
                {
                    let fault = Diagnostic::error(format!("{} has two meanings.", element.text))
                        .at(element.span, format!("here it is element {value}"));
                    self.report(fault, scope.call);
                }
            }
        }
    }

    /// Where no one card spans a dimension, it takes the name of the first index that would.
    pub fn name_dimensions(&mut self) {
        let global = self.indices.iter().filter(|index| index.scope.call.is_none());
        let spans: HashMap<_, _> = global
            .rev()
            .filter_map(|index| Some((index.extent??, &index.definition.name.text)))
            .collect();
        for Shape { extents, indices, .. } in
            self.system.variables.iter_mut().map(|variable| &mut variable.shape)
        {
            for (extent, index) in
                extents.iter().zip(indices).filter(|(extent, index)| index.1 < extent.len())
            {
                *index =
                    spans.get(extent).map_or(index.clone(), |&name| (name.clone(), extent.len()));
            }
        }
    }

    /// Parameters and private variables hide indices of the same name.
    pub fn index_name(&self, name: &'a str, scope: &Scope) -> Option<IndexName> {
        let own = self.index_names.get(&(scope.call, name));
        let is_hidden = || self.binding(name, scope).is_some() || self.key(name, scope).0.is_some();
        own.or_else(|| self.index_names.get(&(None, name)).filter(|_| !is_hidden())).copied()
    }

    pub fn extent(&mut self, id: IndexId) -> Attempt<Extent> {
        if self.indices[id.0].extent.is_none() {
            self.indices[id.0].extent = Some(None);
            let extent = self.work_out_extent(id);
            let definition = self.indices[id.0].definition;
            let fallback = Diagnostic::error(format!(
                "The range of {} cannot be worked out.",
                definition.name.text
            ))
            .at(definition.name.span, "its bounds depend on a fault, or on itself");
            let extent = extent
                .map_err(|fault| fault.or((!self.diagnostics.has_errors()).then_some(fallback)));
            self.indices[id.0].extent = Some(self.settle(extent, self.indices[id.0].scope.call));
        }
        self.indices[id.0].extent.flatten().ok_or(None)
    }

    fn work_out_extent(&mut self, id: IndexId) -> Attempt<Extent> {
        let (definition, scope) =
            (self.indices[id.0].definition, Rc::clone(&self.indices[id.0].scope));
        let IndexDefinition { name, first, last, elements } = definition;
        let extent =
            Extent { first: self.integer(first, &scope)?, last: self.integer(last, &scope)? };
        let range = format!("{} runs from {} to {}", name.text, extent.first, extent.last);
        if extent.last < extent.first - 1 {
            let fault = Diagnostic::error(format!("{range}, which is backwards."));
            return Err(Some(fault.at(first.span.to(last.span), "the lower bound comes first")));
        }
        if let [first_name, .., last_name] | [first_name @ last_name] = &elements[..] {
            if elements.len() != extent.len() {
                let named = wording::count(elements.len(), "name");
                let fault = Diagnostic::error(format!("{range}, but has {named}."));
                let wanted = format!("expected {}", extent.len());
                return Err(Some(fault.at(first_name.span.to(last_name.span), wanted)));
            }
            let names = elements.iter().map(|element| element.text.clone()).collect();
            self.indices[id.0].names = Some(Arc::new(ElementNames { first: extent.first, names }));
        }
        Ok(extent)
    }

    /// The element names that a subscript brings to its dimension.
    pub fn element_names(
        &self,
        subscript: &'a Expression,
        scope: &Scope,
    ) -> Option<Arc<ElementNames>> {
        let (IndexName::Index(id) | IndexName::Element(id, _)) =
            self.index_name(&subscript.as_name()?.text, scope)?;
        self.indices[id.0].names.clone()
    }

    pub fn element_value(&mut self, name: &'a Name, scope: &Scope) -> Option<Attempt<i64>> {
        let IndexName::Element(id, place) = self.index_name(&name.text, scope)? else {
            return None;
        };
        Some(self.extent(id).map(|extent| extent.first + place as i64))
    }

    /// Adds an axis for each index in `expression` that `is_free` accepts, once each.
    pub fn bind_indices(
        &mut self,
        expression: &'a Expression,
        scope: &mut Scope,
        is_free: &impl Fn(&Scope, IndexId) -> bool,
    ) -> Attempt<()> {
        if let Some(name) = expression.as_name()
            && let Some(IndexName::Index(id)) = self.index_name(&name.text, scope)
            && is_free(scope, id)
        {
            scope.add_axis(self.extent(id)?, Some(id));
        }
        let is_sum = expression.as_reference().is_some_and(|call| self.is_sum(call, scope));
        let parts = if is_sum { Vec::new() } else { expression.parts() };
        parts.into_iter().try_for_each(|part| self.bind_indices(part, scope, is_free))
    }

    /// The axis that a name stands for, if it is an index or an argument that moves with one.
    pub fn moving_name(&self, name: &'a Name, scope: &Scope) -> Option<Attempt<Affine>> {
        if let Some(binding) = self.binding(&name.text, scope) {
            return binding.subscript.clone().map(Ok);
        }
        let IndexName::Index(id) = self.index_name(&name.text, scope)? else {
            return None;
        };
        Some(scope.axis_of(id).map(Affine::axis).ok_or_else(|| {
            let fault = Diagnostic::error(format!("The index {} has no value here.", name.text))
                .at(name.span, "it is not on the left side")
                .hint(
                    "A card repeats over the indices on its left, and SUM over the others in it.",
                );
            (!scope.is_muted).then_some(fault)
        }))
    }

    pub fn moves_with_index(&self, expression: &'a Expression, scope: &Scope) -> bool {
        match (&expression.form, expression.as_name()) {
            (_, Some(name)) => self.moving_name(name, scope).is_some(),
            (Form::Reference(_), _) => false,
            _ => expression.parts().into_iter().any(|part| self.moves_with_index(part, scope)),
        }
    }

    pub fn subscript(&mut self, expression: &'a Expression, scope: &Scope) -> Attempt<Affine> {
        if !self.moves_with_index(expression, scope) {
            return self.integer(expression, scope).map(Affine::constant);
        }
        let not_linear = || {
            Diagnostic::error(
                "A subscript can only add, subtract and multiply indices by whole numbers.",
            )
            .at(expression.span, "in this subscript")
        };
        let zero = Affine::default();
        let subscript = match &expression.form {
            Form::Reference(reference) => {
                self.moving_name(&reference.name, scope).ok_or(None)??
            }
            Form::Bracket(inner) => self.subscript(inner, scope)?,
            Form::Negative(inner) => zero.plus(-1, &self.subscript(inner, scope)?),
            Form::Chain(first, rest) => {
                let mut left = self.subscript(first, scope)?;
                for (operator, next) in rest {
                    let right = self.subscript(next, scope)?;
                    left = match (operator, left.as_constant(), right.as_constant()) {
                        (Operator::Add, ..) => left.plus(1, &right),
                        (Operator::Subtract, ..) => left.plus(-1, &right),
                        (Operator::Multiply, Some(times), _) => zero.plus(times, &right),
                        (Operator::Multiply, _, Some(times)) => zero.plus(times, &left),
                        _ => return Err(Some(not_linear())),
                    };
                }
                left
            }
            _ => return Err(Some(not_linear())),
        };
        if subscript.is_within_limit() { Ok(subscript) } else { Err(Some(too_large(expression))) }
    }

    pub fn integer(&mut self, expression: &'a Expression, scope: &Scope) -> Attempt<i64> {
        let value = self.constant(expression, scope)?;
        if value.abs() > limits::SUBSCRIPT as f64 {
            return Err(Some(too_large(expression)));
        }
        if value.fract() != 0.0 {
            let fault = Diagnostic::error("A subscript or bound must be a whole number.");
            return Err(Some(
                fault.at(expression.span, format!("this is {}", wording::number(value))),
            ));
        }
        Ok(value as i64)
    }
}

fn too_large(expression: &Expression) -> Diagnostic {
    Diagnostic::error(format!("This is past the limit of {} for a subscript.", limits::SUBSCRIPT))
        .at(expression.span, "too large")
}
