//! Writes the cards of one variable.

use std::collections::BTreeMap;

use super::Translation;
use super::catalog::{Catalog, Kind, Variable};
use super::equation::{self, Expression};
use super::phrase::{MINUS, OVER, PLUS, Phrase, Rank, TIMES};
use super::references::{positions_at, subscripted, volume};
use super::site::{At, Axis, Card, Obstacle, Site, Written};
use super::xml::Element;
use crate::source::{Diagnostic, Span};

pub(super) struct Definer<'d> {
    pub site: Site<'d>,
    pub out: &'d mut Translation,
    pub is_euler: bool,
}

/// A card's statement, and what it was made from.
type Statement = (String, Span);

impl<'d> Definer<'d> {
    pub fn define(&mut self, number: usize) -> Written<()> {
        let context = self.site.context;
        let variable = &context.catalog.variables[number];
        let site = Site { owner: Some(number), ..self.site.clone() };
        let mut parts = BTreeMap::new();
        for part in variable.element.parts.iter().filter(|_| variable.source.is_none()) {
            if parts.insert(positions_of(part, variable, context.catalog)?, part).is_some() {
                return Err(part
                    .fault(format!("This element of {} is defined twice.", variable.name))
                    .into());
            }
        }
        let mut statements = match variable.kind {
            Kind::Parameter | Kind::Table => Vec::new(),
            _ => Subject { site, variable, number, is_euler: self.is_euler }.statements(&parts)?,
        };
        for positions in [Vec::new()].iter().chain(parts.keys().filter(|own| !own.is_empty())) {
            let Some((table, names)) = context.tables.get(&(number, positions.clone())) else {
                continue;
            };
            for (name, values) in names.iter().zip([Some(&table.ys), table.xs.as_ref()]) {
                let values = values
                    .map(|own| own.iter().map(|&own| Phrase::number(own).text).collect::<Vec<_>>());
                statements.extend(
                    values.map(|own| {
                        (format!("T {name} = {}", own.join("/")), variable.element.span)
                    }),
                );
            }
        }

        if variable.kind == Kind::Stock && !variable.name.starts_with('$') {
            self.out.begin_paragraph();
        }
        for (place, (statement, span)) in statements.iter().enumerate() {
            self.out.card(statement, *span);
            if place == 0 {
                let (doc, units) =
                    (variable.element.text_of("doc"), variable.element.text_of("units"));
                self.out.describe(doc, units, &context.catalog.namer);
            }
        }
        Ok(())
    }
}

struct Subject<'s> {
    site: Site<'s>,
    variable: &'s Variable<'s>,
    number: usize,
    is_euler: bool,
}

