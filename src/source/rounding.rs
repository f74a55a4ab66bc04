//! Round numbers, for axes, periods and messages.

pub(crate) fn round_to_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// The power of ten of the leading digit.
pub(crate) fn exponent(value: f64) -> i32 {
    format!("{value:e}").split_once('e').and_then(|(_, power)| power.parse().ok()).unwrap_or(0)
}

/// The round numbers from `least` up, through three powers of ten.
pub(crate) fn round_steps(least: f64, leading_digits: &[f64]) -> impl Iterator<Item = f64> {
    let powers = (0..3).map(move |more| libm::exp10(f64::from(exponent(least) + more)));
    let steps = powers.flat_map(move |power| {
        leading_digits.iter().map(move |digits| round_to_digits(digits * power, 14))
    });
    steps.filter(move |&step| step >= least * (1.0 - 1e-9) && step > 0.0)
}
