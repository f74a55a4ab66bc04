//! Numbers rounded for reading.

use crate::source::rounding::{exponent, round_to_digits};

const DIGITS: i32 = 5;

/// A short form with up to `digits` significant digits: `0.25`, `1200`, `16e9`.
pub(super) fn compact(value: f64, digits: usize) -> String {
    let value = round_to_digits(value, digits);
    match thousands_power(value) {
        _ if value == 0.0 => "0".to_owned(),
        0 => value.to_string(),
        power => format!("{}e{power}", round_to_digits(divided(value, power), digits)),
    }
}

/// The same for a figure that stands alone, in plain scientific form if it is very small or large.
pub(super) fn figure(value: f64, digits: usize) -> String {
    let value = round_to_digits(value, digits);
    if (-4..9).contains(&exponent(value)) {
        (value + 0.0).to_string()
    } else {
        format!("{value:e}")
    }
}

/// How a whole column is written, so that its decimal points line up.
#[derive(Clone, Copy)]
pub(super) enum ColumnFormat {
    /// Divided by ten to this power.
    Fixed { power: i32, decimals: usize },
    /// For values so far apart that the small ones would show as 0.
    Scientific,
}

impl ColumnFormat {
    pub fn fitting(values: &[f64]) -> Self {
        let sizes = || values.iter().map(|value| value.abs()).filter(|&size| size > 0.0);
        let largest = round_to_digits(sizes().fold(0.0, f64::max), DIGITS as usize);
        let power = thousands_power(largest);
        let most = (DIGITS - 1 - (exponent(largest) - power)).max(0) as usize;
        let shown = |value: f64, decimals| {
            format!("{:.decimals$}", divided(value, power)).parse::<f64>().ok()
        };
        let is_enough =
            |&decimals: &usize| sizes().all(|size| shown(size, decimals) == shown(size, most));
        let is_lost = |size: &f64| {
            shown(*size, most.saturating_sub(1)) == Some(0.0) && *size > largest * 1e-12
        };
        if sizes().filter(is_lost).count() * 4 > values.len() {
            return Self::Scientific;
        }
        Self::Fixed { power, decimals: (0..most).find(is_enough).unwrap_or(most) }
    }

    pub fn write(self, value: f64) -> String {
        match self {
            Self::Scientific if value == 0.0 => "0".to_owned(),
            Self::Scientific => format!("{value:.*e}", DIGITS as usize - 1),
            Self::Fixed { power, decimals } => {
                let text = format!("{:.decimals$}", divided(value, power));
                let is_zero = text.bytes().all(|digit| matches!(digit, b'-' | b'0' | b'.'));
                if is_zero { text.replace('-', "") } else { text }
            }
        }
    }

    /// What the header says of the scaling.
    pub fn factor(self) -> String {
        match self {
            Self::Fixed { power, .. } if power != 0 => format!("×1e{power}"),
            _ => String::new(),
        }
    }
}

/// 0 for numbers that read well as they are, else a multiple of 3.
fn thousands_power(value: f64) -> i32 {
    match exponent(value) {
        -3..6 => 0,
        power => power.div_euclid(3) * 3,
    }
}

fn divided(value: f64, power: i32) -> f64 {
    // In two steps, because ten to the lowest powers is not a normal double.
    value / libm::exp10(f64::from(power / 2)) / libm::exp10(f64::from(power - power / 2))
}

#[cfg(test)]
mod tests {
    use super::{ColumnFormat, compact};

    fn column(values: &[f64]) -> String {
        let format = ColumnFormat::fitting(values);
        let cells: Vec<_> = values.iter().map(|&value| format.write(value)).collect();
        format!("{} {}", cells.join(" "), format.factor()).trim().to_owned()
    }

    #[test]
    fn short_forms() {
        let forms = [0.0, -0.25, 1200.0, 16e9, 999_999.0, 2.5e-5].map(|value| compact(value, 4));
        assert_eq!(forms, ["0", "-0.25", "1200", "16e9", "1e6", "25e-6"]);
    }

    #[test]
    fn a_column_shares_its_scaling_and_decimals() {
        assert_eq!(column(&[1.6e9, 7.06123e9]), "1.6000 7.0612 ×1e9");
        assert_eq!(column(&[100.0, 112.5, -1e-15]), "100.0 112.5 0.0");
        assert_eq!(column(&[0.0, 0.0]), "0 0");
        assert_eq!(column(&[1.0, 1e4, 1e8]), "1.0000e0 1.0000e4 1.0000e8");
    }
}
