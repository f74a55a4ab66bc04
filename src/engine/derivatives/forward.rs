//! Carries changes of the inputs along a trace, in `WIDTH` directions at once.

use std::collections::VecDeque;

use foldhash::HashMap;

use super::trace::{Line, Link, Trace, arity, chain};
use crate::tape::{Instruction, Tape};

pub(super) const WIDTH: usize = 16;

type Tangent = [f64; WIDTH];

pub(super) struct Tangents {
    /// One for each address.
    pub values: Vec<Tangent>,
    lines: HashMap<Line, VecDeque<Tangent>>,
}

impl Tangents {
    pub fn zeros(addresses: usize) -> Self {
        Self { values: vec![[0.0; WIDTH]; addresses], lines: HashMap::default() }
    }

    #[inline(always)]
    pub fn follow(&mut self, trace: &Trace, tape: &Tape) {
        let (mut slopes, mut sources) = (trace.slopes.all(), &trace.sources[..]);
        for link in &trace.links {
            match *link {
                Link::Groups(groups) => {
                    for (opcode, instructions) in groups.iter().filter(|(own, _)| arity(*own) > 0) {
                        for Instruction { target, operands, .. } in instructions {
                            let sources = operands.iter().map(|&own| own as usize);
                            self.combine(
                                *target as usize,
                                sources.zip(take(&mut slopes, arity(*opcode))),
                            );
                        }
                    }
                }
                Link::Block { target, sources, arity, len } => {
                    let own = take(&mut slopes, arity * len);
                    for place in 0..len {
                        let term =
                            |source: usize| (sources[source] + place, &own[source * len + place]);
                        self.combine(target + place, (0..arity).map(term));
                    }
                }
                Link::Strided { footprint, adds } => {
                    for (target, source) in (0..footprint.len).map(|element| footprint.at(element))
                    {
                        self.combine(
                            target,
                            [(source, &1.0), (target, &f64::from(adds))].into_iter(),
                        );
                    }
                }
                Link::Single { target, count } => {
                    let sources = take(&mut sources, count).iter().copied();
                    self.combine(target, sources.zip(take(&mut slopes, count)));
                }
                Link::Past { target, source, line, back } => {
                    let earlier = self.lines.entry(line).or_default();
                    earlier.push_front(self.values[source]);
                    self.values[target] = earlier.get(back).copied().unwrap_or_default();
                    if tape.histories[line.0].is_bounded {
                        earlier.truncate(back + 1);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn combine<'s>(&mut self, target: usize, terms: impl Iterator<Item = (usize, &'s f64)>) {
        let mut total = [0.0; WIDTH];
        for (source, &slope) in terms {
            for (total, &change) in total.iter_mut().zip(&self.values[source]) {
                *total += chain(slope, change);
            }
        }
        self.values[target] = total;
    }
}

#[inline(always)]
fn take<'l, T>(list: &mut &'l [T], count: usize) -> &'l [T] {
    list.split_off(..count).expect("each link has its entries")
}
