//! A chart with one axis for each scale, a letter on each curve, and a legend.

use std::fmt::Write;

use super::canvas::Canvas;
use super::{Screen, shortened, widest, width_of};
use crate::report::scale::Scale;
use crate::source::wording::number;

const INTERVALS: usize = 4;
const ROWS_PER_INTERVAL: usize = 5;
const HEIGHT: usize = INTERVALS * ROWS_PER_INTERVAL + 1;
const COLUMNS_BETWEEN_LETTERS: usize = 14;

/// Curves that share a scale.
pub(super) struct Group {
    pub limits: (Option<f64>, Option<f64>),
    pub curves: Vec<Line>,
}

pub(super) struct Line {
    pub name: String,
    pub caption: String,
    pub letter: Option<char>,
    pub values: Vec<f64>,
}

struct Plotted<'a> {
    line: &'a Line,
    letter: char,
    group: usize,
    scale: Scale,
}

/// `times` must hold at least two.
pub(super) fn draw(times: &[f64], groups: &[Group], title: &str, screen: Screen) -> String {
    let curves = plotted(groups);
    let axes = axes(&curves, screen);
    let margin: usize = axes.iter().map(|axis| widest(&axis.labels) + 1).sum();
    let span = Scale { low: times[0], high: times[times.len() - 1] };
    let canvas = paint(times, span, &curves, screen.width.saturating_sub(margin + 4).max(20));

    let mut text = String::new();
    // Labels are numbered from the heading, which has a line of its own above the canvas.
    let margin_of = |label: Option<usize>| -> String {
        let cell = |axis: &Axis| {
            let padded =
                format!("{:>1$} ", label.map_or("", |own| &axis.labels[own]), widest(&axis.labels));
            axis.tint.map_or(padded.clone(), |curve| screen.tinted(curve, &padded))
        };
        axes.iter().map(cell).collect()
    };
    _ = writeln!(text, "{}", margin_of(Some(0)).trim_end());
    for row in 0..HEIGHT {
        let tick = (row % ROWS_PER_INTERVAL == 0).then_some(1 + row / ROWS_PER_INTERVAL);
        let rule = screen.dim(if tick.is_some() { "┤" } else { "│" });
        _ = writeln!(text, "{}{rule}{}", margin_of(tick), canvas.row(row, screen).trim_end());
    }
    text + &time_axis(span, margin, canvas.width, title, screen) + "\n" + &legend(&curves, screen)
}

pub(super) fn axis_title(name: &str, unit: &str) -> String {
    if unit.is_empty() { name.to_owned() } else { format!("{name} ({unit})") }
}

/// Curves without a letter get their initial, or else the first that is free.
fn plotted(groups: &[Group]) -> Vec<Plotted<'_>> {
    let mut taken: Vec<_> =
        groups.iter().flat_map(|group| &group.curves).filter_map(|line| line.letter).collect();
    let mut curves = Vec::new();
    for (number, group) in groups.iter().enumerate() {
        let values = group.curves.iter().flat_map(|line| line.values.iter().copied());
        let scale = Scale::fitting(values, group.limits, INTERVALS);
        for line in &group.curves {
            let own = line
                .name
                .rsplit('(')
                .next()
                .unwrap_or_default()
                .chars()
                .filter(|c| c.is_alphanumeric());
            let letter = line
                .letter
                .or_else(|| own.chain('A'..='Z').find(|own| !taken.contains(own)))
                .unwrap_or('*');
            taken.push(letter);
            curves.push(Plotted { line, letter, group: number, scale });
        }
    }
    curves
}

struct Axis {
    /// The letters of its curves, then the ticks from the top down.
    labels: Vec<String>,
    tint: Option<usize>,
}

