//! Reads the results that any tool has written as CSV or TSV.

use std::collections::HashMap;

use super::{ResultTable, Series};
use crate::source::wording::from_spreadsheet;
use crate::source::{DataTable, Diagnostic};

/// One table for each label in a leading `RUN` column, or else one with an empty label.
pub(crate) fn read_results(data: &DataTable) -> Result<Vec<(String, ResultTable)>, Diagnostic> {
    let titles = data.titles();
    let is_titled = |column: usize, title: &str| titles[column].eq_ignore_ascii_case(title);
    let across = |column: usize| Some((DataTable::number_in(titles[column])?, column));
    let across: Option<Vec<_>> = (1..titles.len()).map(across).collect();
    let lists_names = || is_titled(0, "TIME") || data.holds_notes(0);
    if let Some(mut columns) = across.filter(|own| !own.is_empty() && lists_names()) {
        columns.sort_by(|a, b| a.0.total_cmp(&b.0));
        let series = |row| {
            series(data.text(row, 0), columns.iter().map(|&(_, column)| data.result(row, column)))
        };
        let series = distinct((0..data.row_count()).map(series), data)?;
        let times = columns.iter().map(|(time, _)| *time).collect();
        return Ok(vec![(String::new(), ResultTable { times, series })]);
    }

    let has_runs = is_titled(0, "RUN") && titles.len() > 1;
    let time = (0..titles.len())
        .find(|&column| is_titled(column, "TIME"))
        .unwrap_or(usize::from(has_runs));
    let label = |row: usize| if has_runs { from_spreadsheet(data.text(row, 0)) } else { "" };
    let rows = (0..data.row_count()).map(|row| Ok((row, data.required_at(row, time)?)));
    let mut rows = rows.collect::<Result<Vec<_>, Diagnostic>>()?;
    let columns: Vec<_> = (usize::from(has_runs)..titles.len())
        .filter(|&own| own != time && !titles[own].is_empty() && !data.holds_notes(own))
        .collect();
    let run = |rows: &mut [(usize, f64)]| {
        rows.sort_by(|a, b| a.1.total_cmp(&b.1));
        let series = columns.iter().map(|&column| {
            series(titles[column], rows.iter().map(|&(row, _)| data.result(row, column)))
        });
        let series = distinct(series, data)?;
        Ok((
            label(rows[0].0).to_owned(),
            ResultTable { times: rows.iter().map(|(_, time)| *time).collect(), series },
        ))
    };
    rows.chunk_by_mut(|a, b| label(a.0) == label(b.0)).map(run).collect()
}

/// Names are matched in any case, so one may come twice only with the same values.
fn distinct(
    all: impl Iterator<Item = Result<Series, Diagnostic>>,
    data: &DataTable,
) -> Result<Vec<Series>, Diagnostic> {
    let (all, mut seen) = (all.collect::<Result<Vec<_>, _>>()?, HashMap::new());
    let bits =
        |own: &Series| own.values.iter().map(|own| own.map(f64::to_bits)).collect::<Vec<_>>();
    for series in &all {
        if seen
            .insert(series.name.to_uppercase(), series)
            .is_some_and(|other| bits(other) != bits(series))
        {
            let fault = Diagnostic::error(format!(
                "{} is given twice, with different values.",
                series.name
            ));
            return Err(fault.at(data.header_span(), "in this table"));
        }
    }
    Ok(all)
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
