//! Executes a block of instructions on registers of `LANES` values each.
//!
//! The loops over lanes are plain, and are compiled once for each instruction set. All of this
//! must be inlined into the caller that has chosen the set.

use fearless_simd::Simd;

use super::arrays::Sweeper;
use super::lookups::look_up_in_lanes;
use super::memory::{Memory, fault_bits};
use super::registers::{Group, for_each_group};
use crate::model::{Kernel, OPERANDS};
use crate::tape::{Block, Instruction, Opcode};

#[inline(always)]
pub(super) fn execute<const LANES: usize>(
    simd: impl Simd,
    block: &Block,
    registers: &mut [[f64; LANES]],
    memory: &mut Memory,
    sweeper: &mut Sweeper,
) {
    let tables = &memory.tape.tables[..];
    for_each_group(
        block,
        registers,
        #[inline(always)]
        |group| match group.opcode {
            Opcode::Apply(operation) => operation.with(group),
            Opcode::Lookup if LANES == 1 => {
                let cursors = &mut memory.cursors[..];
                group.map(
                    #[inline(always)]
                    |[position, ..], table| {
                        Some(
                            [cursors[table as usize]
                                .look_up(|| &tables[table as usize], position[0]);
                                LANES],
                        )
                    },
                )
            }
            Opcode::Lookup => group.map(
                #[inline(always)]
                |[positions, ..], table| {
                    Some(look_up_in_lanes(simd, &tables[table as usize], positions))
                },
            ),
            Opcode::Check => check(group, memory),
            Opcode::Watch => group.map(
                #[inline(always)]
                |[values, ..], watch| {
                    memory.notes.watch(watch, values);
                    None
                },
            ),
            opcode => with_memory(opcode, group.into_parts(), memory, sweeper),
        },
    );
}

impl<const LANES: usize> Kernel for Group<'_, LANES> {
    type Output = ();

    #[inline(always)]
    fn run<const ARITY: usize>(self, evaluate: impl Fn([f64; OPERANDS]) -> f64) {
        self.map(
            #[inline(always)]
            |[a, b, c, d], _| {
                let mut result = [0.0; LANES];
                for lane in 0..LANES {
                    result[lane] = evaluate([a[lane], b[lane], c[lane], d[lane]]);
                }
                Some(result)
            },
        );
    }
}

/// A sum is finite only if all its terms are, so they seldom need a look of their own.
#[inline(always)]
fn check<const LANES: usize>(mut group: Group<LANES>, memory: &mut Memory) {
    let mut sums = [0.0; LANES];
    group.reborrow().map(
        #[inline(always)]
        |[a, b, c, d], _| {
            for lane in 0..LANES {
                sums[lane] += a[lane] + b[lane] + c[lane] + d[lane];
            }
            None
        },
    );
    if sums.iter().fold(0, |bits, &sum| bits | fault_bits(sum)) != 0 {
        check_each(group.into_parts(), memory);
    }
}

#[cold]
fn check_each((group, registers): (&[Instruction], &mut [f64]), memory: &mut Memory) {
    for register in group.iter().flat_map(|own| own.operands) {
        memory.notes.check(&registers[register as usize * memory.lanes..][..memory.lanes]);
    }
}

#[inline(never)]
fn with_memory(
    opcode: Opcode,
    (group, registers): (&[Instruction], &mut [f64]),
    memory: &mut Memory,
    sweeper: &mut Sweeper,
) {
    let lanes = memory.lanes;
    for instruction in group {
        if opcode == Opcode::Compute {
            sweeper.compute(instruction.detail, registers, memory, None);
            continue;
        }
        for lane in 0..lanes {
            let operands =
                instruction.operands.map(|register| registers[register as usize * lanes + lane]);
            registers[instruction.target as usize * lanes + lane] =
                memory.evaluate(opcode, instruction.detail, lane, operands);
        }
    }
}
