//! A sequence of instructions.

use super::program::{Instruction, Opcode};

/// Instructions in groups of one opcode, so that a whole group needs only one dispatch.
///
/// The fields are private because the engine's memory safety rests on `registers_needed`.
#[derive(Debug, Default)]
pub(crate) struct Block {
    groups: Vec<(Opcode, Vec<Instruction>)>,
    registers_needed: usize,
}

impl Block {
    pub(super) fn push(&mut self, opcode: Opcode, instruction: Instruction) {
        let highest = instruction.operands.into_iter().fold(instruction.target, u32::max);
        self.registers_needed = self.registers_needed.max(highest as usize + 1);
        match self.groups.last_mut() {
            Some((last, group)) if *last == opcode => group.push(instruction),
            _ => self.groups.push((opcode, vec![instruction])),
        }
    }

    pub fn groups(&self) -> &[(Opcode, Vec<Instruction>)] {
        &self.groups
    }

    pub fn instructions(&self) -> impl Iterator<Item = (Opcode, &Instruction)> {
        self.groups.iter().flat_map(|(opcode, group)| group.iter().map(|own| (*opcode, own)))
    }

    /// Every target and operand is below this.
    pub fn registers_needed(&self) -> usize {
        self.registers_needed
    }
}
