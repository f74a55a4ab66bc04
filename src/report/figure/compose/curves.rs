//! Figures of curves: one run's `PLOT` cards, or several runs overlaid or side by side.

use super::{Composer, Subject, View, caption, time_title, unit, with_unit};
use crate::engine::{Columns, Recording};
use crate::model::{Curve, Kind, PlotScale, Selection, System};
use crate::report::figure::legend::Key;
use crate::report::figure::lines::{Group, Line, LineChart};
use crate::report::figure::palette::Pen;
use crate::report::figure::svg::Point;
use crate::report::figure::thinning::thinned;
use crate::report::figure::{Content, Figure, Panel};
use crate::source::{Diagnostic, as_name};
use crate::study::{Comparison, Move, ResultTable, Series};

/// A larger array becomes a heat map.
const MOST_ELEMENTS: usize = 12;
const MOST_PANELS: usize = 18;
/// More axes than this leave too little room for the curves.
const MOST_SCALES: usize = 6;

type Chart = Vec<PlotScale>;

/// One run's values of the variables that the first run's charts name.
struct Recorded<'r> {
    run: &'r Subject,
    columns: Columns,
    recording: Recording,
}

impl Composer<'_> {
    pub(super) fn curves(&mut self, runs: &[Subject]) -> Figure {
        let system = &runs[0].system;
        let (mut charts, against) = charts_of(system, self.view == View::Against);
        let mut arrays = Vec::new();
        for scale in charts.iter_mut().flatten() {
            arrays.extend(
                scale
                    .curves
                    .extract_if(.., |curve| curve.selection.len() > MOST_ELEMENTS)
                    .map(|curve| curve.selection),
            );
        }
        charts.iter_mut().for_each(|chart| chart.retain(|scale| !scale.curves.is_empty()));
        let charts: Vec<Chart> =
            charts.iter().flat_map(|chart| chart.chunks(MOST_SCALES)).map(<[_]>::to_vec).collect();
        let curves =
            charts.iter().flatten().flat_map(|scale| &scale.curves).map(|curve| &curve.selection);
        let wanted: Vec<_> = against.iter().chain(curves).cloned().collect();

        let mut recorded = Vec::new();
        for run in runs {
            let outputs: Vec<_> =
                wanted.iter().filter_map(|own| run.system.counterpart(own, system)).collect();
            let found = self.record(run, &outputs, self.sampling.clone().unwrap_or_default());
            recorded.extend(found.map(|(columns, recording)| Recorded { run, columns, recording }));
        }
        let x = against.map(|own| (system.labels(&own).next().unwrap_or_default(), own.variable));
        let x_title = x.as_ref().map_or_else(
            || time_title(system),
            |(name, own)| with_unit(&caption(name, &system[*own]), unit(&system[*own])),
        );
        let drawer = Drawer {
            system,
            recorded: &recorded,
            x: x.map(|(name, _)| name),
            x_title,
            observations: self.observations,
        };
        let mut figure = match runs.len() {
            1 => drawer.one_run(&charts),
            _ if self.side_by_side => drawer.side_by_side(&charts),
            _ => drawer.overlaid(&charts),
        };
        if self.observations.is_some()
            && wanted
                .iter()
                .flat_map(|own| system.labels(own))
                .all(|name| drawer.observed(&name).is_none())
        {
            let fault =
                Diagnostic::error("No column of the data has the name of a variable in the chart.");
            self.note(
                &runs[0],
                fault.hint("Name the columns as the variables, or choose those with --vars."),
            );
        }
        for run in runs {
            let own: Vec<_> =
                arrays.iter().filter_map(|array| run.system.counterpart(array, system)).collect();
            figure.panels.extend(self.array_panels(run, &own, runs.len() > 1));
        }
        if figure.panels.is_empty() && !self.findings.iter().any(|(_, finding)| finding.is_error())
        {
            self.note(&runs[0], Diagnostic::error("The model has no variable to draw."));
        }
        if figure.panels.len() > MOST_PANELS && !self.side_by_side {
            figure.subtitle =
                format!("({MOST_PANELS} of {} charts; choose with --vars)", figure.panels.len());
            figure.panels.truncate(MOST_PANELS);
        }
        figure
    }
}

