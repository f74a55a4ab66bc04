//! Merges an operation into its only user, which saves a store and a load.

use super::graph::{Graph, Node, Value};
use super::program::Opcode;
use crate::model::OPERANDS;
use crate::model::Operation::{self, *};

/// The outer operation, the operands that the inner one may be, the inner one, and the two fused.
const FUSIONS: &[(Operation, &[usize], Operation, Operation)] = &[
    (Multiply, &[0, 1], Subtract, SubtractMultiply),
    (Multiply, &[0, 1], Multiply, MultiplyMultiply),
    (Add, &[0, 1], SubtractMultiply, AddScaledDifference),
    (Subtract, &[1], SubtractMultiply, SubtractScaledDifference),
    (Add, &[0, 1], Multiply, MultiplyAdd),
    (Add, &[0, 1], Add, AddAdd),
    (Subtract, &[1], Multiply, SubtractProduct),
    (Divide, &[0], Multiply, MultiplyDivide),
    (Divide, &[0], Subtract, SubtractDivide),
];

pub(super) fn fuse(graph: &mut Graph, roots: &[Value]) {
    let uses = graph.use_counts(roots);
    for outer in (0..graph.nodes.len() as u32).map(Value).filter(|value| uses[value.index()] > 0) {
        let Some((operation, operands)) = as_operation(&graph[outer]) else {
            continue;
        };
        let candidates = FUSIONS.iter().filter(|fusion| fusion.0 == operation);
        let mut candidates = candidates.flat_map(|&(_, sides, inner, fused)| {
            sides.iter().map(move |&side| (side, inner, fused))
        });
        let fused = candidates.find_map(|(side, wanted, fused)| {
            let (inner, other) = (operands[side], operands[1 - side]);
            let (operation, mut operands) = as_operation(&graph[inner])?;
            operands[wanted.arity()] = other;
            (operation == wanted
                && uses[inner.index()] == 1
                && graph.traits(inner) == graph.traits(outer))
            .then_some(Node::Operate { opcode: Opcode::Apply(fused), operands, detail: 0 })
        });
        if let Some(fused) = fused {
            graph.nodes[outer.index()] = fused;
        }
    }
}

fn as_operation(node: &Node) -> Option<(Operation, [Value; OPERANDS])> {
    match *node {
        Node::Operate { opcode: Opcode::Apply(operation), operands, .. } => {
            Some((operation, operands))
        }
        _ => None,
    }
}
