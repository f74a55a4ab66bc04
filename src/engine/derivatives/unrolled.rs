//! Values and slopes at all steps at once, for a run that carries little from step to step.
//!
//! A curve by age is mostly a formula of the time. So each instruction works on a whole column of
//! steps, with a further column for each input that it depends on, and what depends on no input is
//! worked out only once. The results are those of a trace, bit for bit.

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use super::trace::accumulate;
use crate::engine::Simulator;
use crate::engine::lookups::Cursor;
use crate::model::{OPERANDS, Operation, SlopeKernel};
use crate::tape::{Instruction, Opcode, Register, Tape};

/// With more numbers than this, the columns would leave the cache, and a trace is as fast.
const MOST_NUMBERS: usize = 1 << 18;
/// The same where more than one node in this many must wait for the step before.
const NODES_FOR_EACH_IN_A_LOOP: usize = 4;

pub(super) struct Unrolled<'t> {
    tape: &'t Tape,
    level: Level,
    steps: usize,
    /// Each comes after its operands.
    nodes: Vec<Node>,
    /// The nodes that depend on an input: before the loop through the states, in it, and after it.
    stages: [Vec<usize>; 3],
    /// The node that each register holds at the end of a step.
    holders: Vec<usize>,
    checked: Vec<usize>,
    /// A column for each operand of the instruction in hand.
    slopes: Vec<f64>,
}

struct Node {
    work: Work,
    operands: Vec<usize>,
    /// Those that it depends on, in order.
    inputs: Vec<usize>,
    /// Its values, and then its slopes along each of `inputs`.
    columns: Vec<f64>,
    /// An operand's place and one of its columns, with the column here that gains from that.
    terms: Vec<[usize; 3]>,
}

#[derive(Clone, Copy)]
enum Work {
    Known,
    Input(usize),
    Apply(Operation),
    Lookup(usize),
    /// At first its operand, and from then on what `next` was a step before.
    State {
        next: usize,
    },
}

impl<'t> Unrolled<'t> {
    /// `None` where a trace serves better, or the run may not last so many steps.
    pub fn new(simulator: &'t Simulator, steps: usize) -> Option<Self> {
        let unrolled = Self::of_any_shape(simulator, steps)?;
        let is_flat = unrolled.stages[1].len() * NODES_FOR_EACH_IN_A_LOOP <= unrolled.nodes.len();
        is_flat.then_some(unrolled)
    }

    pub(in crate::engine) fn of_any_shape(simulator: &'t Simulator, steps: usize) -> Option<Self> {
        let (tape, clock) = (&simulator.tape, simulator.clock);
        let numbers =
            (tape.register_count * (simulator.system.input_count + 1)).saturating_mul(steps);
        let ends_early =
            steps > 1 && clock.has_reached(clock.time(steps as u64 - 2), simulator.length()?);
        if numbers > MOST_NUMBERS || ends_early || !tape.array_outputs.is_empty() {
            return None;
        }
        let mut unrolled = Self {
            tape,
            level: simulator.level,
            steps,
            nodes: Vec::new(),
            stages: Default::default(),
            holders: vec![0; tape.register_count],
            checked: Vec::new(),
            slopes: vec![0.0; OPERANDS * steps],
        };
        for &(register, number) in &tape.numbers {
            unrolled.add(register, Work::Known, Vec::new(), Vec::new()).fill(number);
        }
        for &(register, reading) in &tape.clock {
            let column = unrolled.add(register, Work::Known, Vec::new(), Vec::new());
            column.iter_mut().zip(0..).for_each(|(value, step)| *value = clock.read(reading, step));
        }
        unrolled.add_all(simulator.system.input_count)?;
        unrolled.sort_into_stages();
        Some(unrolled)
    }

