//! An equation's terms as the text of an XMILE equation.
//!
//! Each function gives `None` only where it is asked for all elements at once, and they differ.

use super::operations::Value;
use super::place::Place;
use super::{Exporter, Item};
use crate::model::{
    Affine, Kind, Method, Moment, Operation, Read, System, Term, VariableId, points,
};
use crate::source::{Diagnostic, limits};
use crate::xmile::phrase::{BELOW, PLUS, Phrase, TIMES};

impl Exporter<'_> {
    pub fn right_side(&mut self, place: &Place) -> Option<Phrase> {
        let (equation, last) = (place.equation, place.equation.terms.len().saturating_sub(1));
        let Some(reduction) = equation.reduction else { return self.term(place, last) };
        let (outer, mut total) =
            (&place.point.as_ref()?[..equation.target.len()], Value::Number(reduction.identity()));
        for inner in points(&equation.axes[outer.len()..]) {
            let place = Place { point: Some([outer, &inner].concat()), ..place.clone() };
            total = match (total, self.value(&place, last).filter(|_| !self.findings.has_errors())?)
            {
                (Value::Number(own), other) | (other, Value::Number(own))
                    if own == reduction.identity() =>
                {
                    other
                }
                (total, value) => self.apply(reduction.operation(), vec![total, value], &place)?,
            };
        }
        Some(total.into_phrase())
    }

    pub fn term(&mut self, place: &Place, term: usize) -> Option<Phrase> {
        self.value(place, term).map(Value::into_phrase)
    }

    /// The element of `item` that the equation defines.
    pub fn itself(&mut self, item: Item, place: &Place) -> Option<Phrase> {
        self.element(item, place.equation.variable, &place.equation.target, place)
    }

    /// Works upwards through the terms, as a long sum is too deep for recursion.
    fn value(&mut self, place: &Place, root: usize) -> Option<Value> {
        let (terms, mut uses) = (&place.equation.terms[..=root], vec![0_usize; root + 1]);
        let operands = |term: usize| self.operands(place, term);
        let operands: Vec<_> = (0..=root).map(operands).collect();
        uses[root] = 1;
        for term in (0..=root).rev() {
            if uses[term] > 0 {
                operands[term].iter().for_each(|&own| uses[own] += 1);
            }
        }
        self.terms_written += terms.len();
        if self.terms_written > limits::WRITTEN_TERMS {
            let message = format!(
                "Written out, the arrays pass the limit of {} terms.",
                limits::WRITTEN_TERMS
            );
            self.findings.push(Diagnostic::error(message).at(place.equation.span, "reached here"));
        }
        let mut values: Vec<Option<Value>> = vec![None; terms.len()];
        for term in 0..=root {
            if uses[term] > 0 {
                let mut take = |&own: &usize| {
                    uses[own] -= 1;
                    if uses[own] == 0 { values[own].take() } else { values[own].clone() }
                };
                let given = operands[term].iter().map(&mut take).collect::<Option<_>>()?;
                let own =
                    if place.cancelled == Some(term) { &Term::Number(1.0) } else { &terms[term] };
                values[term] = Some(self.one_term(own, given, place)?);
            }
        }
        values.pop()?
    }

    fn operands(&self, place: &Place, term: usize) -> Vec<usize> {
        match &place.equation.terms[term] {
            Term::Apply(Operation::Uniform | Operation::Normal, _) => Vec::new(),
            Term::Apply(operation, operands) => operands[..operation.arity()].to_vec(),
            Term::Lookup(lookup) => vec![super::tables::input_of(place.equation, lookup)],
            Term::Watch { value, .. } => vec![*value],
            Term::Past { value, .. } if place.moment == Moment::Start => vec![*value],
            Term::Past { value, steps } => vec![*value, *steps],
            _ => Vec::new(),
        }
    }

    fn one_term(&mut self, term: &Term, mut operands: Vec<Value>, place: &Place) -> Option<Value> {
        let at_point = |affine: &Affine| {
            affine.as_constant().or_else(|| Some(affine.at(place.point.as_ref()?)))
        };
        Some(match term {
            Term::Number(value) => Value::Number(*value),
            Term::Index(affine) => Value::Number(at_point(affine)? as f64),
            Term::Entry { values, place } => Value::Number(values[at_point(place)? as usize]),
            Term::Read(read) => Value::Text(self.read(read, place)?),
            Term::Apply(operation, _) => self.apply(*operation, operands, place)?,
            Term::Lookup(lookup) => self.lookup(lookup, operands.remove(0), place)?,
            &Term::Past { steps, .. } if operands.len() == 2 => {
                Value::Text(self.past(operands, steps, place)?)
            }
            Term::Watch { .. } | Term::Past { .. } => operands.remove(0),
            Term::Input(_) | Term::Seed | Term::StepNumber => {
                unreachable!("only draws and sweeps have these")
            }
        })
    }

    fn read(&mut self, read: &Read, place: &Place) -> Option<Phrase> {
        let (system, id, is_start) = (self.system, read.variable, place.moment == Moment::Start);
        let is_held = system[place.equation.variable].kind == Kind::Held
            && system.method != Method::Euler
            && !is_start;
        let item = match id {
            System::DT => return Some(self.dt()),
            System::TIME if is_start => return Some(Phrase::number(system.start_time)),
            System::TIME if is_held => {
                let elapsed = Phrase::atom(self.name_of(Item::StepCount)).join(TIMES, self.dt());
                return Some(Phrase::number(system.start_time).join(PLUS, elapsed));
            }
            System::TIME => return Some(Phrase::atom("TIME")),
            _ if is_start && self.analysis.starts_apart(id) => Item::Initial(id),
            _ if read.lagged && !is_start => Item::Previous(id),
            _ => Item::Variable(id),
        };
        if is_held && item == Item::Variable(id) && !self.analysis.is_steady_in_a_step(id) {
            let warning = Diagnostic::warning(
                "XMILE cannot hold a value through the stages of a step, so results may differ.",
            );
            self.warn(
                warning
                    .at(place.equation.span, "held here")
                    .hint("With --method euler they are the same."),
                place,
            );
        }
        self.element(item, id, &read.subscripts, place)
    }

    fn element(
        &mut self,
        item: Item,
        id: VariableId,
        subscripts: &[Affine],
        place: &Place,
    ) -> Option<Phrase> {
        let (dimensions, own) =
            (self.dimensions_of(id), self.dimensions_of(place.equation.variable));
        let subscripts = match &place.point {
            Some(point) => {
                self.subscripts(id, &subscripts.iter().map(|own| own.at(point)).collect::<Vec<_>>())
            }
            None => {
                let is_own = |(subscript, dimension): (&Affine, &usize)| {
                    place
                        .equation
                        .target
                        .iter()
                        .zip(&own)
                        .any(|pair| pair == (subscript, dimension))
                };
                subscripts.iter().zip(&dimensions).all(is_own).then_some(())?;
                dimensions.iter().map(|&own| self.document.dimensions[own].name.clone()).collect()
            }
        };
        let name = self.name_of(item);
        Some(Phrase::atom(if subscripts.is_empty() {
            name
        } else {
            format!("{name}[{}]", subscripts.join(", "))
        }))
    }

    fn past(&mut self, mut operands: Vec<Value>, steps: usize, place: &Place) -> Option<Phrase> {
        let mut reads = place.equation.terms[..steps].iter().filter_map(Term::read).skip(1);
        if reads.any(|read| self.analysis.varies(read.variable)) {
            let warning = Diagnostic::warning(
                "XMILE's DELAY has a fixed time, and other tools may keep this one's first value.",
            );
            self.warn(warning.at(place.equation.span, "its time changes"), place);
        }
        let (steps, value) = (operands.pop()?.into_phrase(), operands.pop()?.into_phrase());
        let time = Phrase::call("MAX", [steps.clone(), Phrase::number(1.0)]).join(TIMES, self.dt());
        let delayed = Phrase::call("DELAY", [value.clone(), time]);
        Some(super::operations::choice(steps.join(BELOW, Phrase::number(1.0)), value, delayed))
    }

    pub fn warn(&mut self, finding: Diagnostic, place: &Place) {
        self.findings.push(self.system.traced(finding, place.equation.call));
    }
}
