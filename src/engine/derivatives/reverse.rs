//! Carries the weights of one result back along a trace, to all inputs at once.

use std::collections::VecDeque;
use std::mem::take;

use foldhash::HashMap;

use super::trace::{Line, Link, Trace, accumulate, arity, chain};
use crate::tape::Instruction;

pub(super) struct Adjoints {
    /// For each address, the slope of the result along the value that it holds.
    pub values: Vec<f64>,
    /// What is owed to the values of this step and of those before it.
    lines: HashMap<Line, VecDeque<f64>>,
}

impl Adjoints {
    pub fn zeros(addresses: usize) -> Self {
        Self { values: vec![0.0; addresses], lines: HashMap::default() }
    }

    #[inline(always)]
    pub fn retrace(&mut self, trace: &Trace) {
        let (mut slopes, mut sources) = (trace.slopes.all(), &trace.sources[..]);
        let values = &mut self.values[..];
        for link in trace.links.iter().rev() {
            match *link {
                Link::Groups(groups) => {
                    for (opcode, instructions) in groups.iter().rev() {
                        match arity(*opcode) {
                            0 => {}
                            1 => group::<1>(values, instructions, &mut slopes),
                            2 => group::<2>(values, instructions, &mut slopes),
                            3 => group::<3>(values, instructions, &mut slopes),
                            _ => group::<4>(values, instructions, &mut slopes),
                        }
                    }
                }
                Link::Block { target, sources, arity, len } => {
                    let own = take_last(&mut slopes, arity * len);
                    for (&source, slopes) in sources.iter().zip(own.chunks_exact(len)) {
                        let [weights, totals] = values
                            .get_disjoint_mut([target..target + len, source..source + len])
                            .expect("no operand overlaps its target");
                        accumulate(totals, slopes, weights);
                    }
                    values[target..][..len].fill(0.0);
                }
                Link::Strided { footprint, adds } => {
                    for (target, source) in (0..footprint.len).map(|element| footprint.at(element))
                    {
                        values[source] +=
                            if adds { values[target] } else { take(&mut values[target]) };
                    }
                }
                Link::Single { target, count } => {
                    let weight = take(&mut values[target]);
                    let terms =
                        take_last(&mut sources, count).iter().zip(take_last(&mut slopes, count));
                    terms.for_each(|(&source, &slope)| values[source] += chain(slope, weight));
                }
                Link::Past { target, source, line, back } => {
                    let owed = self.lines.entry(line).or_default();
                    owed.resize(owed.len().max(back + 1), 0.0);
                    owed[back] += take(&mut values[target]);
                    values[source] += owed.pop_front().unwrap_or_default();
                }
            }
        }
    }
}

#[inline(always)]
fn group<const ARITY: usize>(
    values: &mut [f64],
    instructions: &[Instruction],
    slopes: &mut &[f64],
) {
    let (slopes, _) = take_last(slopes, ARITY * instructions.len()).as_chunks::<ARITY>();
    for (instruction, slopes) in instructions.iter().zip(slopes).rev() {
        let weight = take(&mut values[instruction.target as usize]);
        for (&source, &slope) in instruction.operands.iter().zip(slopes) {
            // This is `chain` with one test in place of two.
            let mut change = slope * weight;
            if change.is_nan() {
                std::hint::cold_path();
                change = chain(slope, weight);
            }
            values[source as usize] += change;
        }
    }
}

#[inline(always)]
fn take_last<'l, T>(list: &mut &'l [T], count: usize) -> &'l [T] {
    list.split_off(list.len() - count..).expect("each link has its entries")
}