    fn add_all(&mut self, input_count: usize) -> Option<()> {
        let (tape, states) = (self.tape, self.tape.state_count);
        tape.setup
            .instructions()
            .try_for_each(|(opcode, own)| self.add_instruction(opcode, own))?;
        let first_state = self.nodes.len();
        for state in 0..states {
            let (start, inputs) = (vec![self.holders[state]], (0..input_count).collect());
            self.add(state as Register, Work::State { next: 0 }, start, inputs);
        }
        let mut step = tape.timed.instructions().chain(tape.step.instructions());
        step.try_for_each(|(opcode, own)| self.add_instruction(opcode, own))?;
        for (node, &next) in
            self.nodes[first_state..].iter_mut().zip(&self.holders[states..2 * states])
        {
            node.work = Work::State { next };
        }
        Some(())
    }

    /// `None` for one that works on arrays or histories.
    fn add_instruction(&mut self, opcode: Opcode, instruction: &Instruction) -> Option<()> {
        let (operands, detail) = (
            instruction.operands.map(|own| self.holders[own as usize]),
            instruction.detail as usize,
        );
        let (work, arity) = match opcode {
            Opcode::Apply(operation) => (Work::Apply(operation), operation.arity()),
            Opcode::Lookup => (Work::Lookup(detail), 1),
            Opcode::Element if self.tape.rows[detail].buffer == Tape::INPUTS => {
                let input = self.nodes[operands[1]].columns[0] as usize;
                self.add(instruction.target, Work::Input(input), Vec::new(), vec![input]);
                return Some(());
            }
            Opcode::Check | Opcode::Watch => {
                self.checked.extend(operands.iter().filter(|_| opcode == Opcode::Check));
                return Some(());
            }
            _ => return None,
        };
        let operands = operands[..arity].to_vec();
        let mut inputs: Vec<_> =
            operands.iter().flat_map(|&own| &self.nodes[own].inputs).copied().collect();
        inputs.sort_unstable();
        inputs.dedup();
        self.add(instruction.target, work, operands, inputs);
        Some(())
    }

    /// Gives the new node's values.
    fn add(
        &mut self,
        target: Register,
        work: Work,
        operands: Vec<usize>,
        inputs: Vec<usize>,
    ) -> &mut [f64] {
        let mut terms = Vec::new();
        for (place, &operand) in operands.iter().enumerate() {
            for (column, input) in (1..).zip(&self.nodes[operand].inputs) {
                terms.push([place, column, 1 + inputs.partition_point(|own| own < input)]);
            }
        }
        let slope = f64::from(matches!(work, Work::Input(_)));
        let (number, columns) = (self.nodes.len(), vec![slope; (1 + inputs.len()) * self.steps]);
        self.holders[target as usize] = number;
        self.nodes.push(Node { work, operands, inputs, columns, terms });
        &mut self.nodes[number].columns[..self.steps]
    }

    fn sort_into_stages(&mut self) {
        let (mut follows_state, mut feeds_state) = (Vec::new(), vec![false; self.nodes.len()]);
        for node in &self.nodes {
            let is_state = matches!(node.work, Work::State { .. });
            follows_state.push(is_state || node.operands.iter().any(|&own| follows_state[own]));
        }
        for (number, node) in self.nodes.iter().enumerate() {
            if let Work::State { next } = node.work {
                (feeds_state[number], feeds_state[next]) = (true, true);
            }
        }
        for (number, node) in self.nodes.iter().enumerate().rev() {
            node.operands.iter().for_each(|&own| feeds_state[own] |= feeds_state[number]);
        }
        for number in 0..self.nodes.len() {
            match (follows_state[number], feeds_state[number]) {
                (false, _) if self.nodes[number].inputs.is_empty() => {
                    self.work_out(number, 0..self.steps, &[])
                }
                (false, _) => self.stages[0].push(number),
                (true, true) => self.stages[1].push(number),
                (true, false) => self.stages[2].push(number),
            }
        }
    }

    /// False if the run fails before its last step.
    pub fn evaluate(&mut self, inputs: &[f64]) -> bool {
        let stages = std::mem::take(&mut self.stages);
        for (stage, stretch) in stages.iter().zip([self.steps, 1, self.steps]) {
            for first in (0..self.steps).step_by(stretch) {
                stage.iter().for_each(|&node| self.work_out(node, first..first + stretch, inputs));
            }
        }
        self.stages = stages;
        let is_finite = |&node: &usize| {
            self.nodes[node].columns[..self.steps - 1]
                .iter()
                .fold(true, |all, own| all & own.is_finite())
        };
        self.checked.iter().all(is_finite)
    }