/// The requested variables, else the `PLOT` cards, else the levels; and the variable for the x axis.
fn charts_of(system: &System, has_x: bool) -> (Vec<Chart>, Option<Selection>) {
    let mut chosen = system.requested.clone().unwrap_or_default();
    let against = (has_x && !chosen.is_empty()).then(|| chosen.remove(0));
    if chosen.is_empty() && !system.plots.is_empty() {
        return (system.plots.clone(), against);
    }
    for is_wanted in [|kind| kind == Kind::Level, |kind: Kind| !kind.is_fixed(), |_| true] {
        if chosen.is_empty() {
            chosen = system.public_variables();
            chosen.retain(|own| {
                is_wanted(system[own.variable].kind) && Some(own) != against.as_ref()
            });
        }
    }
    // Neighbours with one unit share a chart, as do an array's elements.
    let shares = |a: &Selection, b: &Selection| {
        a.variable == b.variable
            || (unit(&system[a.variable]) == unit(&system[b.variable])
                && !unit(&system[a.variable]).is_empty())
    };
    let chart = |sharing: &[Selection]| {
        let curves =
            sharing.iter().map(|selection| Curve { selection: selection.clone(), letter: None });
        vec![PlotScale { curves: curves.collect(), ..PlotScale::default() }]
    };
    (chosen.chunk_by(shares).flat_map(|sharing| sharing.chunks(7)).map(chart).collect(), against)
}

struct Drawer<'d> {
    /// The first run's, which names and describes the curves.
    system: &'d System,
    recorded: &'d [Recorded<'d>],
    /// The column for the x axis, if that is not time.
    x: Option<String>,
    x_title: String,
    observations: Option<&'d ResultTable>,
}

impl Drawer<'_> {
    fn one_run(&self, charts: &[Chart]) -> Figure {
        let panels = self.recorded.iter().flat_map(|run| {
            charts.iter().map(move |chart| {
                let mut lines = self.chart(chart, run);
                let keys = lines.keys();
                lines.has_legend = keys.len() > 1;
                let title = if lines.has_legend {
                    String::new()
                } else {
                    keys.into_iter().map(|key| key.label).collect()
                };
                Panel { title, content: Content::Lines(lines) }
            })
        });
        let is_wide = charts.iter().any(|chart| chart.len() > 2);
        Figure {
            panels: panels.collect(),
            columns: if is_wide { 1 } else { columns_for(charts.len()) },
            ..Figure::default()
        }
    }

    fn side_by_side(&self, charts: &[Chart]) -> Figure {
        let mut figure = Figure {
            columns: if charts.iter().any(|chart| chart.len() > 3) { 1 } else { 2 },
            ..Figure::default()
        };
        for chart in charts {
            let mut drawn: Vec<_> =
                self.recorded.iter().map(|run| self.chart(chart, run)).collect();
            for scale in 0..chart.len() {
                let values = drawn
                    .iter()
                    .flat_map(|own| &own.scales[scale].curves)
                    .flat_map(|curve| &curve.points)
                    .map(|point| point.1);
                let extremes: Vec<_> = [values.clone().reduce(f64::min), values.reduce(f64::max)]
                    .into_iter()
                    .flatten()
                    .collect();
                drawn.iter_mut().for_each(|own| own.scales[scale].also_holds.clone_from(&extremes));
            }
            if let ([_], Some(first)) = (charts, drawn.first()) {
                figure.legend = first.keys();
            }
            let panel = |(lines, own): (LineChart, &Recorded)| Panel {
                title: own.run.name.clone(),
                content: Content::Lines(LineChart { has_legend: charts.len() > 1, ..lines }),
            };
            figure.panels.extend(drawn.into_iter().zip(self.recorded).map(panel));
        }
        figure
    }

    /// One panel for each variable, and one colour for each run.
    fn overlaid(&self, charts: &[Chart]) -> Figure {
        let mut legend: Vec<_> = self
            .recorded
            .iter()
            .zip(0..)
            .map(|(own, number)| Key { label: own.run.name.clone(), pen: Pen::nth(number) })
            .collect();
        let observed = Key { label: "observed".to_owned(), pen: Pen::nth(5).for_observations() };
        let (mut panels, mut seen) = (Vec::new(), Vec::new());
        for (name, selection) in charts.iter().flatten().flat_map(|scale| self.elements(scale)) {
            if !seen.contains(&name) {
                let lines = self.recorded.iter().zip(&legend).filter_map(|(run, key)| {
                    Some(Line { key: key.clone(), points: self.points(run, &name)? })
                });
                let curves = lines
                    .chain(
                        self.observed(&name).map(|points| Line { key: observed.clone(), points }),
                    )
                    .collect();
                let variable = &self.system[selection.variable];
                let group = Group { title: unit(variable).to_owned(), curves, ..Group::default() };
                panels.push(Panel {
                    title: caption(&name, variable),
                    content: Content::Lines(self.lines(vec![group])),
                });
                seen.push(name);
            }
        }
        legend.extend(self.observations.map(|_| observed));
        Figure { columns: columns_for(panels.len()), panels, legend, ..Figure::default() }
    }

    fn chart(&self, chart: &Chart, run: &Recorded) -> LineChart {
        let mut pens = (0..).map(Pen::nth);
        let group = |scale: &PlotScale| {
            let (elements, mut curves) = (self.elements(scale), Vec::new());
            for ((name, selection), pen) in elements.iter().zip(&mut pens) {
                let label = caption(name, &self.system[selection.variable]);
                curves.extend(
                    self.points(run, name).map(|points| Line { key: Key { label, pen }, points }),
                );
                let key = Key { label: format!("{name}, observed"), pen: pen.for_observations() };
                curves.extend(self.observed(name).map(|points| Line { key, points }));
            }
            let mut units: Vec<_> =
                elements.iter().map(|(_, own)| unit(&self.system[own.variable])).collect();
            let mut names: Vec<_> =
                elements.iter().map(|(_, own)| self.system[own.variable].name.as_str()).collect();
            units.dedup();
            names.dedup();
            let names = if chart.len() > 1 { names.join(", ") } else { String::new() };
            Group {
                title: with_unit(&names, &units.join("; ")),
                limits: (scale.low, scale.high),
                curves,
                ..Group::default()
            }
        };
        self.lines(chart.iter().map(group).collect())
    }

    fn lines(&self, scales: Vec<Group>) -> LineChart {
        LineChart {
            x_title: self.x_title.clone(),
            x_is_time: self.x.is_none(),
            scales,
            has_legend: false,
        }
    }

    fn elements<'s>(&self, scale: &'s PlotScale) -> Vec<(String, &'s Selection)> {
        let named = |curve: &'s Curve| {
            self.system.labels(&curve.selection).map(move |name| (name, &curve.selection))
        };
        scale.curves.iter().flat_map(named).collect()
    }

    fn points(&self, run: &Recorded, name: &str) -> Option<Vec<Point>> {
        let series = |name: &str| Some(run.recording.series(run.columns.position(name)?));
        let xs = self.x.as_deref().map_or_else(|| Some(run.recording.times.clone()), series)?;
        Some(thinned(xs.into_iter().zip(series(name)?).collect()))
    }

    fn observed(&self, name: &str) -> Option<Vec<Point>> {
        let data = self.observations?;
        let column = |name: &str| {
            Some(data.series.iter().find(|own| as_name(&own.name) == as_name(name))?.values.clone())
        };
        let xs = self
            .x
            .as_deref()
            .map_or_else(|| Some(data.times.iter().copied().map(Some).collect()), column)?;
        Some(present(xs.into_iter(), &column(name)?))
    }
}

