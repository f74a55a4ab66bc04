//! Linear and stepped reading of fixed tables, which is half the work of a classic model.
//!
//! Each form gives the same values as [`crate::model::Interpolation::read`].

use std::hint::black_box;

use fearless_simd::Simd;

use crate::tape::Table;

/// Adding this to a whole number leaves that number in the low bits.
const SHIFTER: f64 = (1u64 << 52) as f64;

/// The segment of a table that a single run read last.
///
/// A run seldom leaves it from one step to the next. The processor soon learns that, and so need
/// not wait for the position before it loads the entries.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    last: f64,
    whole: f64,
    segment: [f64; 2],
}

impl Cursor {
    pub fn new(table: &Table) -> Self {
        Self { last: table.last, whole: 0.0, segment: table.segments[0] }
    }

    #[inline(always)]
    pub fn look_up<'t>(&mut self, table: impl FnOnce() -> &'t Table, position: f64) -> f64 {
        let inside = clamped(position, self.last);
        // As bits, a negative number or NaN is above 1 too.
        if (inside - self.whole).to_bits() >= 1f64.to_bits() {
            std::hint::cold_path();
            self.whole = inside.floor();
            self.segment = table().segments[self.whole as usize];
        }
        self.segment[0] + (inside - self.whole) * self.segment[1]
    }

    /// The value, and its slope along the position.
    #[inline(always)]
    pub fn look_up_with_rise(&mut self, table: &Table, position: f64) -> (f64, f64) {
        let value = self.look_up(|| table, position);
        (value, if (0.0..self.last).contains(&position) { self.segment[1] } else { 0.0 })
    }
}

#[inline(always)]
fn clamped(position: f64, last: f64) -> f64 {
    let above = if position < 0.0 { 0.0 } else { position };
    if above > last { last } else { above }
}

/// The fastest form for the instruction set and the table.
#[inline(always)]
pub(super) fn look_up_in_lanes<const LANES: usize>(
    simd: impl Simd,
    table: &Table,
    positions: &[f64; LANES],
) -> [f64; LANES] {
    #[cfg(target_arch = "x86_64")]
    if LANES.is_multiple_of(8)
        && let (Some(avx512), Some(short)) = (simd.level().as_avx512(), &table.short)
    {
        return by_permutes(avx512, short, table.last, positions);
    }
    _ = simd;
    look_up(table, positions)
}

#[inline(always)]
pub(super) fn look_up<const LANES: usize>(table: &Table, positions: &[f64; LANES]) -> [f64; LANES] {
    let (segments, last) = (&table.segments[..], table.last);
    let Some(mask) = segments.len().checked_sub(1) else {
        return [f64::NAN; LANES];
    };
    let (mut places, mut fractions) = ([0; LANES], [0.0; LANES]);
    for lane in 0..LANES {
        let inside = clamped(positions[lane], last);
        let whole = inside.floor();
        places[lane] = (whole + SHIFTER).to_bits() as usize;
        fractions[lane] = inside - whole;
    }
    if LANES > 1 {
        // Reading the places back from memory is faster than picking them out of vectors.
        black_box((&mut places, &mut fractions));
    }
    let mut values = [0.0; LANES];
    for lane in 0..LANES {
        let [entry, rise] = segments[places[lane] & mask];
        values[lane] = entry + fractions[lane] * rise;
    }
    values
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    /// A short table fits four vectors, so each lane can pick from them with no load of its own.
    #[inline(always)]
    fn by_permutes<const LANES: usize>(
        avx512: Avx512,
        short: &crate::tape::ShortTable,
        last: f64,
        positions: &[f64; LANES],
    ) -> [f64; LANES] {
        use std::arch::x86_64::*;

        use fearless_simd::{SimdFrom, f64x8};

        let load = |values: [f64; 8]| __m512d::from(f64x8::simd_from(avx512, values));
        let crate::tape::ShortTable { entries, rises } = short;
        let mut values = [0.0; LANES];
        for (value, &position) in values.as_chunks_mut().0.iter_mut().zip(positions.as_chunks().0) {
            // Of two, these give the second if it is NaN.
            let above = _mm512_max_pd(_mm512_setzero_pd(), load(position));
            let inside = _mm512_min_pd(_mm512_set1_pd(last), above);
            let whole =
                _mm512_roundscale_pd::<{ _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC }>(inside);
            let places = _mm512_castpd_si512(_mm512_add_pd(whole, _mm512_set1_pd(SHIFTER)));
            let entry = _mm512_permutex2var_pd(load(entries[0]), places, load(entries[1]));
            let rise = _mm512_permutex2var_pd(load(rises[0]), places, load(rises[1]));
            let sum = _mm512_add_pd(entry, _mm512_mul_pd(_mm512_sub_pd(inside, whole), rise));
            *value = f64x8::simd_from(avx512, sum).into();
        }
        values
    }
);
