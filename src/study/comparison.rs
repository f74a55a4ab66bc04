//! Compares two tables of results, value by value.

use std::collections::{HashMap, HashSet};

use super::{ResultTable, Series};
use crate::source::as_name;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tolerance {
    pub relative: f64,
    pub absolute: f64,
}

#[derive(Debug, Default)]
pub(crate) struct Comparison {
    /// The earliest first.
    pub moves: Vec<Move>,
    pub only_old: Vec<String>,
    pub only_new: Vec<String>,
    /// The old times that the new table lacks.
    pub unmatched_times: Vec<f64>,
    pub variables_compared: usize,
    pub values_compared: usize,
}

/// A variable that is out of tolerance.
#[derive(Debug)]
pub(crate) struct Move {
    pub name: String,
    /// Its place in the old table and in the new.
    pub series: (usize, usize),
    pub first: Difference,
    pub largest: Difference,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Difference {
    /// `None` where only the mean over all steps differs.
    pub time: Option<f64>,
    pub old: f64,
    pub new: f64,
}

impl Tolerance {
    /// NaN and infinity never pass.
    pub fn accepts(self, old: f64, new: f64) -> bool {
        (new - old).abs() <= self.absolute + self.relative * old.abs() && old.is_finite()
    }
}

impl Comparison {
    /// Takes the old table's variables at the old table's times. Names match by their letters and digits.
    pub fn of(old: &ResultTable, new: &ResultTable, tolerance: Tolerance) -> Self {
        let rows: Vec<_> = old.times.iter().map(|&time| new.row_at(time)).collect();
        let exact: HashMap<_, _> =
            new.series.iter().map(|series| series.name.as_str()).zip(0..).collect();
        let loose: HashMap<_, _> =
            new.series.iter().map(|series| as_name(&series.name)).zip(0..).collect();
        let mut comparison = Self::default();
        let mut matched = HashSet::new();
        for (place, series) in old.series.iter().enumerate() {
            let Some(&other) =
                exact.get(series.name.as_str()).or_else(|| loose.get(&as_name(&series.name)))
            else {
                comparison.only_old.push(series.name.clone());
                continue;
            };
            matched.insert(other);
            let pairs = differences(&old.times, series, &new.series[other], &rows);
            comparison.variables_compared += usize::from(!pairs.is_empty());
            comparison.values_compared += pairs.len();
            let failing = pairs.into_iter().filter(|own| !tolerance.accepts(own.old, own.new));
            let largest = failing.clone().max_by(|a, b| {
                (a.time.is_some(), a.gap())
                    .partial_cmp(&(b.time.is_some(), b.gap()))
                    .expect("gaps are not NaN")
            });
            if let Some((first, largest)) = failing.into_iter().next().zip(largest) {
                comparison.moves.push(Move {
                    name: new.series[other].name.clone(),
                    series: (place, other),
                    first,
                    largest,
                });
            }
        }
        let unmatched = (0..new.series.len()).filter(|other| !matched.contains(other));
        comparison.only_new = unmatched.map(|other| new.series[other].name.clone()).collect();
        comparison.unmatched_times = old
            .times
            .iter()
            .zip(rows)
            .filter(|(_, row)| row.is_none())
            .map(|(time, _)| *time)
            .collect();
        comparison.moves.sort_by(|a, b| a.start().total_cmp(&b.start()));
        comparison
    }
}

fn differences(
    times: &[f64],
    old: &Series,
    new: &Series,
    rows: &[Option<usize>],
) -> Vec<Difference> {
    let at_times = times.iter().zip(&old.values).zip(rows).filter_map(|((&time, &old), &row)| {
        Some(Difference { time: Some(time), old: old?, new: new.values[row?]? })
    });
    // Means over runs of different lengths say nothing.
    let means = old.mean.zip(new.mean).filter(|_| rows.iter().all(Option::is_some));
    at_times.chain(means.map(|(old, new)| Difference { time: None, old, new })).collect()
}

impl Move {
    pub fn start(&self) -> f64 {
        self.first.time.unwrap_or(f64::INFINITY)
    }
}

impl Difference {
    pub fn gap(self) -> f64 {
        let gap = (self.new - self.old).abs();
        if gap.is_nan() { f64::INFINITY } else { gap }
    }
}
