//! Solutions as rows and columns.

use super::Named;
use crate::report::csv::{csv_number, csv_text};
use crate::source::wording::spreadsheet_text;
use crate::study::{FittedSeries, Solution};

/// A fit's observations against its values, or an optimum's parameters.
pub(crate) fn solution_csv(all: &[Named]) -> String {
    let mut rows = Vec::new();
    for Named { name, solution } in all {
        let lead = |text: &str| (!name.is_empty()).then(|| spreadsheet_text(text));
        let own = solution.fit().map_or_else(
            || parameter_rows(solution),
            |fit| observation_rows(solution, &fit.series),
        );
        for (place, row) in own.into_iter().enumerate().skip(usize::from(!rows.is_empty())) {
            rows.push(
                lead(if place == 0 { "DATA" } else { name }).into_iter().chain(row).collect(),
            );
        }
    }
    csv_text(rows)
}

fn parameter_rows(solution: &Solution) -> Vec<Vec<String>> {
    let rows = solution
        .parameters
        .labels()
        .into_iter()
        .zip(solution.values())
        .map(|(name, &value)| vec![name, csv_number(value)]);
    [vec!["PARAMETER".to_owned(), "VALUE".to_owned()]].into_iter().chain(rows).collect()
}

/// Components are shown only where they cannot differ from one row to the next.
fn observation_rows(solution: &Solution, all: &[FittedSeries]) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    for series in all {
        let mut columns = observation_columns(solution, series);
        columns.truncate(if all.len() == 1 { usize::MAX } else { 3 });
        if rows.is_empty() {
            let names = columns.iter().map(|(name, _)| name.as_str());
            rows.push(["VARIABLE", "TIME"].into_iter().chain(names).map(str::to_owned).collect());
        }
        for (row, own) in series.observed.observations.iter().enumerate() {
            let values =
                [own.time].into_iter().chain(columns.iter().map(|(_, values)| values[row]));
            rows.push(
                [series.observed.name.clone()].into_iter().chain(values.map(csv_number)).collect(),
            );
        }
    }
    rows
}

pub(in crate::report) fn observation_columns(
    solution: &Solution,
    series: &FittedSeries,
) -> Vec<(String, Vec<f64>)> {
    let observed = series.observed.observations.iter().map(|own| own.value).collect();
    let fixed = [
        ("OBSERVED", observed),
        ("FITTED", series.fitted.at_observations.clone()),
        ("RESIDUAL", series.residuals.clone()),
    ];
    let components = series
        .components
        .iter()
        .map(|own| (solution.system[own.variable].name.as_str(), own.at_observations.clone()));
    fixed.into_iter().chain(components).map(|(name, values)| (name.to_owned(), values)).collect()
}

/// The figures of several fits.
pub(in crate::report) struct Summary {
    pub names: Vec<String>,
    /// For each fit, a value for each name. Not every curve has every measure.
    pub rows: Vec<Vec<Option<f64>>>,
}

impl Summary {
    pub fn of(all: &[Named]) -> Self {
        let figures = |Named { solution, .. }: &Named| {
            let mut figures = vec![("OBJECTIVE".to_owned(), solution.found.value)];
            figures.extend(solution.fit().map(|fit| ("MAE_PERCENT".to_owned(), fit.mae_percent)));
            figures.extend(
                solution.parameters.labels().into_iter().zip(solution.values().iter().copied()),
            );
            figures
                .extend(solution.measures().iter().map(|own| (own.key.to_uppercase(), own.value)));
            figures
        };
        let all: Vec<_> = all.iter().map(figures).collect();
        let mut seen = std::collections::HashSet::new();
        let names: Vec<_> = all
            .iter()
            .flatten()
            .map(|(name, _)| name)
            .filter(|name| seen.insert(*name))
            .cloned()
            .collect();
        let row = |figures: &Vec<(String, f64)>| {
            names
                .iter()
                .map(|name| figures.iter().find(|(own, _)| own == name).map(|(_, value)| *value))
                .collect()
        };
        Self { rows: all.iter().map(row).collect(), names }
    }
}

/// One row for each fit.
pub(crate) fn summary_csv(all: &[Named]) -> String {
    let Summary { names, rows } = Summary::of(all);
    let header = ["DATA".to_owned(), "CONVERGED".to_owned()].into_iter().chain(names).collect();
    let row = |(own, values): (&Named, Vec<Option<f64>>)| {
        let lead = [spreadsheet_text(own.name), own.solution.found.failure.is_none().to_string()];
        lead.into_iter().chain(values.into_iter().map(csv_number)).collect()
    };
    csv_text([header].into_iter().chain(all.iter().zip(rows).map(row)))
}
