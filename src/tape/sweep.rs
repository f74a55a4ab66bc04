//! Compiles one array equation. Its size is that of the equation, whatever the array's.

use foldhash::HashMap;

use super::graph::{Graph, Node, Store, Value};
use super::program::{Access, Action, Opcode, Place, Register, Sweep, SweepStep};
use crate::model::{Affine, Extent, OPERANDS, Operation};

/// An axis shorter than this is not worth running along, even if its elements are adjacent.
const SHORT_AXIS: usize = 8;

pub(super) fn compile(
    graph: &Graph,
    store: &Store,
    pins: &[Affine],
    register: impl Fn(Value) -> Register,
) -> Sweep {
    let axes = if store.axes.is_empty() { vec![Extent::only(0)] } else { store.axes.clone() };
    let inner = inner_axis(&axes, store, pins);
    let mut builder =
        Builder { sweep: Sweep { axes, inner, ..Sweep::default() }, free: Vec::new() };
    let cone = graph.cone(store);
    let (elementwise, scalars): (Vec<_>, Vec<_>) =
        cone.into_iter().partition(|&own| graph.traits(own).is_elementwise);

    let mut last_user = HashMap::default();
    for &value in elementwise.iter().filter(|&&own| !matches!(graph[own], Node::Load { .. })) {
        last_user.extend(graph[value].operands().iter().map(|&operand| (operand, value)));
    }
    let mut places = HashMap::default();
    for scalar in
        scalars.into_iter().filter(|own| last_user.contains_key(own) || *own == store.value)
    {
        places.insert(scalar, builder.scalar(register(scalar)));
    }
    let target = builder.access(&store.target);
    let writes_directly = store.reduction.is_none() && builder.is_adjacent(&store.target);
    for value in elementwise {
        let node = &graph[value];
        let (action, operands) = match node {
            Node::Load { access, .. } if builder.is_adjacent(access) => {
                places.insert(value, builder.access(access));
                continue;
            }
            Node::Load { access, .. } => (Action::Gather, [builder.access(access); OPERANDS]),
            Node::Index(affine) => (Action::Index(affine.clone()), [target; OPERANDS]),
            &Node::Operate { opcode, operands, detail } => {
                (Action::Each(opcode, detail), operands.map(|own| places[&own]))
            }
            _ => unreachable!("no other node is elementwise"),
        };
        let place = if value == store.value && writes_directly { target } else { builder.slot() };
        builder.sweep.steps.push(SweepStep { action, target: place, operands });
        places.insert(value, place);
        for operand in node
            .operands()
            .iter()
            .filter(|&&own| graph.traits(own).is_elementwise && own != store.value)
        {
            if let (Some(&Place::Slot(slot)), true) =
                (places.get(operand), last_user.get(operand) == Some(&value))
            {
                last_user.remove(operand);
                builder.free.push(slot);
            }
        }
    }
    builder.finish(store, places[&store.value], target)
}

/// Prefers the target's adjacent elements, then the longest axis. A sum is taken in the order
/// of its axes, so of those only the last may be chosen.
fn inner_axis(axes: &[Extent], store: &Store, pins: &[Affine]) -> usize {
    let stride = |axis| store.target.address.factor(axis);
    let length = |axis: usize| {
        if pins.iter().any(|pin| pin.factor(axis) != 0) { 1 } else { axes[axis].len() }
    };
    let candidates = (0..axes.len()).filter(|&axis| stride(axis) != 0 || axis + 1 == axes.len());
    candidates
        .max_by_key(|&axis| (stride(axis) == 1 && length(axis) >= SHORT_AXIS, length(axis)))
        .unwrap_or(0)
}

struct Builder {
    sweep: Sweep,
    free: Vec<usize>,
}

impl Builder {
    fn is_adjacent(&self, access: &Access) -> bool {
        access.address.factor(self.sweep.inner) == 1 || self.sweep.axes[self.sweep.inner].len() == 1
    }

    fn access(&mut self, access: &Access) -> Place {
        self.sweep.accesses.push(access.clone());
        Place::Memory(self.sweep.accesses.len() - 1)
    }

    fn slot(&mut self) -> Place {
        let slot = self.free.pop().unwrap_or(self.sweep.slot_count);
        self.sweep.slot_count = self.sweep.slot_count.max(slot + 1);
        Place::Slot(slot)
    }

    fn scalar(&mut self, register: Register) -> Place {
        self.sweep.scalars.push((register, self.sweep.slot_count));
        self.slot()
    }

    fn finish(mut self, store: &Store, value: Place, target: Place) -> Sweep {
        let action = match store.reduction {
            Some(reduction) => Action::Combine(reduction.operation()),
            None if self.is_adjacent(&store.target) => {
                Action::Each(Opcode::Apply(Operation::Copy), 0)
            }
            None => Action::Scatter,
        };
        if value != target {
            self.sweep.steps.push(SweepStep { action, target, operands: [value; OPERANDS] });
        }
        if store.is_checked {
            let action = Action::Each(Opcode::Check, 0);
            self.sweep.steps.push(SweepStep { action, target: value, operands: [value; OPERANDS] });
        }
        self.sweep
    }
}
