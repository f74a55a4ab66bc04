//! The ways of reading between a table's entries.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Interpolation {
    /// Straight lines, and the end values outside.
    Linear,
    /// Straight lines, with the end segments extended.
    Extended,
    /// Each entry holds until the next.
    Stepped,
    /// A natural cubic spline, and the end values outside.
    Spline,
    /// The inverse of `Linear`: the position at which rising entries reach a value.
    Locate,
}

/// Keeps a position such as .3/.1, which rounds to just under 3, on its entry.
const STEP_SLACK: f64 = 1e-9;

impl Interpolation {
    /// Reads `count` entries at a position counted from 0.
    #[inline(always)]
    pub fn read(self, count: usize, entry: impl Fn(usize) -> f64, position: f64) -> f64 {
        let last = count - 1;
        let inside = position.clamp(0.0, last as f64);
        let line = |left: usize, at: f64| {
            entry(left) + (at - left as f64) * (entry(last.min(left + 1)) - entry(left))
        };
        match self {
            _ if position.is_nan() => position,
            Self::Extended if position != inside => {
                line((inside as usize).min(last.saturating_sub(1)), position)
            }
            Self::Linear | Self::Extended => line(inside as usize, inside),
            Self::Stepped => entry((inside + STEP_SLACK) as usize),
            Self::Spline => line(inside as usize, inside) + bend(last, &entry, inside),
            Self::Locate => locate(last, &entry, position),
        }
    }
}

/// How far the spline lies from the straight line. The curvatures at the segment's two ends come
/// from eliminating the spline's equations inwards from both ends of the table.
fn bend(last: usize, entry: &impl Fn(usize) -> f64, position: f64) -> f64 {
    let left = position as usize;
    if left == last {
        return 0.0;
    }
    // The curvature at a knot is `free - coupling * (curvature at the next knot inwards)`.
    let eliminate = |(free, coupling): (f64, f64), knot: usize| {
        let difference = entry(knot - 1) - 2.0 * entry(knot) + entry(knot + 1);
        ((6.0 * difference - free) / (4.0 - coupling), 1.0 / (4.0 - coupling))
    };
    let (left_free, left_coupling) = (1..=left).fold((0.0, 0.0), eliminate);
    let (right_free, right_coupling) = (left + 1..last).rev().fold((0.0, 0.0), eliminate);
    let at_left = (left_free - left_coupling * right_free) / (1.0 - left_coupling * right_coupling);
    let at_right = right_free - right_coupling * at_left;
    let along = position - left as f64;
    -along * (1.0 - along) * ((2.0 - along) * at_left + (1.0 + along) * at_right) / 6.0
}

fn locate(last: usize, entry: &impl Fn(usize) -> f64, value: f64) -> f64 {
    if value <= entry(0) {
        return 0.0;
    }
    if value >= entry(last) {
        return last as f64;
    }
    let (mut low, mut high) = (0, last);
    while high - low > 1 {
        let middle = low.midpoint(high);
        if entry(middle) <= value { low = middle } else { high = middle }
    }
    low as f64 + (value - entry(low)) / (entry(high) - entry(low))
}
