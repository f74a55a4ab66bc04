//! Executes array equations, one cache-sized block of elements at a time.
//!
//! A block's elements and their lanes are adjacent doubles, so one run and a batch share the loops.

use fearless_simd::{Level, dispatch};

use super::lookups::look_up;
use super::memory::{Memory, SLOT};
use crate::model::{Affine, Extent, Kernel, OPERANDS, Operation};
use crate::tape::{Action, Nest, Opcode, Place, Register, Sweep, SweepStep};

/// The scratch space for sweeps, kept so that a step allocates nothing.
pub(super) struct Sweeper {
    level: Level,
    /// The position of each loop that is under way.
    positions: Vec<i64>,
    axes: Vec<Extent>,
    /// The first point of the present block.
    point: Vec<i64>,
    /// Where the present block starts in memory, for each access.
    cursors: Vec<usize>,
}

/// Is told of all array work just before it is done.
pub(super) trait Observer {
    /// A scalar fills `len` cells.
    fn spread(&mut self, register: Register, start: usize, len: usize);

    fn step(&mut self, action: &Action, footprint: Footprint, memory: &Memory);
}

/// The cells that one step touches for one block.
#[derive(Clone, Copy)]
pub(super) struct Footprint {
    pub target: usize,
    pub operands: [usize; OPERANDS],
    /// From one element to the next, for the target and the first operand.
    pub strides: [isize; 2],
    pub len: usize,
}

impl Sweeper {
    pub fn new(level: Level) -> Self {
        Self {
            level,
            positions: Vec::new(),
            axes: Vec::new(),
            point: Vec::new(),
            cursors: Vec::new(),
        }
    }

    #[inline(never)]
    pub fn compute(
        &mut self,
        number: u32,
        registers: &[f64],
        memory: &mut Memory,
        mut observer: Option<&mut dyn Observer>,
    ) {
        self.run_all(&memory.tape.computations[number as usize], registers, memory, &mut observer);
    }

    fn run_all(
        &mut self,
        nests: &[Nest<Sweep>],
        registers: &[f64],
        memory: &mut Memory,
        observer: &mut Option<&mut dyn Observer>,
    ) {
        for nest in nests {
            match nest {
                Nest::Leaf(sweep, pins) => {
                    if self.narrow(sweep, pins) {
                        dispatch!(self.level, _ => self.run(sweep, registers, memory, observer));
                    }
                }
                &Nest::Loop { positions: Extent { first, last }, descending, ref body } => {
                    for position in first..=last {
                        self.positions.push(if descending {
                            first + last - position
                        } else {
                            position
                        });
                        self.run_all(body, registers, memory, observer);
                        self.positions.pop();
                    }
                }
            }
        }
    }

    /// Keeps the part of a sweep that lies at the loops' positions, and says if there is any.
    fn narrow(&mut self, sweep: &Sweep, pins: &[Affine]) -> bool {
        self.axes.clone_from(&sweep.axes);
        pins.iter().zip(&self.positions).all(|(pin, position)| match pin.as_axis() {
            Some(axis) => {
                self.axes[axis] = self.axes[axis].meet(Extent::only(position - pin.constant));
                !self.axes[axis].is_empty()
            }
            None => pin.constant == *position,
        })
    }

    #[inline(always)]
    fn run(
        &mut self,
        sweep: &Sweep,
        registers: &[f64],
        memory: &mut Memory,
        observer: &mut Option<&mut dyn Observer>,
    ) {
        let (lanes, along) = (memory.lanes, self.axes[sweep.inner]);
        let per_block = (SLOT / lanes).min(along.len());
        for &(register, slot) in &sweep.scalars {
            if let Some(observer) = observer {
                observer.spread(register, slot * SLOT, per_block);
            }
            let (slot, value) = (
                &mut memory.cells[slot * SLOT..][..per_block * lanes],
                &registers[register as usize * lanes..][..lanes],
            );
            match value {
                [only] => slot.fill(*only),
                _ => {
                    slot.chunks_exact_mut(lanes).for_each(|element| element.copy_from_slice(value))
                }
            }
        }
        self.point.clear();
        self.point.extend(self.axes.iter().map(|axis| axis.first));
        loop {
            for first in (along.first..=along.last).step_by(per_block) {
                self.point[sweep.inner] = first;
                self.cursors.clear();
                for access in &sweep.accesses {
                    self.cursors.push(
                        memory.starts[access.buffer]
                            + access.address.at(&self.point) as usize * lanes,
                    );
                }
                let len = per_block.min((along.last - first + 1) as usize) * lanes;
                for step in &sweep.steps {
                    if let Some(observer) = observer {
                        observer.step(
                            &step.action,
                            self.footprint(sweep, step, len, lanes),
                            memory,
                        );
                    }
                    self.run_step(sweep, step, len, memory);
                }
            }
            let has_room =
                |&axis: &usize| axis != sweep.inner && self.point[axis] < self.axes[axis].last;
            let Some(axis) = (0..self.axes.len()).rfind(has_room) else {
                return;
            };
            self.point[axis] += 1;
            (axis + 1..self.axes.len())
                .for_each(|later| self.point[later] = self.axes[later].first);
        }
    }

