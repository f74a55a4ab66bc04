//! Register access without bounds checks, for the kernels. It is the only `unsafe` in the crate.
//!
//! The checks would be a third of a kernel's instructions; docs/performance.md has the gain.

#![allow(unsafe_code)]

use crate::model::OPERANDS;
use crate::tape::{Block, Instruction, Opcode};

/// One group of a block, with registers that are known to be enough for it.
pub(super) struct Group<'g, const LANES: usize> {
    pub opcode: Opcode,
    instructions: &'g [Instruction],
    registers: &'g mut [[f64; LANES]],
}

#[inline(always)]
pub(super) fn for_each_group<const LANES: usize>(
    block: &Block,
    registers: &mut [[f64; LANES]],
    mut execute: impl FnMut(Group<LANES>),
) {
    assert!(block.registers_needed() <= registers.len());
    for (opcode, instructions) in block.groups() {
        execute(Group { opcode: *opcode, instructions, registers });
    }
}

impl<'g, const LANES: usize> Group<'g, LANES> {
    /// Stores what `kernel` makes of each instruction's operands and detail, if it gives anything.
    #[inline(always)]
    pub fn map(
        self,
        mut kernel: impl FnMut([&[f64; LANES]; OPERANDS], u32) -> Option<[f64; LANES]>,
    ) {
        let Self { instructions, registers, .. } = self;
        for &Instruction { target, operands: [a, b, c, d], detail } in instructions {
            // SAFETY: only `for_each_group` makes a group, and it has checked that `registers`
            // reaches past every register that the block's instructions name.
            let operands = unsafe {
                [
                    registers.get_unchecked(a as usize),
                    registers.get_unchecked(b as usize),
                    registers.get_unchecked(c as usize),
                    registers.get_unchecked(d as usize),
                ]
            };
            if let Some(result) = kernel(operands, detail) {
                // SAFETY: as above.
                *unsafe { registers.get_unchecked_mut(target as usize) } = result;
            }
        }
    }

    #[inline(always)]
    pub fn reborrow(&mut self) -> Group<'_, LANES> {
        Group { opcode: self.opcode, instructions: self.instructions, registers: self.registers }
    }

    /// For the instructions that are too slow for the checks to matter.
    pub fn into_parts(self) -> (&'g [Instruction], &'g mut [f64]) {
        (self.instructions, self.registers.as_flattened_mut())
    }
}
