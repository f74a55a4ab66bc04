//! Lays the buffers out in memory. One that is no longer needed gives its room to a later one.

use foldhash::HashMap;

use super::Block;
use super::program::{Action, Instruction, Nest, Opcode, Tape};

pub(super) fn place(tape: &mut Tape) {
    let (setup, step) = (
        touches(tape, &tape.setup),
        [touches(tape, &tape.timed), touches(tape, &tape.step)].concat(),
    );
    let mut lasts: Vec<_> = tape.buffers.iter().map(|buffer| buffer.fixed.is_some()).collect();
    let mut last_touch = vec![None; tape.buffers.len()];
    for (place, touched) in setup.iter().chain(&step).enumerate() {
        for &buffer in touched {
            lasts[buffer] |=
                place >= setup.len() && last_touch[buffer].is_some_and(|last| last < setup.len());
            last_touch[buffer] = Some(place);
        }
    }
    let outputs = tape.array_outputs.iter().map(|(elements, _)| elements.access.buffer);
    let swapped = tape.swaps.iter().flat_map(|&(a, b)| [a, b]);
    let visible: Vec<_> = outputs.chain(swapped).chain([Tape::INPUTS]).collect();
    visible.iter().for_each(|&buffer| lasts[buffer] = true);

    let mut is_placed = vec![false; tape.buffers.len()];
    let mut free: HashMap<usize, Vec<usize>> = HashMap::default();
    for (place, touched) in setup.iter().chain(&step).chain([&visible]).enumerate() {
        for &number in
            touched.iter().filter(|&&number| !std::mem::replace(&mut is_placed[number], true))
        {
            let buffer = &mut tape.buffers[number];
            let reused = free.get_mut(&buffer.len).filter(|_| !lasts[number]).and_then(Vec::pop);
            buffer.start = reused.unwrap_or(tape.memory);
            tape.memory = tape.memory.max(buffer.start + buffer.len);
        }
        for &number in
            touched.iter().filter(|&&number| !lasts[number] && last_touch[number] == Some(place))
        {
            free.entry(tape.buffers[number].len).or_default().push(tape.buffers[number].start);
        }
    }
    for (buffer, _) in tape.buffers.iter_mut().zip(is_placed).filter(|(_, is_placed)| !is_placed) {
        buffer.fixed = None;
    }
}

/// The buffers that each instruction reads or writes, once each.
fn touches(tape: &Tape, block: &Block) -> Vec<Vec<usize>> {
    let row = |opcode, detail: u32| {
        matches!(opcode, Opcode::Interpolate(_) | Opcode::Element)
            .then(|| tape.rows[detail as usize].buffer)
    };
    let touched = |opcode, instruction: &Instruction| {
        let mut buffers = Vec::from_iter(row(opcode, instruction.detail));
        let nests = if opcode == Opcode::Compute {
            &tape.computations[instruction.detail as usize][..]
        } else {
            &[]
        };
        for sweep in nests.iter().flat_map(Nest::leaves) {
            buffers.extend(sweep.accesses.iter().map(|access| access.buffer));
            buffers.extend(sweep.steps.iter().filter_map(|step| match step.action {
                Action::Each(opcode, detail) => row(opcode, detail),
                _ => None,
            }));
        }
        buffers.sort_unstable();
        buffers.dedup();
        buffers
    };
    block.instructions().map(|(opcode, own)| touched(opcode, own)).collect()
}
