//! Hands out registers to the graph's values.

use std::ops::Range;

use super::graph::{Graph, Value};
use super::program::Register;

pub(super) struct Registers {
    assigned: Vec<Option<Register>>,
    pub count: Register,
}

impl Registers {
    pub fn new(graph: &Graph) -> Self {
        Self { assigned: vec![None; graph.nodes.len()], count: 0 }
    }

    /// Gives each of these values a register of its own, in this order, unless it has one.
    pub fn reserve(&mut self, lasting: &[Value]) -> Range<usize> {
        let first = self.count as usize;
        for value in lasting {
            if self.assigned[value.index()].is_none() {
                (self.assigned[value.index()], self.count) = (Some(self.count), self.count + 1);
            }
        }
        first..self.count as usize
    }

    /// Reuses a register as soon as its value is dead, which keeps a batch in the fastest cache.
    pub fn share_among(&mut self, graph: &Graph, order: &[Value], kept: &[Value]) {
        let mut last_use = vec![None; graph.nodes.len()];
        for (place, &value) in order.iter().enumerate() {
            last_use[value.index()] = Some(place);
            for operand in graph[value].operands() {
                last_use[operand.index()] = last_use[operand.index()].map(|_| place);
            }
        }
        kept.iter().for_each(|value| last_use[value.index()] = None);
        let mut free = Vec::new();
        for (place, &value) in order.iter().enumerate() {
            let mut release = |value: Value, assigned: &[Option<Register>], free: &mut Vec<_>| {
                free.extend(
                    last_use[value.index()]
                        .take_if(|last| *last == place)
                        .and_then(|_| assigned[value.index()]),
                );
            };
            graph[value]
                .operands()
                .iter()
                .for_each(|&operand| release(operand, &self.assigned, &mut free));
            let register = *self.assigned[value.index()]
                .get_or_insert_with(|| free.pop().unwrap_or(self.count));
            self.count = self.count.max(register + 1);
            release(value, &self.assigned, &mut free);
        }
    }

    pub fn of(&self, value: Value) -> Register {
        self.assigned[value.index()].expect("every live scalar has a register")
    }
}