/// The variables that moved most, with the first cause before them.
pub(crate) fn old_against_new(
    comparison: &Comparison,
    first: usize,
    tables: [&ResultTable; 2],
    labels: [&str; 2],
) -> Figure {
    let keys =
        [0, 1].map(|side| Key { label: labels[side].to_owned(), pen: Pen::nth([6, 8][side]) });
    let mut moves: Vec<_> = comparison.moves.iter().zip(0..).collect();
    let share = |own: &Move| own.largest.gap() / tables[0].series[own.series.0].size();
    moves.sort_by(|a, b| {
        (b.1 == first).cmp(&(a.1 == first)).then(share(b.0).total_cmp(&share(a.0)))
    });
    let panel = |(own, _): &(&Move, usize)| {
        let line = |side: usize, place: usize| {
            let (table, Series { values, .. }) = (tables[side], &tables[side].series[place]);
            Line {
                key: keys[side].clone(),
                points: present(table.times.iter().copied().map(Some), values),
            }
        };
        let curves = vec![line(0, own.series.0), line(1, own.series.1)];
        let scales = vec![Group { curves, ..Group::default() }];
        Panel {
            title: own.name.clone(),
            content: Content::Lines(LineChart {
                x_title: "Time".to_owned(),
                x_is_time: true,
                scales,
                has_legend: false,
            }),
        }
    };
    let panels: Vec<_> = moves.iter().take(9).map(panel).collect();
    Figure {
        columns: columns_for(panels.len()),
        panels,
        legend: keys.to_vec(),
        ..Figure::default()
    }
}

/// The pairs in which both values are there and finite.
fn present(xs: impl Iterator<Item = Option<f64>>, ys: &[Option<f64>]) -> Vec<Point> {
    thinned(
        xs.zip(ys)
            .filter_map(|(x, y)| x.zip(*y))
            .filter(|(x, y)| x.is_finite() && y.is_finite())
            .collect(),
    )
}

pub(super) fn columns_for(panels: usize) -> usize {
    if matches!(panels, 2 | 4) { 2 } else { 3 }
}
