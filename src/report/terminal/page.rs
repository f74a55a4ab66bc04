//! Decides what one run shows in the terminal, gathers it as the run goes, and lays it out.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::{Screen, caption, chart, summary, table};
use crate::engine::{Cadence, Columns, Recording, Sampling, Survey};
use crate::model::{Curve, Kind, PlotScale, PrintColumn, Selection, System};
use crate::source::Diagnostic;
use crate::source::limits::Limits;

const TABLE_ROWS: f64 = 25.0;
const CHART_POINTS: f64 = 2000.0;
const MOST_CURVES: usize = 12;
/// For charts that no `PLOT` card asked for.
const MOST_DEFAULT_CURVES: usize = 6;
const MOST_SUMMARY_LINES: usize = 40;

/// The tables and charts of one run.
pub(crate) struct Page {
    /// What the simulator must give at each step that it samples.
    pub outputs: Vec<Selection>,
    pub warnings: Vec<Diagnostic>,
    parts: Vec<Part>,
}

struct Part {
    content: Content,
    period: Period,
    cadence: Cadence,
    /// Its values in a row of outputs.
    columns: Range<usize>,
    recording: Recording,
}

enum Content {
    Table(Vec<PrintColumn>),
    Chart(Vec<PlotScale>),
    /// Has the lowest, highest and latest value of each column, and says what is left out.
    Summary {
        selections: Vec<Selection>,
        figures: Vec<[f64; 3]>,
        omitted: usize,
    },
}

#[derive(Clone, Copy)]
enum Period {
    EveryRow,
    Fixed(f64),
    /// At this place in a row of outputs.
    Computed(usize),
}

impl Page {
    /// `sampling` is the caller's choice of times, which overrides `PRTPER` and `PLTPER`.
    pub fn plan(
        system: &Arc<System>,
        sampling: Option<&Sampling>,
        limits: Limits,
    ) -> Result<Self, Diagnostic> {
        let survey = Survey::take(system, limits)?;
        let mut page = Self { outputs: Vec::new(), warnings: Vec::new(), parts: Vec::new() };
        let [prints, plots] = survey.periods.map(|(is_on, _)| is_on || sampling.is_some());
        let has_charts = !matches!(sampling, Some(Sampling::Times(_)));
        let plain = |selection| PrintColumn { selection, scaling: None };
        let mut contents = Vec::new();
        if system.requested.is_some() || (sampling.is_some() && system.prints.is_empty()) {
            let mut chosen = system.outputs();
            chosen
                .retain(|own| system.requested.is_some() || !system[own.variable].kind.is_fixed());
            contents.push(Content::Table(chosen.iter().cloned().map(plain).collect()));
            contents.extend(
                (system.requested.is_some() && has_charts).then(|| default_chart(system, chosen)),
            );
        } else {
            contents.extend(system.prints.iter().filter(|_| prints).cloned().map(Content::Table));
        }
        if system.requested.is_none() && has_charts {
            contents.extend(system.plots.iter().filter(|_| plots).cloned().map(Content::Chart));
        }
        let follows_cards = !contents.is_empty();
        if !follows_cards {
            contents.extend(overview(system));
        }
        for content in contents {
            let (control, rows) = match content {
                Content::Table(_) => (0, TABLE_ROWS),
                _ => (1, CHART_POINTS),
            };
            let variable = [System::PRTPER, System::PLTPER][control];
            let period = match survey.periods[control] {
                _ if sampling.is_some() => Period::EveryRow,
                (is_on, _)
                    if !is_on || !follows_cards || system[variable].kind == Kind::Undefined =>
                {
                    Period::Fixed(Cadence::round_period(survey.duration / rows, system.dt))
                }
                (_, Some(period)) => {
                    page.warnings.extend(Cadence::off_grid(
                        &system[variable].name,
                        period,
                        system.dt,
                    ));
                    Period::Fixed(period)
                }
                (_, None) => Period::Computed(page.add_outputs([system.whole(variable)]).start),
            };
            let columns = page.add_outputs(content.selections());
            page.parts.push(Part {
                content,
                period,
                cadence: Cadence::default(),
                columns,
                recording: Recording::with_room(0, 0, limits.elements),
            });
        }
        Ok(page)
    }

    fn add_outputs(&mut self, selections: impl IntoIterator<Item = Selection>) -> Range<usize> {
        let width = |outputs: &[Selection]| outputs.iter().map(Selection::len).sum();
        let start = width(&self.outputs);
        self.outputs.extend(selections);
        start..width(&self.outputs)
    }

    pub fn take_row(&mut self, time: f64, dt: f64, row: &[f64]) -> ControlFlow<()> {
        for part in &mut self.parts {
            let mut values = &row[part.columns.clone()];
            let totals;
            if let Content::Summary { selections, figures, .. } = &mut part.content {
                totals = summed(selections, values);
                values = &totals;
                figures.resize(values.len(), [f64::INFINITY, f64::NEG_INFINITY, 0.0]);
                for ([lowest, highest, latest], &value) in figures.iter_mut().zip(values) {
                    (*lowest, *highest, *latest) = (value.min(*lowest), value.max(*highest), value);
                }
            }
            let is_due = match part.period {
                Period::EveryRow => true,
                Period::Fixed(period) => part.cadence.is_due(time, dt, period),
                Period::Computed(place) => part.cadence.is_due(time, dt, row[place]),
            };
            if is_due {
                part.recording.push(time, values)?;
            }
        }
        ControlFlow::Continue(())
    }

    pub fn fault(&self) -> Option<Diagnostic> {
        self.parts.iter().find_map(|part| part.recording.fault())
    }

