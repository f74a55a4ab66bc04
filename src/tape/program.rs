//! The compiled form of a run. It is read-only, so all threads share one.

use std::ops::Range;
use std::sync::Arc;

use super::Block;
use crate::model::{Affine, Extent, Interpolation, OPERANDS, Operation};

/// Holds one value for each run in a batch.
pub(crate) type Register = u32;

#[derive(Debug, Default)]
pub(crate) struct Tape {
    pub register_count: usize,
    pub numbers: Vec<(Register, f64)>,
    pub clock: Vec<(Register, Reading)>,
    /// Runs once, and leaves the levels at their initial values.
    pub setup: Block,
    /// For a search, the part of a step that depends on the clock alone, and all that it writes.
    pub timed: Block,
    pub timed_registers: Range<usize>,
    /// Works out one step's variables and the levels' next values.
    pub step: Block,
    /// The first registers hold this many states, and as many after them the states' next values.
    pub state_count: usize,
    /// Moving on to the next step copies those, and makes the `swaps`. These are the copies, for a trace.
    pub carry: Block,
    /// Pairs of buffers that hold an array's present and next values in turn.
    pub swaps: Vec<(usize, usize)>,
    /// Each output with its place in a row of results.
    pub scalar_outputs: Vec<(Register, usize)>,
    pub array_outputs: Vec<(Elements, usize)>,
    pub row_width: usize,
    pub length: Register,

    pub tables: Vec<Table>,
    pub rows: Vec<Row>,
    /// The range that each watched value should stay in.
    pub watches: Vec<(f64, f64)>,
    pub histories: Vec<History>,

    pub buffers: Vec<Buffer>,
    /// Elements in all buffers together. Buffers that are never in use at once share room.
    pub memory: usize,
    pub computations: Vec<Vec<Nest<Sweep>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reading {
    /// The time this many half steps after the present step's.
    Time(u8),
    StepNumber,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Instruction {
    pub target: Register,
    pub operands: [Register; OPERANDS],
    /// The number of the table, row, watch, history or computation.
    pub detail: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Opcode {
    Apply(Operation),
    /// Linear or stepped reading of a fixed table, at a position.
    Lookup,
    /// Interpolation in a row of memory, at a position, given its first element's address.
    Interpolate(Interpolation),
    /// The element of a row's buffer at an address.
    Element,
    /// Takes a value, the steps to look back and the element's number.
    Past,
    Compute,
    Watch,
    /// Raises the alarm if any operand is NaN or infinite.
    Check,
}

#[derive(Clone, Debug)]
pub(crate) struct Elements {
    pub access: Access,
    pub region: Vec<Extent>,
}

/// A table of fixed numbers.
#[derive(Debug)]
pub(crate) struct Table {
    /// Each entry with its rise to the next. Padded to a power of two, so that a mask bounds an index.
    pub segments: Box<[[f64; 2]]>,
    /// The position of the last entry.
    pub last: f64,
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    pub short: Option<ShortTable>,
}

/// A table of up to 16 entries, as vectors.
#[derive(Debug)]
#[repr(align(64))]
pub(crate) struct ShortTable {
    pub entries: [[f64; 8]; 2],
    pub rises: [[f64; 8]; 2],
}

impl Table {
    pub(super) fn new(entries: &[f64], is_stepped: bool) -> Self {
        // Adding -0 changes no entry, not even the sign of a zero.
        let rise = |own: f64, next: f64| if is_stepped { -0.0 } else { next - own };
        let following = entries.iter().skip(1).chain(entries.last());
        let segments = entries.iter().zip(following).map(|(&own, &next)| [own, rise(own, next)]);
        let segments: Box<[_]> = segments.cycle().take(entries.len().next_power_of_two()).collect();
        let column = |side: usize| {
            [0, 8].map(|first| {
                std::array::from_fn(|place| segments[(first + place) % segments.len()][side])
            })
        };
        let short =
            (entries.len() <= 16).then(|| ShortTable { entries: column(0), rises: column(1) });
        Self { segments, last: (entries.len() - 1) as f64, short }
    }
}

/// Evenly spaced elements of a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Row {
    pub buffer: usize,
    pub count: usize,
    pub stride: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct History {
    pub elements: usize,
    /// The steps to look back never change, so older values can be forgotten.
    pub is_bounded: bool,
    /// The steps that it is sure to hold in a long run, as far as can be told beforehand.
    pub known_depth: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Buffer {
    pub start: usize,
    pub len: usize,
    /// Contents that no instruction changes.
    pub fixed: Option<Arc<[f64]>>,
    /// It takes part in a swap, so nothing written to it lasts.
    pub alternates: bool,
}

/// Array work, inside the loops of the recurrences that it belongs to.
#[derive(Debug)]
pub(crate) enum Nest<Leaf> {
    /// The subscripts, one for each loop around it, must equal those loops' positions.
    Leaf(Leaf, Vec<Affine>),
    Loop {
        positions: Extent,
        descending: bool,
        body: Vec<Nest<Leaf>>,
    },
}

/// One array equation. Its steps are run on one block of elements after another.
#[derive(Debug, Default)]
pub(crate) struct Sweep {
    pub axes: Vec<Extent>,
    /// The axis that blocks lie along.
    pub inner: usize,
    /// Scalars, and the slots to fill with them.
    pub scalars: Vec<(Register, usize)>,
    pub accesses: Vec<Access>,
    pub slot_count: usize,
    pub steps: Vec<SweepStep>,
}

/// The element of a buffer that belongs to each point of some axes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Access {
    pub buffer: usize,
    pub address: Affine,
}

#[derive(Debug)]
pub(crate) struct SweepStep {
    pub action: Action,
    pub target: Place,
    pub operands: [Place; OPERANDS],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// Scratch space for one block.
    Slot(usize),
    /// The access with this number. Only `Gather`, `Scatter` and `Combine` take one whose
    /// elements are not adjacent.
    Memory(usize),
}

#[derive(Debug)]
pub(crate) enum Action {
    /// As the instruction with this opcode and detail, for each element.
    Each(Opcode, u32),
    Index(Affine),
    Gather,
    Scatter,
    /// Folds the operand into the target, element by element in order.
    Combine(Operation),
}

impl<Leaf> Nest<Leaf> {
    pub fn leaves(&self) -> Vec<&Leaf> {
        match self {
            Self::Leaf(leaf, _) => vec![leaf],
            Self::Loop { body, .. } => body.iter().flat_map(Self::leaves).collect(),
        }
    }

    pub(super) fn map<Other>(
        &self,
        convert: &mut impl FnMut(&Leaf, &[Affine]) -> Other,
    ) -> Nest<Other> {
        match self {
            Self::Leaf(leaf, pins) => Nest::Leaf(convert(leaf, pins), pins.clone()),
            &Self::Loop { positions, descending, ref body } => Nest::Loop {
                positions,
                descending,
                body: body.iter().map(|own| own.map(convert)).collect(),
            },
        }
    }
}

impl Tape {
    /// The buffer that holds the inputs.
    pub const INPUTS: usize = 0;

    /// A register's value, if it is the same in every run and step.
    pub fn number(&self, register: Register) -> Option<f64> {
        self.numbers.iter().find(|(own, _)| *own == register).map(|(_, value)| *value)
    }
}
