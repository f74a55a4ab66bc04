//! Checks each read against the shape of what it reads.

use super::{Attempt, Resolver};
use crate::model::Interpolation;
use crate::model::equation::{Lookup, Read, Term};
use crate::model::ids::EquationId;
use crate::model::shape::Affine;
use crate::model::variable::{Kind, Variable};
use crate::source::{Diagnostic, Span, wording};

impl Resolver<'_> {
    /// Completes lookups, and replaces the reads whose subscripts do not fit their variable.
    pub fn check_ranks(&mut self) {
        for number in 0..self.system.equations.len() {
            let mut terms = std::mem::take(&mut self.system.equations[number].terms);
            let equation = &self.system.equations[number];
            let (call, is_muted) = (equation.call, self.facts[equation.variable.0].is_broken);
            for place in 0..terms.len() {
                let (earlier, rest) = terms.split_at_mut(place);
                let checked = match &mut rest[0] {
                    Term::Read(read) => self.check_rank(read),
                    Term::Lookup(lookup) => self.complete(lookup, earlier),
                    _ => Ok(()),
                };
                if self.settle(checked.map_err(|fault| fault.filter(|_| !is_muted)), call).is_none()
                {
                    terms[place] = Term::Number(0.0);
                }
            }
            self.system.equations[number].terms = terms;
        }
    }

    fn check_rank(&self, read: &Read) -> Attempt<()> {
        let variable = &self.system[read.variable];
        let (name, rank, given) = (&variable.name, variable.shape.rank(), read.subscripts.len());
        let fault = |message, remark| Diagnostic::error(message).at(read.span, remark);
        Err(match (rank, given) {
            _ if variable.kind == Kind::Undefined || self.facts[read.variable.0].is_broken => None,
            _ if rank == given => return Ok(()),
            (0, _) => Some(not_an_array(variable, read.span)),
            (_, 0) if variable.kind == Kind::Table => Some(
                fault(
                    format!("{name} is a table, but one value is needed here."),
                    "a whole table".to_owned(),
                )
                .hint(format!(
                    "Look a value up with TABHL({name},...), or pick an entry, as in {name}(1)."
                )),
            ),
            (_, 0) => Some(
                fault(
                    format!("{name} is an array, but one value is needed here."),
                    "a whole array".to_owned(),
                )
                .hint("Add its subscripts, or put it in SUM(...)."),
            ),
            _ => Some(fault(
                format!("{name} has {}.", wording::count(rank, "subscript")),
                format!("{given} given here"),
            )),
        })
    }

    fn complete(&self, lookup: &mut Lookup, earlier: &[Term]) -> Attempt<()> {
        let (table, span) = (&self.system[lookup.first.variable], lookup.first.span);
        let name = &table.name;
        self.check_rank(&lookup.first).map_err(|fault| {
            let message = match table.shape.rank() {
                0 => format!("{name} is {}, not a table.", table.kind.noun()),
                _ => format!(
                    "A lookup needs one row of {name}, with * for the subscript that it runs along."
                ),
            };
            fault.map(|_| Diagnostic::error(message).at(span, "looked up here"))
        })?;
        let extent = table.shape.extents[lookup.along];
        lookup.first.subscripts[lookup.along] = Affine::constant(extent.first);
        let abscissas = match &earlier[lookup.position] {
            Term::Lookup(xs) if xs.interpolation.locates() => Some(xs),
            _ => None,
        };
        let expected = abscissas.map_or(lookup.count, |xs| xs.count);
        lookup.count = extent.len();
        if lookup.interpolation == Interpolation::Spline
            && expected.checked_mul(2) == Some(lookup.count)
        {
            // DYNAMO had the modeller add as many zeros again, as room for the curvatures.
            lookup.count = expected;
        }
        if lookup.count > 0 && [0, lookup.count].contains(&expected) {
            return Ok(());
        }
        let has = wording::count(lookup.count, "value");
        let mut fault = Diagnostic::error(format!(
            "The table {name} has {has}, but this lookup needs {expected}."
        ))
        .at(span, format!("needs {expected}"));
        if let Some(&first) = self.facts[lookup.first.variable.0].declarations.first() {
            fault = fault.at(self.declarations[first].span, format!("has {}", lookup.count));
        }
        Err(Some(fault.hint(match abscissas {
            Some(_) => "TABXY needs one Y value for each X value.",
            None => "A table has (HIGH-LOW)/STEP+1 values, one for each point from LOW to HIGH.",
        })))
    }

    /// The faults of an equation's reads that show only with its final range.
    pub fn range_faults(&self, id: EquationId) -> Vec<Diagnostic> {
        let equation = &self.system[id];
        let mut faults = Vec::new();
        for (read, touched) in equation.footprints() {
            let variable = &self.system[read.variable];
            for (dimension, (used, own)) in touched.iter().zip(&variable.shape.extents).enumerate()
            {
                if let Some(outside) =
                    [used.first, used.last].into_iter().find(|&end| !own.contains(end))
                {
                    let which = if touched.len() > 1 {
                        format!("subscript {} of ", dimension + 1)
                    } else {
                        String::new()
                    };
                    let (name, first, last) = (&variable.name, own.first, own.last);
                    let message = format!(
                        "The subscript {outside} is out of range: {which}{name} runs from {first} to {last}."
                    );
                    faults.push(
                        Diagnostic::error(message).at(read.span, format!("reaches {outside}")),
                    );
                }
            }
        }
        let lookups = equation.terms.iter().filter_map(|term| match term {
            Term::Lookup(lookup) => Some(lookup),
            _ => None,
        });
        faults.extend(lookups.filter_map(|lookup| self.listing_fault(lookup)));
        faults
    }

    /// Looks at the numbers of a one-dimensional table that must rise, or end in zeros.
    fn listing_fault(&self, lookup: &Lookup) -> Option<Diagnostic> {
        let table = &self.system[lookup.first.variable];
        let values =
            || self.system.listed_values(lookup.first.variable).filter(|_| table.shape.rank() == 1);
        let message = match lookup.interpolation {
            Interpolation::Locate | Interpolation::LocateExtended
                if !values()?.is_sorted_by(|a, b| a < b) =>
            {
                format!("The X values in {} must rise from each to the next.", table.name)
            }
            Interpolation::Spline
                if values()?[lookup.count..].iter().any(|&value| value != 0.0) =>
            {
                format!(
                    "The table {} has {} values, but this lookup needs {}.",
                    table.name,
                    table.shape.len(),
                    lookup.count
                )
            }
            _ => return None,
        };
        Some(Diagnostic::error(message).at(lookup.first.span, "looked up here"))
    }
}

pub(super) fn not_an_array(variable: &Variable, span: Span) -> Diagnostic {
    let (name, noun) = (&variable.name, variable.kind.noun());
    Diagnostic::error(format!("{name} is {noun}, not an array or a function."))
        .at(span, "a bracket follows it")
        .hint(format!("To multiply, write {name}*(...)."))
}
