//! Finds the equation behind a NaN or infinity.
//!
//! The fast tape only raises an alarm. The run is then repeated on a tape that keeps every value.

use fearless_simd::Level;
use foldhash::HashMap;

use super::clock::Clock;
use super::machine::Machine;
use crate::model::{
    Equation, EquationId, Kind, Selection, System, Task, Term, VariableId, Visibility, points,
};
use crate::source::Diagnostic;
use crate::source::wording::{self, number};
use crate::tape::{self, Phase, Tape};

const MOST_INPUTS_SHOWN: usize = 12;

pub(super) struct Probes {
    tape: Tape,
    /// Where each variable's values start in a row of outputs.
    offsets: HashMap<(Phase, VariableId), usize>,
    phases: Vec<Phase>,
}

pub(super) struct Fault {
    pub diagnostic: Diagnostic,
    /// It lies on the way to the next step, so this step's values are sound.
    pub is_ahead: bool,
}

/// All values of the step that failed.
struct Scene<'s> {
    system: &'s System,
    probes: &'s Probes,
    values: Vec<f64>,
}

/// One element whose value is not finite.
struct Suspect<'s> {
    equation: &'s Equation,
    element: Vec<i64>,
    value: f64,
    inputs: Vec<(String, f64)>,
}

impl Probes {
    pub fn new(system: &System, outputs: &[Selection]) -> Self {
        let (tape, probes) = tape::compile_probes(system, outputs);
        let mut phases: Vec<_> = probes.iter().map(|(phase, _)| *phase).collect();
        phases.dedup();
        let mut end = 0;
        let offset = |(phase, selection): &(Phase, Selection)| {
            end += selection.len();
            ((*phase, selection.variable), end - selection.len())
        };
        Self { tape, offsets: probes.iter().map(offset).collect(), phases }
    }

    pub fn diagnose(
        &self,
        system: &System,
        clock: Clock,
        level: Level,
        inputs: &[f64],
        step: u64,
    ) -> Fault {
        let mut machine = Machine::<1>::new(&self.tape, clock, level);
        machine.start(&[inputs]);
        (0..=step).for_each(|step| _ = machine.step(step));
        let mut scene = Scene { system, probes: self, values: Vec::new() };
        machine.row(0).copy_into(&mut scene.values);

        let found = |&phase: &Phase| Some((phase, scene.first_suspect(phase)?));
        let is_current =
            |phase: &&Phase| **phase != Phase::Previous && (step == 0 || **phase != Phase::Start);
        let Some((phase, suspect)) = self.phases.iter().filter(is_current).find_map(found) else {
            let message =
                format!("A value stops being finite at time {}.", number(clock.time(step)));
            return Fault { diagnostic: Diagnostic::error(message), is_ahead: false };
        };
        let when = match phase {
            Phase::Start => format!("at the start, time {}", number(clock.time(0))),
            Phase::Stage(1..) => format!("within the step from time {}", number(clock.time(step))),
            Phase::Next => format!("at time {}", number(clock.time(step + 1))),
            _ => format!("at time {}", number(clock.time(step))),
        };
        Fault {
            diagnostic: suspect.diagnostic(system, &when),
            is_ahead: matches!(phase, Phase::Stage(1..) | Phase::Next),
        }
    }
}

