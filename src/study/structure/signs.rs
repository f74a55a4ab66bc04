//! The sign of each link, from its equation's slopes at moments spread over the run.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::Arc;

use crate::engine::{Cadence, Sampling, Simulator, Survey};
use crate::model::{Equation, Kind, Read, System, Term, VariableId, point_at, volume};
use crate::source::limits::Limits;

const MOMENTS: f64 = 50.0;
/// Of each array equation.
const ELEMENTS: usize = 16;

/// The ways in which an effect has been seen to follow its cause.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sign {
    same: bool,
    opposite: bool,
}

impl Sign {
    pub const SAME: Self = Self { same: true, opposite: false };
    pub const OPPOSITE: Self = Self { same: false, opposite: true };

    pub fn is_active(self) -> bool {
        self.same || self.opposite
    }

    /// Of two links in a row.
    pub fn then(self, next: Self) -> Self {
        Self {
            same: (self.same && next.same) || (self.opposite && next.opposite),
            opposite: (self.same && next.opposite) || (self.opposite && next.same),
        }
    }

    /// The one of these words that fits: for same, opposite, both and neither.
    pub fn choose(self, [same, opposite, both, neither]: [&'static str; 4]) -> &'static str {
        [[neither, opposite], [same, both]][usize::from(self.same)][usize::from(self.opposite)]
    }

    pub(super) fn include(&mut self, other: Self) {
        (self.same, self.opposite) = (self.same || other.same, self.opposite || other.opposite);
    }
}

/// For each variable, those that it reads directly in a step. A run that fails counts as far as it gets.
pub(super) fn of_reads(system: &Arc<System>, limits: Limits) -> Vec<BTreeMap<VariableId, Sign>> {
    let equations = |id: VariableId| system[id].step.iter().map(|&own| &system[own]);
    let unsigned = |id| {
        equations(id)
            .flat_map(Equation::reads)
            .map(|read| (read.variable, Sign::default()))
            .collect()
    };
    let mut signs: Vec<BTreeMap<_, _>> = system.variable_ids().map(unsigned).collect();

    let defined: Vec<_> =
        system.variable_ids().filter(|&id| system[id].kind != Kind::Undefined).collect();
    let (mut starts, mut end) = (vec![0; system.variables.len()], 0);
    for &id in &defined {
        (starts[id.0], end) = (end, end + system[id].shape.len());
    }
    let outputs: Vec<_> = defined.iter().map(|&id| system.whole(id)).collect();
    let sampling = |survey: Survey| {
        Sampling::Period(Cadence::round_period(survey.duration / MOMENTS, system.dt))
    };
    let simulator = Survey::take(system, limits)
        .and_then(|survey| Simulator::new(Arc::clone(system), &outputs, sampling(survey), limits));
    let mut take_row = |_, _, row: &[f64]| {
        let moment = Moment { system, starts: &starts, row };
        for equation in defined.iter().flat_map(|&id| equations(id)) {
            let size = volume(&equation.axes);
            for rank in (0..size).step_by(size.div_ceil(ELEMENTS).max(1)) {
                for (read, slope) in moment.slopes(equation, &point_at(&equation.axes, rank)) {
                    signs[equation.variable.0]
                        .entry(read)
                        .or_default()
                        .include(Sign { same: slope > 0.0, opposite: slope < 0.0 });
                }
            }
        }
        ControlFlow::Continue(())
    };
    simulator.iter().for_each(|own| _ = own.run(&[], &mut take_row));
    signs
}

/// Every variable's values at one step.
struct Moment<'m> {
    system: &'m System,
    starts: &'m [usize],
    row: &'m [f64],
}

impl Moment<'_> {
    /// Along each variable that is read. For a level, of its change.
    fn slopes(&self, equation: &Equation, point: &[i64]) -> BTreeMap<VariableId, f64> {
        let place = |read: &Read| {
            self.starts[read.variable.0]
                + self.system[read.variable].shape.address(&read.subscripts).at(point) as usize
        };
        let entry = |read: &Read, along: usize, entry: usize| {
            self.row[place(read) + entry * self.system[read.variable].shape.stride(along)]
        };
        let mut values: Vec<f64> = Vec::new();
        for term in &equation.terms {
            values.push(match term {
                Term::Number(value) => *value,
                Term::Index(affine) => affine.at(point) as f64,
                Term::Entry { values, place } => values[place.at(point) as usize],
                Term::Read(read) => self.row[place(read)],
                Term::Apply(operation, operands) => {
                    operation.apply(operands.map(|own| values[own]))
                }
                Term::Lookup(own) => own.interpolation.read(
                    own.count,
                    |number| entry(&own.first, own.along, number),
                    values[own.position],
                ),
                Term::Watch { value, .. } | Term::Past { value, .. } => values[*value],
                Term::Input(_) | Term::Seed | Term::StepNumber => 0.0,
            });
        }
        let (mut weights, mut slopes) = (vec![0.0; values.len()], BTreeMap::new());
        weights[values.len() - 1] = 1.0;

        for (number, term) in equation.terms.iter().enumerate().rev() {
            let weight = weights[number];
            match term {
                _ if weight == 0.0 => {}
                Term::Read(read) => *slopes.entry(read.variable).or_default() += weight,
                Term::Apply(operation, operands) => {
                    let own = operation.slopes(operands.map(|own| values[own]));
                    operands
                        .iter()
                        .zip(own)
                        .take(operation.arity())
                        .for_each(|(&operand, slope)| weights[operand] += weight * slope);
                }
                Term::Lookup(own) => {
                    let weigh = |_, slope: f64| {
                        *slopes.entry(own.first.variable).or_default() += weight * slope
                    };
                    weights[own.position] += weight
                        * own.interpolation.slopes(
                            own.count,
                            |number| entry(&own.first, own.along, number),
                            values[own.position],
                            weigh,
                        );
                }
                Term::Watch { value, .. } | Term::Past { value, .. } => weights[*value] += weight,
                _ => {}
            }
        }
        // That a level keeps its value is no feedback.
        if let Some(own) = slopes
            .get_mut(&equation.variable)
            .filter(|_| self.system[equation.variable].kind == Kind::Level)
        {
            *own -= 1.0;
        }
        slopes
    }
}