impl Subject<'_> {
    /// For all elements at once if that can be, and else for each.
    fn statements(&self, parts: &BTreeMap<Vec<usize>, &Element>) -> Written<Vec<Statement>> {
        let Variable { element, dimensions, source, .. } = self.variable;
        let shared = element
            .child("eqn")
            .filter(|_| source.is_none())
            .map(equation::parse)
            .transpose()?
            .unwrap_or_default();
        if parts.is_empty() && shared.len() <= 1 {
            let index = |place: usize| {
                let occurrence =
                    dimensions[..place].iter().filter(|&&own| own == dimensions[place]).count();
                At::Index(self.site.context.indices[&(dimensions[place], occurrence)].clone())
            };
            match self.at((0..dimensions.len()).map(index), element, shared.first()) {
                Err(Obstacle::NeedsElements) => {}
                written => return written,
            }
        }
        let lengths: Vec<_> = dimensions.iter().map(|&own| self.site.dimension(own).len).collect();
        if shared.len() > 1 && shared.len() != volume(&lengths) {
            let message = format!(
                "{} is given {} values, but needs {}.",
                self.variable.name,
                shared.len(),
                volume(&lengths)
            );
            return Err(Diagnostic::error(message).at(shared[1].span, "the second").into());
        }
        self.site.spend(volume(&lengths), element.span)?;
        let mut statements = Vec::new();
        for rank in 0..volume(&lengths) {
            let positions = positions_at(&lengths, rank);
            let part = parts.get(&positions).copied();
            let own = part.and_then(|own| own.child("eqn")).map(lone_equation).transpose()?;
            let equation = own.as_ref().or(shared.get(rank)).or(shared.first());
            statements.extend(self.at(
                positions.into_iter().map(At::Position),
                part.unwrap_or(element),
                equation,
            )?);
        }
        Ok(statements)
    }

    /// `part` is the element's own XML, or else the variable's.
    fn at(
        &self,
        places: impl Iterator<Item = At>,
        part: &Element,
        equation: Option<&Expression>,
    ) -> Written<Vec<Statement>> {
        let Variable { name, element, kind, source, dimensions, .. } = self.variable;
        let axes: Vec<_> =
            dimensions.iter().zip(places).map(|(&dimension, at)| Axis { dimension, at }).collect();
        let subscripts: Vec<_> =
            axes.iter().map(|own| own.at.subscript(self.site.dimension(own.dimension))).collect();
        let on = |card| Site { card, axes: axes.clone(), ..self.site.clone() };
        let left = |suffix: &str| subscripted(&format!("{name}{suffix}"), &subscripts);
        if let Some(source) = *source {
            return Ok(vec![(
                format!(
                    "A {} = {}",
                    left(".K"),
                    on(Card::Other).read(source, &[], element.span)?.text
                ),
                element.span,
            )]);
        }
        let equation =
            equation.ok_or_else(|| part.fault(format!("{} has no equation.", left(""))))?;
        let initial = |equation: &Expression| {
            let value = on(Card::Initial).write(equation)?;
            // Bare, these would draw the warnings for a second definition and for a list.
            let is_odd = value.rank == Rank::Comparison
                || (value.rank == Rank::Product && !value.text.contains(char::is_alphabetic));
            Ok::<_, Obstacle>((
                format!(
                    "N {} = {}",
                    left(""),
                    if is_odd { value.above(Rank::Atom) } else { value.text }
                ),
                equation.span,
            ))
        };
        if *kind == Kind::Stock {
            let next = self.next_level(&on(Card::Level), Phrase::atom(left(".J")), part)?;
            return Ok(vec![
                (format!("L {} = {}", left(".K"), next.text), element.span),
                initial(equation)?,
            ]);
        }

        let mut value = on(Card::Other).write(equation)?;
        if self.variable.has_table()
            && (part.child("gf").or(element.child("gf")).is_some() || element.name == "gf")
        {
            value = on(Card::Other).look_up(self.number, &[], value, element.span)?;
        }
        if *kind == Kind::Flow
            && self.is_non_negative(part)
            && (self.variable.has_table() || !is_never_negative(equation))
        {
            value = Phrase::call("MAX", [Phrase::number(0.0), value]);
        }
        let start = part
            .child("init_eqn")
            .or(element.child("init_eqn"))
            .filter(|_| *kind != Kind::Constant);
        if start.is_some() && value.rank == Rank::Atom {
            // An N card would otherwise set the stages of a smooth.
            value = value.join(TIMES, Phrase::number(1.0));
        }
        let (card, suffix) = match kind {
            Kind::Constant => ("C", ""),
            Kind::Flow => ("R", ".KL"),
            _ => ("A", ".K"),
        };
        let start = start.map(|own| initial(&lone_equation(own)?)).transpose()?;
        Ok([(format!("{card} {} = {}", left(suffix), value.text), equation.span)]
            .into_iter()
            .chain(start)
            .collect())
    }

    fn next_level(&self, site: &Site, present: Phrase, part: &Element) -> Written {
        let lists_flows = |own: &&Element| own.child("inflow").or(own.child("outflow")).is_some();
        let (owner, mut net) =
            (Some(part).filter(lists_flows).unwrap_or(self.variable.element), None::<Phrase>);
        for (flow, sign) in owner
            .all("inflow")
            .map(|own| (own, PLUS))
            .chain(owner.all("outflow").map(|own| (own, MINUS)))
        {
            let value = match site.variable(&flow.text) {
                Some(named) => site.read(named, &[], flow.span)?,
                None => site.write(&lone_equation(flow)?)?,
            };
            net = Some(match net {
                Some(net) => net.join(sign, value),
                None if sign == MINUS => value.negated(),
                None => value,
            });
        }
        let Some(net) = net else { return Ok(present) };
        let moved = |net| present.clone().join(PLUS, Phrase::atom("DT").join(TIMES, net));
        Ok(match (self.is_non_negative(part), self.is_euler) {
            (false, _) => moved(net),
            (true, true) => Phrase::call("MAX", [Phrase::number(0.0), moved(net)]),
            // Only this form is integrated by the other methods.
            (true, false) => moved(Phrase::call(
                "MAX",
                [present.clone().join(OVER, Phrase::atom("DT")).negated(), net],
            )),
        })
    }

    /// By the nearest word on it: the variable's own, its model's, or the file's.
    fn is_non_negative(&self, part: &Element) -> bool {
        let (catalog, element) = (self.site.context.catalog, self.variable.element);
        let behaviours = [catalog.scopes[self.variable.scope].element, catalog.root]
            .into_iter()
            .filter_map(|own| own.child("behavior"));
        let defaults = behaviours.flat_map(|own| own.child(&element.name).into_iter().chain([own]));
        [part, element]
            .into_iter()
            .chain(defaults)
            .find_map(|own| own.option("non_negative"))
            .unwrap_or(false)
    }
}

fn is_never_negative(equation: &Expression) -> bool {
    equation.as_number() >= Some(0.0)
        || matches!(&equation.form, equation::Form::Call(name, arguments) if name.eq_ignore_ascii_case("MAX") && arguments.iter().any(|own| own.as_number() == Some(0.0)))
}

pub(super) fn lone_equation(source: &Element) -> Result<Expression, Diagnostic> {
    match <[Expression; 1]>::try_from(equation::parse(source)?) {
        Ok([only]) => Ok(only),
        Err(list) if list.is_empty() => Err(source.fault("This equation is empty.")),
        Err(list) => {
            Err(Diagnostic::error("One value is needed here.").at(list[1].span, "a second one"))
        }
    }
}

/// Those that an `<element>` names. A variable itself has none.
pub(super) fn positions_of(
    part: &Element,
    variable: &Variable,
    catalog: &Catalog,
) -> Result<Vec<usize>, Diagnostic> {
    if part.name != "element" {
        return Ok(Vec::new());
    }
    let subscript = part.required("subscript")?;
    let names: Vec<_> = subscript.splitn(variable.dimensions.len().max(1), ',').collect();
    let positions = variable
        .dimensions
        .iter()
        .zip(&names)
        .map(|(&own, name)| catalog.dimensions.list[own].position(name));
    let positions =
        positions.collect::<Option<Vec<_>>>().filter(|_| names.len() == variable.dimensions.len());
    positions.ok_or_else(|| part.fault(format!("{} has no element {subscript}.", variable.name)))
}
