//! Equations that need one another.

use std::collections::VecDeque;

use foldhash::HashMap;
use petgraph::graph::{DiGraph, NodeIndex};

use super::equation::Read;
use super::ids::EquationId;

/// Equations that need one another, with the dependencies among them.
pub(super) struct Knot<'a> {
    pub members: Vec<EquationId>,
    pub dependencies: Vec<Dependency<'a>>,
}

/// `reader` needs elements that `source` defines.
#[derive(Clone, Copy)]
pub(super) struct Dependency<'a> {
    pub reader: EquationId,
    pub source: EquationId,
    pub read: &'a Read,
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
    pub fn cycle_through(&self, start: EquationId) -> Vec<Dependency<'a>> {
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
