//! The graph of values. Equal expressions share a node, and constant ones are folded.
//!
//! Every rewrite here gives the same bits as the expression that it replaces.

use std::ops::Index;

use foldhash::HashMap;

use super::program::{Access, Nest, Opcode, Reading};
use crate::model::{Affine, Extent, OPERANDS, Operation, Reduction};

/// A node's operands always come before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Value(pub u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// The bits of a double.
    Number(u64),
    Clock(Reading),
    /// What the state with this number holds as a step begins.
    State(usize),
    /// Unused operands repeat the first. An operand may stand only for the writing of an array.
    Operate {
        opcode: Opcode,
        operands: [Value; OPERANDS],
        detail: u32,
    },
    /// Writes arrays, once all these values are ready.
    Compute {
        number: u32,
        needs: Vec<Value>,
    },
    /// A different value at each point of an array equation's axes.
    Index(Affine),
    /// The same, read from a buffer after `written`.
    Load {
        access: Access,
        written: Value,
    },
}

/// One array equation, with its right side in the graph.
#[derive(Debug)]
pub(super) struct Store {
    pub axes: Vec<Extent>,
    pub target: Access,
    pub value: Value,
    pub watches: Vec<Value>,
    pub reduction: Option<Reduction>,
    pub is_checked: bool,
}

#[derive(Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    pub computations: Vec<Vec<Nest<Store>>>,
    traits: Vec<Traits>,
    known: HashMap<Node, Value>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Traits {
    /// It can change from step to step.
    pub varies: bool,
    /// It may depend on more than the clock.
    pub is_steered: bool,
    /// It belongs to an array equation's elements, and has no register.
    pub is_elementwise: bool,
}

impl Graph {
    pub fn add(&mut self, node: Node) -> Value {
        if let Some(&known) = self.known.get(&node) {
            return known;
        }
        let inherited =
            |has: fn(Traits) -> bool| node.operands().iter().any(|&own| has(self.traits(own)));
        self.traits.push(Traits {
            varies: matches!(node, Node::Clock(_) | Node::State(_)) || inherited(|own| own.varies),
            is_steered: !node.is_formula() || inherited(|own| own.is_steered),
            is_elementwise: matches!(node, Node::Index(_) | Node::Load { .. })
                || inherited(|own| own.is_elementwise),
        });
        let value = Value(self.nodes.len() as u32);
        self.nodes.push(node.clone());
        self.known.insert(node, value);
        value
    }

    pub fn traits(&self, value: Value) -> Traits {
        self.traits[value.index()]
    }

    pub fn number(&mut self, number: f64) -> Value {
        self.add(Node::Number(number.to_bits()))
    }

