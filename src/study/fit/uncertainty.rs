//! Standard errors and correlations, from the residuals' slopes at the fit.

use nalgebra::DMatrix;

use super::misfit::Misfit;
use crate::study::search::{Found, Parameters, Squares};

/// A direction whose singular value is below this share of the largest is not determined.
const RANK_TOLERANCE: f64 = 1e-8;

/// It takes the inputs at a bound as known, and the residuals as independent and equally spread.
#[derive(Clone, Debug, Default)]
pub(crate) struct Uncertainty {
    /// One for each input. There is none without more observations than parameters.
    pub std_errors: Vec<Option<f64>>,
    pub unidentifiable: Vec<usize>,
    /// The other inputs that lie inside their bounds.
    pub estimated: Vec<usize>,
    /// A row and a column for each of `estimated`.
    pub correlations: Vec<Vec<f64>>,
}

impl Uncertainty {
    pub(super) fn at(found: &Found, parameters: &Parameters, misfit: &mut Misfit) -> Self {
        let mut inside = parameters.free();
        inside.retain(|&own| {
            ![parameters.bounds[own].low, parameters.bounds[own].high].contains(&found.inputs[own])
        });
        let mut uncertainty =
            Self { std_errors: vec![None; found.inputs.len()], ..Self::default() };
        let slopes =
            (!inside.is_empty()).then(|| misfit.jacobian(&found.inputs, &inside)).flatten();
        let Some(slopes) = slopes else { return uncertainty };

        let mut jacobian = DMatrix::from_vec(misfit.count(), inside.len(), slopes);
        let mut lengths = Vec::new();
        for mut column in jacobian.column_iter_mut() {
            let length = column.norm();
            column.apply(|own| *own = if length.is_normal() { *own / length } else { 0.0 });
            lengths.push(length);
        }
        let Some((inverse, blind, rank)) = pseudo_inverse(jacobian) else { return uncertainty };
        let variance =
            (misfit.count() > rank).then(|| found.value / (misfit.count() - rank) as f64);
        let (known, unknown): (Vec<_>, Vec<_>) =
            (0..inside.len()).partition(|&own| blind[own] < 1e-6);
        for &own in &known {
            uncertainty.std_errors[inside[own]] =
                variance.map(|variance| (variance * inverse[(own, own)]).sqrt() / lengths[own]);
        }
        let correlation = |a: usize, b: usize| {
            (inverse[(a, b)] / (inverse[(a, a)] * inverse[(b, b)]).sqrt()).clamp(-1.0, 1.0)
        };
        Self {
            correlations: known
                .iter()
                .map(|&a| known.iter().map(|&b| correlation(a, b)).collect())
                .collect(),
            estimated: known.iter().map(|&own| inside[own]).collect(),
            unidentifiable: unknown.iter().map(|&own| inside[own]).collect(),
            ..uncertainty
        }
    }
}

/// That of JᵀJ; each column's share in the directions that J does not determine; and J's rank.
fn pseudo_inverse(jacobian: DMatrix<f64>) -> Option<(DMatrix<f64>, Vec<f64>, usize)> {
    let width = jacobian.ncols();
    let decomposed = jacobian.try_svd(false, true, f64::EPSILON, 100 * width + 1000)?;
    let (sizes, directions) = (decomposed.singular_values, decomposed.v_t?);
    let rank = sizes.iter().filter(|&&size| size > RANK_TOLERANCE * sizes.max()).count();
    let scaled =
        DMatrix::from_fn(rank, width, |row, column| directions[(row, column)] / sizes[row]);
    let blind =
        (0..width).map(|column| 1.0 - directions.view((0, column), (rank, 1)).norm_squared());
    Some((scaled.tr_mul(&scaled), blind.collect(), rank))
}
