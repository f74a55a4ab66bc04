//! What a name means at one place: a macro's argument, a private variable or a global one.

use super::instance::{Binding, Bound};
use super::scope::{Pattern, Scope};
use super::{Attempt, Key, Resolver};
use crate::model::ids::CallId;
use crate::model::shape::Affine;
use crate::model::variable::Kind;
use crate::source::Diagnostic;
use crate::syntax::tree::{Expression, Form, Name, Reference, Suffix};

impl<'a> Resolver<'a> {
    /// The argument that a name stands for, if it is a parameter of the enclosing macro.
    pub fn binding(&self, name: &str, scope: &Scope) -> Option<&Binding<'a>> {
        let instance = &self.instances[scope.call?.0];
        let place = instance.definition.parameters.iter().position(|own| own.text == name)?;
        instance.bindings.get(place)
    }

    pub fn key(&self, name: &'a str, scope: &Scope) -> Key<'a> {
        let is_private = |call: &CallId| {
            let definition = self.instances[call.0].definition;
            name.starts_with('$')
                || definition.name.text == name
                || definition.privates.iter().any(|private| private.text == name)
        };
        (scope.call.filter(is_private), name)
    }

    /// The variable that a name refers to, before any subscripts are added to it.
    pub fn named_pattern(&mut self, name: &'a Name, scope: &Scope) -> Attempt<Pattern> {
        match self.binding(&name.text, scope).map(|binding| (&binding.value, binding.actual)) {
            Some((Bound::Variable(pattern), _)) => Ok(pattern.clone()),
            Some((Bound::Faulty, _)) => Err(None),
            Some((Bound::Number(_) | Bound::Text(_), actual)) => Err(Some(
                Diagnostic::error(format!("The argument for {} must be a variable.", name.text))
                    .at(actual.span, "not a variable"),
            )),
            None => {
                let key = self.key(&name.text, scope);
                let outer = key.0.map(|call| self.instances[call.0].caller.own_subscripts());
                Ok(Pattern::new(self.variable_named(key), outer.unwrap_or_default()))
            }
        }
    }

    pub fn pattern(&mut self, reference: &'a Reference, scope: &Scope) -> Attempt<Pattern> {
        let mut pattern = self.named_pattern(&reference.name, scope)?;
        pattern.lagged |= reference.suffix == Some(Suffix::Jk);
        Ok(pattern.with(self.subscripts(self.written_subscripts(reference, scope), scope)?))
    }

    /// One value may be given for a macro's array. It stands for every element, so the body's
    /// subscripts on it are dropped.
    pub fn written_subscripts(&self, reference: &'a Reference, scope: &Scope) -> &'a [Expression] {
        let name = &reference.name.text;
        match self.binding(name, scope).map(|binding| &binding.value) {
            Some(Bound::Variable(pattern))
                if self.system[pattern.variable].kind == Kind::Undefined =>
            {
                reference.arguments()
            }
            Some(_) if !self.is_array(name, scope) => &[],
            _ => reference.arguments(),
        }
    }

    pub fn subscripts(
        &mut self,
        list: &'a [Expression],
        scope: &Scope,
    ) -> Attempt<Vec<Option<Affine>>> {
        let subscript = |expression: &'a Expression| match expression.form {
            Form::Star => Ok(None),
            _ => self.subscript(expression, scope).map(Some),
        };
        list.iter().map(subscript).collect()
    }

    /// Subscripts that are left out stand for `*`.
    pub fn padded(&self, mut pattern: Pattern) -> Pattern {
        let rank = self.system[pattern.variable].shape.rank();
        pattern.subscripts.resize(rank.max(pattern.subscripts.len()), None);
        pattern
    }

    /// Whether a bracket after this name holds subscripts, as far as is known yet.
    pub fn is_array(&self, name: &'a str, scope: &Scope) -> bool {
        let (variable, given) = match self.binding(name, scope).map(|binding| &binding.value) {
            Some(Bound::Variable(pattern)) => {
                (pattern.variable, pattern.subscripts.iter().flatten().count())
            }
            Some(_) => return false,
            None => {
                let key = self.key(name, scope);
                let Some(&variable) = self.names.get(&key) else {
                    return false;
                };
                (variable, key.0.map_or(0, |call| self.instances[call.0].caller.axes.len()))
            }
        };
        self.system[variable].shape.rank() > given
    }
}
