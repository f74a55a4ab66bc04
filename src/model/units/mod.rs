//! Checks the units in descriptions against the equations.
//!
//! A variable without a unit takes that of its equation. Where that is not known either, as for a
//! product with a bare number, nothing is said.

mod unit;

use std::collections::BTreeMap;

use foldhash::HashSet;

use self::unit::Unit;
use super::operation::{Operation, UnitRule};
use super::{Equation, Kind, Moment, Reduction, System, Term, Variable, VariableId};
use crate::source::wording::closest;
use crate::source::{Diagnostic, Diagnostics, Span};

/// Each passes a unit round one more loop of levels.
const MOST_PASSES: usize = 8;

struct Checker<'s> {
    system: &'s System,
    units: Vec<Option<Unit>>,
}

/// A part of an equation: its unit, and from its first name to its last.
#[derive(Clone, Default)]
struct Part {
    unit: Option<Unit>,
    span: Option<Span>,
}

struct Mismatch<'s> {
    equation: &'s Equation,
    finding: &'static str,
    sides: [(&'static str, Unit, Option<Span>); 2],
}

impl System {
    pub fn unit_warnings(&self) -> Vec<Diagnostic> {
        // A macro cannot know its callers' units, so those that it declares are only a guide to the reader.
        let in_macro = |own: &Variable| {
            own.step.iter().any(|&equation| self.caller_of(&self[equation]).is_some())
        };
        let units = self
            .variables
            .iter()
            .map(|own| Unit::parse(&own.unit).filter(|_| !in_macro(own)))
            .collect();
        let mut checker = Checker { system: self, units };
        checker.settle_time();
        let declared = checker.units.clone();
        let order =
            [self.upstream_first(Moment::Start), self.upstream_first(Moment::Step)].concat();
        for _ in 0..MOST_PASSES {
            let inferred = order.iter().filter(|&&id| checker.infer(id)).count();
            if inferred == 0 {
                break;
            }
        }

        let (mut mismatches, mut seen) = (Vec::new(), HashSet::default());
        for &equation in self
            .variables
            .iter()
            .flat_map(|own| own.step.iter().chain(&own.start))
            .filter(|own| seen.insert(**own))
        {
            mismatches.extend(checker.check(&self[equation]).err());
        }
        let mut warnings = Diagnostics::default();
        let mut told: Vec<(Unit, HashSet<VariableId>)> = Vec::new();
        for mismatch in mismatches {
            // One wrong unit spoils each equation that its variable is in, by the same factor.
            let (factor, involved) = (mismatch.factor(), self.involved(mismatch.equation));
            let is_alike = |(own, others): &(Unit, HashSet<_>)| {
                [1.0, -1.0].iter().any(|&sign| own.clone().times(&factor, sign).is_pure())
                    && !others.is_disjoint(&involved)
            };
            if !told.iter().any(is_alike) {
                warnings.push(self.unknown_unit(&factor, &declared).unwrap_or_else(|| {
                    self.traced(mismatch.warning(self), mismatch.equation.call)
                }));
            }
            told.push((factor, involved));
        }
        warnings.into_sorted()
    }

    fn involved(&self, equation: &Equation) -> HashSet<VariableId> {
        let owner =
            self.call_chain(equation.call).last().map_or(equation.variable, |call| call.owner);
        self.makeup(owner)
            .inputs
            .into_iter()
            .chain([owner])
            .filter(|own| ![Self::DT, Self::TIME].contains(own))
            .collect()
    }

    /// A unit that only one variable has, and that is one slip from another, is the fault itself.
    fn unknown_unit(&self, factor: &Unit, declared: &[Option<Unit>]) -> Option<Diagnostic> {
        let having = |base: &str| -> Vec<_> {
            self.variable_ids()
                .filter(|id| declared[id.0].iter().flat_map(Unit::bases).any(|own| own == base))
                .collect()
        };
        factor.bases().find_map(|base| {
            let [only] = having(base)[..] else { return None };
            let meant = closest(
                base,
                declared
                    .iter()
                    .flatten()
                    .flat_map(Unit::bases)
                    .filter(|own| *own != base && factor.bases().any(|other| other == *own)),
            )?;
            let warning =
                Diagnostic::warning(format!("Only {} has the unit {base}.", self[only].name));
            Some(warning.at(*self.cards_of(only).first()?, "declared here").suggest(Some(meant)))
        })
    }
}

impl<'s> Checker<'s> {
    /// That of `TIME`, or else the one that most rates are divided by.
    fn settle_time(&mut self) {
        let mut votes: BTreeMap<&str, usize> = BTreeMap::new();
        let rates = self.system.variable_ids().filter(|&id| self.system[id].kind == Kind::Rate);
        rates
            .filter_map(|id| self.units[id.0].as_ref()?.per_time())
            .for_each(|base| *votes.entry(base).or_default() += 1);
        let voted = votes
            .into_iter()
            .max_by_key(|(_, count)| *count)
            .and_then(|(base, _)| Unit::parse(base));
        if let Some(time) = self.units[System::TIME.0].clone().or(voted) {
            self.units.iter_mut().for_each(|own| *own = own.take().map(|own| own.in_time(&time)));
            for control in [System::TIME, System::DT] {
                self.units[control.0].get_or_insert_with(|| time.clone());
            }
        }
    }

    /// Gives whether it has found a unit for a variable that had none.
    fn infer(&mut self, id: VariableId) -> bool {
        let (system, is_open) = (self.system, self.units[id.0].is_none());
        if is_open {
            let mut equations = system[id].start.iter().chain(&system[id].step);
            self.units[id.0] = equations.find_map(|&own| self.right_side(&system[own]).ok()?.unit);
        }
        is_open && self.units[id.0].is_some()
    }

    fn check(&self, equation: &'s Equation) -> Result<(), Box<Mismatch<'s>>> {
        let (left, right) = (
            Part { unit: self.units[equation.variable.0].clone(), span: None },
            self.right_side(equation)?,
        );
        alike(
            equation,
            "has one unit, and its equation gives another",
            [("it is in", &left), ("it is given", &right)],
        )
        .map(drop)
    }

    fn right_side(&self, equation: &'s Equation) -> Result<Part, Box<Mismatch<'s>>> {
        let typed_call =
            self.system.call_chain(equation.call).filter(|call| call.is_builtin).last();
        let is_builtin = typed_call.is_some_and(|call| call.span.file != equation.span.file);
        let mut parts: Vec<Part> = Vec::with_capacity(equation.terms.len());
        for term in &equation.terms {
            let part = match term {
                Term::Read(read) => {
                    Part { unit: self.units[read.variable.0].clone(), span: Some(read.span) }
                }
                Term::Lookup(lookup) => Part {
                    unit: self.units[lookup.first.variable.0]
                        .clone()
                        .filter(|_| !lookup.interpolation.locates()),
                    span: Some(lookup.first.span),
                },
                Term::Watch { value, .. } | Term::Past { value, .. } => parts[*value].clone(),
                // A built-in macro divides a time into equal parts, as with the 3 of DELAY3.
                &Term::Apply(Operation::Divide, [whole, count, _])
                    if is_builtin
                        && matches!(equation.terms[count], Term::Number(_))
                        && parts[whole].unit == self.units[System::TIME.0] =>
                {
                    parts[whole].clone()
                }
                Term::Apply(operation, operands) => {
                    let given = operands.map(|own| &parts[own]);
                    apply(equation, *operation, given, &equation.terms[operands[1]])?
                }
                _ => Part::default(),
            };
            parts.push(part);
        }
        Ok(parts
            .pop()
            .filter(|_| equation.reduction != Some(Reduction::Product))
            .unwrap_or_default())
    }
}

fn apply<'s>(
    equation: &'s Equation,
    operation: Operation,
    [a, b, c]: [&Part; 3],
    second: &Term,
) -> Result<Part, Box<Mismatch<'s>>> {
    let (pure, sides) =
        (Part { unit: Some(Unit::default()), span: None }, [("one is in", a), ("the other in", b)]);
    let raised = |power| a.unit.as_ref().map(|own| Unit::default().times(own, power));
    let unit = match (operation.unit_rule(), second) {
        (UnitRule::Same, _) if operation.arity() == 1 => a.unit.clone(),
        (UnitRule::Same, _) => alike(equation, "joins two terms in different units", sides)?,
        (UnitRule::Compares, _) => {
            alike(equation, "compares two terms in different units", sides).map(|_| pure.unit)?
        }
        (UnitRule::Chooses, _) => alike(
            equation,
            "chooses between different units",
            [("one is in", b), ("the other in", c)],
        )?,
        (UnitRule::Product(power), _) => {
            a.unit.clone().zip(b.unit.as_ref()).map(|(a, b)| a.times(b, power))
        }
        (UnitRule::Root, _) => raised(0.5),
        (UnitRule::Raises, &Term::Number(power)) => raised(power),
        (UnitRule::Raises, _) => a.unit.clone().filter(Unit::is_pure),
        (UnitRule::OfPure, _) => alike(
            equation,
            "has a function that takes only a pure number",
            [("it takes", &pure), ("it is given", a)],
        )?,
        (UnitRule::Pure, _) => pure.unit,
    };
    let spans = [a, b, c]
        .into_iter()
        .take(operation.arity())
        .filter_map(|own| own.span)
        .filter(|own| own.file == equation.span.file);
    Ok(Part {
        unit,
        span: spans.reduce(|a, b| Span { start: a.start.min(b.start), end: a.end.max(b.end), ..a }),
    })
}

/// The unit that two parts share, as far as it is known.
fn alike<'s>(
    equation: &'s Equation,
    finding: &'static str,
    sides: [(&'static str, &Part); 2],
) -> Result<Option<Unit>, Box<Mismatch<'s>>> {
    match sides.map(|(_, part)| part.unit.clone()) {
        [Some(a), Some(b)] if !a.clone().times(&b, -1.0).is_pure() => {
            let sides = [(sides[0].0, a, sides[0].1.span), (sides[1].0, b, sides[1].1.span)];
            Err(Box::new(Mismatch { equation, finding, sides }))
        }
        [a, b] => Ok(a.or(b)),
    }
}

impl Mismatch<'_> {
    /// What the second side lacks.
    fn factor(&self) -> Unit {
        self.sides[0].1.clone().times(&self.sides[1].1, -1.0)
    }

    fn warning(&self, system: &System) -> Diagnostic {
        let (equation, call) = (self.equation, system.call_chain(self.equation.call).last());
        let name = call.map_or(system[equation.variable].name.clone(), |call| {
            format!("The {} in {}", call.name, system[call.owner].name)
        });
        let mut warning = Diagnostic::warning(format!("{name} {}.", self.finding));
        for (_, unit, span) in
            self.sides.iter().filter(|_| call.is_none_or(|call| !call.is_builtin))
        {
            warning.labels.extend(span.map(|span| (span, unit.to_string())));
        }
        if warning.labels.is_empty() {
            warning = warning.at(equation.span, "here");
        }
        let lines = self
            .sides
            .iter()
            .map(|(words, unit, _)| (*words, unit.clone()))
            .chain([("missing factor", self.factor())]);
        lines.fold(warning, |warning, (words, unit)| warning.hint(format!("{words:>14}: {unit}")))
    }
}