/// Where the axes would crowd out the curves, one axis in percent serves for all.
fn axes(curves: &[Plotted], screen: Screen) -> Vec<Axis> {
    let fractions = || (0..=INTERVALS).rev().map(|tick| tick as f64 / INTERVALS as f64);
    let mut first = 0;
    let axis = |group: &[Plotted]| {
        let heading = shortened(&group.iter().map(|curve| curve.letter).collect::<String>(), 6);
        let labels = [heading].into_iter().chain(fractions().map(|own| group[0].scale.label(own)));
        first += group.len();
        Axis { labels: labels.collect(), tint: (group.len() == 1).then_some(first - 1) }
    };
    let axes: Vec<_> = curves.chunk_by(|a, b| a.group == b.group).map(axis).collect();
    if axes.len() == 1
        || axes.iter().map(|axis| widest(&axis.labels) + 1).sum::<usize>() * 5 <= screen.width * 2
    {
        return axes;
    }
    let percentages = fractions().map(|fraction| format!("{}%", fraction * 100.0));
    vec![Axis { labels: ["scale".to_owned()].into_iter().chain(percentages).collect(), tint: None }]
}

fn paint(times: &[f64], span: Scale, curves: &[Plotted], width: usize) -> Canvas {
    let mut canvas = Canvas::new(width, HEIGHT);
    let mut paths = Vec::new();
    for (number, curve) in curves.iter().enumerate() {
        let point =
            |row: usize| (span.fraction(times[row]), curve.scale.fraction(curve.line.values[row]));
        paths.push(
            (1..times.len())
                .flat_map(|row| canvas.line(number, point(row - 1), point(row)))
                .collect::<Vec<_>>(),
        );
    }
    for (number, (curve, path)) in curves.iter().zip(paths).enumerate() {
        let mut next = 1 + number * COLUMNS_BETWEEN_LETTERS / curves.len();
        for cell in path {
            if cell.0 >= next && canvas.mark(number, curve.letter, cell) {
                next = cell.0 + COLUMNS_BETWEEN_LETTERS;
            }
        }
    }
    canvas
}

fn time_axis(span: Scale, margin: usize, width: usize, title: &str, screen: Screen) -> String {
    let mut rule = vec!['─'; width];
    let mut labels = String::new();
    for tick in span.ticks((width / 8).clamp(1, 10)) {
        let column = (span.fraction(tick) * (width * 2 - 1) as f64).round() as usize / 2;
        rule[column.min(width - 1)] = '┬';
        let label = number(tick);
        let start = (margin + 1 + column).saturating_sub(width_of(&label) / 2);
        if labels.is_empty() || start > width_of(&labels) {
            labels = format!("{labels:start$}{label}");
        }
    }

    let rule = screen.dim(&format!("└{}", String::from_iter(rule)));
    let indent = margin + 1 + width.saturating_sub(width_of(title)) / 2;
    format!("{:margin$}{rule}\n{labels}\n{:indent$}{}\n", "", "", screen.dim(title))
}

fn legend(curves: &[Plotted], screen: Screen) -> String {
    let range = |curve: &Plotted| {
        let is_outside = |&value: &f64| !(-0.005..=1.005).contains(&curve.scale.fraction(value));
        let remark = if curve.line.values.iter().any(is_outside) { ", and beyond" } else { "" };
        format!("{} to {}{remark}", curve.scale.label(0.0), curve.scale.label(1.0))
    };
    let ranges: Vec<_> = curves.iter().map(range).collect();
    let (name_width, range_width) =
        (widest(curves.iter().map(|curve| &curve.line.name)), widest(&ranges));
    let room = screen.width.saturating_sub(name_width + range_width + 9).max(20);
    let entry = |(number, (curve, range)): (usize, (&Plotted, &String))| {
        let key =
            screen.tinted(number, &format!("{}  {:name_width$}", curve.letter, curve.line.name));
        format!("  {key}  {range:range_width$}  {}", shortened(&curve.line.caption, room))
            .trim_end()
            .to_owned()
            + "\n"
    };
    curves.iter().zip(&ranges).enumerate().map(entry).collect()
}
