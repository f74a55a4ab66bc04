//! The time of each step: the double nearest to the decimal value of start + n·DT.
//!
//! With `DT=.3`, step 3 is then exactly the number that is written `.9`.

use crate::tape::Reading;

/// Whole numbers up to this are exact as doubles.
const EXACT: i128 = 1 << 53;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    start: f64,
    pub dt: f64,
    fraction: Option<Fraction>,
    /// The fraction's start, half step and denominator, which are exact for `quick_steps` half steps.
    quick: [f64; 3],
    quick_steps: u64,
}

/// After `h` half steps the time is `(start + h * half_step) / (parts * 10^decimals)`.
#[derive(Clone, Copy, Debug)]
struct Fraction {
    start: i128,
    half_step: i128,
    parts: i128,
    decimals: u32,
    denominator: i128,
}

impl Clock {
    pub fn new(start: f64, dt: f64) -> Self {
        let fraction = Fraction::new(start, dt);
        let quick =
            fraction.map(|own| [own.start, own.half_step, own.denominator].map(|own| own as f64));
        Self {
            start,
            dt,
            fraction,
            quick: quick.unwrap_or_default(),
            quick_steps: fraction.and_then(Fraction::exact_steps).unwrap_or(0),
        }
    }

    pub fn time(&self, step: u64) -> f64 {
        self.after(step.saturating_mul(2))
    }

    #[inline]
    pub(super) fn read(&self, reading: Reading, step: u64) -> f64 {
        match reading {
            Reading::Time(half_steps) => self.after(2 * step + u64::from(half_steps)),
            Reading::StepNumber => step as f64,
        }
    }

    #[inline]
    fn after(&self, half_steps: u64) -> f64 {
        if half_steps >= self.quick_steps {
            return self.long_after(half_steps);
        }
        let [start, half_step, denominator] = self.quick;
        (start + half_steps as i64 as f64 * half_step) / denominator
    }

    #[cold]
    fn long_after(&self, half_steps: u64) -> f64 {
        let exact = self.fraction.and_then(|fraction| fraction.after(half_steps));
        exact.unwrap_or(self.start + half_steps as f64 * (self.dt / 2.0))
    }

    /// The step nearest to a time; below 0 before the start.
    pub fn nearest_step(&self, time: f64) -> f64 {
        ((time - self.start) / self.dt - 0.5).ceil()
    }

    /// The steps from the start to a time. It is whole wherever only rounding says otherwise.
    pub fn position(&self, time: f64) -> f64 {
        let steps = (time - self.start) / self.dt;
        if is_whole(steps) { steps.round() } else { steps }
    }

    /// Whether the step at `now` is the one nearest to `time`, or a later one.
    pub fn has_reached(&self, now: f64, time: f64) -> bool {
        now + self.dt / 2.0 >= time
    }
}

pub(super) fn is_whole(ratio: f64) -> bool {
    (ratio - ratio.round()).abs() <= 1e-9 * ratio.abs().max(1.0)
}

impl Fraction {
    fn new(start: f64, dt: f64) -> Option<Self> {
        let (start, (digits, places)) = (decimal(start)?, decimal(dt)?);
        // A DT such as 1/12 has no decimal form, but twelve of it should still make 1.
        let per_unit = (1.0 / dt).round();
        let is_reciprocal = digits > 1_000_000_000_000 && 1.0 / per_unit == dt;
        let (step, parts) =
            if is_reciprocal { ((1, 0), per_unit as i128) } else { ((digits, places), 1) };
        let decimals = start.1.max(step.1) + 1;
        let scaled = |(digits, places): (i128, u32)| {
            digits.checked_mul(10i128.checked_pow(decimals - places)?)
        };
        let denominator = scaled((parts, 0))?;
        Some(Self {
            start: scaled(start)?.checked_mul(parts)?,
            half_step: scaled(step)? / 2,
            parts,
            decimals,
            denominator,
        })
    }

    /// How many half steps keep every part of the fraction exact as a double.
    fn exact_steps(self) -> Option<u64> {
        let steps = (EXACT - self.start.abs()).checked_div(self.half_step)?;
        u64::try_from(steps).ok().filter(|_| self.denominator <= EXACT)
    }

    fn after(self, half_steps: u64) -> Option<f64> {
        let numerator = self.start.checked_add(self.half_step.checked_mul(half_steps.into())?)?;
        if numerator.abs() <= EXACT && self.denominator <= EXACT {
            return Some(numerator as i64 as f64 / self.denominator as i64 as f64);
        }
        let decimal: f64 = format!("{numerator}e-{}", self.decimals).parse().ok()?;
        Some(decimal / self.parts as f64)
    }
}

/// A double's shortest digits as a whole number, and how many of them are decimals.
fn decimal(value: f64) -> Option<(i128, u32)> {
    let text = value.to_string();
    let places = text.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    Some((text.replace('.', "").parse().ok()?, places as u32))
}

#[cfg(test)]
mod tests {
    use super::Clock;

    #[test]
    fn times_are_the_numbers_that_one_would_write() {
        assert_eq!(Clock::new(0.0, 0.3).time(3), 0.9);
        assert_eq!(Clock::new(1900.0, 0.1).time(753), 1975.3);
        assert_eq!(Clock::new(-1.7, 0.1).time(17), 0.0);
        assert_eq!(Clock::new(0.0, 0.1).after(7), 0.35);
        assert_eq!(Clock::new(2000.0, 1.0 / 12.0).time(36), 2003.0);
        assert_eq!(Clock::new(1e15, 0.25).time(3), 1_000_000_000_000_000.8);
        assert_eq!(Clock::new(0.0, 7e-20).time(3), 21e-20);
        assert_eq!(Clock::new(0.0, 1e-300).time(2), 2e-300);
    }
}
