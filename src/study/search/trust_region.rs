//! Bounded least squares by trust-region reflective steps (Branch, Coleman and Li, 1999).
//!
//! The points stay strictly inside the bounds, and the region shrinks where the run fails.
//! `basin` has this method too, but its singular value decomposition at each step took longer than
//! all the rest of a schedule's fit.

use nalgebra::DVector;

use super::Squares;
use super::quadratic::Quadratic;
use super::scaled::Scaled;
use super::trial::Trial;

/// After this many steps, the inputs' scales are worth taking anew.
const MOST_STEPS: usize = 100;
const MOST_REJECTIONS: usize = 50;
/// A step that promises less than this share of the objective is lost in its rounding.
const LEAST_PROMISE: f64 = 1e-14;

type Vector = DVector<f64>;

pub(crate) fn least_squares<O: Squares>(trial: &Trial<O>) {
    let problem = Scaled::new(trial);
    let point = Vector::from_fn(problem.start.len(), |axis, _| {
        let (start, low, high) = (problem.start[axis], problem.low[axis], problem.high[axis]);
        let margin = (1e-10 * start.abs().max(1.0)).min((high - low) / 2.0);
        if start == low {
            low + margin
        } else if start == high {
            high - margin
        } else {
            start
        }
    });
    let Some(value) = problem.value(point.as_slice()) else { return };
    let (mut descent, mut steps) = (Descent { problem, point, value, radius: None }, 0..MOST_STEPS);
    trial.iterate(2, || steps.next().and_then(|_| descent.step()).is_some());
}

struct Descent<'d, O> {
    problem: Scaled<'d, O>,
    point: Vector,
    value: f64,
    radius: Option<f64>,
}

/// The objective around one point, along axes that shrink as a bound ahead comes near.
struct Vicinity {
    quadratic: Quadratic,
    /// What turns a step along those axes into a move of the point.
    stretch: Vector,
    /// The steps that reach the lower and the upper bounds.
    walls: [Vector; 2],
    /// The share of the way to a bound that a step may go.
    caution: f64,
}

impl<O: Squares> Descent<'_, O> {
    /// `None` if no step gains.
    fn step(&mut self) -> Option<()> {
        let vicinity = self.vicinity()?;
        let first_radius = || {
            Some(self.point.component_div(&vicinity.stretch).norm()).filter(|own| own.is_normal())
        };
        let mut radius = self.radius.or_else(first_radius).unwrap_or(1.0);
        for _ in 0..MOST_REJECTIONS {
            let step = vicinity.best_step(radius);
            let promise = Some(vicinity.quadratic.gain(&step))
                .filter(|&own| own > LEAST_PROMISE * self.value)?;
            let point = self.inside(&self.point + step.component_mul(&vicinity.stretch));
            if point == self.point {
                break;
            }
            let value = self.problem.value(point.as_slice()).unwrap_or(f64::INFINITY);
            match (self.value - value) / promise {
                ..0.25 => radius = step.norm() / 4.0,
                0.75.. if step.norm() > 0.95 * radius => radius *= 2.0,
                _ => {}
            }
            if value < self.value {
                (self.point, self.value, self.radius) = (point, value, Some(radius));
                return Some(());
            }
        }
        None
    }

    fn vicinity(&self) -> Option<Vicinity> {
        let (Scaled { low, high, .. }, point) = (&self.problem, &self.point);
        let quadratic = Quadratic::new(self.problem.linearised(point)?);
        let slopes = quadratic.slopes();
        let room_ahead = |axis: usize| {
            let room =
                if slopes[axis] < 0.0 { high[axis] - point[axis] } else { point[axis] - low[axis] };
            Some(room).filter(|own| own.is_finite() && slopes[axis] != 0.0)
        };
        let rooms = Vector::from_fn(point.len(), |axis, _| room_ahead(axis).unwrap_or(1.0));
        let stretch = rooms.map(f64::sqrt);
        let wall =
            |bounds: &[f64]| (Vector::from_column_slice(bounds) - point).component_div(&stretch);
        Some(Vicinity {
            quadratic: quadratic
                .stretched(&stretch)
                .damped(|axis| room_ahead(axis).map_or(0.0, |_| slopes[axis].abs())),
            walls: [wall(low), wall(high)],
            caution: (1.0 - slopes.component_mul(&rooms).amax()).max(0.995),
            stretch,
        })
    }

    fn inside(&self, point: Vector) -> Vector {
        let Scaled { low, high, .. } = &self.problem;
        point.map_with_location(|axis, _, own| {
            own.max(low[axis].next_up()).min(high[axis].next_down())
        })
    }
}

impl Vicinity {
    /// Where the best step would cross a bound: the best of stopping short, rebounding, and going
    /// straight downhill.
    fn best_step(&self, radius: f64) -> Vector {
        let step = self.quadratic.best_within(radius);
        let origin = Vector::zeros(step.len());
        let (share, axis) = self.first_wall(&origin, &step);
        if share >= 1.0 {
            return step;
        }
        let (at_wall, mut rebound) = (&step * share, step);
        rebound[axis] = -rebound[axis];
        let candidates = [
            self.best_on_ray(&at_wall, &rebound, radius, (1.0 - self.caution) * share),
            self.best_on_ray(&origin, &-self.quadratic.slopes(), radius, 0.0),
        ];
        let better = |best: Vector, other: Vector| {
            if self.quadratic.gain(&other) > self.quadratic.gain(&best) { other } else { best }
        };
        candidates.into_iter().fold(at_wall * self.caution, better)
    }

    /// It goes at least `least` times the direction, where there is room for that.
    fn best_on_ray(&self, from: &Vector, direction: &Vector, radius: f64, least: f64) -> Vector {
        let (square, along) = (direction.norm_squared(), from.dot(direction));
        let to_edge = ((along * along + square * (radius * radius - from.norm_squared())).sqrt()
            - along)
            / square;
        let most = to_edge.min(self.caution * self.first_wall(from, direction).0);
        from + direction * self.quadratic.best_along(from, direction).max(least).min(most)
    }

    /// The multiple of the direction that meets a bound, and the axis of that bound.
    fn first_wall(&self, from: &Vector, direction: &Vector) -> (f64, usize) {
        let reach = |axis: usize| {
            let wall = self.walls[usize::from(direction[axis] > 0.0)][axis];
            ((wall - from[axis]) / direction[axis], axis)
        };
        let reaches = (0..from.len()).filter(|&axis| direction[axis] != 0.0).map(reach);
        reaches.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::INFINITY, 0))
    }
}
