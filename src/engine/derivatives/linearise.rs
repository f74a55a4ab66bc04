//! Executes instructions for one run, and notes their slopes in a trace.

use fearless_simd::{Level, dispatch};

use super::trace::{Link, Slopes, Trace};
use crate::engine::arrays::{Footprint, Observer};
use crate::engine::lookups::Cursor;
use crate::engine::machine::Machine;
use crate::engine::memory::Memory;
use crate::model::{OPERANDS, Operation, SlopeKernel};
use crate::tape::{Action, Block, Instruction, Opcode, Register};

/// It raises the alarm as a plain run does, but watches nothing.
pub(super) fn execute<'t>(machine: &mut Machine<'t, 1>, block: &'t Block, trace: &mut Trace<'t>) {
    let (tape, level) = (machine.tape, machine.level);
    let Machine { registers, memory, sweeper, .. } = machine;
    let registers = &mut registers[..];
    let mut notary = Notary { trace, first_cell: tape.register_count, level };
    let (groups, mut unlinked) = (block.groups(), 0);
    for (place, (opcode, instructions)) in groups.iter().enumerate() {
        if !matches!(opcode, Opcode::Apply(_) | Opcode::Lookup | Opcode::Check | Opcode::Watch) {
            notary.trace.links.push(Link::Groups(&groups[unlinked..place]));
            unlinked = place + 1;
        }
        match *opcode {
            Opcode::Watch => {}
            Opcode::Check => instructions.iter().for_each(|own| {
                memory.notes.check(&own.operands.map(|own| registers[own as usize]));
            }),
            Opcode::Apply(operation) => operation.with_slopes(Scalars {
                instructions,
                registers,
                slopes: &mut notary.trace.slopes,
            }),
            Opcode::Lookup => {
                let room = notary.trace.slopes.room(instructions.len());
                for (&Instruction { target, operands, detail }, slope) in
                    instructions.iter().zip(room)
                {
                    let (cursor, position) =
                        (&mut memory.cursors[detail as usize], registers[operands[0] as usize]);
                    (registers[target as usize], *slope) =
                        cursor.look_up_with_rise(&tape.tables[detail as usize], position);
                }
            }
            Opcode::Compute => {
                for instruction in instructions {
                    sweeper.compute(instruction.detail, registers, memory, Some(&mut notary));
                }
            }
            opcode => {
                for &Instruction { target, operands, detail } in instructions {
                    let values = operands.map(|own| registers[own as usize]);
                    notary.read(
                        opcode,
                        detail,
                        (target as usize, operands[0] as usize),
                        values,
                        memory,
                    );
                    registers[target as usize] = memory.evaluate(opcode, detail, 0, values);
                }
            }
        }
    }
    notary.trace.links.push(Link::Groups(&groups[unlinked..]));
}

struct Scalars<'s> {
    instructions: &'s [Instruction],
    registers: &'s mut [f64],
    slopes: &'s mut Slopes,
}

impl SlopeKernel for Scalars<'_> {
    #[inline(always)]
    fn run<const ARITY: usize>(self, evaluate: impl Fn([f64; OPERANDS]) -> (f64, [f64; ARITY])) {
        let Self { instructions, registers, slopes } = self;
        let (room, _) = slopes.room(instructions.len() * ARITY).as_chunks_mut::<ARITY>();
        for (&Instruction { target, operands, .. }, slopes) in instructions.iter().zip(room) {
            let read =
                |place| if place < ARITY { registers[operands[place] as usize] } else { 0.0 };
            (registers[target as usize], *slopes) = evaluate([read(0), read(1), read(2), read(3)]);
        }
    }
}

struct Elements<'s> {
    operands: [&'s [f64]; OPERANDS],
    slopes: &'s mut [f64],
}

impl SlopeKernel for Elements<'_> {
    #[inline(always)]
    fn run<const ARITY: usize>(self, evaluate: impl Fn([f64; OPERANDS]) -> (f64, [f64; ARITY])) {
        let ([a, b, c, d], len) = (self.operands, self.operands[0].len());
        let (b, c, d) = (&b[..len], &c[..len], &d[..len]);
        for (operand, slopes) in (0..ARITY).zip(self.slopes.chunks_exact_mut(len)) {
            // One loop for each operand, so that each is compiled with only its own slope.
            match operand {
                0 => fill::<0, ARITY>(slopes, [a, b, c, d], &evaluate),
                1 => fill::<1, ARITY>(slopes, [a, b, c, d], &evaluate),
                2 => fill::<2, ARITY>(slopes, [a, b, c, d], &evaluate),
                _ => fill::<3, ARITY>(slopes, [a, b, c, d], &evaluate),
            }
        }
    }
}

