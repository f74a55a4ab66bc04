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
    /// The inverse of `Extended`.
    LocateExtended,
}

impl Interpolation {
    /// Keeps a position such as .3/.1, which rounds to just under 3, on its entry.
    pub const STEP_SLACK: f64 = 1e-9;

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
            Self::Stepped => entry((inside + Self::STEP_SLACK) as usize),
            Self::Spline => line(inside as usize, inside) + bend(last, &entry, inside),
            Self::Locate | Self::LocateExtended => match self.segment_of(last, &entry, position) {
                Some(left) => {
                    left as f64 + (position - entry(left)) / (entry(left + 1) - entry(left))
                }
                None if position <= entry(0) => 0.0,
                None => last as f64,
            },
        }
    }

    /// The slope of [`Self::read`] along the position. `weigh` gets its slope along each entry,
    /// perhaps in several parts. At a knot, the segment to the right counts.
    pub fn slopes(
        self,
        count: usize,
        entry: impl Fn(usize) -> f64,
        position: f64,
        mut weigh: impl FnMut(usize, f64),
    ) -> f64 {
        let last = count - 1;
        let inside = position.clamp(0.0, last as f64);
        let mut line = |left: usize, along: f64, scale: f64| {
            weigh(left, scale * (1.0 - along));
            weigh(last.min(left + 1), scale * along);
            entry(last.min(left + 1)) - entry(left)
        };
        match self {
            Self::Locate | Self::LocateExtended => {
                self.segment_of(last, &entry, position).map_or(0.0, |left| {
                    let rise = entry(left + 1) - entry(left);
                    1.0 / line(left, (position - entry(left)) / rise, -1.0 / rise)
                })
            }
            Self::Extended => {
                let left = (inside as usize).min(last.saturating_sub(1));
                line(left, position - left as f64, 1.0)
            }
            _ if self == Self::Stepped || position != inside => {
                weigh((inside + Self::STEP_SLACK) as usize, 1.0);
                0.0
            }
            Self::Spline => {
                line(inside as usize, inside.fract(), 1.0)
                    + bend_slopes(last, &entry, inside, weigh)
            }
            _ => line(inside as usize, inside.fract(), 1.0),
        }
    }

    pub fn locates(self) -> bool {
        matches!(self, Self::Locate | Self::LocateExtended)
    }

    /// The first entry of the segment that holds a value, or that is extended to it.
    fn segment_of(self, last: usize, entry: &impl Fn(usize) -> f64, value: f64) -> Option<usize> {
        if last == 0 || (self == Self::Locate && (value <= entry(0) || value >= entry(last))) {
            return None;
        }
        let (mut low, mut high) = (0, last);
        while high - low > 1 {
            let middle = low.midpoint(high);
            if entry(middle) <= value { low = middle } else { high = middle }
        }
        Some(low)
    }
}

/// The second derivative of a table's spline at each entry.
pub(crate) fn spline_curvatures(entries: &[f64]) -> Vec<f64> {
    let last = entries.len() - 1;
    (0..last).map(|left| curvatures(last, &|place| entries[place], left)[0]).chain([0.0]).collect()
}

/// How far the spline lies from the straight line.
fn bend(last: usize, entry: &impl Fn(usize) -> f64, position: f64) -> f64 {
    let left = position as usize;
    if left == last {
        return 0.0;
    }
    let [at_left, at_right] = curvatures(last, entry, left);
    let along = position - left as f64;
    -along * (1.0 - along) * ((2.0 - along) * at_left + (1.0 + along) * at_right) / 6.0
}

/// At a segment's two ends, by eliminating the spline's equations inwards from both ends of the table.
fn curvatures(last: usize, entry: &impl Fn(usize) -> f64, left: usize) -> [f64; 2] {
    // The curvature at a knot is `free - coupling * (curvature at the next knot inwards)`.
    let eliminate = |(free, coupling): (f64, f64), knot: usize| {
        let difference = entry(knot - 1) - 2.0 * entry(knot) + entry(knot + 1);
        ((6.0 * difference - free) / (4.0 - coupling), 1.0 / (4.0 - coupling))
    };
    let (left_free, left_coupling) = (1..=left).fold((0.0, 0.0), eliminate);
    let (right_free, right_coupling) = (left + 1..last).rev().fold((0.0, 0.0), eliminate);
    let at_left = (left_free - left_coupling * right_free) / (1.0 - left_coupling * right_coupling);
    [at_left, right_free - right_coupling * at_left]
}

/// The elimination of [`curvatures`], taken backwards.
fn bend_slopes(
    last: usize,
    entry: &impl Fn(usize) -> f64,
    position: f64,
    mut weigh: impl FnMut(usize, f64),
) -> f64 {
    // A knot's influence falls by 2 - √3 with each knot between, and so is lost beyond this many.
    const REACH: usize = 32;
    let (left, along) = (position as usize, position.fract());
    if left == last {
        return 0.0;
    }
    let coupling = |from_end: usize| (0..from_end.min(REACH)).fold(0.0, |own, _| 1.0 / (4.0 - own));
    let (left_coupling, right_coupling) = (coupling(left), coupling(last - left - 1));
    let [on_left, on_right] =
        [2.0 - along, 1.0 + along].map(|own| -along * (1.0 - along) * own / 6.0);
    let left_share = (on_left - on_right * right_coupling) / (1.0 - left_coupling * right_coupling);
    let right_share = on_right - left_coupling * left_share;
    for (mut share, knots, end) in [(left_share, left, 0), (right_share, last - left - 1, last)] {
        for from_end in (1..=knots).rev().take(REACH) {
            let knot = end.abs_diff(from_end);
            share *= coupling(from_end);
            for (place, factor) in [(knot - 1, 6.0), (knot, -12.0), (knot + 1, 6.0)] {
                weigh(place, factor * share);
            }
            share = -share;
        }
    }
    let [at_left, at_right] = curvatures(last, entry, left);
    ((1.0 - 3.0 * (1.0 - along).powi(2)) * at_left + (3.0 * along * along - 1.0) * at_right) / 6.0
}
