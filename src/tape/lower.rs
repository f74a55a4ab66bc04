//! Lowers a system's start and one step to the graph, variable by variable.

use std::sync::Arc;

use foldhash::HashMap;

use super::graph::{Graph, Node, Value};
use super::needs::Needs;
use super::program::{Access, Buffer, Elements, Reading, Row, Tape};
use crate::model::{Affine, Kind, Moment, Selection, System, Task, VariableId, WatchKind};

/// A value may pass a watched limit by this share of the range, which is rounding and no fault.
const WATCH_SLACK: f64 = 1e-9;

/// A point in a step at which variables have values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Phase {
    Start,
    /// Rates, as they were in the step before.
    Previous,
    /// Stage 0 is the step itself; integration methods add more.
    Stage(usize),
    /// Levels, as they will be in the next step.
    Next,
}

/// Where a variable's value is in one phase.
#[derive(Clone, Copy)]
pub(super) enum Home {
    Scalar(Value),
    Array { buffer: usize, written: Value },
}

pub(super) struct Lowering<'s> {
    pub system: &'s System,
    pub needs: Needs,
    pub graph: Graph,
    /// Receives the tables, rows, histories and buffers.
    pub tape: Tape,
    pub homes: HashMap<(Phase, VariableId), Home>,
    /// The time of each stage, in half steps.
    pub stage_times: Vec<u8>,
    /// By a fixed row's entries, its number and its first element's address.
    pub fixed_rows: HashMap<Vec<u64>, (usize, Value)>,
    pub table_numbers: HashMap<(Vec<u64>, bool), usize>,
    pub row_numbers: HashMap<Row, usize>,
    /// The buffers that the recurrence being lowered writes.
    pub in_progress: Vec<usize>,
    pub watches: Vec<Value>,
    pub checked: Vec<Value>,
    states: Vec<State>,
    /// Array work that nothing may read, but that is to be done.
    pub effects: Vec<Value>,
}

pub(super) enum Output {
    Scalar(Value),
    Array(Elements),
}

/// A scalar that is carried from step to step.
pub(super) struct State {
    pub present: Value,
    pub initial: Value,
    pub next: Value,
}

/// The graph with everything that must be kept of it.
pub(super) struct Lowered {
    pub graph: Graph,
    pub tape: Tape,
    pub states: Vec<State>,
    pub outputs: Vec<Output>,
    pub length: Value,
    /// Values that must be finite.
    pub checked: Vec<Value>,
    pub effects: Vec<Value>,
}

impl<'s> Lowering<'s> {
    pub fn of(system: &'s System, outputs: &[Selection]) -> Self {
        let watched_range = |kind| match kind {
            WatchKind::TableRange { low, high } => {
                (low - WATCH_SLACK * (high - low), high + WATCH_SLACK * (high - low))
            }
            WatchKind::Check(_) => (f64::MIN_POSITIVE, f64::INFINITY),
            WatchKind::StageTime => (system.dt * (1.0 - WATCH_SLACK), f64::INFINITY),
        };
        let watches = system.watches.iter().map(|watch| watched_range(watch.kind)).collect();
        let mut lowering = Self {
            system,
            needs: Needs::of(system, outputs),
            graph: Graph::default(),
            tape: Tape { watches, ..Tape::default() },
            homes: HashMap::default(),
            stage_times: vec![0],
            fixed_rows: HashMap::default(),
            table_numbers: HashMap::default(),
            row_numbers: HashMap::default(),
            in_progress: Vec::new(),
            watches: Vec::new(),
            checked: Vec::new(),
            states: Vec::new(),
            effects: Vec::new(),
        };
        lowering.new_array(system.input_count, None);
        lowering.lower_start();
        let carried = lowering.open_states();
        lowering.lower_tasks(Phase::Stage(0));
        lowering.advance_levels();
        carried.into_iter().for_each(|variable| lowering.close_state(variable));
        lowering
    }

    pub fn phases(&self) -> Vec<Phase> {
        let stages = (0..self.stage_times.len()).map(Phase::Stage);
        [Phase::Start, Phase::Previous].into_iter().chain(stages).chain([Phase::Next]).collect()
    }

    /// `None` if the variable has no value in that phase.
    pub fn output(&mut self, phase: Phase, selection: &Selection) -> Option<Output> {
        Some(match self.home(phase, selection.variable)? {
            Home::Scalar(value) => Output::Scalar(value),
            Home::Array { buffer, written } => {
                self.effects.push(written);
                let subscripts: Vec<_> = (0..selection.region.len()).map(Affine::axis).collect();
                let address = self.system[selection.variable].shape.address(&subscripts);
                Output::Array(Elements {
                    access: Access { buffer, address },
                    region: selection.region.clone(),
                })
            }
        })
    }

    pub fn finish(mut self, outputs: Vec<Output>) -> Lowered {
        let Some(Home::Scalar(length)) = self.home(Phase::Stage(0), System::LENGTH) else {
            unreachable!("a system without faults has a scalar LENGTH");
        };
        let Self { graph, tape, states, checked, mut effects, watches, .. } = self;
        effects.extend(watches);
        Lowered { graph, tape, states, outputs, length, checked, effects }
    }