    /// An output at each step.
    pub fn values(&self, output: usize) -> &[f64] {
        &self.output(output).columns[..self.steps]
    }

    /// Its slope along an input at each step, unless it does not depend on that.
    pub fn slopes(&self, output: usize, input: usize) -> Option<&[f64]> {
        let node = self.output(output);
        Some(
            &node.columns[(1 + node.inputs.binary_search(&input).ok()?) * self.steps..]
                [..self.steps],
        )
    }

    fn output(&self, output: usize) -> &Node {
        &self.nodes[self.holders[self.tape.scalar_outputs[output].0 as usize]]
    }

    fn work_out(&mut self, number: usize, rows: Range<usize>, inputs: &[f64]) {
        match self.nodes[number].work {
            Work::Known => {}
            Work::Input(input) => self.nodes[number].columns[rows].fill(inputs[input]),
            Work::State { next } if rows.start > 0 => {
                self.copy(next, rows.start - 1, number, rows.start)
            }
            Work::State { .. } => self.copy(self.nodes[number].operands[0], 0, number, 0),
            _ => dispatch!(self.level, _ => self.operate(number, rows)),
        }
    }

    /// A state has a column for every input.
    fn copy(&mut self, source: usize, from: usize, state: usize, to: usize) {
        self.nodes[state].columns[to..].iter_mut().step_by(self.steps).for_each(|own| *own = 0.0);
        for column in 0..=self.nodes[source].inputs.len() {
            let Node { inputs, columns, .. } = &self.nodes[source];
            let target = column.checked_sub(1).map_or(0, |own| 1 + inputs[own]);
            self.nodes[state].columns[target * self.steps + to] =
                columns[column * self.steps + from];
        }
    }

    #[inline(always)]
    fn operate(&mut self, number: usize, rows: Range<usize>) {
        let (steps, len) = (self.steps, rows.len());
        let (earlier, [node, ..]) = self.nodes.split_at_mut(number) else { return };
        let column = |place: usize, column: usize| {
            let operand = node.operands.get(place).unwrap_or(&node.operands[0]);
            &earlier[*operand].columns[column * steps + rows.start..][..len]
        };
        let (values, slopes) =
            (&mut node.columns[rows.clone()], &mut self.slopes[..OPERANDS * len]);
        match node.work {
            Work::Apply(operation) => {
                let operands = [column(0, 0), column(1, 0), column(2, 0), column(3, 0)];
                operation.with_slopes(Rows { operands, values, slopes });
            }
            Work::Lookup(table) => {
                let table = &self.tape.tables[table];
                let mut cursor = Cursor::new(table);
                for ((value, slope), &position) in values.iter_mut().zip(slopes).zip(column(0, 0)) {
                    (*value, *slope) = cursor.look_up_with_rise(table, position);
                }
            }
            _ => {}
        }
        for own in 1..=node.inputs.len() {
            node.columns[own * steps + rows.start..][..len].fill(0.0);
        }
        for &[place, source, own] in &node.terms {
            let totals = &mut node.columns[own * steps + rows.start..][..len];
            accumulate(totals, &self.slopes[place * len..][..len], column(place, source));
        }
    }
}

struct Rows<'r> {
    operands: [&'r [f64]; OPERANDS],
    values: &'r mut [f64],
    /// As many for each operand in turn.
    slopes: &'r mut [f64],
}

impl SlopeKernel for Rows<'_> {
    #[inline(always)]
    fn run<const ARITY: usize>(self, evaluate: impl Fn([f64; OPERANDS]) -> (f64, [f64; ARITY])) {
        let Self { operands: [a, b, c, d], values, slopes } = self;
        let len = values.len();
        let (a, b, c, d, slopes) =
            (&a[..len], &b[..len], &c[..len], &d[..len], &mut slopes[..ARITY * len]);
        for row in 0..len {
            let (value, own) = evaluate([a[row], b[row], c[row], d[row]]);
            values[row] = value;
            for operand in 0..ARITY {
                slopes[operand * len + row] = own[operand];
            }
        }
    }
}
