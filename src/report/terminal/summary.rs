//! One line for each variable: where it starts and ends, its extremes and its shape.

use super::{Screen, shortened, widest};
use crate::report::numbers::compact;

const SPARKLINE: usize = 16;

pub(super) struct Entry {
    pub name: String,
    pub caption: String,
    /// Over every step, not only those in `values`.
    pub extremes: (f64, f64),
    pub last: f64,
    pub values: Vec<f64>,
}

pub(super) fn draw(entries: &[Entry], screen: Screen) -> String {
    let heading = ["", "start", "end", "lowest", "highest"].map(str::to_owned);
    let cells = |entry: &Entry| {
        let [a, b, c, d] = [entry.values[0], entry.last, entry.extremes.0, entry.extremes.1]
            .map(|own| compact(own, 5));
        [entry.name.clone(), a, b, c, d]
    };
    let rows: Vec<_> = [heading].into_iter().chain(entries.iter().map(cells)).collect();
    let widths: [_; 5] = std::array::from_fn(|column| widest(rows.iter().map(|row| &row[column])));
    let line = |row: &[String; 5]| {
        (1..5).fold(format!("{:1$}", row[0], widths[0]), |line, own| {
            format!("{line}  {:>1$}", row[own], widths[own])
        })
    };
    let room = screen.width.saturating_sub(widths.iter().sum::<usize>() + SPARKLINE + 12).max(12);
    let described = |(entry, row): (&Entry, &[String; 5])| {
        let caption = screen.dim(&shortened(&entry.caption, room));
        format!("{}  {}  {caption}", line(row), sparkline(entry)).trim_end().to_owned() + "\n"
    };
    screen.bold(&line(&rows[0]))
        + "\n"
        + &entries.iter().zip(&rows[1..]).map(described).collect::<String>()
}

fn sparkline(entry: &Entry) -> String {
    const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
    let (lowest, highest) = entry.extremes;
    let is_flat = highest - lowest <= 1e-9 * highest.abs();
    let bar = |place: usize| {
        let value = entry.values[place * (entry.values.len() - 1) / (SPARKLINE - 1)];
        if is_flat {
            '─'
        } else {
            BARS[(((value - lowest) / (highest - lowest) * 7.0).round() as usize).min(7)]
        }
    };
    (0..SPARKLINE).map(bar).collect()
}