    pub fn home(&mut self, phase: Phase, variable: VariableId) -> Option<Home> {
        let phase = match (self.system[variable].kind, phase) {
            (Kind::Time, Phase::Start) => {
                return Some(Home::Scalar(self.graph.number(self.system.start_time)));
            }
            (Kind::Time, Phase::Stage(stage)) => {
                return Some(Home::Scalar(
                    self.graph.add(Node::Clock(Reading::Time(self.stage_times[stage]))),
                ));
            }
            (Kind::Constant | Kind::Table, Phase::Stage(_)) => Phase::Start,
            (Kind::Held, Phase::Stage(_)) => Phase::Stage(0),
            _ => phase,
        };
        self.homes.get(&(phase, variable)).copied()
    }

    fn lower_start(&mut self) {
        let system = self.system;
        for variable in system.variable_ids().filter(|&id| !system[id].shape.is_scalar()) {
            if let Some(values) = self
                .needs
                .at(Moment::Start, variable)
                .then(|| system.listed_values(variable))
                .flatten()
            {
                let home = self.new_array(values.len(), Some(values.into()));
                self.homes.insert((Phase::Start, variable), home);
            }
        }
        self.lower_tasks(Phase::Start);
    }

    /// Gives the levels, and the rates that are read a step later, their values as a step begins.
    fn open_states(&mut self) -> Vec<(VariableId, Phase, Phase)> {
        let mut carried = Vec::new();
        for variable in self.system.variable_ids() {
            let (present, next) = match self.system[variable].kind {
                Kind::Level if self.needs.at(Moment::Step, variable) => {
                    (Phase::Stage(0), Phase::Next)
                }
                _ if self.needs.previous(variable) => (Phase::Previous, Phase::Stage(0)),
                _ => continue,
            };
            let state = self.graph.add(Node::State(variable.0));
            let home = match self.home_to_write(Phase::Start, variable) {
                Home::Scalar(_) => Home::Scalar(state),
                Home::Array { buffer, written } => {
                    self.effects.push(written);
                    let following = self.home_to_write(next, variable);
                    if let Home::Array { buffer: other, .. } = following {
                        self.tape.buffers[other].alternates = true;
                        self.tape.swaps.push((buffer, other));
                    }
                    Home::Array { buffer, written: state }
                }
            };
            self.homes.insert((present, variable), home);
            carried.push((variable, present, next));
        }
        carried
    }

    fn close_state(&mut self, (variable, present, next): (VariableId, Phase, Phase)) {
        match [present, Phase::Start, next].map(|phase| self.homes[&(phase, variable)]) {
            [Home::Scalar(present), Home::Scalar(initial), Home::Scalar(next)] => {
                self.states.push(State { present, initial, next });
            }
            [.., Home::Array { written, .. }] => self.effects.push(written),
            _ => unreachable!("a variable has one shape in all phases"),
        }
    }

    /// Lowers the needed equations of the start, or the auxiliaries and rates of one stage.
    pub fn lower_tasks(&mut self, phase: Phase) {
        let system = self.system;
        let (moment, tasks) = match phase {
            Phase::Start => (Moment::Start, &system.start_order),
            _ => (Moment::Step, &system.step_order),
        };
        for task in tasks {
            let variables = task.equations().into_iter().map(|own| system[own].variable);
            let variables: Vec<_> = variables
                .filter(|&own| self.needs.at(moment, own) && !self.is_settled(phase, own))
                .collect();
            let Some(&variable) = variables.first() else {
                continue;
            };
            let is_checked = !matches!(phase, Phase::Stage(1..));
            match task {
                Task::Equation(equation) => {
                    let equation = &system[*equation];
                    let home = self.home_to_write(phase, variable);
                    let home = self
                        .assign(home, equation, is_checked, |own| own.right_side(equation, phase));
                    self.homes.insert((phase, variable), home);
                }
                Task::Recurrence(_) => self.lower_recurrence(task, &variables, phase, is_checked),
            }
        }
    }

    /// Whether a variable has its value in this phase without its equations being evaluated.
    pub fn is_settled(&self, phase: Phase, variable: VariableId) -> bool {
        match self.homes.get(&(phase, variable)) {
            Some(&Home::Array { buffer, .. }) => self.tape.buffers[buffer].fixed.is_some(),
            _ => self.system[variable].kind == Kind::Held && matches!(phase, Phase::Stage(1..)),
        }
    }

    /// The home that a variable's next equation adds to. A scalar's is only a placeholder.
    pub fn home_to_write(&mut self, phase: Phase, variable: VariableId) -> Home {
        if let Some(&home) = self.homes.get(&(phase, variable)) {
            return home;
        }
        let home = self.blank_home(variable);
        self.homes.insert((phase, variable), home);
        home
    }

    pub fn blank_home(&mut self, variable: VariableId) -> Home {
        match &self.system[variable].shape {
            shape if shape.is_scalar() => Home::Scalar(self.graph.number(0.0)),
            shape => self.new_array(shape.len(), None),
        }
    }

    pub fn new_array(&mut self, len: usize, fixed: Option<Arc<[f64]>>) -> Home {
        self.tape.buffers.push(Buffer { len, fixed, ..Buffer::default() });
        Home::Array { buffer: self.tape.buffers.len() - 1, written: self.graph.number(0.0) }
    }
}
