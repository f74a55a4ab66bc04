//! Macro calls. Each gets its own variables, and its body is queued like any other cards.

use std::ops::Range;
use std::rc::Rc;

use foldhash::HashSet;

use super::declare::{Declaration, Source};
use super::expression::Writer;
use super::instance::{Binding, Bound, Instance};
use super::scope::{Pattern, Scope};
use super::{Attempt, Resolver};
use crate::model::changes::Entry;
use crate::model::equation::Term;
use crate::model::functions::SWITCHES;
use crate::model::ids::CallId;
use crate::model::system::Call;
use crate::model::variable::{Kind, Visibility};
use crate::source::{Diagnostic, Span, limits, wording};
use crate::syntax::tree::{Card, Expression, Form, Macro, Role, Statement};

impl<'a> Resolver<'a> {
    /// Adds the macros of one layer. They replace earlier ones.
    pub fn add_macros(&mut self, cards: impl Iterator<Item = &'a Card>, is_builtin: bool) {
        let mut seen = HashSet::default();
        for card in cards {
            let Statement::Macro(definition) = &card.statement else {
                continue;
            };
            let (name, arity) = (&definition.name, definition.parameters.len());
            let forms = self.macros.entry((&name.text, is_builtin)).or_default();
            let earlier = forms.extract_if(.., |other| other.parameters.len() == arity).next();
            forms.push(definition);
            if let (false, Some(earlier)) = (seen.insert((&name.text, arity)), earlier) {
                self.diagnostics.push(
                    Diagnostic::error(format!("The macro {} is defined twice.", name.text))
                        .at(name.span, "again here")
                        .at(earlier.name.span, "first here"),
                );
            }
            self.diagnostics.extend(faults_in_head(definition));
        }
    }

    /// Starts the levels of a call at the `N` values of the declaration that it is the right side of.
    pub fn start_levels_from(&mut self, owner: usize, call_declarations: Range<usize>) {
        let own = &self.declarations[owner];
        if own.role.is_fixed() || own.role == Role::Level {
            return;
        }
        let siblings =
            self.facts[own.variable.0].declarations.iter().map(|&other| &self.declarations[other]);
        let starts = siblings.filter(|other| other.role == Role::Initial);
        let parts: Vec<_> =
            starts.filter_map(|other| Some((other.layer, own.axes_shared_with(other)?))).collect();
        let source = Source::StartOf(Pattern::new(own.variable, own.target.clone()));
        for number in call_declarations {
            for (layer, axes) in &parts {
                let stage = &self.declarations[number];
                let is_own =
                    stage.scope.call.is_some_and(|call| call.0 + 1 == self.instances.len());
                if is_own && stage.role == Role::Initial && !stage.scope.is_muted {
                    let mut scope = Scope::clone(&stage.scope);
                    scope.axes[..axes.len()].copy_from_slice(axes);
                    let (source, scope, target) =
                        (source.clone(), Rc::new(scope), stage.target.clone());
                    self.queue(Declaration { source, scope, target, layer: layer + 1, ..*stage });
                }
            }
        }
    }

    fn check_nesting(
        &mut self,
        definition: &'a Macro,
        outer: Option<CallId>,
        span: Span,
    ) -> Attempt<()> {
        let name = &definition.name.text;
        let chain: Vec<_> =
            std::iter::successors(outer, |call| self.system.calls[call.0].parent).collect();
        let fault = |message| Err(Some(Diagnostic::error(message).at(span, "called here")));
        if let Some(last) = chain
            .iter()
            .position(|call| std::ptr::eq(self.instances[call.0].definition, definition))
        {
            let between = chain[..last].iter().rev().map(|call| &self.system.calls[call.0].name);
            let through = if last > 0 {
                format!(" through {}", wording::list(between, "and"))
            } else {
                String::new()
            };
            return fault(format!("The macro {name} calls itself{through}."));
        }
        if chain.len() >= limits::MACRO_DEPTH {
            return fault(format!("Macros are nested past the limit of {}.", limits::MACRO_DEPTH));
        }
        if self.system.variables.len() > limits::VARIABLES {
            return Err(self.too_much_expansion("variables", limits::VARIABLES, span));
        }
        Ok(())
    }
}

