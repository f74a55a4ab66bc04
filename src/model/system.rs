//! One run of a model as a DAG of equations: all that later stages know of it.

use std::ops::{Index, IndexMut};

use foldhash::HashSet;

use super::equation::{Equation, Term};
use super::ids::{CallId, EquationId, VariableId};
use super::plan::Plan;
use super::selection::{PlotScale, PrintColumn, Selection};
use super::shape::points;
use super::task::Task;
use super::variable::{Kind, Variable};
use super::watch::{Check, Watch};
use crate::source::limits::Interrupt;
use crate::source::{Diagnostic, Sources, Span};

#[derive(Clone, Debug, Default)]
pub(crate) struct System {
    pub sources: Sources,
    pub variables: Vec<Variable>,
    pub equations: Vec<Equation>,
    pub calls: Vec<Call>,
    pub watches: Vec<Watch>,
    /// The equations that give the values at the start, in an order that works.
    pub start_order: Vec<Task>,
    /// The same for a step's auxiliaries and rates.
    pub step_order: Vec<Task>,
    pub start_time: f64,
    pub dt: f64,
    pub method: Method,
    pub seed: u64,
    pub prints: Vec<Vec<PrintColumn>>,
    pub plots: Vec<Vec<PlotScale>>,
    pub saves: Vec<Selection>,
    pub checks: Vec<Check>,
    pub plan: Plan,
    /// The numbers that each simulation must be given.
    pub input_count: usize,
    /// The input that takes the place of `seed`.
    pub seed_input: Option<usize>,
    /// Variables that are computed for their watches, whatever the outputs.
    pub sentinels: Vec<VariableId>,
    /// The variables that the caller asked for, if it named any.
    pub requested: Option<Vec<Selection>>,
    pub interrupt: Interrupt,
}

/// How levels are advanced from one step to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Method {
    /// One slope a step, as in DYNAMO.
    #[default]
    Euler,
    /// Two slopes a step; second order.
    Heun,
    /// Four slopes a step; the classic fourth-order Runge-Kutta method.
    Rk4,
}

/// One call of a macro.
#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub name: String,
    pub span: Span,
    pub parent: Option<CallId>,
    /// The variable whose card holds the outermost call.
    pub owner: VariableId,
    pub is_builtin: bool,
}

impl System {
    pub const TIME: VariableId = VariableId(0);
    pub const DT: VariableId = VariableId(1);
    pub const LENGTH: VariableId = VariableId(2);
    pub const PRTPER: VariableId = VariableId(3);
    pub const PLTPER: VariableId = VariableId(4);
    pub const SAVPER: VariableId = VariableId(5);
    pub const SNAPSHOT_END: VariableId = VariableId(6);
    pub const GOOD_ENOUGH: VariableId = VariableId(7);
    /// The names of the variables above, which every system has, defined or not.
    pub const CONTROLS: [&str; 8] =
        ["TIME", "DT", "LENGTH", "PRTPER", "PLTPER", "SAVPER", "SNAPSHOT_END", "GOOD_ENOUGH"];

    pub fn is_control(id: VariableId) -> bool {
        id.0 < Self::CONTROLS.len()
    }

    pub fn variable_ids(&self) -> impl Iterator<Item = VariableId> + use<> {
        (0..self.variables.len()).map(VariableId)
    }

    /// What the caller asked for, else the `SAVE` list, else all of the modeller's own variables.
    pub fn outputs(&self) -> Vec<Selection> {
        let listed =
            self.requested.as_ref().or(Some(&self.saves).filter(|saves| !saves.is_empty()));
        let mut outputs = listed.cloned().unwrap_or_else(|| self.public_variables());
        let mut seen = HashSet::default();
        outputs.retain(|output| output.variable != Self::TIME && seen.insert(output.clone()));
        outputs
    }

    /// What the caller asked for, else the `SAVE` list, else what is plotted, else the levels.
    pub fn highlights(&self) -> Vec<Selection> {
        let curves = self.plots.iter().flatten().flat_map(|scale| &scale.curves);
        let levels = || {
            self.public_variables().into_iter().filter(|own| self[own.variable].kind == Kind::Level)
        };
        let (mut chosen, mut seen): (Vec<_>, _) =
            (curves.map(|curve| curve.selection.clone()).collect(), HashSet::default());
        if chosen.is_empty() {
            chosen.extend(levels());
        }
        chosen.retain(|own| seen.insert(own.clone()));
        if self.requested.is_some() || !self.saves.is_empty() || chosen.is_empty() {
            self.outputs()
        } else {
            chosen
        }
    }

    /// Those that change in a run, then the constants.
    pub fn public_variables(&self) -> Vec<Selection> {
        let is_shown = |&id: &VariableId| {
            let variable = &self[id];
            let is_setting = Self::is_control(id) && variable.kind == Kind::Constant;
            self.is_output(id) && !is_setting && variable.kind != Kind::Table
        };
        let mut shown: Vec<_> = self.variable_ids().filter(is_shown).collect();
        shown.sort_by_key(|&id| self[id].kind == Kind::Constant);
        shown.into_iter().map(|id| self.whole(id)).collect()
    }

    pub fn whole(&self, variable: VariableId) -> Selection {
        Selection { variable, region: self[variable].shape.extents.clone() }
    }

    /// The name of each element, as in `P(3)`.
    pub fn labels(&self, selection: &Selection) -> impl Iterator<Item = String> {
        let variable = &self[selection.variable];
        points(&selection.region).map(|element| variable.shape.label(&variable.name, &element))
    }

    /// All of a constant array's elements, if its cards list them as numbers.
    pub fn listed_values(&self, id: VariableId) -> Option<Vec<f64>> {
        let variable = &self[id];
        let equations = || variable.start.iter().map(|&equation| &self[equation]);
        let is_listed = |each: &Equation| matches!(each.terms[..], [Term::Entry { .. }]);
        if !variable.kind.is_fixed() || !equations().all(is_listed) {
            return None;
        }
        let mut listed = vec![0.0; variable.shape.len()];
        for equation in equations() {
            let address = variable.shape.address(&equation.target);
            if let [Term::Entry { values, place }] = &equation.terms[..] {
                for point in points(&equation.axes) {
                    listed[address.at(&point) as usize] = values[place.at(&point) as usize];
                }
            }
        }
        Some(listed)
    }

    /// A macro call and the calls around it, innermost first.
    pub fn call_chain(&self, call: Option<CallId>) -> impl Iterator<Item = &Call> {
        let get = |id: CallId| &self.calls[id.0];
        std::iter::successors(call.map(get), move |call| call.parent.map(get))
    }

    /// Adds the macro calls that lead to a fault. A fault inside a built-in macro moves to its call.
    pub fn traced(&self, mut diagnostic: Diagnostic, call: Option<CallId>) -> Diagnostic {
        for call in self.call_chain(call).take(8) {
            match diagnostic.labels.first_mut() {
                Some((span, _)) if call.is_builtin => *span = call.span,
                _ => {
                    diagnostic = diagnostic.at(call.span, format!("in this call of {}", call.name))
                }
            }
        }
        diagnostic
    }
}

impl Index<VariableId> for System {
    type Output = Variable;

    fn index(&self, id: VariableId) -> &Variable {
        &self.variables[id.0]
    }
}

impl IndexMut<VariableId> for System {
    fn index_mut(&mut self, id: VariableId) -> &mut Variable {
        &mut self.variables[id.0]
    }
}

impl Index<EquationId> for System {
    type Output = Equation;

    fn index(&self, id: EquationId) -> &Equation {
        &self.equations[id.0]
    }
}