#[inline(always)]
fn fill<const OPERAND: usize, const ARITY: usize>(
    slopes: &mut [f64],
    [a, b, c, d]: [&[f64]; OPERANDS],
    evaluate: &impl Fn([f64; OPERANDS]) -> (f64, [f64; ARITY]),
) {
    for place in 0..slopes.len() {
        slopes[place] =
            evaluate([a[place], b[place], c[place], d[place]]).1[OPERAND.min(ARITY - 1)];
    }
}

/// Writes the links of whatever touches memory.
struct Notary<'s, 't> {
    trace: &'s mut Trace<'t>,
    /// The address of the first cell.
    first_cell: usize,
    level: Level,
}

impl Notary<'_, '_> {
    /// One element of an instruction that reads an array or a history.
    fn read(
        &mut self,
        opcode: Opcode,
        detail: u32,
        (target, source): (usize, usize),
        [first_operand, second, third, _]: [f64; OPERANDS],
        memory: &Memory,
    ) {
        if opcode == Opcode::Past {
            let line = (detail as usize, third as usize);
            let back = memory.notes.histories[line.0][line.1].len().min(second as usize);
            return self.trace.links.push(Link::Past { target, source, line, back });
        }
        let row = memory.tape.rows[detail as usize];
        let cell = |place: usize| memory.starts[row.buffer] + second as usize + place * row.stride;
        let (known, trace) = (self.trace.sources.len(), &mut *self.trace);
        let is_fixed = memory.tape.buffers[row.buffer].fixed.is_some();
        let weigh = |place, slope| {
            if !is_fixed {
                trace.add_source(self.first_cell + cell(place), slope);
            }
        };
        match opcode {
            Opcode::Interpolate(interpolation) => {
                let entry = |place| memory.cells[cell(place)];
                let slope = interpolation.slopes(row.count, entry, first_operand, weigh);
                trace.add_source(source, slope);
            }
            _ => trace.add_source(self.first_cell + cell(0), 1.0),
        }
        trace.links.push(Link::Single { target, count: trace.sources.len() - known });
    }

    fn product(&mut self, footprint: Footprint, cells: &[f64]) {
        let mut total = cells[footprint.target];
        for (target, source) in (0..footprint.len).map(|element| footprint.at(element)) {
            if footprint.strides[0] != 0 {
                total = cells[target];
            }
            self.trace.add_source(self.first_cell + target, cells[source]);
            self.trace.add_source(self.first_cell + source, total);
            self.trace.links.push(Link::Single { target: self.first_cell + target, count: 2 });
            total *= cells[source];
        }
    }
}

impl Observer for Notary<'_, '_> {
    fn spread(&mut self, register: Register, start: usize, len: usize) {
        let (target, operands) = (self.first_cell + start, [register as usize; OPERANDS]);
        let footprint = Footprint { target, operands, strides: [1, 0], len };
        self.trace.links.push(Link::Strided { footprint, adds: false });
    }

    fn step(&mut self, action: &Action, footprint: Footprint, memory: &Memory) {
        let len = footprint.len;
        let target = self.first_cell + footprint.target;
        let sources = footprint.operands.map(|start| self.first_cell + start);
        let operands = || footprint.operands.map(|start| &memory.cells[start..][..len]);
        let strided = |adds| Link::Strided {
            footprint: Footprint { target, operands: sources, ..footprint },
            adds,
        };
        let block = |arity| Link::Block { target, sources, arity, len };
        let link = match *action {
            Action::Each(Opcode::Check | Opcode::Watch, _) => return,
            Action::Each(Opcode::Apply(operation), _) => {
                let (operands, slopes) =
                    (operands(), self.trace.slopes.room(len * operation.arity()));
                dispatch!(self.level, _ => operation.with_slopes(Elements { operands, slopes }));
                block(operation.arity())
            }
            Action::Each(Opcode::Lookup, table) => {
                let table = &memory.tape.tables[table as usize];
                let mut cursor = Cursor::new(table);
                for (slope, &position) in self.trace.slopes.room(len).iter_mut().zip(operands()[0])
                {
                    *slope = cursor.look_up_with_rise(table, position).1;
                }
                block(1)
            }
            Action::Each(opcode, detail) => {
                return (0..len).for_each(|place| {
                    let values = operands().map(|own| own[place]);
                    self.read(opcode, detail, (target + place, sources[0] + place), values, memory);
                });
            }
            Action::Index(_) => block(0),
            Action::Gather | Action::Scatter => strided(false),
            Action::Combine(Operation::Add) => strided(true),
            Action::Combine(_) => return self.product(footprint, &memory.cells),
        };
        self.trace.links.push(link);
    }
}

impl Trace<'_> {
    fn add_source(&mut self, source: usize, slope: f64) {
        if slope != 0.0 {
            self.sources.push(source);
            self.slopes.room(1)[0] = slope;
        }
    }
}
