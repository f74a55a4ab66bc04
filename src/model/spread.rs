//! The values that a sweep gives a parameter.

use std::f64::consts::{SQRT_2, TAU};

use crate::source::rounding::round_to_digits;

const MOST_POINTS: f64 = 1e7;

#[derive(Clone, Debug)]
pub(crate) enum Spread {
    List(Vec<f64>),
    Uniform {
        low: f64,
        high: f64,
    },
    LogUniform {
        low: f64,
        high: f64,
    },
    /// Cut off at `low` and `high`, which may be infinite.
    Normal {
        mean: f64,
        deviation: f64,
        low: f64,
        high: f64,
    },
    /// Of the logarithm.
    LogNormal {
        mean: f64,
        deviation: f64,
    },
    Triangular {
        low: f64,
        peak: f64,
        high: f64,
    },
    /// Whole numbers that a double and its printed digits hold exactly.
    Seed,
}

impl Spread {
    /// How each is written, and what its arguments must meet.
    pub(super) const FORMS: [(&str, &str); 6] = [
        ("UNIFORM(LOW,HIGH)", "LOW must not be above HIGH"),
        ("LOGUNIFORM(LOW,HIGH)", "LOW must be above 0, and not above HIGH"),
        (
            "NORMAL(MEAN,SD) or NORMAL(MEAN,SD,LOW,HIGH)",
            "SD must be above 0, and LOW to HIGH a range within 30 SD of MEAN",
        ),
        ("LOGNORMAL(MU,SIGMA)", "SIGMA must be above 0"),
        ("TRIANGULAR(LOW,PEAK,HIGH)", "PEAK must lie from LOW to HIGH"),
        ("GRID(FIRST,LAST,COUNT)", "COUNT must be a whole number from 2 to 10 million"),
    ];

    /// `None` if the arguments do not suit.
    pub(super) fn named(name: &str, arguments: &[f64]) -> Option<Self> {
        let spread = match (name, arguments) {
            _ if arguments.iter().any(|own| !own.is_finite()) => return None,
            ("UNIFORM", &[low, high]) if low <= high => Self::Uniform { low, high },
            ("LOGUNIFORM", &[low, high]) if 0.0 < low && low <= high => {
                Self::LogUniform { low, high }
            }
            ("NORMAL", &[mean, deviation]) if deviation > 0.0 => {
                Self::Normal { mean, deviation, low: f64::NEG_INFINITY, high: f64::INFINITY }
            }
            ("NORMAL", &[mean, deviation, low, high])
                if low < high
                    && (low - mean).max(mean - high) < 30.0 * deviation
                    && deviation > 0.0 =>
            {
                Self::Normal { mean, deviation, low, high }
            }
            ("LOGNORMAL", &[mean, deviation]) if deviation > 0.0 => {
                Self::LogNormal { mean, deviation }
            }
            ("TRIANGULAR", &[low, peak, high]) if low <= peak && peak <= high => {
                Self::Triangular { low, peak, high }
            }
            ("GRID", &[first, last, count])
                if count.fract() == 0.0 && (2.0..=MOST_POINTS).contains(&count) =>
            {
                // Rounded, so that a grid from 0 to 1 has .3 and not its neighbour.
                let point = |place| {
                    round_to_digits(
                        (first * (count - 1.0 - place) + last * place) / (count - 1.0),
                        15,
                    )
                };
                Self::List((0..count as u32).map(f64::from).map(point).collect())
            }
            _ => return None,
        };
        Some(spread)
    }

    /// The value that has this share of all below it. The share lies between 0 and 1.
    pub fn quantile(&self, share: f64) -> f64 {
        match *self {
            Self::List(ref values) => {
                values[((share * values.len() as f64) as usize).min(values.len() - 1)]
            }
            Self::Uniform { low, high } => (low + share * (high - low)).min(high),
            Self::LogUniform { low, high } => (low * libm::pow(high / low, share)).min(high),
            Self::Normal { mean, deviation, low, high } => {
                // Shares are finer near 0 than near 1, so a range above the mean is mirrored.
                let (sign, share) = if low > mean { (-1.0, 1.0 - share) } else { (1.0, share) };
                let [a, b] = [low, high].map(|end| normal_share(sign * (end - mean) / deviation));
                (mean + sign * deviation * normal_quantile(a.min(b) + share * (b - a).abs()))
                    .clamp(low, high)
            }
            Self::LogNormal { mean, deviation } => {
                libm::exp(mean + deviation * normal_quantile(share))
            }
            Self::Triangular { low, peak, high } if share * (high - low) < peak - low => {
                low + (share * (high - low) * (peak - low)).sqrt()
            }
            Self::Triangular { low, peak, high } => {
                high - ((1.0 - share) * (high - low) * (high - peak)).sqrt()
            }
            Self::Seed => (share * (1_u64 << 48) as f64).floor(),
        }
    }
}

pub(crate) fn is_seed(value: f64) -> bool {
    value.fract() == 0.0 && (0.0..1e15).contains(&value)
}

fn normal_share(z: f64) -> f64 {
    libm::erfc(-z / SQRT_2) / 2.0
}

/// Abramowitz and Stegun's estimate 26.2.22, refined by Halley's method.
fn normal_quantile(share: f64) -> f64 {
    let tail = share.min(1.0 - share).max(1e-300);
    let root = (-2.0 * libm::log(tail)).sqrt();
    let estimate = (2.30753 + 0.27061 * root) / (1.0 + root * (0.99229 + 0.04481 * root)) - root;
    let z = (0..3).fold(estimate, |z, _| {
        let step = (normal_share(z) - tail) * TAU.sqrt() * libm::exp(z * z / 2.0);
        z - step / (1.0 + z * step / 2.0)
    });
    if share < 0.5 { z } else { -z }
}

#[cfg(test)]
mod tests {
    /// The values are from the tables of Abramowitz and Stegun.
    #[test]
    fn normal_quantiles_are_those_of_the_tables() {
        for (share, z) in [(0.5, 0.0), (0.975, 1.959_963_984_540_054), (1e-9, -5.997_807_015)] {
            assert!((super::normal_quantile(share) - z).abs() < 1e-9);
        }
    }
}