impl<'s> Scene<'s> {
    /// Equations are searched upstream first.
    fn first_suspect(&self, phase: Phase) -> Option<Suspect<'s>> {
        let system = self.system;
        let levels = system.variables.iter().filter(|variable| variable.kind == Kind::Level);
        let levels = levels.map(|level| level.step.clone());
        let (groups, read_in): (Vec<Vec<EquationId>>, _) = match phase {
            Phase::Start => (system.start_order.iter().map(Task::equations).collect(), phase),
            Phase::Next => (levels.collect(), Phase::Stage(0)),
            _ => (system.step_order.iter().map(Task::equations).collect(), phase),
        };
        groups.into_iter().find_map(|group| {
            let equations =
                group.iter().map(|&own| &system[own]).filter(|own| system[own.variable].is_checked);
            let mut suspects =
                equations.flat_map(|equation| self.suspects(equation, phase, read_in));
            // In a recurrence, the first to fail is one whose own inputs are sound.
            let first = suspects.next()?;
            let is_origin =
                |suspect: &Suspect| suspect.inputs.iter().all(|(_, value)| value.is_finite());
            Some(if is_origin(&first) { first } else { suspects.find(is_origin).unwrap_or(first) })
        })
    }

    fn suspects(&self, equation: &'s Equation, phase: Phase, read_in: Phase) -> Vec<Suspect<'s>> {
        let suspect = |element: Vec<i64>| {
            let value = self
                .value(phase, equation.variable, &element)
                .filter(|value| !value.is_finite())?;
            let mut inputs = Vec::new();
            self.gather_inputs(equation, &element, read_in, &mut inputs);
            Some(Suspect { equation, element, value, inputs })
        };
        points(&equation.region()).filter_map(suspect).take(10_000).collect()
    }

    /// The values that an equation reads for one element, looking through temporaries.
    fn gather_inputs(
        &self,
        equation: &Equation,
        element: &[i64],
        phase: Phase,
        inputs: &mut Vec<(String, f64)>,
    ) {
        let point = equation.point_of(element).unwrap_or_default();
        for term in &equation.terms {
            let Term::Read(read) = term else { continue };
            let variable = &self.system[read.variable];
            let element: Vec<_> =
                read.subscripts.iter().map(|subscript| subscript.at(&point)).collect();
            let read_in =
                if read.lagged && phase != Phase::Start { Phase::Previous } else { phase };
            let mut own = variable.step.iter().map(|&own| &self.system[own]);
            match own
                .find(|own| variable.visibility == Visibility::Temporary && own.reduction.is_none())
            {
                _ if inputs.len() >= MOST_INPUTS_SHOWN => return,
                Some(inner) => self.gather_inputs(inner, &element, phase, inputs),
                None => {
                    let name = match variable.visibility {
                        Visibility::Public => variable.shape.label(&variable.name, &element),
                        _ => variable.name.clone(),
                    };
                    let value = self.value(read_in, read.variable, &element);
                    if inputs.iter().all(|(known, _)| *known != name) {
                        inputs.extend(value.map(|value| (name, value)));
                    }
                }
            }
        }
    }

    fn value(&self, phase: Phase, variable: VariableId, element: &[i64]) -> Option<f64> {
        let offset = self.probes.offsets.get(&(phase, variable))?;
        Some(self.values[offset + self.system[variable].shape.offset(element)])
    }
}

impl Suspect<'_> {
    fn diagnostic(&self, system: &System, when: &str) -> Diagnostic {
        let variable = &system[self.equation.variable];
        let mut calls = system.call_chain(self.equation.call);
        let name = match (
            variable.visibility,
            calls.find(|call| call.parent.is_none_or(|_| !call.is_builtin)),
        ) {
            (Visibility::Public, _) | (_, None) => {
                variable.shape.label(&variable.name, &self.element)
            }
            (_, Some(call)) if call.is_builtin => {
                format!("The {} in {}", call.name, system[call.owner].name)
            }
            (_, Some(call)) => {
                format!("{}, in the {} of {},", variable.name, call.name, system[call.owner].name)
            }
        };
        let what = if self.value.is_nan() { "is not a number (NaN)" } else { "is infinite" };
        let mut fault = Diagnostic::error(format!("{name} {what} {when}."))
            .at(self.equation.span, "the first equation to fail");
        if !self.inputs.is_empty() {
            let inputs =
                self.inputs.iter().map(|(name, value)| format!("{name} = {}", number(*value)));
            fault = fault.hint(format!("It reads {}.", wording::list(inputs, "and")));
        }
        system.traced(fault, self.equation.call)
    }
}
