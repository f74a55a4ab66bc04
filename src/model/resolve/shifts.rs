//! `SHIFTL` and `SHIFTC`. The shifted array's own cards go to a hidden level, and the array
//! becomes an auxiliary that reads that level in place or, when a shift is due, one element down.

use std::rc::Rc;

use foldhash::HashMap;

use super::declare::{Declaration, Source};
use super::expression::Writer;
use super::scope::{Pattern, Scope, Site};
use super::{Attempt, Resolver};
use crate::model::Operation;
use crate::model::equation::TermId;
use crate::model::ids::VariableId;
use crate::model::shape::{Affine, Extent};
use crate::model::variable::{Kind, Variable, Visibility};
use crate::source::{Diagnostic, Span};
use crate::syntax::tree::{Reference, Role};

pub(super) struct Shift {
    row: Pattern,
    wraps: bool,
    due: Pattern,
    /// The declaration of what falls off the end.
    result: usize,
    site: Site,
    span: Span,
}

impl<'a> Writer<'_, 'a> {
    pub fn shift(&mut self, wraps: bool, call: &'a Reference) -> Attempt<TermId> {
        let (arguments, span) = (call.arguments(), call.span);
        let row = self.row(&arguments[0], "an array")?;
        let timer = self.resolver.macros[&("$DUE", true)][0];
        let due = self.expand(timer, true, &arguments[1..], span)?;
        let (fallen, result) =
            self.declare_temporary(&call.name.text, Kind::Auxiliary, Source::Derived, span);
        self.resolver.shifts.push(Shift { row, wraps, due, result, site: self.site.clone(), span });
        Ok(self.read(fallen, span))
    }
}

impl Resolver<'_> {
    pub fn apply_shifts(&mut self) {
        let mut hidden_levels = HashMap::default();
        for shift in std::mem::take(&mut self.shifts) {
            let applied = self.apply_shift(&shift, &mut hidden_levels);
            self.settle(applied, shift.site.scope.call);
        }
    }

    fn apply_shift(
        &mut self,
        shift: &Shift,
        hidden_levels: &mut HashMap<VariableId, VariableId>,
    ) -> Attempt<()> {
        let (row, whole) = self.only_star(shift.row.clone(), shift.span)?;
        let array = row.variable;
        let moving = row.subscripts.iter().flatten().filter(|own| own.as_constant().is_none());
        let mut axes: Vec<_> = moving.map(Affine::as_axis).collect();
        axes.sort();
        let is_level = self.system[array].kind == Kind::Level || hidden_levels.contains_key(&array);
        let is_repeated = self.facts[array.0].declarations.iter().any(|&own| {
            hidden_levels.contains_key(&array)
                && row
                    .subscripts
                    .iter()
                    .zip(&self.declarations[own].target)
                    .all(|(a, b)| a.as_ref().is_none_or(|a| a == b))
        });
        if !is_level
            || is_repeated
            || !axes.into_iter().eq((0..shift.site.scope.axes.len()).map(Some))
        {
            let fault = Diagnostic::error(
                "Only an array of levels can be shifted, and each row only once.",
            );
            return Err(Some(fault.at(shift.span, "shifted here")));
        }
        let level = *hidden_levels.entry(array).or_insert_with(|| self.hide_level(array));
        let element = |subscript: &Affine| {
            Pattern { variable: level, ..row.clone() }.with([Some(subscript.clone())])
        };
        let (first, last) = (Affine::constant(whole.first), Affine::constant(whole.last));

        let mut upper = Scope::clone(&shift.site.scope);
        let above = upper.add_axis(Extent { first: whole.first + 1, ..whole }, None);
        for (scope, subscript, when_due) in [
            (Rc::clone(&shift.site.scope), &first, shift.wraps.then(|| element(&last))),
            (Rc::new(upper), &above, Some(element(&above.shifted(-1)))),
        ] {
            let target = element(subscript).complete().ok_or(None)?;
            let (role, source, span) = (Role::Auxiliary, Source::Derived, shift.span);
            let declaration = Declaration {
                variable: array,
                role,
                source,
                scope,
                target,
                layer: 0,
                span,
                equation: None,
            };
            let declaration = self.add_declaration(declaration);
            self.write_choice(shift, declaration, [when_due, Some(element(subscript))]);
        }
        self.write_choice(shift, shift.result, [Some(element(&last)), None]);
        Ok(())
    }

    /// Writes "the first if a shift is due, else the second", where `None` is 0.
    fn write_choice(&mut self, shift: &Shift, declaration: usize, choices: [Option<Pattern>; 2]) {
        let scope = Rc::clone(&self.declarations[declaration].scope);
        let mut writer = Writer::new(self, Site { scope, ..shift.site.clone() });
        let due = writer.read(shift.due.clone(), shift.span);
        let [yes, no] = choices.map(|choice| match choice {
            Some(pattern) => writer.read(pattern, shift.span),
            None => writer.number(0.0),
        });
        writer.apply(Operation::Select, &[due, yes, no]);
        writer.finish(declaration, None);
    }

    fn hide_level(&mut self, array: VariableId) -> VariableId {
        let level = self.add_variable(Variable {
            visibility: Visibility::Private,
            ..self.system[array].clone()
        });
        self.system[array].kind = Kind::Auxiliary;
        self.facts[level.0].declarations = std::mem::take(&mut self.facts[array.0].declarations);
        for &number in &self.facts[level.0].declarations {
            let declaration = &mut self.declarations[number];
            declaration.variable = level;
            if let Some(equation) = declaration.equation {
                self.system.equations[equation.0].variable = level;
            }
        }
        level
    }
}
