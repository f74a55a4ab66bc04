//! Slopes and integrals of sampled values, by a cubic spline.
//!
//! Each end follows the cubic through the nearest four points (Forsythe, Malcolm and Moler).

/// The fewest points that a spline takes.
pub(super) const FEWEST: usize = 4;

pub(super) fn slopes(xs: &[f64], ys: &[f64]) -> Vec<f64> {
    let bends = curvatures(xs, ys);
    let slope = |at: usize, other: usize| {
        let width = xs[other] - xs[at];
        (ys[other] - ys[at]) / width - width * (2.0 * bends[at] + bends[other]) / 6.0
    };
    (0..xs.len()).map(|at| slope(at, if at == 0 { 1 } else { at - 1 })).collect()
}

/// From the first point to each.
pub(super) fn integrals(xs: &[f64], ys: &[f64]) -> Vec<f64> {
    let (bends, mut totals) = (curvatures(xs, ys), vec![0.0]);
    for at in 1..xs.len() {
        let width = xs[at] - xs[at - 1];
        let mean = (ys[at - 1] + ys[at]) / 2.0 - width * width * (bends[at - 1] + bends[at]) / 24.0;
        totals.push(totals[at - 1] + width * mean);
    }
    totals
}

fn curvatures(xs: &[f64], ys: &[f64]) -> Vec<f64> {
    let last = xs.len() - 1;
    let width = |at: usize| xs[at + 1] - xs[at];
    let first = |at: usize| (ys[at + 1] - ys[at]) / width(at);
    let second = |at: usize| (first(at + 1) - first(at)) / (xs[at + 2] - xs[at]);
    let third = |at: usize| (second(at + 1) - second(at)) / (xs[at + 3] - xs[at]);
    let equation = |at: usize| match at {
        0 => (-width(0), 6.0 * width(0).powi(2) * third(0)),
        _ if at == last => (-width(at - 1), -6.0 * width(at - 1).powi(2) * third(at - 3)),
        _ => (2.0 * (width(at - 1) + width(at)), 6.0 * (first(at) - first(at - 1))),
    };
    let (mut diagonal, mut bends): (Vec<_>, Vec<_>) = (0..=last).map(equation).unzip();
    for at in 1..=last {
        let factor = width(at - 1) / diagonal[at - 1];
        diagonal[at] -= factor * width(at - 1);
        bends[at] -= factor * bends[at - 1];
    }
    bends[last] /= diagonal[last];
    for at in (0..last).rev() {
        bends[at] = (bends[at] - width(at) * bends[at + 1]) / diagonal[at];
    }
    bends
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_cubic_is_met_exactly_at_uneven_points() {
        let xs = [0.0, 0.5, 2.0, 2.25, 4.0, 7.0_f64];
        let ys = xs.map(|x| x.powi(3) - 2.0 * x);
        for ((x, slope), integral) in
            xs.iter().zip(super::slopes(&xs, &ys)).zip(super::integrals(&xs, &ys))
        {
            assert!((slope - (3.0 * x * x - 2.0)).abs() < 1e-11);
            assert!((integral - (x.powi(4) / 4.0 - x * x)).abs() < 1e-11);
        }
    }
}
