//! The smoothest density that has a given mean over each group: a quartic spline.
//!
//! It makes the integral of the squared curvature least. On each group its own integral is a
//! quintic, fixed by the density and its slope at the edges, so those solve a block-tridiagonal system.

use nalgebra::{Matrix2, Vector2};

pub(super) struct Histospline<'h> {
    edges: &'h [f64],
    means: &'h [f64],
    /// The density and its slope at each edge.
    knots: Vec<Vector2<f64>>,
}

impl<'h> Histospline<'h> {
    /// There must be two groups or more. `None` if their widths are too unequal to solve for.
    pub fn new(
        edges: &'h [f64],
        means: &'h [f64],
        [starts_at_zero, ends_at_zero]: [bool; 2],
    ) -> Option<Self> {
        let (mut diagonal, mut loads) =
            (vec![Matrix2::zeros(); edges.len()], vec![Vector2::zeros(); edges.len()]);
        let mut couplings = Vec::new();
        for (group, &mean) in means.iter().enumerate() {
            let [left, coupling, right] = stiffness(edges[group + 1] - edges[group]);
            let level = Vector2::new(mean, 0.0);
            diagonal[group] += left;
            diagonal[group + 1] += right;
            loads[group] += (left + coupling) * level;
            loads[group + 1] += (right + coupling.transpose()) * level;
            couplings.push(coupling);
        }
        let last = means.len();
        let mut pin = |edge: usize| {
            diagonal[edge] = Matrix2::new(1.0, 0.0, 0.0, diagonal[edge].m22);
            loads[edge].x = 0.0;
        };
        if starts_at_zero {
            pin(0);
            couplings[0].row_mut(0).fill(0.0);
        }
        if ends_at_zero {
            pin(last);
            couplings[last - 1].column_mut(0).fill(0.0);
        }

        for edge in 1..=last {
            let factor = couplings[edge - 1].transpose() * diagonal[edge - 1].try_inverse()?;
            diagonal[edge] -= factor * couplings[edge - 1];
            loads[edge] = loads[edge] - factor * loads[edge - 1];
        }
        let mut knots = loads;
        for edge in (0..=last).rev() {
            let passed = couplings.get(edge).map_or(Vector2::zeros(), |own| own * knots[edge + 1]);
            knots[edge] = diagonal[edge].try_inverse()? * (knots[edge] - passed);
        }
        knots.iter().all(|knot| knot.sum().is_finite()).then_some(Self { edges, means, knots })
    }

    /// At a share of the way through a group: the integral from its start, and the density.
    pub fn at(&self, group: usize, share: f64) -> (f64, f64) {
        let (width, mean) = (self.edges[group + 1] - self.edges[group], self.means[group]);
        let [(a, c), (b, d)] =
            [group, group + 1].map(|edge| (self.knots[edge].x - mean, self.knots[edge].y * width));
        let coefficients = [
            -3.0 * a - 3.0 * b - 0.5 * c + 0.5 * d,
            8.0 * a + 7.0 * b + 1.5 * c - d,
            -6.0 * a - 4.0 * b - 1.5 * c + 0.5 * d,
            0.5 * c,
            mean + a,
            0.0,
        ];
        let horner = |(value, slope): (f64, f64), own| (value * share + own, slope * share + value);
        let (integral, density) = coefficients.into_iter().fold((0.0, 0.0), horner);
        (integral * width, density)
    }
}

/// One group's squared curvature as a quadratic form: at its left edge, across it, and at its right.
fn stiffness(width: f64) -> [Matrix2<f64>; 3] {
    let scale = Matrix2::new(1.0, 0.0, 0.0, width);
    [
        Matrix2::new(192.0, 36.0, 36.0, 9.0),
        Matrix2::new(168.0, -24.0, 24.0, -3.0),
        Matrix2::new(192.0, -36.0, -36.0, 9.0),
    ]
    .map(|block| scale * block * scale / width.powi(3))
}