    #[inline(always)]
    fn start(&self, place: Place) -> usize {
        match place {
            Place::Slot(slot) => slot * SLOT,
            Place::Memory(access) => self.cursors[access],
        }
    }

    #[inline(always)]
    fn run_step(&self, sweep: &Sweep, step: &SweepStep, len: usize, memory: &mut Memory) {
        let target = self.start(step.target);
        let operands = step.operands.map(
            #[inline(always)]
            |place| self.start(place),
        );
        match step.action {
            Action::Each(Opcode::Apply(operation), _) => {
                operation.with(Elementwise { cells: &mut memory.cells, target, operands, len });
            }
            Action::Each(Opcode::Check, _) => {
                memory.notes.check(&memory.cells[operands[0]..][..len])
            }
            Action::Each(Opcode::Watch, watch) => {
                memory.notes.watch(watch, &memory.cells[operands[0]..][..len])
            }
            Action::Each(Opcode::Lookup, table) => {
                let table = &memory.tape.tables[table as usize];
                let block = Elementwise { cells: &mut memory.cells, target, operands, len };
                block.run::<1>(
                    #[inline(always)]
                    |[position, ..]| look_up(table, &[position])[0],
                );
            }
            _ => self.run_irregular(sweep, step, len, memory),
        }
    }

    fn footprint(&self, sweep: &Sweep, step: &SweepStep, len: usize, lanes: usize) -> Footprint {
        let stride = |place| match place {
            Place::Slot(_) => lanes as isize,
            Place::Memory(access) => {
                sweep.accesses[access].address.factor(sweep.inner) as isize * lanes as isize
            }
        };
        Footprint {
            target: self.start(step.target),
            operands: step.operands.map(|place| self.start(place)),
            strides: [stride(step.target), stride(step.operands[0])],
            len,
        }
    }

    /// The steps whose elements are not adjacent, or cannot be taken together.
    #[inline(never)]
    fn run_irregular(&self, sweep: &Sweep, step: &SweepStep, len: usize, memory: &mut Memory) {
        let lanes = memory.lanes;
        let footprint = self.footprint(sweep, step, len, lanes);
        let Footprint { target, operands, .. } = footprint;
        match step.action {
            Action::Each(opcode, detail) => {
                for place in 0..len {
                    let operands = operands.map(|start| memory.cells[start + place]);
                    memory.cells[target + place] =
                        memory.evaluate(opcode, detail, place % lanes, operands);
                }
            }
            Action::Index(ref affine) => {
                let (first, rise) = (affine.at(&self.point), affine.factor(sweep.inner));
                for (element, place) in
                    memory.cells[target..][..len].chunks_exact_mut(lanes).zip(0..)
                {
                    element.fill((first + rise * place) as f64);
                }
            }
            Action::Gather | Action::Scatter => footprint.update(memory, |_, value| value),
            Action::Combine(Operation::Add) => {
                footprint.update(memory, |total, value| total + value)
            }
            Action::Combine(operation) => {
                footprint.update(memory, |total, value| operation.apply([total, value, 0.0]))
            }
        }
    }
}

struct Elementwise<'c> {
    cells: &'c mut [f64],
    target: usize,
    /// None of these overlaps the target.
    operands: [usize; OPERANDS],
    len: usize,
}

impl Kernel for Elementwise<'_> {
    type Output = ();

    #[inline(always)]
    fn run<const ARITY: usize>(self, evaluate: impl Fn([f64; OPERANDS]) -> f64) {
        let Self { cells, target, operands, len } = self;
        let (before, rest) = cells.split_at_mut(target);
        let (results, after) = rest.split_at_mut(len);
        let operand = |start: usize| {
            if start < target {
                &before[start..][..len]
            } else {
                &after[start - target - len..][..len]
            }
        };
        let a = operand(operands[0]);
        let b = if ARITY > 1 { operand(operands[1]) } else { a };
        let c = if ARITY > 2 { operand(operands[2]) } else { a };
        let d = if ARITY > 3 { operand(operands[3]) } else { a };
        fill(results, [a, b, c, d], evaluate);
    }
}

#[inline(always)]
fn fill(
    results: &mut [f64],
    [a, b, c, d]: [&[f64]; OPERANDS],
    evaluate: impl Fn([f64; OPERANDS]) -> f64,
) {
    for place in 0..results.len() {
        results[place] = evaluate([a[place], b[place], c[place], d[place]]);
    }
}

impl Footprint {
    /// The cells of an element's target and first operand.
    #[inline(always)]
    pub fn at(&self, element: usize) -> (usize, usize) {
        let along = |start: usize, stride| start.wrapping_add_signed(element as isize * stride);
        (along(self.target, self.strides[0]), along(self.operands[0], self.strides[1]))
    }

    fn update(&self, memory: &mut Memory, combine: impl Fn(f64, f64) -> f64) {
        let (count, cells) = (self.len / memory.lanes, &mut memory.cells[..]);
        for lane in 0..memory.lanes {
            if self.strides[0] == 0 {
                let values = (0..count).map(|element| cells[self.at(element).1 + lane]);
                cells[self.target + lane] = values.fold(cells[self.target + lane], &combine);
                continue;
            }
            for (target, source) in (0..count).map(|element| self.at(element)) {
                cells[target + lane] = combine(cells[target + lane], cells[source + lane]);
            }
        }
    }
}
