//! Puts the equations in dependency order, and reports the cycles that make that impossible.

use foldhash::{HashMap, HashSet};

use super::ids::{EquationId, VariableId};
use super::knot::{Dependency, Knot};
use super::recurrence;
use super::system::System;
use super::tiling::Tiling;
use super::variable::{Moment, Visibility};
use crate::source::{Diagnostic, Diagnostics};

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
