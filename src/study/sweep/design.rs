//! Points in the unit cube. Each is worked out from the seed and its own number alone.

use sobol::Sobol;
use sobol::params::JoeKuoD6;

use crate::model::scramble;
use crate::source::Diagnostic;

const MOST_SOBOL_DIMENSIONS: usize = 1000;

/// How a sweep draws from its distributions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Design {
    /// Independent draws.
    Random,
    /// A Latin hypercube: each parameter has one sample in each of as many equally likely strata.
    #[value(name = "lhs", alias = "latin")]
    LatinHypercube,
    /// A scrambled Sobol sequence, which is most even when the samples are a power of 2.
    Sobol,
}

pub(super) struct Points {
    design: Design,
    count: u64,
    /// One for each dimension, as are the directions of a Sobol sequence.
    keys: Vec<u64>,
    directions: Vec<Vec<u32>>,
}

impl Points {
    pub fn new(
        design: Design,
        count: u64,
        dimensions: usize,
        seed: u64,
    ) -> Result<Self, Diagnostic> {
        let directions = match design {
            Design::Sobol if dimensions > MOST_SOBOL_DIMENSIONS || count > 1 << 32 => {
                let message = format!(
                    "A Sobol sequence has at most {MOST_SOBOL_DIMENSIONS} dimensions and 4 billion points."
                );
                return Err(
                    Diagnostic::error(message).hint("Choose --design lhs or --design random.")
                );
            }
            Design::Sobol => {
                Sobol::<f32>::init_direction_vals(dimensions, 32, &JoeKuoD6::standard())
            }
            _ => Vec::new(),
        };
        let keys =
            (0..dimensions as u64).map(|dimension| scramble(scramble(!seed) ^ dimension)).collect();
        Ok(Self { design, count, keys, directions })
    }

    /// It lies between 0 and 1, and is neither.
    pub fn coordinate(&self, point: u64, dimension: usize) -> f64 {
        let key = self.keys[dimension];
        let draw = ((scramble(key ^ scramble(point)) >> 12) as f64 + 0.5) / (1_u64 << 52) as f64;
        let (stratum, strata) = match self.design {
            Design::Random => return draw,
            Design::LatinHypercube => (shuffled(point, self.count, key), self.count),
            Design::Sobol => {
                let chosen = self.directions[dimension]
                    .iter()
                    .enumerate()
                    .filter(|(bit, _)| point >> bit & 1 == 1);
                (
                    u64::from(owen_scrambled(chosen.fold(0, |bits, (_, own)| bits ^ own), key)),
                    1 << 32,
                )
            }
        };
        ((stratum as f64 + draw) / strata as f64).min(1.0_f64.next_down())
    }
}

/// A permutation of the numbers below `count`: a Feistel network, repeated until it lands among them.
fn shuffled(number: u64, count: u64, key: u64) -> u64 {
    let half = (u64::BITS - count.leading_zeros()).div_ceil(2).max(2);
    let (mask, mut number) = ((1 << half) - 1, number);
    loop {
        let round = |(left, right): (u64, u64), round: u64| {
            (right, left ^ scramble(key ^ (round << 56) ^ right) & mask)
        };
        let (left, right) = (1..=6).fold((number >> half, number & mask), round);
        number = left << half | right;
        if number < count {
            return number;
        }
    }
}

/// Flips each bit or not, by a hash of those above it (Owen, 1995).
fn owen_scrambled(bits: u32, key: u64) -> u32 {
    let flip =
        |bit: u32| (scramble(key ^ (u64::from(bits) | 1 << 32) >> (bit + 1)) as u32 & 1) << bit;
    (0..32).fold(bits, |scrambled, bit| scrambled ^ flip(bit))
}
