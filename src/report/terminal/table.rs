//! A table of values over time, split into parts that fit the screen.

use super::{Screen, shortened, widest};
use crate::report::numbers::ColumnFormat;
use crate::source::wording::number;

const GAP: usize = 2;

pub(super) struct Column {
    pub name: String,
    pub caption: String,
    /// The power of ten and the decimals that the `PRINT` card asks for.
    pub scaling: Option<(i32, usize)>,
    pub values: Vec<f64>,
}

pub(super) fn draw(times: &[f64], columns: &[Column], screen: Screen) -> String {
    in_parts(("TIME", times), columns.iter().map(cells), screen) + &key(columns, screen)
}

fn in_parts(
    (title, times): (&str, &[f64]),
    columns: impl Iterator<Item = Vec<String>>,
    screen: Screen,
) -> String {
    let time: Vec<_> =
        [title.to_owned(), String::new()].into_iter().chain(time_cells(times)).collect();
    let mut parts: Vec<Vec<Vec<String>>> = Vec::new();
    let mut used = usize::MAX;
    for cells in columns {
        let width = widest(&cells) + GAP;
        if used.saturating_add(width) > screen.width {
            parts.push(vec![time.clone()]);
            used = widest(&time);
        }
        used += width;
        parts.last_mut().expect("a part was begun").push(cells);
    }
    let parts: Vec<_> = parts.iter().map(|part| lay_out(part, screen)).collect();
    parts.join("\n")
}

/// The name, the factor, and the values.
fn cells(column: &Column) -> Vec<String> {
    let format = match column.scaling {
        Some((power, decimals)) => ColumnFormat::Fixed { power, decimals },
        None => ColumnFormat::fitting(&column.values),
    };
    let values = column.values.iter().map(|&value| format.write(value));
    [column.name.clone(), format.factor()].into_iter().chain(values).collect()
}

fn time_cells(times: &[f64]) -> impl Iterator<Item = String> {
    let decimals_of =
        |&time: &f64| number(time).split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let decimals = times.iter().map(decimals_of).max().unwrap_or(0);
    let is_plain = times.iter().all(|&time| !number(time).contains('e'));
    times
        .iter()
        .map(move |&time| if is_plain { format!("{time:.decimals$}") } else { number(time) })
}

fn lay_out(columns: &[Vec<String>], screen: Screen) -> String {
    let widths: Vec<_> = columns.iter().map(widest).collect();
    let line = |row: usize| {
        let cells =
            columns.iter().zip(&widths).map(|(cells, &width)| format!("{:>width$}", cells[row]));
        cells.collect::<Vec<_>>().join(&" ".repeat(GAP)).trim_end().to_owned()
    };
    let rule = "─".repeat(widths.iter().sum::<usize>() + GAP * (widths.len() - 1));
    let heading = [screen.bold(&line(0)), screen.dim(&line(1)), screen.dim(&rule)];
    let heading = heading.into_iter().filter(|text| !text.is_empty());
    heading.chain((2..columns[0].len()).map(line)).map(|text| text + "\n").collect()
}

/// What each name means. An array's elements share one line.
fn key(columns: &[Column], screen: Screen) -> String {
    let described = columns.iter().filter(|column| !column.caption.is_empty());
    let mut entries: Vec<_> = described
        .map(|column| {
            (column.name.split('(').next().unwrap_or_default().to_owned(), &column.caption)
        })
        .collect();
    entries.dedup();
    let width = widest(entries.iter().map(|(name, _)| name));
    let entry = |(name, caption): &(String, &String)| {
        screen.dim(&shortened(&format!("  {name:width$}  {caption}"), screen.width)) + "\n"
    };
    let lines: String = entries.iter().map(entry).collect();
    if lines.is_empty() { lines } else { format!("\n{lines}") }
}

/// Rows of text under a heading, which is the first. `alignment` has `<` or `>` for each column,
/// and its last serves for the rest.
pub(super) fn grid(rows: &[Vec<String>], alignment: &str, screen: Screen) -> String {
    let widths: Vec<_> = (0..rows[0].len())
        .map(|column| widest(rows.iter().filter_map(|row| row.get(column))))
        .collect();
    let sides = || alignment.chars().chain(alignment.chars().last().into_iter().cycle());
    let line = |row: &Vec<String>| {
        let cell = |((text, &width), side): ((&String, &usize), char)| {
            if side == '<' { format!("{text:width$}") } else { format!("{text:>width$}") }
        };
        let cells: Vec<_> = row.iter().zip(&widths).zip(sides()).map(cell).collect();
        cells.join(&" ".repeat(GAP)).trim_end().to_owned()
    };
    let heading = Some(screen.bold(&line(&rows[0]))).filter(|text| !text.is_empty());
    heading.into_iter().chain(rows[1..].iter().map(line)).map(|text| text + "\n").collect()
}

/// Columns of numbers with gaps, against a first one, in as many parts as the screen needs.
pub(super) fn number_grid(
    (title, places): (&str, &[f64]),
    columns: &[(String, Vec<Option<f64>>)],
    screen: Screen,
) -> String {
    let column = |(name, values): &(String, Vec<Option<f64>>)| {
        let format = ColumnFormat::fitting(&values.iter().flatten().copied().collect::<Vec<_>>());
        let cells = values.iter().map(|own| own.map(|own| format.write(own)).unwrap_or_default());
        [name.clone(), format.factor()].into_iter().chain(cells).collect()
    };
    in_parts((title, places), columns.iter().map(column), screen)
}
