//! Executes a block of instructions on registers of `LANES` values each.
//!
//! The loops over lanes are plain, and are compiled once for each instruction set. All of this
//! must be inlined into the caller that has chosen the set.

use super::arrays::Sweeper;
use super::memory::{Memory, fault_bits};
use crate::model::Kernel;
use crate::tape::{Block, Instruction, Opcode};

#[inline(always)]
pub(super) fn execute<const LANES: usize>(
    block: &Block,
    registers: &mut [[f64; LANES]],
    memory: &mut Memory,
    sweeper: &mut Sweeper,
) {
    for (opcode, range) in &block.groups {
        let group = &block.instructions[range.clone()];
        match *opcode {
            Opcode::Apply(operation) => operation.with(Group { group, registers }),
            Opcode::Lookup => {
                for instruction in group {
                    let positions = registers[instruction.operands[0] as usize];
                    let table = &memory.tape.tables[instruction.detail as usize];
                    registers[instruction.target as usize] = look_up(table, positions);
                }
            }
            Opcode::Check => check(group, registers, memory),
            Opcode::Watch => {
                for instruction in group {
                    memory
                        .notes
                        .watch(instruction.detail, &registers[instruction.operands[0] as usize]);
                }
            }
            Opcode::Compute => {
                for instruction in group {
                    sweeper.compute(instruction.detail, registers.as_flattened(), memory);
                }
            }
            other => lane_by_lane(other, group, registers.as_flattened_mut(), memory),
        }
    }
}

struct Group<'g, const LANES: usize> {
    group: &'g [Instruction],
    registers: &'g mut [[f64; LANES]],
}

impl<const LANES: usize> Kernel for Group<'_, LANES> {
    type Output = ();

    #[inline(always)]
    fn run<const ARITY: usize>(self, evaluate: impl Fn(f64, f64, f64) -> f64) {
        for &Instruction { target, operands: [a, b, c], .. } in self.group {
            let a = &self.registers[a as usize];
            let b = if ARITY > 1 { &self.registers[b as usize] } else { a };
            let c = if ARITY > 2 { &self.registers[c as usize] } else { a };
            let mut result = [0.0; LANES];
            for lane in 0..LANES {
                result[lane] = evaluate(a[lane], b[lane], c[lane]);
            }
            self.registers[target as usize] = result;
        }
    }
}

/// The same values as [`crate::model::Interpolation::Linear`], without a branch or a conversion.
#[inline(always)]
pub(super) fn look_up<const LANES: usize>(
    table: &[[f64; 2]],
    positions: [f64; LANES],
) -> [f64; LANES] {
    // Adding this rounds to a whole number, and leaves that number in the low bits.
    const ROUNDER: f64 = (1u64 << 52) as f64;
    let last = table.len() - 1;
    let (mut places, mut fractions) = ([0; LANES], [0.0; LANES]);
    for lane in 0..LANES {
        let above = if positions[lane] < 0.0 { 0.0 } else { positions[lane] };
        let inside = if above > last as f64 { last as f64 } else { above };
        let whole = inside.floor();
        places[lane] = (whole + ROUNDER).to_bits();
        fractions[lane] = inside - whole;
    }
    let mut values = [0.0; LANES];
    for lane in 0..LANES {
        let [entry, rise] = table[(places[lane] as u32 as usize).min(last)];
        values[lane] = entry + fractions[lane] * rise;
    }
    values
}

#[inline(always)]
fn check<const LANES: usize>(
    group: &[Instruction],
    registers: &[[f64; LANES]],
    memory: &mut Memory,
) {
    let mut bits = [0; LANES];
    for &Instruction { operands: [a, b, c], .. } in group {
        let (a, b, c) = (&registers[a as usize], &registers[b as usize], &registers[c as usize]);
        for lane in 0..LANES {
            bits[lane] |= fault_bits(a[lane]) | fault_bits(b[lane]) | fault_bits(c[lane]);
        }
    }
    if bits != [0; LANES] {
        memory.notes.alarms.iter_mut().zip(bits).for_each(|(alarm, bits)| *alarm |= bits != 0);
    }
}

#[inline(never)]
fn lane_by_lane(opcode: Opcode, group: &[Instruction], registers: &mut [f64], memory: &mut Memory) {
    let lanes = memory.lanes;
    for instruction in group {
        for lane in 0..lanes {
            let operands =
                instruction.operands.map(|register| registers[register as usize * lanes + lane]);
            registers[instruction.target as usize * lanes + lane] =
                memory.evaluate(opcode, instruction.detail, lane, operands);
        }
    }
}
