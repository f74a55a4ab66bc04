//! Colours that readers with any common kind of colour blindness can tell apart.

pub(in crate::report) const INK: &str = "#1a1a1a";
pub(in crate::report) const MUTED: &str = "#555";
pub(in crate::report) const GRID: &str = "#e4e4e4";

/// Okabe and Ito's palette, without the yellow that white paper swallows.
const CURVES: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#000000", "#56b4e9"];
const DASHES: [&str; 4] = ["none", "7 4", "2 3", "9 3 2 3"];

/// Evenly spaced samples of viridis (van der Walt and Smith).
const RISING: &[[u8; 3]] = &[
    [68, 1, 84],
    [71, 45, 123],
    [59, 82, 139],
    [44, 114, 142],
    [33, 145, 140],
    [40, 174, 128],
    [94, 201, 98],
    [173, 220, 48],
    [253, 231, 37],
];
/// From blue through white to red, after Brewer.
const DIVERGING: &[[u8; 3]] =
    &[[33, 102, 172], [146, 197, 222], [247, 247, 247], [244, 165, 130], [178, 24, 43]];

/// How one curve is drawn.
#[derive(Clone, Copy)]
pub(in crate::report) struct Pen {
    pub colour: &'static str,
    dashes: &'static str,
    /// Points, in place of a line.
    pub is_dotted: bool,
    /// For the outline of an area, how strongly it is filled.
    pub filling: Option<f64>,
}

impl Pen {
    /// Dashes tell curves apart once the colours are used up.
    pub fn nth(number: usize) -> Self {
        Self {
            colour: CURVES[number % CURVES.len()],
            dashes: DASHES[number / CURVES.len() % DASHES.len()],
            is_dotted: false,
            filling: None,
        }
    }

    pub fn for_observations(self) -> Self {
        Self { dashes: "none", is_dotted: true, ..self }
    }

    pub fn filled(self, strength: f64) -> Self {
        Self { filling: Some(strength), ..self }
    }

    pub fn attributes(self) -> String {
        if let Some(strength) = self.filling {
            return format!(r#"fill="{}" fill-opacity="{strength}""#, self.colour);
        }
        let (width, cap) = if self.is_dotted { (6, "round") } else { (2, "butt") };
        format!(
            r#"fill="none" stroke="{}" stroke-width="{width}" stroke-dasharray="{}" stroke-linecap="{cap}" stroke-linejoin="round""#,
            self.colour, self.dashes
        )
    }
}

/// The colour at a fraction of a scale, times a brightness.
pub(in crate::report) fn shade(fraction: f64, is_diverging: bool, brightness: f64) -> String {
    let stops = if is_diverging { DIVERGING } else { RISING };
    let position = fraction.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
    let left = (position as usize).min(stops.len() - 2);
    let [red, green, blue] = [0, 1, 2].map(|channel| {
        let (from, to) = (f64::from(stops[left][channel]), f64::from(stops[left + 1][channel]));
        ((from + (to - from) * (position - left as f64)) * brightness).round() as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}
