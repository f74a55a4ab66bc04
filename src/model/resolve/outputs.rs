//! `PRINT`, `PLOT` and `SAVE` cards.

use super::indices::IndexName;
use super::reads::not_an_array;
use super::scope::Scope;
use super::{Attempt, Resolver};
use crate::model::runs::Recipe;
use crate::model::selection::{Curve, PlotScale, PrintColumn, Selection};
use crate::model::shape::Extent;
use crate::model::variable::Kind;
use crate::source::{Diagnostic, wording};
use crate::syntax::tree::{Card, Expression, Form, OutputItem, OutputKind, Statement};

/// An item's elements, and its bracket of scaling or limits.
type Resolved<'a> = (&'a OutputItem, Selection, Option<&'a [Expression]>);

impl<'a> Resolver<'a> {
    pub fn resolve_outputs(&mut self, recipe: &Recipe<'a>) {
        for &(card, is_own) in &recipe.outputs {
            match card.statement {
                Statement::Output(OutputKind::Print, _) => {
                    let mut columns = self.items(card, is_own, Self::print_column);
                    columns.sort_by_key(|(group, _)| *group);
                    self.system
                        .prints
                        .push(columns.into_iter().map(|(_, column)| column).collect());
                }
                Statement::Output(OutputKind::Plot, _) => {
                    let curves = self.items(card, is_own, Self::curve);
                    self.system
                        .plots
                        .push(curves.chunk_by(|a, b| a.0 == b.0).map(shared_scale).collect());
                }
                _ => {
                    let saved = self.items(card, is_own, Self::saved);
                    self.system.saves.extend(saved);
                }
            }
        }
        self.system.prints.retain(|columns| !columns.is_empty());
        self.system.plots.retain(|scales| !scales.is_empty());
        self.system.requested = recipe.requested.map(|card| self.items(card, true, Self::saved));
    }

    /// An inherited card may name what only an earlier run had, so its faulty items are dropped.
    fn items<T>(
        &mut self,
        card: &'a Card,
        is_own: bool,
        make: fn(&mut Self, Resolved<'a>) -> Attempt<T>,
    ) -> Vec<T> {
        self.diagnostics.extend(card.faults.iter().cloned());
        let Statement::Output(_, items) = &card.statement else {
            return Vec::new();
        };
        let resolve = |item| {
            let made =
                self.selection(item, &item.brackets).and_then(|resolved| make(self, resolved));
            self.settle(made.map_err(|fault| fault.filter(|_| is_own)), None)
        };
        items.iter().filter_map(resolve).collect()
    }

    pub fn selection(
        &mut self,
        item: &'a OutputItem,
        brackets: &'a [Vec<Expression>],
    ) -> Attempt<Resolved<'a>> {
        let variable = self.variable_named((None, &item.name.text));
        self.facts[variable.0].is_used = true;
        if self.system[variable].kind == Kind::Undefined {
            return Err(self.unknown_name(&item.name, false));
        }
        if self.facts[variable.0].is_broken {
            return Err(None);
        }
        let mut selection = self.system.whole(variable);
        let has_subscripts = !selection.region.is_empty() && !brackets.is_empty();
        let mut brackets = brackets.iter().chain(&item.limits).map(Vec::as_slice);
        if has_subscripts {
            let subscripts = brackets.next().unwrap_or_default();
            if subscripts.len() != selection.region.len() {
                let message = format!(
                    "{} has {}.",
                    item.name.text,
                    wording::count(selection.region.len(), "subscript")
                );
                return Err(Some(
                    Diagnostic::error(message)
                        .at(item.span, format!("{} given here", subscripts.len())),
                ));
            }
            for (extent, subscript) in selection.region.iter_mut().zip(subscripts) {
                *extent = self.chosen(subscript, *extent, item)?;
            }
        }
        match (brackets.next(), brackets.next()) {
            (options, None) => Ok((item, selection, options)),
            _ => Err(Some(
                Diagnostic::error("This name has a bracket too many.").at(item.span, "here"),
            )),
        }
    }

    /// A subscript here is a number, an element, `*`, or an index for its whole range.
    fn chosen(
        &mut self,
        subscript: &'a Expression,
        whole: Extent,
        item: &OutputItem,
    ) -> Attempt<Extent> {
        let top = Scope::default();
        let chosen = match subscript.as_name().and_then(|name| self.index_name(&name.text, &top)) {
            _ if matches!(subscript.form, Form::Star) => whole,
            Some(IndexName::Index(index)) => self.extent(index)?,
            _ => Extent::only(self.integer(subscript, &top)?),
        };
        let message = format!(
            "The subscript is out of range: {} runs from {} to {}.",
            item.name.text, whole.first, whole.last
        );
        if chosen.meet(whole) == chosen {
            Ok(chosen)
        } else {
            Err(Some(Diagnostic::error(message).at(subscript.span, "outside it")))
        }
    }

    pub fn saved(&mut self, (item, selection, options): Resolved<'a>) -> Attempt<Selection> {
        match options {
            Some(_) => Err(Some(Diagnostic {
                hints: Vec::new(),
                ..not_an_array(&self.system[selection.variable], item.span)
            })),
            None => Ok(selection),
        }
    }

    fn print_column(
        &mut self,
        (item, selection, options): Resolved<'a>,
    ) -> Attempt<(usize, PrintColumn)> {
        let values = options
            .unwrap_or_default()
            .iter()
            .map(|option| self.constant(option, &Scope::default()));
        let (power, decimals) = match values.collect::<Attempt<Vec<_>>>()?[..] {
            [] => return Ok((item.group, PrintColumn { selection, scaling: None })),
            [both] => (both.trunc(), (both.fract().abs() * 10.0).round()),
            [power, decimals] => (power, decimals),
            _ => (f64::NAN, 0.0),
        };
        if !(-99.0..=99.0).contains(&power) || !(0.0..=15.0).contains(&decimals) {
            let fault = Diagnostic::error(
                "The scaling is a power of ten and a number of decimals, as in (3.1).",
            );
            return Err(Some(fault.at(item.span, "on this item")));
        }
        Ok((
            item.group,
            PrintColumn { selection, scaling: Some((power as i32, decimals as usize)) },
        ))
    }

    fn curve(&mut self, (item, selection, options): Resolved<'a>) -> Attempt<(usize, PlotScale)> {
        let limit = |option: &'a Expression| match option.form {
            Form::Star => Ok(None),
            _ => self.constant(option, &Scope::default()).map(Some),
        };
        let is_usable = |limit: Option<f64>| limit.is_none_or(f64::is_finite);
        let (low, high) =
            match options.unwrap_or_default().iter().map(limit).collect::<Attempt<Vec<_>>>()?[..] {
                [] => (None, None),
                [low, high]
                    if is_usable(low) && is_usable(high) && (low.is_none() || low != high) =>
                {
                    (low, high)
                }
                _ => {
                    let fault = Diagnostic::error(
                        "A scale has two different limits, as in (0,100); * leaves one open.",
                    );
                    return Err(Some(fault.at(item.span, "on this curve")));
                }
            };
        Ok((
            item.group,
            PlotScale { curves: vec![Curve { selection, letter: item.letter }], low, high },
        ))
    }
}

fn shared_scale(parts: &[(usize, PlotScale)]) -> PlotScale {
    parts.iter().fold(PlotScale::default(), |mut scale, (_, part)| {
        scale.curves.extend(part.curves.iter().cloned());
        PlotScale { low: part.low.or(scale.low), high: part.high.or(scale.high), ..scale }
    })
}
