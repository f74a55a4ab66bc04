//! Recovers the velocity v of ∂p/∂t + ∂p/∂age + ∂(v·p)/∂x = -loss·p from the density p,
//! and separates it into terms a(t)·d(x).

use nalgebra::DMatrix;

use super::cubic;
use super::grid::{Axis, Cell, Grid, GridColumns};
use crate::source::{DataTable, Diagnostic};

/// A density below this share of those on the way to it is too thin to divide by.
const THIN: f64 = 1e-3;
/// A term counts if its singular value is above this share of the first.
const SIGNIFICANT: f64 = 0.01;

pub(crate) struct Drift {
    pub time: Axis,
    pub age: Option<Axis>,
    pub position: Axis,
    /// For each time, one for each place: by age, then position. `None` where the density is thin.
    pub velocities: Vec<Vec<Option<f64>>>,
    pub terms: Vec<Term>,
    /// As shares of the first, with those of the terms that do not count.
    pub singular_values: Vec<f64>,
}

pub(crate) struct Term {
    /// a(t), scaled so that its largest is 1.
    pub pace: Vec<f64>,
    /// d(x), for the places that have a velocity at every time.
    pub profile: Vec<Option<f64>>,
}

pub(crate) fn drift(data: &DataTable, columns: &GridColumns) -> Result<Drift, Diagnostic> {
    let grid = Grid::read(data, columns)?;
    let known_edge = columns.known.as_ref().map(|_| known_edge(&grid, data)).transpose()?;
    let (width, gains) = (grid.position.values.len(), gains(&grid));
    let lines = grid.cells.chunks(width).zip(gains.chunks(width));
    let along = |(cells, gains)| velocities(&grid.position.values, cells, gains, known_edge);
    let all: Vec<_> = lines.flat_map(along).collect();
    let velocities: Vec<_> =
        all.chunks(all.len() / grid.time.values.len()).map(<[_]>::to_vec).collect();
    let (terms, singular_values) = separate(&velocities, &grid.cells).ok_or_else(|| {
        Diagnostic::error("The densities are too thin or too extreme to show a velocity.")
            .at(data.header_span(), "the columns")
    })?;
    let Grid { time, age, position, .. } = grid;
    Ok(Drift { time, age, position, velocities, terms, singular_values })
}

/// The first or last position: the one whose velocities are all given, or else the denser.
fn known_edge(grid: &Grid, data: &DataTable) -> Result<usize, Diagnostic> {
    let width = grid.position.values.len();
    let cells = |edge: usize| grid.cells.iter().skip(edge).step_by(width);
    let density = |&edge: &usize| cells(edge).map(|cell| cell.density).sum::<f64>();
    let given =
        [0, width - 1].into_iter().filter(|&edge| cells(edge).all(|own| own.velocity.is_some()));
    given.max_by(|a, b| density(a).total_cmp(&density(b))).ok_or_else(|| {
        Diagnostic::error(
            "The known velocity must be given at all times, for the first or the last position.",
        )
        .at(data.header_span(), "the columns")
    })
}

/// What each cell must gain by drift, to change as it does.
fn gains(grid: &Grid) -> Vec<f64> {
    let mut gains: Vec<_> = grid.cells.iter().map(|cell| cell.loss * cell.density).collect();
    let mut stride = grid.position.values.len();
    for Axis { values, .. } in grid.age.iter().chain([&grid.time]) {
        let firsts = (0..gains.len()).filter(|first| (first / stride).is_multiple_of(values.len()));
        for first in firsts {
            let line = (first..).step_by(stride).take(values.len());
            let densities: Vec<_> = line.clone().map(|own| grid.cells[own].density).collect();
            line.zip(cubic::slopes(values, &densities))
                .for_each(|(own, slope)| gains[own] += slope);
        }
        stride *= values.len();
    }
    gains
}

/// Along one line of positions. With no known edge, nothing crosses the first.
fn velocities(
    positions: &[f64],
    cells: &[Cell],
    gains: &[f64],
    known_edge: Option<usize>,
) -> Vec<Option<f64>> {
    let (edge, gained) = (known_edge.unwrap_or(0), cubic::integrals(positions, gains));
    let known = cells[edge].velocity.unwrap_or(0.0);
    let (mut velocities, mut densest) = (vec![None; cells.len()], 0.0_f64);
    for place in (0..cells.len()).map(|distance| edge.abs_diff(distance)) {
        let density = cells[place].density;
        let flux = known * cells[edge].density + gained[edge] - gained[place];
        densest = densest.max(density);
        velocities[place] =
            Some(flux / density).filter(|own| density > THIN * densest && own.is_finite());
    }
    velocities[edge] = Some(known);
    velocities
}

/// Each place counts by its least density, as an error in its flux is divided by that.
fn separate(velocities: &[Vec<Option<f64>>], cells: &[Cell]) -> Option<(Vec<Term>, Vec<f64>)> {
    let (times, places) = (velocities.len(), velocities[0].len());
    let history =
        |place: usize| velocities.iter().map(|own| own[place]).collect::<Option<Vec<_>>>();
    let histories: Vec<_> = (0..places).map(history).collect();
    let weighted = |(place, history): (usize, &Option<Vec<f64>>)| -> Vec<f64> {
        let least = cells
            .iter()
            .skip(place)
            .step_by(places)
            .map(|own| own.density)
            .fold(f64::MAX, f64::min);
        history.iter().flatten().map(|own| own * least).collect()
    };
    let whole: Vec<_> = histories.iter().enumerate().flat_map(weighted).collect();
    let matrix = DMatrix::from_vec(times, whole.len() / times, whole);
    if matrix.ncols() < 2 || !matrix.norm().is_finite() {
        return None;
    }
    let decomposed = matrix.try_svd(true, false, f64::EPSILON, 100 * times + 1000)?;
    let (paces, sizes) = (decomposed.u?, decomposed.singular_values);
    let shares: Vec<_> =
        sizes.iter().map(|size| size / sizes[0]).filter(|own| own.is_finite()).collect();
    let term = |number: usize| {
        let pace = paces.column(number);
        let largest = pace[pace.iamax()];
        let weight = |history: &Vec<f64>| {
            largest * history.iter().zip(&pace).map(|(own, pace)| own * pace).sum::<f64>()
        };
        Term {
            pace: pace.iter().map(|own| own / largest).collect(),
            profile: histories.iter().map(|own| own.as_ref().map(weight)).collect(),
        }
    };
    Some(((0..shares.iter().filter(|&&own| own > SIGNIFICANT).count()).map(term).collect(), shares))
}

impl Drift {
    /// The age and position of each place.
    pub fn places(&self) -> Vec<(Option<f64>, f64)> {
        let ages: Vec<_> = self
            .age
            .as_ref()
            .map_or(vec![None], |own| own.values.iter().copied().map(Some).collect());
        ages.into_iter()
            .flat_map(|age| self.position.values.iter().map(move |&own| (age, own)))
            .collect()
    }
}
