//! Orders array equations whose elements need one another, such as a running total,
//! without looking at single elements.

use foldhash::HashMap;

use super::ids::{EquationId, VariableId};
use super::knot::{Dependency, Knot};
use super::shape::Extent;
use super::system::System;
use super::task::{Recurrence, Task};

/// The task that works out a knot, or `None` if it is a true cycle.
pub(super) fn solve(system: &System, knot: &Knot) -> Option<Task> {
    if knot.dependencies.is_empty() {
        return Some(Task::Equation(knot.members[0]));
    }
    let rank = system[system[knot.members[0]].variable].shape.rank();
    // A direction that is valid never stands in the way of a later one, so the first will do.
    let (dimensions, descending, dependencies) = (0..rank).find_map(|dimension| {
        let dimensions = matching_dimensions(system, knot, dimension)?;
        let (descending, remaining) = [false, true].into_iter().find_map(|descending| {
            Some((descending, within_one_position(system, knot, &dimensions, descending)?))
        })?;
        Some((dimensions, descending, remaining))
    })?;
    let inner = Knot { members: knot.members.clone(), dependencies }.untangle();
    let body = inner.iter().map(|part| solve(system, part)).collect::<Option<_>>()?;
    let swept = |&id: &EquationId| system[id].region()[dimensions[&system[id].variable]];
    let positions = knot.members.iter().map(swept).reduce(Extent::hull)?;
    Some(Task::Recurrence(Recurrence { positions, descending, dimensions, body }))
}

/// Follows one dimension of the first member through the subscripts to every other variable.
fn matching_dimensions(
    system: &System,
    knot: &Knot,
    first: usize,
) -> Option<HashMap<VariableId, usize>> {
    let is_array = |&member: &EquationId| !system[member].target.is_empty();
    if !knot.members.iter().all(is_array) {
        return None;
    }
    let mut dimensions = HashMap::from_iter([(system[knot.members[0]].variable, first)]);
    loop {
        let known = dimensions.len();
        for Dependency { reader, read, .. } in &knot.dependencies {
            let reader = &system[*reader];
            if let Some(axis) =
                dimensions.get(&reader.variable).and_then(|&d| reader.target[d].as_axis())
                && let Some(found) = read.subscripts.iter().position(|own| own.factor(axis) != 0)
            {
                dimensions.entry(read.variable).or_insert(found);
            }
        }
        if dimensions.len() == known {
            break;
        }
    }
    for equation in knot.members.iter().map(|&member| &system[member]) {
        dimensions.entry(equation.variable).or_insert(first.min(equation.target.len() - 1));
    }
    Some(dimensions)
}

/// The dependencies that sweeping in this direction leaves unsettled. `None` if any points
/// ahead, or if the sweep settles none.
fn within_one_position<'a>(
    system: &System,
    knot: &Knot<'a>,
    dimensions: &HashMap<VariableId, usize>,
    descending: bool,
) -> Option<Vec<Dependency<'a>>> {
    let mut remaining = Vec::new();
    for &dependency in &knot.dependencies {
        let (reader, read) = (&system[dependency.reader], dependency.read);
        let dimension = dimensions[&read.variable];
        let own = &reader.target[dimensions[&reader.variable]];
        let mut offset = reader.offsets(read, dimension, own);
        // Only elements of this one source matter, which narrows the offsets further.
        let (source, own) =
            (system[dependency.source].region()[dimension], own.range(&reader.axes));
        offset =
            offset.meet(Extent { first: source.first - own.last, last: source.last - own.first });
        match if descending { -offset.first } else { offset.last } {
            ..0 => {}
            0 => remaining.push(dependency),
            _ => return None,
        }
    }
    (remaining.len() < knot.dependencies.len()).then_some(remaining)
}
