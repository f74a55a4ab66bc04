//! `FREE`, `VARY`, `MINIMIZE` and like cards. A later layer's list replaces an earlier one.

use super::scope::Scope;
use super::{Attempt, Resolver};
use crate::model::plan::{Bounds, Goal, Mentioned};
use crate::model::runs::Recipe;
use crate::model::spread::{Spread, is_seed};
use crate::source::Diagnostic;
use crate::source::wording::{list, number};
use crate::syntax::tree::{
    Card, Expression, Form, OutputItem, Reference, Statement, StudyKind, Value,
};

type Listed<'a> = (StudyKind, &'a OutputItem);

impl<'a> Resolver<'a> {
    pub fn resolve_studies(&mut self, recipe: &Recipe<'a>) {
        use StudyKind::*;
        let layers = lists(recipe, &[Free]);
        for (place, list) in layers.iter().enumerate() {
            let is_latest = place + 1 == layers.len();
            let resolve = |&(_, item): &Listed<'a>| {
                let free = self.free(item).map_err(|fault| fault.filter(|_| is_latest));
                self.settle(free, None)
            };
            self.system.plan.free = list.iter().filter_map(resolve).collect();
        }
        let varied = |layer: &Vec<&'a Card>| -> Vec<_> {
            let parts = |card: &&'a Card| match &card.statement {
                Statement::Vary(item, spread) => Some((item, spread.as_ref())),
                _ => None,
            };
            layer.iter().filter_map(parts).collect()
        };
        for (item, spread) in
            recipe.layers.iter().map(varied).rfind(|own| !own.is_empty()).unwrap_or_default()
        {
            let added = self.vary(item, spread);
            self.settle(added, None);
        }
        self.system.plan.fixed = self.latest(recipe, Fix);
        self.system.plan.inputs = self.latest(recipe, Input);
        self.system.plan.level_parameters = self.latest(recipe, Normalize);
        if let Some(list) = lists(recipe, &[Minimize, Maximize]).pop() {
            let goal = self.goal(&list);
            self.system.plan.goal = self.settle(goal, None);
        }
    }

    fn latest(&mut self, recipe: &Recipe<'a>, kind: StudyKind) -> Vec<Mentioned> {
        let resolve = |(_, item): Listed<'a>| {
            let mentioned = self.mentioned(item, &item.brackets);
            self.settle(mentioned, None)
        };
        lists(recipe, &[kind]).pop().into_iter().flatten().filter_map(resolve).collect()
    }

    fn mentioned(
        &mut self,
        item: &'a OutputItem,
        brackets: &'a [Vec<Expression>],
    ) -> Attempt<Mentioned> {
        let resolved = self.selection(item, brackets)?;
        Ok(Mentioned { selection: self.saved(resolved)?, span: item.span })
    }

    /// A last bracket of two holds the bounds. Without one, those of the list before still hold.
    fn free(&mut self, item: &'a OutputItem) -> Attempt<(Mentioned, Bounds)> {
        let split = item.brackets.split_last().filter(|(last, _)| last.len() == 2);
        let Some((limits, subscripts)) = split else {
            let hinted = |fault: Diagnostic| {
                fault.hint("Bounds are written as in A(0,1); * leaves one open.")
            };
            let own = self.mentioned(item, &item.brackets).map_err(|fault| fault.map(hinted))?;
            let earlier =
                self.system.plan.free.iter().find(|(old, _)| old.selection.meets(&own.selection));
            let bounds = earlier.map_or(Bounds::OPEN, |(_, bounds)| *bounds);
            return Ok((own, bounds));
        };
        let own = self.mentioned(item, subscripts)?;
        let mut limit = |expression: &'a Expression, open| match expression.form {
            Form::Star => Ok(open),
            _ => self.constant(expression, &Scope::default()),
        };
        let (low, high) =
            (limit(&limits[0], Bounds::OPEN.low)?, limit(&limits[1], Bounds::OPEN.high)?);
        if low <= high {
            return Ok((own, Bounds { low, high }));
        }
        let fault = Diagnostic::error(format!("The bounds of {} are crossed.", item.name.text));
        Err(Some(fault.at(item.span, format!("{} is not below {}", number(low), number(high)))))
    }

    fn vary(&mut self, item: &'a OutputItem, value: Option<&'a Value>) -> Attempt<()> {
        let spread = match value {
            Some(Value::Numbers(list)) => Some(Spread::List(list.clone())),
            Some(Value::Data(call)) => Some(self.spread(call)?),
            _ => None,
        };
        let fault = |message: &str| Some(Diagnostic::error(message).at(item.span, "varied here"));
        match (item.name.text == "SEED" && !self.is_defined("SEED"), spread) {
            (true, None) => self.system.plan.seeds = Some(Spread::Seed),
            (true, Some(Spread::List(seeds))) if seeds.iter().all(|&own| is_seed(own)) => {
                self.system.plan.seeds = Some(Spread::List(seeds))
            }
            (true, _) => {
                return Err(fault("SEED stands alone, or takes a list of whole numbers from 0."));
            }
            (false, None) => {
                return Err(fault("Say how it varies, as in RATE=UNIFORM(0,1) or RATE=1/2/5."));
            }
            (false, Some(spread)) => {
                let mentioned = self.mentioned(item, &item.brackets)?;
                self.system.plan.varied.push((mentioned, spread));
            }
        }
        Ok(())
    }

    fn spread(&mut self, call: &'a Reference) -> Attempt<Spread> {
        let arguments = call.arguments().iter().map(|own| self.constant(own, &Scope::default()));
        let (arguments, name) =
            (arguments.collect::<Attempt<Vec<_>>>()?, call.name.text.replace('_', ""));
        let name_of = |form: &'static str| form.split('(').next().unwrap_or(form);
        let Some((form, rule)) = Spread::FORMS.into_iter().find(|(form, _)| name_of(form) == name)
        else {
            let names = Spread::FORMS.map(|(form, _)| name_of(form));
            let fault = Diagnostic::error(format!("There is no distribution named {name}."))
                .at(call.name.span, "unknown");
            return Err(Some(fault.hint(format!("There are {}.", list(names, "and")))));
        };
        let fault = || {
            Diagnostic::error(format!("Write {form}, where {rule}.")).at(call.span, "not so here")
        };
        Spread::named(&name, &arguments).ok_or_else(|| Some(fault()))
    }

    fn goal(&mut self, list: &[Listed<'a>]) -> Attempt<Goal> {
        let (kind, item) = list[list.len() - 1];
        let target = self.mentioned(item, &item.brackets)?;
        if list.len() == 1 && target.selection.len() == 1 {
            return Ok(Goal { target, is_maximum: kind == StudyKind::Maximize });
        }
        let fault = Diagnostic::error("Only one number can be minimised or maximised.")
            .at(item.span, "more than one")
            .hint("Add them up in a variable of their own.");
        Err(Some(fault))
    }
}

/// For each layer that has cards of these kinds, the items on them.
fn lists<'a>(recipe: &Recipe<'a>, kinds: &[StudyKind]) -> Vec<Vec<Listed<'a>>> {
    let mut lists = vec![Vec::new(); recipe.layers.len()];
    for (list, layer) in lists.iter_mut().zip(&recipe.layers) {
        for &card in layer {
            if let Statement::Study(kind, items) = &card.statement
                && kinds.contains(kind)
            {
                list.extend(items.iter().map(|item| (*kind, item)));
            }
        }
    }
    lists.retain(|list| !list.is_empty());
    lists
}
