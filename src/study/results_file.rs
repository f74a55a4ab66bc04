//! Reads the results that any tool has written as CSV or TSV.

use super::{ResultTable, Series};
use crate::source::{DataTable, Diagnostic};

/// One table for each label in a leading `RUN` column, or else one with an empty label.
pub(crate) fn read_results(data: &DataTable) -> Result<Vec<(String, ResultTable)>, Diagnostic> {
    let titles = data.titles();
    let is_titled = |column: usize, title: &str| titles[column].eq_ignore_ascii_case(title);
    let times_across: Option<Vec<f64>> =
        titles[1..].iter().map(|title| title.parse().ok()).collect();
    if let Some(times) = times_across.filter(|times| !times.is_empty() && is_titled(0, "TIME")) {
        let series = |row| {
            series(data.text(row, 0), (1..titles.len()).map(|column| data.result(row, column)))
        };
        let series = (0..data.row_count()).map(series).collect::<Result<_, _>>()?;
        return Ok(vec![(String::new(), ResultTable { times, series })]);
    }

    let has_runs = is_titled(0, "RUN") && titles.len() > 1;
    let time = (0..titles.len())
        .find(|&column| is_titled(column, "TIME"))
        .unwrap_or(usize::from(has_runs));
    let label = |row: usize| if has_runs { data.text(row, 0).trim_start_matches('\'') } else { "" };
    let rows = (0..data.row_count()).map(|row| Ok((row, data.required_at(row, time)?)));
    let mut rows = rows.collect::<Result<Vec<_>, Diagnostic>>()?;
    let run = |rows: &mut [(usize, f64)]| {
        rows.sort_by(|a, b| a.1.total_cmp(&b.1));
        let columns = (usize::from(has_runs)..titles.len())
            .filter(|&own| own != time && !titles[own].is_empty());
        let series = columns.map(|column| {
            series(titles[column], rows.iter().map(|&(row, _)| data.result(row, column)))
        });
        let series = series.collect::<Result<_, _>>()?;
        Ok((
            label(rows[0].0).to_owned(),
            ResultTable { times: rows.iter().map(|(_, time)| *time).collect(), series },
        ))
    };
    rows.chunk_by_mut(|a, b| label(a.0) == label(b.0)).map(run).collect()
}

fn series(
    name: &str,
    values: impl Iterator<Item = Result<Option<f64>, Diagnostic>>,
) -> Result<Series, Diagnostic> {
    Ok(Series {
        name: name.to_owned(),
        values: values.collect::<Result<_, _>>()?,
        ..Series::default()
    })
}