    pub fn as_number(&self, value: Value) -> Option<f64> {
        match self[value] {
            Node::Number(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub fn affine(&mut self, affine: Affine) -> Value {
        match affine.as_constant() {
            Some(constant) => self.number(constant as f64),
            None => self.add(Node::Index(affine)),
        }
    }

    pub fn operate(&mut self, opcode: Opcode, operands: &[Value], detail: usize) -> Value {
        let operands = std::array::from_fn(|place| *operands.get(place).unwrap_or(&operands[0]));
        self.add(Node::Operate { opcode, operands, detail: detail as u32 })
    }

    pub fn apply(&mut self, operation: Operation, operands: &[Value]) -> Value {
        use Operation::*;
        let operands = &operands[..operation.arity()];
        let numbers: [_; 3] = std::array::from_fn(|place| {
            operands.get(place).map_or(Some(0.0), |&own| self.as_number(own))
        });
        match (operation, numbers) {
            (_, [Some(a), Some(b), Some(c)]) => self.number(operation.apply([a, b, c])),
            (Select, [Some(test), ..]) if !test.is_nan() => {
                operands[if test == 0.0 { 2 } else { 1 }]
            }
            (Select, _) if operands[1] == operands[2] && self.is_never_nan(operands[0]) => {
                operands[1]
            }
            (Multiply, [Some(1.0), ..]) => operands[1],
            (Multiply | Divide, [_, Some(1.0), _]) => operands[0],
            (Subtract, [_, Some(zero), _]) if zero.to_bits() == 0 => operands[0],
            (Power, [_, Some(2.0), _]) => self.apply(Multiply, &[operands[0]; 2]),
            (Divide, [_, Some(divisor), _]) if has_exact_reciprocal(divisor) => {
                let reciprocal = self.number(1.0 / divisor);
                self.apply(Multiply, &[operands[0], reciprocal])
            }
            (Add | Multiply, _) if operands[0] > operands[1] => {
                self.apply(operation, &[operands[1], operands[0]])
            }
            _ => self.operate(Opcode::Apply(operation), operands, 0),
        }
    }

    /// True of comparisons between the time and numbers, which is what most switches test.
    fn is_never_nan(&self, test: Value) -> bool {
        let is_plain = |&value: &Value| match self[value] {
            Node::Number(bits) => !f64::from_bits(bits).is_nan(),
            ref other => matches!(other, Node::Clock(_)),
        };
        matches!(&self[test], Node::Operate { opcode: Opcode::Apply(Operation::Less | Operation::LessOrEqual), operands, .. }
            if operands.iter().all(is_plain))
    }

    /// Adds array work, to be done after `earlier`.
    pub fn compute(&mut self, nests: Vec<Nest<Store>>, earlier: Vec<Value>) -> Value {
        let mut needs = earlier;
        for store in nests.iter().flat_map(Nest::leaves) {
            needs.extend(
                self.cone(store).into_iter().filter(|&own| !self.traits(own).is_elementwise),
            );
        }
        self.computations.push(nests);
        self.add(Node::Compute { number: self.computations.len() as u32 - 1, needs })
    }

    /// A store's elementwise nodes and their direct operands, in order.
    pub fn cone(&self, store: &Store) -> Vec<Value> {
        let mut found = std::collections::BTreeSet::new();
        let mut pending: Vec<_> = store.roots().collect();
        while let Some(value) = pending.pop() {
            if found.insert(value) && self.traits(value).is_elementwise {
                pending.extend(self[value].operands());
            }
        }
        found.into_iter().collect()
    }

    /// How often each node is used by the roots and by what they need. Unneeded ones have 0.
    pub fn use_counts(&self, roots: &[Value]) -> Vec<u32> {
        let mut counts = vec![0; self.nodes.len()];
        roots.iter().for_each(|root| counts[root.index()] += 1);
        for (place, node) in self.nodes.iter().enumerate().rev() {
            if counts[place] > 0 {
                node.operands().iter().for_each(|operand| counts[operand.index()] += 1);
                if let Node::Compute { number, .. } = node {
                    let stores = self.computations[*number as usize].iter().flat_map(Nest::leaves);
                    stores.flat_map(Store::roots).for_each(|root| counts[root.index()] += 1);
                }
            }
        }
        counts
    }
}

fn has_exact_reciprocal(number: f64) -> bool {
    number.is_normal() && (1.0 / number).is_normal() && number.to_bits() << 12 == 0
}

impl Node {
    pub fn operands(&self) -> &[Value] {
        match self {
            Self::Operate { opcode: Opcode::Apply(operation), operands, .. } => {
                &operands[..operation.arity()]
            }
            Self::Operate { opcode: Opcode::Lookup | Opcode::Watch, operands, .. } => {
                &operands[..1]
            }
            Self::Operate { operands, .. } => operands,
            Self::Compute { needs, .. } => needs,
            Self::Load { written, .. } => std::slice::from_ref(written),
            _ => &[],
        }
    }

    /// Whether it follows from its operands and the clock alone.
    fn is_formula(&self) -> bool {
        matches!(self, Self::Number(_) | Self::Clock(_))
            || matches!(
                self.opcode(),
                Some(Opcode::Apply(_) | Opcode::Lookup | Opcode::Interpolate(_))
            )
    }

    /// `None` for the nodes that need no instruction.
    pub fn opcode(&self) -> Option<Opcode> {
        match self {
            Self::Operate { opcode, .. } => Some(*opcode),
            Self::Compute { .. } => Some(Opcode::Compute),
            _ => None,
        }
    }
}

impl Store {
    pub fn roots(&self) -> impl Iterator<Item = Value> {
        self.watches.iter().copied().chain([self.value])
    }
}

impl Value {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Index<Value> for Graph {
    type Output = Node;

    fn index(&self, value: Value) -> &Node {
        &self.nodes[value.index()]
    }
}
