//! Carries the weights of one result back along a trace, to all inputs at once.

use std::collections::{HashMap, VecDeque};
use std::mem::take;

use super::trace::{Line, Link, Trace, chain};
use crate::tape::Instruction;

pub(super) struct Adjoints {
    /// For each address, the slope of the result along the value that it holds.
    pub values: Vec<f64>,
    /// What is owed to the values of this step and of those before it.
    lines: HashMap<Line, VecDeque<f64>>,
}

impl Adjoints {
    pub fn zeros(addresses: usize) -> Self {
        Self { values: vec![0.0; addresses], lines: HashMap::new() }
    }

    #[inline(always)]
    pub fn retrace(&mut self, trace: &Trace) {
        let (mut slopes, mut sources) = (&trace.slopes[..], &trace.sources[..]);
        let values = &mut self.values[..];
        for link in trace.links.iter().rev() {
            match *link {
                Link::Group { instructions, arity } => {
                    let own = take_last(&mut slopes, arity * instructions.len());
                    match arity {
                        1 => group::<1>(values, instructions, own),
                        2 => group::<2>(values, instructions, own),
                        3 => group::<3>(values, instructions, own),
                        _ => group::<4>(values, instructions, own),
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
fn group<const ARITY: usize>(values: &mut [f64], instructions: &[Instruction], slopes: &[f64]) {
    for (instruction, slopes) in instructions.iter().zip(slopes.as_chunks::<ARITY>().0).rev() {
        let weight = take(&mut values[instruction.target as usize]);
        if weight != 0.0 {
            for (&source, &slope) in instruction.operands.iter().zip(slopes) {
                values[source as usize] += chain(slope, weight);
            }
        }
    }
}

#[inline(always)]
fn accumulate(totals: &mut [f64], slopes: &[f64], weights: &[f64]) {
    for ((total, &slope), &weight) in totals.iter_mut().zip(slopes).zip(weights) {
        *total += chain(slope, weight);
    }
}

#[inline(always)]
fn take_last<'l, T>(list: &mut &'l [T], count: usize) -> &'l [T] {
    list.split_off(list.len() - count..).expect("each link has its entries")
}
