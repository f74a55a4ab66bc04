//! Levels as stocks. One that is no plain sum of rates gets a flow for its whole change.

use super::document::Entry;
use super::place::Place;
use super::variables::floored;
use super::{Exporter, Item};
use crate::model::{Equation, Kind, Method, Moment, Operation, System, Term, VariableId};
use crate::xmile::phrase::{MINUS, OVER, PLUS, Phrase};

impl Exporter<'_> {
    pub fn write_level(&mut self, id: VariableId, entry: &mut Entry) {
        let system = self.system;
        let equations = || system[id].step.iter().map(|&own| &system[own]);
        if system.method != Method::Euler && !equations().all(|own| system.is_accumulation(own)) {
            return self.write_assigned(id, entry);
        }
        self.write_start(id, "stock", entry);
        let only = equations().next().filter(|_| system[id].step.len() == 1);
        let plain = only.and_then(|own| net_flow(own, floored(own).unwrap_or(own.terms.len() - 1)));
        let Some((equation, net, rates)) =
            only.zip(plain).and_then(|(own, net)| Some((own, net, self.rates_in(own, net)?)))
        else {
            entry.is_non_negative = equations().all(|own| floored(own).is_some());
            return self.add_flow(id, entry, "CHANGE", Self::change);
        };
        entry.flows = rates
            .into_iter()
            .map(|(rate, is_in)| (self.name_of(Item::Variable(rate)), is_in))
            .collect();
        // Tools differ on what the option does, and with this inflow it never has to do anything.
        if floored(equation).is_some() {
            entry.is_non_negative = true;
            self.add_flow(id, entry, "SHORTFALL", |own, place| {
                let left = own
                    .itself(Item::Variable(id), place)?
                    .join(OVER, own.dt())
                    .join(PLUS, own.term(place, net)?);
                Some(Phrase::call("MAX", [Phrase::number(0.0), left.negated()]))
            });
        }
    }

    /// Only an auxiliary can stay the same through the stages of a step.
    fn write_assigned(&mut self, id: VariableId, entry: &mut Entry) {
        entry.equations = self.equations(id, Moment::Step, |own, place| {
            Some(Phrase::call(
                "PREVIOUS",
                [own.right_side(place)?, own.itself(Item::Initial(id), place)?],
            ))
        });
    }

    fn change(&mut self, place: &Place) -> Option<Phrase> {
        let (equation, dt) = (place.equation, self.dt());
        Some(match equation.addend() {
            Some(addend) => match leading_dt(equation, addend) {
                Some(term) => {
                    self.term(&Place { cancelled: Some(term), ..place.clone() }, addend)?
                }
                None => self.term(place, addend)?.join(OVER, dt),
            },
            None => self
                .right_side(place)?
                .join(MINUS, self.itself(Item::Variable(equation.variable), place)?)
                .join(OVER, dt),
        })
    }

    /// If a term only adds and subtracts rates of the level's own shape, and no other stock has
    /// them at the same end: those, each with whether it flows in.
    fn rates_in(&mut self, equation: &Equation, net: usize) -> Option<Vec<(VariableId, bool)>> {
        let (mut rates, mut pending) = (Vec::new(), vec![(net, true)]);
        while let Some((term, is_in)) = pending.pop() {
            match &equation.terms[term] {
                &Term::Apply(Operation::Add, [left, right, _]) => {
                    pending.extend([(right, is_in), (left, is_in)])
                }
                &Term::Apply(Operation::Subtract, [left, right, _]) => {
                    pending.extend([(right, !is_in), (left, is_in)])
                }
                &Term::Apply(Operation::Negate, [inner, ..]) => pending.push((inner, !is_in)),
                Term::Read(read)
                    if self.system[read.variable].kind == Kind::Rate
                        && read.subscripts == equation.target =>
                {
                    rates.push((read.variable, is_in))
                }
                _ => return None,
            }
        }
        let own = self.dimensions_of(equation.variable);
        let is_free = rates
            .iter()
            .all(|rate| self.dimensions_of(rate.0) == own && self.attached.insert(*rate));
        is_free.then_some(rates)
    }
}

/// The term F, if a term reads `X.J+DT*F`.
fn net_flow(equation: &Equation, term: usize) -> Option<usize> {
    let reads = |term: usize, variable| matches!(&equation.terms[term], Term::Read(read) if read.variable == variable && (variable == System::DT || read.subscripts == equation.target));
    let &Term::Apply(Operation::Add, [own, addend, _]) = &equation.terms[term] else { return None };
    let &Term::Apply(Operation::Multiply, [dt, net, _]) = &equation.terms[addend] else {
        return None;
    };
    (reads(own, equation.variable) && reads(dt, System::DT)).then_some(net)
}

/// The term that reads `DT`, if that is the first factor of a product.
fn leading_dt(equation: &Equation, product: usize) -> Option<usize> {
    let left = |&term: &usize| match equation.terms[term] {
        Term::Apply(Operation::Multiply | Operation::Divide, [left, ..]) => Some(left),
        _ => None,
    };
    let first = std::iter::successors(Some(product), left).last()?;
    equation.terms[first].read().filter(|read| read.variable == System::DT).map(|_| first)
}