impl<'a> Writer<'_, 'a> {
    /// Declares the variables of one call, and gives the one that holds its result.
    pub fn expand(
        &mut self,
        definition: &'a Macro,
        is_builtin: bool,
        arguments: &'a [Expression],
        span: Span,
    ) -> Attempt<Pattern> {
        let (caller, name) = (Rc::clone(&self.site.scope), definition.name.text.as_str());
        self.resolver.check_nesting(definition, caller.call, span)?;
        if caller.call.is_none() {
            self.resolver.afford(definition, is_builtin, span)?;
        }
        let site = self.site_within(name);
        let bindings = (definition.parameters.iter().zip(arguments))
            .map(|(parameter, actual)| {
                self.bind(&parameter.text, actual, defines(definition, &parameter.text), is_builtin)
            })
            .collect();

        let resolver = &mut *self.resolver;
        let (id, in_branch) = (CallId(resolver.instances.len()), site.in_branch);
        let call = Call {
            name: name.to_owned(),
            span,
            parent: caller.call,
            owner: site.owner,
            is_builtin,
        };
        let scope = Rc::new(Scope { call: Some(id), stars: Vec::new(), ..Scope::clone(&caller) });
        resolver.system.calls.push(call);
        resolver.instances.push(Instance { definition, bindings, caller, site });
        resolver.add_indices(definition.body.iter(), &scope);
        let first_new = resolver.system.variables.len();
        for (card, (role, definition)) in
            definition.body.iter().flat_map(|card| std::iter::repeat(card).zip(card.definitions()))
        {
            let subscripts = definition.target.arguments();
            let entry =
                Entry { role, definition, subscripts, layer: 0, is_new: true, changes_kind: false };
            let declared = resolver.declare(&entry, &scope);
            let public =
                declared.filter(|&own| resolver.system[own].visibility == Visibility::Public);
            resolver.defined_by_macros.extend(public.map(|own| (own, card)));
        }
        for variable in &mut resolver.system.variables[first_new..] {
            variable.is_checked &= !in_branch || variable.visibility == Visibility::Public;
            if is_builtin && SWITCHES.contains(&variable.name.as_str()) {
                variable.visibility = Visibility::Temporary;
            }
        }
        if defines(definition, name) {
            resolver.named_pattern(&definition.name, &scope)
        } else {
            Err(None)
        }
    }

    fn bind(
        &mut self,
        parameter: &str,
        actual: &'a Expression,
        is_defined: bool,
        is_builtin: bool,
    ) -> Binding<'a> {
        let scope = Rc::clone(&self.site.scope);
        let value = self.bound(parameter, actual, is_defined);
        let value = match self.resolver.settle(value, scope.call) {
            Some(Bound::Variable(pattern)) if is_builtin || !actual.is_bare_name() => {
                Bound::Variable(self.with_stars_filled(pattern))
            }
            other => other.unwrap_or(Bound::Faulty),
        };
        let moves = self.resolver.moves_with_index(actual, &scope);
        let subscript = moves.then(|| self.resolver.subscript(actual, &scope).ok()).flatten();
        Binding { actual, value, subscript }
    }

    /// A variable is passed as itself, and any other expression through a temporary.
    fn bound(
        &mut self,
        parameter: &str,
        actual: &'a Expression,
        is_defined: bool,
    ) -> Attempt<Bound<'a>> {
        let scope = Rc::clone(&self.site.scope);
        if let Some(text) = self.resolver.quoted(actual, &scope) {
            return Ok(Bound::Text(text));
        }
        match &actual.without_brackets().form {
            Form::Number(value) => return Ok(Bound::Number(*value)),
            Form::Reference(reference)
                if self.resolver.callee(reference, &scope).is_none()
                    && self.factor_in_brackets(reference).is_none() =>
            {
                match self.plain_value(reference).transpose()? {
                    Some(Term::Number(value)) => return Ok(Bound::Number(value)),
                    Some(_) => {}
                    None => {
                        return Ok(Bound::Variable(self.variable(reference, !is_defined)?));
                    }
                }
            }
            _ => {}
        }
        if is_defined {
            let fault = Diagnostic::error(format!(
                "The macro defines {parameter}, so it needs a name for it."
            ));
            return Err(Some(fault.at(actual.span, "not a name")));
        }
        Ok(Bound::Variable(self.temporary(parameter, Kind::Auxiliary, actual)))
    }
}

fn defines(definition: &Macro, name: &str) -> bool {
    definition.body.iter().flat_map(Card::definitions).any(|(_, own)| own.target.name.text == name)
}

fn faults_in_head(definition: &Macro) -> Vec<Diagnostic> {
    let name = &definition.name;
    let mut seen = HashSet::from_iter([&name.text]);
    let repeated = definition.parameters.iter().filter(|parameter| !seen.insert(&parameter.text));
    let mut faults: Vec<_> = repeated
        .map(|again| {
            Diagnostic::error(format!("{} is named twice on this card.", again.text))
                .at(again.span, "again here")
        })
        .collect();
    if !defines(definition, &name.text) {
        faults.push(
            Diagnostic::error(format!("No card of the macro {} gives its result.", name.text))
                .at(name.span, "its body never defines this name")
                .hint(format!("Add a card such as A {}.K=... before MEND.", name.text)),
        );
    }
    faults
}
