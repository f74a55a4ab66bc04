//! Turns the graph into a tape: adds the checks, schedules, and hands out registers.

use foldhash::HashSet;

use super::graph::{Graph, Node, Value};
use super::lower::{Lowered, Output};
use super::program::{Instruction, Opcode, Tape};
use super::registers::Registers;
use super::{Block, Usage, buffers, fuse, schedule, sweep};
use crate::model::{OPERANDS, Operation, volume};

const COPY: Opcode = Opcode::Apply(Operation::Copy);

pub(super) fn emit(lowered: Lowered, usage: Usage) -> Tape {
    let Lowered { mut graph, mut tape, mut states, outputs, length, checked, effects } = lowered;
    let is_timed = |graph: &Graph, value| usage == Usage::Search && !graph.traits(value).is_steered;
    // The carry is one move of adjacent registers, so each next value needs a register of its own.
    let mut taken = HashSet::default();
    for (number, state) in states.iter_mut().enumerate() {
        if graph[state.next].opcode().is_none()
            || is_timed(&graph, state.next)
            || !taken.insert(state.next)
        {
            state.next = graph.operate(COPY, &[state.next], number + 1);
        }
    }
    let scalars = outputs.iter().filter_map(|output| match output {
        Output::Scalar(value) => Some(*value),
        Output::Array(_) => None,
    });
    let carried = states.iter().flat_map(|state| [state.present, state.initial, state.next]);
    let kept: Vec<_> = scalars.chain(carried).chain([length]).collect();
    let roots = [&kept[..], &effects, &checks(&mut graph, &checked)].concat();
    fuse::fuse(&mut graph, &roots);

    let uses = graph.use_counts(&roots);
    let is_live_scalar =
        |value: &Value| uses[value.index()] > 0 && !graph.traits(*value).is_elementwise;
    let live = (0..graph.nodes.len() as u32).map(Value).filter(is_live_scalar);
    let (instructions, leaves): (Vec<_>, Vec<_>) =
        live.partition(|&value| graph[value].opcode().is_some());
    let (step, setup): (Vec<_>, Vec<_>) =
        instructions.into_iter().partition(|&value| graph.traits(value).varies);
    let (present, next): (Vec<_>, Vec<_>) =
        states.iter().map(|own| (own.present, own.next)).unzip();
    let carried: HashSet<_> = next.iter().collect();
    let (timed, step): (Vec<_>, Vec<_>) =
        step.into_iter().partition(|&own| is_timed(&graph, own) && !carried.contains(&own));
    let [timed, step] = [timed, step].map(|own| schedule::schedule(&graph, &own));

    let mut registers = Registers::new(&graph);
    registers.reserve(&[&present[..], &next, &leaves, &setup].concat());
    tape.timed_registers = registers.reserve(&timed);
    tape.state_count = states.len();
    registers.share_among(&graph, &step, &kept);
    for leaf in leaves {
        match graph[leaf] {
            Node::Number(bits) => tape.numbers.push((registers.of(leaf), f64::from_bits(bits))),
            Node::Clock(reading) => tape.clock.push((registers.of(leaf), reading)),
            _ => {}
        }
    }
    [tape.setup, tape.timed, tape.step] = [setup, timed, step].map(|order| {
        let mut block = Block::default();
        for value in order {
            let (opcode, instruction) = instruction(&graph, value, &registers, &mut tape);
            block.push(opcode, instruction);
        }
        block
    });
    for state in states {
        let copy = |from| Instruction {
            target: registers.of(state.present),
            operands: [registers.of(from); OPERANDS],
            detail: 0,
        };
        tape.setup.push(COPY, copy(state.initial));
        tape.carry.push(COPY, copy(state.next));
    }
    for output in outputs {
        let place = tape.row_width;
        match output {
            Output::Scalar(value) => {
                tape.row_width += 1;
                tape.scalar_outputs.push((registers.of(value), place));
            }
            Output::Array(elements) => {
                tape.row_width += volume(&elements.region);
                tape.array_outputs.push((elements, place));
            }
        }
    }
    (tape.length, tape.register_count) = (registers.of(length), registers.count as usize);
    buffers::place(&mut tape);
    tape
}

/// Checks the fewest values that show a NaN or infinity in any of `checked`: where a fault is
/// sure to pass from one to another, the later one is enough.
fn checks(graph: &mut Graph, checked: &[Value]) -> Vec<Value> {
    let mut is_wanted = vec![false; graph.nodes.len()];
    checked.iter().for_each(|value| is_wanted[value.index()] = true);
    let mut is_covered = vec![false; graph.nodes.len()];
    let mut chosen = Vec::new();
    for value in (0..graph.nodes.len() as u32).rev().map(Value) {
        if is_wanted[value.index()] && !is_covered[value.index()] {
            is_covered[value.index()] = true;
            chosen.extend(
                graph.as_number(value).is_none_or(|number| !number.is_finite()).then_some(value),
            );
        }
        if let (true, Some(Opcode::Apply(operation))) =
            (is_covered[value.index()], graph[value].opcode())
        {
            for (place, operand) in graph[value].operands().iter().enumerate() {
                is_covered[operand.index()] |= operation.passes_faults_of(place);
            }
        }
    }
    chosen.sort_by_key(|&value| (graph.traits(value).varies, value));
    chosen.chunks(OPERANDS).map(|some| graph.operate(Opcode::Check, some, 0)).collect()
}

fn instruction(
    graph: &Graph,
    value: Value,
    registers: &Registers,
    tape: &mut Tape,
) -> (Opcode, Instruction) {
    let target = registers.of(value);
    match graph[value] {
        Node::Operate { opcode, operands, detail } => (
            opcode,
            Instruction { target, operands: operands.map(|own| registers.of(own)), detail },
        ),
        Node::Compute { number, .. } => {
            let mut compile =
                |store: &_, pins: &_| sweep::compile(graph, store, pins, |own| registers.of(own));
            tape.computations.push(
                graph.computations[number as usize]
                    .iter()
                    .map(|nest| nest.map(&mut compile))
                    .collect(),
            );
            (
                Opcode::Compute,
                Instruction {
                    target,
                    operands: [target; OPERANDS],
                    detail: tape.computations.len() as u32 - 1,
                },
            )
        }
        _ => unreachable!("only operations are scheduled"),
    }
}
