//! A sum of squares whose residuals are taken as linear in the step.

use nalgebra::{DMatrix, DVector};

/// A column that keeps less than this share of its length beside the earlier ones depends on them.
const DEPENDENT: f64 = 1e-13;
/// How far a step may miss the edge of the trusted region, as a share of its radius.
const EDGE_SLACK: f64 = 0.02;

/// The squared length of `A·step + b`, kept as the triangle that has the same lengths as `[A b]`.
pub(super) struct Quadratic(DMatrix<f64>);

impl Quadratic {
    /// The last column is `b`. Modified Gram-Schmidt on all columns is as stable as Householder's
    /// method here (Björck, 1967), and squares no condition number.
    pub fn new(mut columns: DMatrix<f64>) -> Self {
        let (height, width) = columns.shape();
        let lengths: Vec<_> =
            columns.as_slice().chunks_exact(height).map(|own| dot(own, own).sqrt()).collect();
        let (mut triangle, mut rest) = (DMatrix::zeros(width - 1, width), columns.as_mut_slice());
        for row in 0..width - 1 {
            let own = rest.split_off_mut(..height).expect("there is a column for each row");
            let length = dot(own, own).sqrt();
            if length > DEPENDENT * lengths[row] {
                triangle[(row, row)] = length;
                for (column, later) in (row + 1..).zip(rest.chunks_exact_mut(height)) {
                    triangle[(row, column)] = dot(own, later) / length;
                    let share = triangle[(row, column)] / length;
                    later.iter_mut().zip(&*own).for_each(|(later, own)| *later -= share * own);
                }
            }
        }
        Self(triangle)
    }

    /// The same along stretched axes.
    pub fn stretched(mut self, factors: &DVector<f64>) -> Self {
        self.0.column_iter_mut().zip(factors).for_each(|(mut column, &factor)| column *= factor);
        self
    }

    /// The same plus a weighted square of the step along each axis.
    pub fn damped(&self, weight: impl Fn(usize) -> f64) -> Self {
        let axes = self.0.nrows();
        let mut columns = DMatrix::zeros(2 * axes, axes + 1);
        columns.rows_mut(0, axes).copy_from(&self.0);
        (0..axes).for_each(|axis| columns[(axes + axis, axis)] = weight(axis).sqrt());
        Self::new(columns)
    }

    /// Half the gradient, before any step.
    pub fn slopes(&self) -> DVector<f64> {
        let axes = self.0.nrows();
        self.0.columns(0, axes).tr_mul(&self.0.column(axes))
    }

    /// By how much a step lowers the sum.
    pub fn gain(&self, step: &DVector<f64>) -> f64 {
        let change = self.change(step);
        -change.norm_squared() - 2.0 * change.dot(&self.0.column(step.len()))
    }

    /// The multiple of `direction` that is best to add to `step`.
    pub fn best_along(&self, step: &DVector<f64>, direction: &DVector<f64>) -> f64 {
        let change = self.change(direction);
        -change.dot(&(self.change(step) + self.0.column(step.len()))) / change.norm_squared()
    }

    /// The best step of at most this length, by Newton's method on the damping (Moré, 1978).
    pub fn best_within(&self, radius: f64) -> DVector<f64> {
        let (mut step, mut damping, mut damped) = (self.best(), 0.0, None);
        for _ in 0..20 {
            let length = step.norm();
            if length <= radius * (1.0 + EDGE_SLACK) || !length.is_finite() {
                break;
            }
            let turn = damped.as_ref().unwrap_or(self).solve_transposed(step / length);
            damping += (length / radius - 1.0) / turn.norm_squared();
            step = damped.insert(self.damped(|_| damping)).best();
        }
        step.cap_magnitude(radius)
    }

    /// It does not move along an axis that depends on the others.
    fn best(&self) -> DVector<f64> {
        let axes = self.0.nrows();
        let mut step = -self.0.column(axes);
        for axis in (0..axes).rev() {
            step[axis] = self.divided(step[axis], axis);
            (0..axis).for_each(|row| step[row] -= self.0[(row, axis)] * step[axis]);
        }
        step
    }

    fn solve_transposed(&self, mut vector: DVector<f64>) -> DVector<f64> {
        for axis in 0..vector.len() {
            let known = self.0.column(axis).rows(0, axis).dot(&vector.rows(0, axis));
            vector[axis] = self.divided(vector[axis] - known, axis);
        }
        vector
    }

    fn divided(&self, value: f64, axis: usize) -> f64 {
        if self.0[(axis, axis)] == 0.0 { 0.0 } else { value / self.0[(axis, axis)] }
    }

    fn change(&self, step: &DVector<f64>) -> DVector<f64> {
        self.0.columns(0, step.len()) * step
    }
}

/// Several sums side by side, so that none waits for another.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.into_iter().chain(a_rest.iter().zip(b_rest).map(|(a, b)| a * b)).sum()
}

#[cfg(test)]
mod tests {
    use nalgebra::{dmatrix, dvector};

    use super::Quadratic;

    #[test]
    fn the_best_step_is_the_regression_line_or_lies_on_the_edge() {
        // The residuals of a + b·x against 1, 2 and 6 at x = 0, 1 and 2.
        let line = Quadratic::new(dmatrix![1.0, 0.0, -1.0; 1.0, 1.0, -2.0; 1.0, 2.0, -6.0]);
        let free = line.best_within(10.0);
        assert!((&free - dvector![0.5, 2.5]).norm() < 1e-14);
        assert!((line.gain(&free) - (41.0 - 1.5)).abs() < 1e-12);

        let on_circle = |turn: i32| dvector![f64::from(turn).cos(), f64::from(turn).sin()];
        let best_on_circle = (0..2000).map(|turn| line.gain(&on_circle(turn))).fold(0.0, f64::max);
        assert!((line.gain(&line.best_within(1.0)) / best_on_circle - 1.0).abs() < 1e-5);
    }

    #[test]
    fn an_axis_that_repeats_another_is_left_alone() {
        let twice = Quadratic::new(dmatrix![0.1, 0.3, -1.0; 0.2, 0.6, -2.0; 0.7, 2.1, -7.0]);
        assert!((twice.best_within(100.0) - dvector![10.0, 0.0]).norm() < 1e-13);
    }
}
