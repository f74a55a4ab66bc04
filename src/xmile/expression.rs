//! Writes an XMILE expression as the right side of a card.

use super::catalog::Kind;
use super::equation::{Expression, Form, Subscript};
use super::functions;
use super::names::canonical;
use super::phrase::{EQUALS, MINUS, PLUS, Phrase};
use super::site::{At, Card, Site, Written};
use crate::source::{Diagnostic, Span, limits, wording};

impl Site<'_> {
    pub fn write(&self, expression: &Expression) -> Written {
        self.spend(1, expression.span)?;
        match &expression.form {
            Form::Number(value) => Ok(Phrase::number(*value)),
            Form::Negative(inner) => Ok(self.write(inner)?.negated()),
            Form::Transposed(inner) => {
                Self { axes: self.axes.iter().rev().cloned().collect(), ..self.clone() }
                    .write(inner)
            }
            Form::Chain(first, rest) => {
                rest.iter().try_fold(self.write(first)?, |left, (sign, right)| {
                    Ok(left.join(*sign, self.write(right)?))
                })
            }
            Form::Name(name, subscripts) => self.name(name, subscripts, expression.span),
            Form::Call(name, arguments) => self.call(name, arguments, expression.span),
        }
    }

    /// Arrays that are written out element by element could otherwise take without end.
    pub fn spend(&self, effort: usize, span: Span) -> Result<(), Diagnostic> {
        let spent = self.context.effort.get().saturating_add(effort);
        self.context.effort.set(spent);
        if spent <= limits::WRITTEN_TERMS {
            return Ok(());
        }
        let message =
            format!("Written out, the arrays pass the limit of {} terms.", limits::WRITTEN_TERMS);
        Err(Diagnostic::error(message).at(span, "reached here"))
    }

    pub fn variable(&self, name: &str) -> Option<usize> {
        self.context
            .catalog
            .find(name, self.scope)
            .or(self.owner.filter(|_| canonical(name) == "SELF"))
    }

    pub fn suffix(&self, kind: Kind) -> &'static str {
        match (self.card, kind) {
            (Card::Initial, _) | (_, Kind::Constant | Kind::Table) => "",
            (Card::Level, Kind::Flow) => ".JK",
            (Card::Level, _) => ".J",
            (Card::Other, Kind::Flow) => ".KL",
            (Card::Other, _) => ".K",
        }
    }

    /// Reads a variable's graphical function, or that of one of its elements.
    pub fn look_up(
        &self,
        variable: usize,
        subscripts: &[Subscript],
        input: Phrase,
        span: Span,
    ) -> Written {
        let (tables, own) = (&self.context.tables, &self.context.catalog.variables[variable]);
        let (table, names) = match tables.get(&(variable, Vec::new())) {
            Some(shared) if own.element.parts.is_empty() => shared,
            shared => match self.positions(variable, subscripts, span)? {
                Some(positions) => tables.get(&(variable, positions)).or(shared),
                None => return Ok(Phrase::number(0.0)),
            }
            .ok_or_else(|| {
                Diagnostic::error(format!("{} has no graphical function.", own.name))
                    .at(span, "called here")
            })?,
        };
        Ok(table.call(names, input))
    }

    fn name(&self, name: &str, subscripts: &[Subscript], span: Span) -> Written {
        let catalog = self.context.catalog;
        if let Some(variable) = self.variable(name) {
            return self.read(variable, subscripts, span);
        }
        let axis = catalog
            .dimensions
            .find(name)
            .and_then(|own| self.axes.iter().find(|axis| axis.dimension == own));
        let value = match axis.map(|own| (&own.at, catalog.dimensions.list[own.dimension].first)) {
            Some((At::Index(index), 1)) => Some(Phrase::atom(index)),
            Some((At::Index(index), first)) => Some(
                Phrase::atom(index)
                    .join(MINUS, Phrase::number(first as f64))
                    .join(PLUS, Phrase::number(1.0)),
            ),
            Some((At::Position(position), _)) => Some(Phrase::number(*position as f64)),
            None => self
                .built_in_value(name)
                .or_else(|| Some(Phrase::number(catalog.dimensions.position_of(name)? as f64))),
        };
        Ok(value
            .filter(|_| subscripts.is_empty())
            .ok_or_else(|| catalog.unknown(name, self.scope).at(span, "not defined"))?)
    }

    fn built_in_value(&self, name: &str) -> Option<Phrase> {
        let time = || Phrase::atom(format!("TIME{}", self.suffix(Kind::Auxiliary)));
        Some(match &canonical(name)[..] {
            "TIME" => time(),
            "DT" | "TIME_STEP" => Phrase::atom("DT"),
            "STOPTIME" | "FINAL_TIME" => Phrase::atom("LENGTH"),
            "STARTTIME" | "INITIAL_TIME" => self.function("INIT", vec![time()]),
            "PI" => Phrase::atom("PI"),
            "INF" => Phrase::number(f64::MAX),
            _ => return None,
        })
    }

    fn call(&self, name: &str, arguments: &[Expression], span: Span) -> Written {
        let written = |arguments: &[Expression]| {
            arguments.iter().map(|own| self.write(own)).collect::<Written<Vec<_>>>()
        };
        let (catalog, key) = (self.context.catalog, canonical(name));
        if let Some(own) = catalog.macros.get(&key) {
            return Ok(Phrase::call(own, written(arguments)?));
        }
        let key = key.trim_start_matches("STD.").trim_start_matches("ISEE.");
        let called = self.variable(name).filter(|&own| {
            catalog.variables[own].has_table() || !functions::names().any(|known| known == key)
        });
        match (key, arguments, called) {
            (_, [input], Some(own)) if catalog.variables[own].has_table() => {
                self.look_up(own, &[], self.write(input)?, span)
            }
            (_, [place], Some(own)) if !catalog.variables[own].dimensions.is_empty() => {
                self.read_flat(own, self.write(place)?, span)
            }
            ("LOOKUP", [Expression { form: Form::Name(table, subscripts), span }, input], _) => {
                let own = self
                    .variable(table)
                    .ok_or_else(|| catalog.unknown(table, self.scope).at(*span, "not defined"))?;
                self.look_up(own, subscripts, self.write(input)?, *span)
            }
            ("NOT", [inner], _) => Ok(self.write(inner)?.join(EQUALS, Phrase::number(0.0))),
            ("PREVIOUS", [_], _) => Ok(self
                .function("PREVIOUS", [written(arguments)?, vec![Phrase::number(0.0)]].concat())),
            (_, [_, ..], _) if functions::AGGREGATES.contains(&key) => {
                self.aggregate(key, arguments, span)
            }
            (_, [], _) if self.built_in_value(key).is_some() => self.name(key, &[], span),
            _ => {
                let is_random = functions::RANDOM.contains(&key);
                let has_seed = is_random
                    && functions::on_cards(key, arguments.len().saturating_sub(1)).is_ok();
                let arguments = &arguments[..arguments.len() - usize::from(has_seed)];
                let own = functions::on_cards(key, arguments.len())
                    .map_err(|counts| wrong_call(name, &counts, span))?;
                self.context
                    .first_draw
                    .set(self.context.first_draw.get().or(is_random.then_some(span)));
                Ok(self.function(own, written(arguments)?))
            }
        }
    }

    fn function(&self, name: &str, arguments: Vec<Phrase>) -> Phrase {
        let needs_library = &self.context.needs_library;
        needs_library.set(needs_library.get() || functions::needs_library(name));
        Phrase::call(name, arguments)
    }
}

fn wrong_call(name: &str, counts: &[usize], span: Span) -> Diagnostic {
    let fault = match counts {
        [] => Diagnostic::error(format!("{name} is no function of the standard, and no macro or graphical function of this file."))
            .suggest(wording::closest(name, functions::names())),
        [1] => Diagnostic::error(format!("{name} takes 1 argument.")),
        _ => Diagnostic::error(format!("{name} takes {} arguments.", wording::list(counts, "or"))),
    };
    fault.at(span, "called here")
}
