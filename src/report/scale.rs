//! Axes with round ticks.

use super::numbers::compact;
use crate::source::rounding::{exponent, round_steps, round_to_digits};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Scale {
    pub low: f64,
    pub high: f64,
}

impl Scale {
    /// The smallest scale of `intervals` round steps that holds the values. Given limits are kept.
    pub fn fitting(
        values: impl Iterator<Item = f64>,
        limits: (Option<f64>, Option<f64>),
        intervals: usize,
    ) -> Self {
        if let (Some(low), Some(high)) = limits {
            return Self { low, high };
        }
        let (least, most) = Self::extremes(values, limits);
        let count = intervals as f64;
        let around = |step: f64| {
            let low = limits
                .0
                .or(limits.1.map(|high| high - count * step))
                .unwrap_or((least / step + 1e-9).floor() * step);
            Self { low: round_to_digits(low, 14), high: round_to_digits(low + count * step, 14) }
        };
        let holds = |scale: &Self| {
            scale.high >= most - 1e-9 * (most - least) && (scale.high - scale.low).is_finite()
        };
        let steps = round_steps(
            most / count - least / count,
            &[1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0],
        );
        steps.map(around).find(holds).unwrap_or(Self { low: least, high: most })
    }

    /// Two different values that a scale must reach.
    pub fn extremes(
        values: impl Iterator<Item = f64>,
        limits: (Option<f64>, Option<f64>),
    ) -> (f64, f64) {
        let (least, most) =
            values.fold((f64::MAX, f64::MIN), |(least, most), own| (own.min(least), own.max(most)));
        let (mut least, mut most) = match limits {
            (Some(low), Some(high)) => return (low, high),
            (Some(low), None) => (low, most.max(low)),
            (None, Some(high)) => (least.min(high), high),
            (None, None) if least > most => (0.0, 1.0),
            // A scale that nearly reaches 0 reads better if it does.
            (None, None) if least > 0.0 && least < 0.3 * most => (0.0, most),
            (None, None) => (least, most),
        };
        if most - least <= 1e-9 * most.abs() {
            let margin = if most == 0.0 { 1.0 } else { most.abs() / 2.0 };
            (least, most) = (limits.0.unwrap_or(least - margin), limits.1.unwrap_or(most + margin));
        }
        (least, most)
    }

    /// 0 at `low` and 1 at `high`.
    pub fn fraction(self, value: f64) -> f64 {
        (value / 2.0 - self.low / 2.0) / (self.high / 2.0 - self.low / 2.0)
    }

    /// The value at a fraction, with as many digits as tell it from its neighbours.
    pub fn label(self, fraction: f64) -> String {
        let value = self.low * (1.0 - fraction) + self.high * fraction;
        let span = self.high / 2.0 - self.low / 2.0;
        let digits = (exponent(value) - exponent(span) + 4).clamp(4, 15);
        compact(if (value / span).abs() < 1e-9 { 0.0 } else { value }, digits as usize)
    }

    /// Round values within the scale, at most `most` intervals apart.
    pub fn ticks(self, most: usize) -> Vec<f64> {
        let step = round_steps((self.high - self.low) / most as f64, &[1.0, 2.0, 2.5, 5.0]).next();
        step.map(|step| self.multiples_of(step)).unwrap_or_default()
    }

    pub fn multiples_of(self, step: f64) -> Vec<f64> {
        let first = (self.low.min(self.high) / step - 1e-9).ceil();
        let ticks = (0..50).map(|tick| round_to_digits((first + f64::from(tick)) * step, 14) + 0.0);
        ticks.take_while(|&tick| (-1e-9..=1.0 + 1e-9).contains(&self.fraction(tick))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::Scale;

    fn check(values: &[f64], limits: (Option<f64>, Option<f64>), low: f64, high: f64) {
        assert_eq!(Scale::fitting(values.iter().copied(), limits, 4), Scale { low, high });
    }

    #[test]
    fn scales_are_round_and_hold_their_values() {
        check(&[1.6e9, 7.06e9], (None, None), 0.0, 8e9);
        check(&[97.0, 113.0], (None, None), 95.0, 115.0);
        check(&[-3.0, 9.0], (None, None), -3.0, 9.0);
        check(&[7.0, 7.0], (None, None), 2.5, 12.5);
        check(&[5.0, 70.0], (Some(0.0), None), 0.0, 80.0);
        check(&[5.0, 70.0], (Some(0.0), Some(10.0)), 0.0, 10.0);
    }
}
