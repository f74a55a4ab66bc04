//! Table lookups as graphical functions.

use std::sync::Arc;

use super::document::{Entry, Table};
use super::operations::Value;
use super::place::Place;
use super::{Exporter, TableForm};
use crate::model::{
    Equation, Interpolation, Lookup, Moment, Operation, Term, VariableId, spline_curvatures,
};
use crate::source::Diagnostic;
use crate::study::starting_values;
use crate::xmile::phrase::{MINUS, OVER, PLUS, Phrase, TIMES};

/// How a lookup turns its input into a position among its entries.
enum Abscissa<'a> {
    Even {
        input: usize,
        low: f64,
        high: f64,
    },
    Uneven(&'a Lookup),
    /// The input is the position itself.
    Position,
}

impl Exporter<'_> {
    /// The input and the table of a scalar that is nothing but a lookup, which needs no helper.
    pub fn whole_lookup(&mut self, id: VariableId) -> Option<(Phrase, Table)> {
        let system = self.system;
        let equation = &system[*system[id].step.first()?];
        let Some(Term::Lookup(lookup)) = equation.terms.last() else { return None };
        if !equation.axes.is_empty()
            || !system[id].shape.is_scalar()
            || self.table_form == TableForm::Named
            || lookup.interpolation == Interpolation::Spline
        {
            return None;
        }
        let place = Place::new(equation, Moment::Step, Some(Vec::new()));
        self.term(&place, input_of(equation, lookup)).zip(self.table(lookup, &place))
    }

    pub fn lookup(&mut self, lookup: &Lookup, input: Value, place: &Place) -> Option<Value> {
        let (table, name) = (self.table(lookup, place)?, self.stem(lookup.first.variable));
        if lookup.interpolation != Interpolation::Spline {
            return Some(Value::Text(self.call(&name, table, input.into_phrase())));
        }
        // The straight line, less the bend that the curvatures at a segment's two ends give it.
        let (number, last) = (Phrase::number, (lookup.count - 1) as f64);
        let inside = Phrase::call(
            "MAX",
            [number(0.0), Phrase::call("MIN", [number(last), input.into_phrase()])],
        );
        let (position, curvatures) = (
            self.shared(inside, place)?,
            Table { ys: spline_curvatures(&table.ys), ..table.clone() },
        );
        let (left, bends) = (Phrase::call("INT", [position.clone()]), format!("{name}_CURVATURE"));
        let along = position.clone().join(MINUS, left.clone());
        let middle = self.call(&bends, curvatures.clone(), left.join(PLUS, number(0.5)));
        let curvature = number(2.0)
            .join(TIMES, middle)
            .join(PLUS, self.call(&bends, curvatures, position.clone()));
        let bend = along
            .clone()
            .join(TIMES, number(1.0).join(MINUS, along))
            .join(TIMES, curvature)
            .join(OVER, number(6.0));
        Some(Value::Text(self.call(&name, table, position).join(MINUS, bend)))
    }

    fn call(&mut self, name: &str, table: Table, input: Phrase) -> Phrase {
        let (name, table) = (format!("{name}_LOOKUP"), Some(table));
        match self.table_form {
            TableForm::Inline => {
                self.add_helper(Entry { table, ..Entry::auxiliary(&name, input.text) })
            }
            TableForm::Named => Phrase::call(
                &self.add_helper(Entry { tag: "gf", name, table, ..Entry::default() }).text,
                [input],
            ),
        }
    }

    fn table(&mut self, lookup: &Lookup, place: &Place) -> Option<Table> {
        let mut ys = self.row(lookup, place)?;
        let kind = match lookup.interpolation {
            Interpolation::Extended => "extrapolate",
            Interpolation::Stepped => "discrete",
            _ => "continuous",
        };
        let (mut xs, is_even) = match abscissa(place.equation, lookup) {
            Abscissa::Even { low, high, .. } => (vec![low, high], true),
            Abscissa::Uneven(xs) => (self.row(xs, place)?, false),
            Abscissa::Position => (vec![0.0, (lookup.count - 1) as f64], true),
        };
        // The standard wants two points or more, and the last two of a discrete function alike.
        let (count, last) = (ys.len(), xs[xs.len() - 1]);
        if count == 1 || (kind == "discrete" && ys[count - 2] != ys[count - 1]) {
            let beyond = last
                + if count == 1 {
                    last.abs().max(1.0)
                } else {
                    (last - xs[0]) / (count - 1) as f64
                };
            xs.truncate(if is_even { 1 } else { count });
            xs.push(beyond);
            ys.push(ys[count - 1]);
        }
        self.terms_written += ys.len();
        Some(Table { kind, xs, ys, is_even })
    }

    fn row(&mut self, lookup: &Lookup, place: &Place) -> Option<Vec<f64>> {
        let (system, id, point) = (self.system, lookup.first.variable, place.point.as_ref()?);
        if self.analysis.varies(id) {
            let fault = Diagnostic::error(format!(
                "XMILE's graphical functions hold only numbers, and {} changes during the run.",
                system[id].name
            ));
            self.warn(fault.at(lookup.first.span, "looked up here"), place);
            return None;
        }
        if !self.entries.contains_key(&id) {
            let values = system
                .listed_values(id)
                .map_or_else(|| starting_values(system, &[system.whole(id)], self.limits), Ok);
            let values = values.map_err(|fault| self.findings.push(fault)).ok()?;
            self.entries.insert(id, Arc::from(values));
        }
        let first = system[id].shape.address(&lookup.first.subscripts).at(point) as usize;
        Some(
            self.entries[&id][first..]
                .iter()
                .step_by(system[id].shape.stride(lookup.along))
                .take(lookup.count)
                .copied()
                .collect(),
        )
    }
}

/// The term that the graphical function is given.
pub(super) fn input_of(equation: &Equation, lookup: &Lookup) -> usize {
    match abscissa(equation, lookup) {
        Abscissa::Even { input, .. } => input,
        Abscissa::Uneven(xs) => xs.position,
        Abscissa::Position => lookup.position,
    }
}

fn abscissa<'a>(equation: &'a Equation, lookup: &Lookup) -> Abscissa<'a> {
    let term = |number: usize| &equation.terms[number];
    match term(lookup.position) {
        Term::Lookup(xs) if xs.interpolation.locates() => Abscissa::Uneven(xs),
        &Term::Apply(scaling, [distance, factor, _])
            if let (&Term::Apply(Operation::Subtract, [input, low, _]), &Term::Number(factor)) =
                (term(distance), term(factor))
                && let Term::Number(low) = *term(low)
                && factor > 0.0
                && lookup.interpolation != Interpolation::Spline =>
        {
            let intervals = (lookup.count - 1) as f64;
            let width = if scaling == Operation::Multiply {
                intervals / factor
            } else {
                intervals * factor
            };
            Abscissa::Even { input, low, high: low + width }
        }
        _ => Abscissa::Position,
    }
}
