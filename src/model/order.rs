//! Puts the equations in dependency order, and reports the cycles that make that impossible.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};
use petgraph::graph::{DiGraph, NodeIndex};

use super::equation::{EquationId, Read};
use super::recurrence::{self, Recurrence};
use super::system::{Moment, System, VariableId, Visibility};
use super::tiling::Tiling;
use crate::source::{Diagnostic, Diagnostics};

/// A unit of work whose inputs are ready once the tasks before it are done.
#[derive(Clone, Debug)]
pub(crate) enum Task {
    Equation(EquationId),
    Recurrence(Recurrence),
}

/// `reader` needs elements that `source` defines.
#[derive(Clone, Copy)]
pub(super) struct Dependency<'a> {
    pub reader: EquationId,
    pub source: EquationId,
    pub read: &'a Read,
}

/// Equations that need one another, with the dependencies among them.
pub(super) struct Knot<'a> {
    pub members: Vec<EquationId>,
    pub dependencies: Vec<Dependency<'a>>,
}

impl Task {
    pub fn equations(&self) -> Vec<EquationId> {
        match self {
            Self::Equation(equation) => vec![*equation],
            Self::Recurrence(recurrence) => {
                recurrence.body.iter().flat_map(Self::equations).collect()
            }
        }
    }
}

pub(super) fn sort(system: &mut System, diagnostics: &mut Diagnostics) {
    let mut in_cycles = HashSet::default();
    let mut order = |moment| {
        let mut tasks = Vec::new();
        for knot in all_equations(system, moment).untangle() {
            match recurrence::solve(system, &knot) {
                Some(task) => tasks.push(task),
                // A cycle within a step is one at the start too, and is reported once.
                None if knot.members.iter().any(|member| in_cycles.contains(member)) => {}
                None => {
                    in_cycles.extend(knot.members.iter().copied());
                    diagnostics.push(cycle_fault(system, &knot, moment));
                }
            }
        }
        tasks
    };
    (system.step_order, system.start_order) = (order(Moment::Step), order(Moment::Start));
}

fn all_equations(system: &System, moment: Moment) -> Knot<'_> {
    let own = |id: VariableId| match moment {
        Moment::Step if !system[id].kind.is_instant() => &[],
        _ => system[id].equations(moment),
    };
    let tile = |&equation: &EquationId| (system[equation].region(), equation);
    let tilings: HashMap<_, _> = (system.variable_ids().filter(|&id| own(id).len() > 1))
        .map(|id| (id, Tiling::new(own(id).iter().map(tile))))
        .collect();
    let members: Vec<_> = system.variable_ids().flat_map(own).copied().collect();
    let mut dependencies = Vec::new();
    for &reader in &members {
        for (read, touched) in system[reader].footprints() {
            let on = |source| Dependency { reader, source, read };
            match own(read.variable) {
                _ if read.lagged && moment == Moment::Step => {}
                [] => {}
                [only] => dependencies.push(on(*only)),
                _ => {
                    let sources = tilings[&read.variable].overlapping(&touched);
                    dependencies.extend(sources.map(|(_, source)| on(source)));
                }
            }
        }
    }
    Knot { members, dependencies }
}

impl<'a> Knot<'a> {
    /// Splits into the smallest knots, each after those that it needs.
    pub fn untangle(self) -> Vec<Self> {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: HashMap<_, _> = self.members.iter().map(|&m| (m, graph.add_node(()))).collect();
        for dependency in &self.dependencies {
            graph.add_edge(nodes[&dependency.reader], nodes[&dependency.source], ());
        }
        let mut knot_of = vec![0; self.members.len()];
        let mut knots = Vec::new();
        for mut component in petgraph::algo::kosaraju_scc(&graph) {
            component.sort();
            let member = |node: NodeIndex| {
                knot_of[node.index()] = knots.len();
                self.members[node.index()]
            };
            let members = component.into_iter().map(member).collect();
            knots.push(Self { members, dependencies: Vec::new() });
        }
        for dependency in self.dependencies {
            let knot = knot_of[nodes[&dependency.reader].index()];
            if knot == knot_of[nodes[&dependency.source].index()] {
                knots[knot].dependencies.push(dependency);
            }
        }
        knots
    }

    /// The shortest way from `start` back to itself.
    fn cycle_through(&self, start: EquationId) -> Vec<Dependency<'a>> {
        let mut needs: HashMap<_, Vec<_>> = HashMap::default();
        for &dependency in &self.dependencies {
            needs.entry(dependency.reader).or_default().push(dependency);
        }
        let mut reached_by = HashMap::default();
        let mut frontier = VecDeque::from([start]);
        while let Some(reader) = frontier.pop_front() {
            for &dependency in &needs[&reader] {
                reached_by.entry(dependency.source).or_insert_with(|| {
                    frontier.push_back(dependency.source);
                    dependency
                });
            }
        }
        let back = |later: &Dependency| (later.reader != start).then(|| reached_by[&later.reader]);
        let mut cycle: Vec<_> = std::iter::successors(Some(reached_by[&start]), back).collect();
        cycle.reverse();
        cycle
    }
}

fn cycle_fault(system: &System, knot: &Knot, moment: Moment) -> Diagnostic {
    let variable = |equation: EquationId| &system[system[equation].variable];
    let is_public = |equation: EquationId| variable(equation).visibility == Visibility::Public;
    let start = knot.members.iter().copied().find(|&member| is_public(member));
    let cycle = knot.cycle_through(start.unwrap_or(knot.members[0]));
    let shown: Vec<_> =
        cycle.iter().filter(|link| is_public(link.reader) || start.is_none()).collect();
    let name = |place: usize| variable(shown[place % shown.len()].reader).name.as_str();
    let chain = (0..=shown.len()).map(name).collect::<Vec<_>>().join(" -> ");

    let mut fault = Diagnostic::error(match moment {
        Moment::Step => format!("These equations form a cycle, each needing the next: {chain}."),
        Moment::Start => {
            format!("These initial values form a cycle, each needing the next: {chain}.")
        }
    });
    for (place, link) in shown.iter().enumerate().take(12) {
        fault = fault.at(link.read.span, format!("{} needs {}", name(place), name(place + 1)));
    }
    if start.is_none() {
        fault = system.traced(fault, system[cycle[0].reader].call);
    }
    if knot.members.iter().all(|&member| !variable(member).shape.is_scalar()) {
        fault =
            fault.hint("Elements may need one another only in one direction along a dimension.");
    }
    fault.hint(match moment {
        Moment::Step => "A feedback loop needs a level, a delay or a rate read as .JK.",
        Moment::Start => "Give one of them a value of its own to start from, on an N card.",
    })
}
