//! Cuts a long series down to what a chart can show, and keeps its peaks.

use super::svg::Point;

/// About one for each unit of a chart's width.
const STRETCHES: usize = 900;

/// Of each stretch, the points that lie furthest in each direction, in their order.
pub(super) fn thinned(points: Vec<Point>) -> Vec<Point> {
    if points.len() <= 3 * STRETCHES {
        return points;
    }
    let mut kept = vec![0, points.len() - 1];
    let length = points.len().div_ceil(STRETCHES);
    let is_rising = points.is_sorted_by(|a, b| a.0 <= b.0);
    let coordinates: &[fn(Point) -> f64] =
        if is_rising { &[|own| own.1] } else { &[|own| own.0, |own| own.1] };
    for start in (0..points.len()).step_by(length) {
        for coordinate in coordinates {
            let order =
                |&a: &usize, &b: &usize| coordinate(points[a]).total_cmp(&coordinate(points[b]));
            let stretch = start..points.len().min(start + length);
            kept.extend(stretch.clone().min_by(order).into_iter().chain(stretch.max_by(order)));
        }
    }
    kept.sort_unstable();
    kept.dedup();
    kept.into_iter().map(|place| points[place]).collect()
}