    /// `columns` must be those of `outputs`.
    pub fn draw(&self, columns: &Columns, screen: Screen) -> Vec<String> {
        let drawn = self
            .parts
            .iter()
            .filter(|part| !part.recording.times.is_empty() && !part.columns.is_empty());
        drawn.filter_map(|part| part.draw(columns, screen)).collect()
    }
}

impl Part {
    fn draw(&self, columns: &Columns, screen: Screen) -> Option<String> {
        let (system, times) = (&columns.system, &self.recording.times);
        let mut places = self.columns.clone();
        let mut next = |selection: &Selection, most: usize| -> Vec<_> {
            let series = |own: usize| {
                (columns.name(own), caption(columns.variable(own)), own - self.columns.start)
            };
            let own = places.start..places.start + selection.len();
            places.start = own.end;
            own.take(most).map(series).collect()
        };
        match &self.content {
            Content::Table(printed) => {
                let column = |scaling, (name, caption, own)| table::Column {
                    name,
                    caption,
                    scaling,
                    values: self.recording.series(own),
                };
                let all = printed.iter().flat_map(|each| {
                    next(&each.selection, usize::MAX)
                        .into_iter()
                        .map(|own| column(each.scaling, own))
                });
                Some(table::draw(times, &all.collect::<Vec<_>>(), screen))
            }
            Content::Chart(scales) => {
                let mut room = MOST_CURVES;
                let mut group = |scale: &PlotScale| {
                    let mut curves = Vec::new();
                    for Curve { selection, letter } in &scale.curves {
                        let letter = letter.filter(|_| selection.len() == 1);
                        let line = |(name, caption, own)| chart::Line {
                            name,
                            caption,
                            letter,
                            values: self.recording.series(own),
                        };
                        curves.extend(next(selection, room - curves.len()).into_iter().map(line));
                    }
                    room -= curves.len();
                    chart::Group { limits: (scale.low, scale.high), curves }
                };
                let groups: Vec<_> = scales.iter().map(&mut group).collect();
                let omitted = left_out(self.columns.len().saturating_sub(MOST_CURVES), screen);
                (times.len() > 1).then(|| {
                    chart::draw(
                        times,
                        &groups,
                        &chart::axis_title("TIME", &system[System::TIME].unit),
                        screen,
                    ) + &omitted
                })
            }
            Content::Summary { selections, figures, omitted } => {
                let entry = |(own, (selection, &[lowest, highest, last])): (
                    usize,
                    (&Selection, &[f64; 3]),
                )| {
                    let variable = &system[selection.variable];
                    let name = match selection.len() {
                        1 => system.labels(selection).collect(),
                        _ => format!("SUM({})", variable.name),
                    };
                    summary::Entry {
                        name,
                        caption: caption(variable),
                        extremes: (lowest, highest),
                        last,
                        values: self.recording.series(own),
                    }
                };
                let entries: Vec<_> =
                    selections.iter().zip(figures).enumerate().map(entry).collect();
                Some(summary::draw(&entries, screen) + &left_out(*omitted, screen))
            }
        }
    }
}

impl Content {
    fn selections(&self) -> Vec<Selection> {
        match self {
            Self::Table(columns) => columns.iter().map(|column| column.selection.clone()).collect(),
            Self::Chart(scales) => scales
                .iter()
                .flat_map(|scale| &scale.curves)
                .map(|curve| curve.selection.clone())
                .collect(),
            Self::Summary { selections, .. } => selections.clone(),
        }
    }
}

/// For a model that asks for nothing: its variables in brief, levels first, and a chart of those.
fn overview(system: &System) -> [Content; 2] {
    let mut chosen =
        if system.saves.is_empty() { system.public_variables() } else { system.outputs() };
    let kind = |selection: &Selection| system[selection.variable].kind;
    if chosen.iter().any(|own| !kind(own).is_fixed()) {
        chosen.retain(|own| !kind(own).is_fixed());
    }
    chosen.sort_by_key(|own| kind(own) != Kind::Level);
    let omitted = chosen.len().saturating_sub(MOST_SUMMARY_LINES);
    chosen.truncate(MOST_SUMMARY_LINES);
    let is_charted =
        |own: &&Selection| (kind(own) == Kind::Level) == (kind(&chosen[0]) == Kind::Level);
    let charted = chosen.iter().filter(is_charted).cloned().collect();
    [
        Content::Summary { selections: chosen, figures: Vec::new(), omitted },
        default_chart(system, charted),
    ]
}

/// Neighbours with the same unit share a scale, as do an array's elements.
fn default_chart(system: &System, mut selections: Vec<Selection>) -> Content {
    let mut room = MOST_DEFAULT_CURVES;
    selections.retain(|own| room.checked_sub(own.len()).map(|left| room = left).is_some());
    let unit = |selection: &Selection| &system[selection.variable].unit;
    let scale = |sharing: &[Selection]| {
        let curves =
            sharing.iter().map(|selection| Curve { selection: selection.clone(), letter: None });
        PlotScale { curves: curves.collect(), low: None, high: None }
    };
    let shares = |a: &Selection, b: &Selection| unit(a) == unit(b) && !unit(a).is_empty();
    Content::Chart(selections.chunk_by(shares).map(scale).collect())
}

fn summed(selections: &[Selection], values: &[f64]) -> Vec<f64> {
    let mut values = values.iter();
    selections.iter().map(|selection| values.by_ref().take(selection.len()).sum()).collect()
}

fn left_out(count: usize, screen: Screen) -> String {
    match count {
        0 => String::new(),
        _ => screen.dim(&format!("  … and {count} more; choose with --vars")) + "\n",
    }
}
