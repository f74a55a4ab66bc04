//! Reads a step's outputs.

use super::memory::Memory;
use crate::model::points;
use crate::tape::{Elements, Register};

/// One lane's outputs at the present step, still where the machine has them.
#[derive(Clone, Copy)]
pub(crate) struct Row<'m> {
    pub(super) registers: &'m [f64],
    pub(super) memory: &'m Memory<'m>,
    pub(super) lane: usize,
    /// Outputs past this serve the simulator alone.
    pub(super) width: usize,
}

impl<'m> Row<'m> {
    #[inline(always)]
    pub fn copy_into(self, values: &mut Vec<f64>) {
        let tape = self.memory.tape;
        values.resize(tape.row_width, 0.0);
        for &(register, place) in &tape.scalar_outputs {
            values[place] = self.scalar(register);
        }
        if !tape.array_outputs.is_empty() {
            self.copy_arrays(values);
        }
        values.truncate(self.width);
    }

    #[inline(never)]
    fn copy_arrays(self, values: &mut [f64]) {
        for (elements, place) in &self.memory.tape.array_outputs {
            values[*place..]
                .iter_mut()
                .zip(self.elements(elements))
                .for_each(|(slot, value)| *slot = value);
        }
    }

    /// The same values without a copy, which for a large array would be as large.
    pub fn values(self) -> impl Iterator<Item = f64> + 'm {
        let tape = self.memory.tape;
        let scalars = move |after: usize, before: usize| {
            let [start, end] = [after, before]
                .map(|place| tape.scalar_outputs.partition_point(|(_, own)| *own < place));
            tape.scalar_outputs[start..end].iter().map(move |&(register, _)| self.scalar(register))
        };
        let starts = tape.array_outputs.iter().map(|(_, place)| *place).chain([usize::MAX]);
        let arrays = tape.array_outputs.iter().zip(starts.clone().skip(1));
        let rest = arrays.flat_map(move |((elements, place), next)| {
            self.elements(elements).chain(scalars(*place, next))
        });
        scalars(0, starts.min().unwrap_or(usize::MAX)).chain(rest).take(self.width)
    }

    #[inline]
    fn scalar(self, register: Register) -> f64 {
        self.registers[register as usize * self.memory.lanes]
    }

    fn elements(self, Elements { access, region }: &'m Elements) -> impl Iterator<Item = f64> + 'm {
        let (inner, outer) = region.split_last().expect("an array has a dimension");
        points(outer).flat_map(move |mut point| {
            point.push(inner.first);
            let first = access.address.at(&point) as usize;
            (first..first + inner.len())
                .map(move |offset| self.memory.element(access.buffer, offset, self.lane))
        })
    }
}
