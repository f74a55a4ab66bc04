//! Orders instructions so that long runs of them share an opcode.

use std::collections::BTreeMap;

use super::graph::{Graph, Value};
use super::program::Opcode;

/// List scheduling: the opcode whose ready instructions head the longest chain goes next,
/// with all that are ready. `members` must be in the graph's order.
pub(super) fn schedule(graph: &Graph, members: &[Value]) -> Vec<Value> {
    let mut place_of = vec![None; graph.nodes.len()];
    members.iter().enumerate().for_each(|(place, member)| place_of[member.index()] = Some(place));
    let opcode = |place: usize| graph[members[place]].opcode().expect("members are instructions");
    let operands = |place: usize| {
        graph[members[place]].operands().iter().filter_map(|own| place_of[own.index()])
    };

    let mut users = vec![Vec::new(); members.len()];
    let mut waiting = vec![0; members.len()];
    // The length of the longest chain of instructions that waits for each.
    let mut heights = vec![0; members.len()];
    for place in (0..members.len()).rev() {
        for operand in operands(place) {
            users[operand].push(place);
            waiting[place] += 1;
            heights[operand] = heights[operand].max(heights[place] + 1);
        }
    }

    let mut ready: BTreeMap<Opcode, (usize, Vec<usize>)> = BTreeMap::new();
    let make_ready = |ready: &mut BTreeMap<_, (usize, Vec<_>)>, place: usize| {
        let (height, group) = ready.entry(opcode(place)).or_default();
        *height = heights[place].max(*height);
        group.push(place);
    };
    (0..members.len())
        .filter(|&place| waiting[place] == 0)
        .for_each(|place| make_ready(&mut ready, place));
    let mut order = Vec::with_capacity(members.len());
    while let Some((&chosen, _)) = ready.iter().rev().max_by_key(|(_, (height, _))| *height) {
        while let Some((_, mut group)) = ready.remove(&chosen) {
            group.sort_by_key(|&place| std::cmp::Reverse(heights[place]));
            for place in group {
                order.push(members[place]);
                for &user in &users[place] {
                    waiting[user] -= 1;
                    if waiting[user] == 0 {
                        make_ready(&mut ready, user);
                    }
                }
            }
        }
    }
    order
}
