//! Figures of a sweep: fans over time, and bars of sensitivity.

use super::curves::columns_for;
use super::{caption, time_title, unit, with_unit};
use crate::report::figure::bars::{Bar, BarChart};
use crate::report::figure::legend::Key;
use crate::report::figure::lines::{Line, LineChart};
use crate::report::figure::palette::Pen;
use crate::report::figure::thinning::thinned;
use crate::report::figure::{Content, Figure, Panel};
use crate::report::sweep::{Conclusion, Findings};
use crate::source::wording::number;
use crate::study::sweep::{Index, Indices, Summary, Swing, Tornado};

const MOST_PANELS: usize = 12;
const MOST_BARS: usize = 15;
/// The two statistics that bound each band, its name, and how strongly it is filled.
const BANDS: [(&str, &str, &str, f64); 3] = [
    ("MIN", "MAX", "all members", 0.1),
    ("P5", "P95", "middle 90%", 0.22),
    ("P25", "P75", "middle half", 0.4),
];

impl Conclusion<'_> {
    pub fn figure(&self) -> Figure {
        let bars = |labels: [String; 2]| -> Vec<_> {
            labels
                .into_iter()
                .zip(0..)
                .map(|(label, pen)| Key { label, pen: Pen::nth(pen).filled(1.0) })
                .collect()
        };
        let (legend, panels): (Vec<_>, Vec<_>) = match &self.findings {
            Findings::Summary(own) if own.times.len() == 1 => (
                Vec::new(),
                (0..own.columns.len())
                    .take(MOST_PANELS)
                    .map(|column| self.quantile_bars(own, column))
                    .collect(),
            ),
            Findings::Summary(own) => {
                let bands = BANDS.map(|(.., label, strength)| Key {
                    label: label.to_owned(),
                    pen: Pen::nth(0).filled(strength),
                });
                let keys =
                    [&bands[..], &[Key { label: "median".to_owned(), pen: Pen::nth(5) }]].concat();
                let fans = (0..own.columns.len())
                    .take(MOST_PANELS)
                    .map(|column| self.fan(own, column, &keys))
                    .collect();
                (keys, fans)
            }
            Findings::Indices(all) => {
                let keys = bars(["first-order".to_owned(), "total".to_owned()]);
                (
                    keys.clone(),
                    all.iter().take(MOST_PANELS).map(|own| self.index_bars(own, &keys)).collect(),
                )
            }
            Findings::Tornadoes(all, percent) => {
                let keys = bars([format!("constant −{percent}%"), format!("constant +{percent}%")]);
                (
                    keys.clone(),
                    all.iter().take(MOST_PANELS).map(|own| self.tornado_bars(own, &keys)).collect(),
                )
            }
        };
        let most = if matches!(self.findings, Findings::Summary(_)) { 3 } else { 2 };
        Figure {
            subtitle: self.verdict(),
            columns: columns_for(panels.len()).min(most),
            panels,
            legend,
            ..Figure::default()
        }
    }

    fn title(&self, column: usize) -> String {
        caption(&self.sweep.columns.name(column), self.sweep.columns.variable(column))
    }

    fn fan(&self, summary: &Summary, column: usize, keys: &[Key]) -> Panel {
        let (times, columns) = (&summary.times, &self.sweep.columns);
        let curve = |name: &str| {
            thinned(
                times
                    .iter()
                    .zip(&summary.columns[column])
                    .map(|(&time, own)| (time, own.get(name)))
                    .collect(),
            )
        };
        let outlines = BANDS.map(|(low, high, ..)| {
            curve(low).into_iter().chain(curve(high).into_iter().rev()).collect()
        });
        let lines = keys
            .iter()
            .zip(outlines.into_iter().chain([curve("P50")]))
            .map(|(key, points)| Line { key: key.clone(), points });
        let chart = LineChart::on_one_scale(
            &time_title(&columns.system),
            unit(columns.variable(column)),
            lines.collect(),
        );
        Panel::lines(&self.title(column), LineChart { has_legend: false, ..chart })
    }

    fn quantile_bars(&self, summary: &Summary, column: usize) -> Panel {
        let (own, unit) = (&summary.columns[column][0], unit(self.sweep.columns.variable(column)));
        let names = [
            ("MAX", "greatest"),
            ("P95", "95% lie below"),
            ("P75", "75%"),
            ("P25", "25%"),
            ("P5", "5%"),
            ("MIN", "least"),
        ];
        let rows = names
            .map(|(name, label)| (label.to_owned(), vec![Bar { end: own.get(name), margin: 0.0 }]))
            .into();
        let keys = vec![Key { label: String::new(), pen: Pen::nth(0) }];
        let chart = BarChart {
            title: with_unit("From the median", unit),
            base: own.get("P50"),
            keys,
            rows,
        };
        self.bar_panel(column, summary.times[0], chart)
    }

    fn bar_panel(&self, column: usize, time: f64, chart: BarChart) -> Panel {
        Panel {
            title: format!("{} at time {}", self.title(column), number(time)),
            content: Content::Bars(chart),
        }
    }

    fn index_bars(&self, own: &Indices, keys: &[Key]) -> Panel {
        let row = |(label, index): (&String, &Index)| {
            (
                label.clone(),
                Vec::from([index.first, index.total].map(|(end, margin)| Bar { end, margin })),
            )
        };
        let mut rows: Vec<_> =
            self.sweep.members.labels.iter().zip(&own.parameters).map(row).collect();
        rows.sort_by(|a, b| b.1[1].end.total_cmp(&a.1[1].end));
        rows.truncate(MOST_BARS);
        let chart = BarChart {
            title: "Share of the variance, with its 95% interval".to_owned(),
            base: 0.0,
            keys: keys.to_vec(),
            rows,
        };
        self.bar_panel(own.column, own.time, chart)
    }

    fn tornado_bars(&self, own: &Tornado, keys: &[Key]) -> Panel {
        let (columns, members) = (&self.sweep.columns, &self.sweep.members);
        let row = |swing: &Swing| {
            let constant = &columns.system[members.parameters[swing.input].selection.variable];
            (
                format!("{}: {}", constant.name, constant.description)
                    .trim_end_matches(": ")
                    .to_owned(),
                swing.results.map(|end| Bar { end, margin: 0.0 }).into(),
            )
        };
        let rows = own.swings.iter().take(MOST_BARS).map(row).collect();
        let chart = BarChart {
            title: unit(columns.variable(own.column)).to_owned(),
            base: own.base,
            keys: keys.to_vec(),
            rows,
        };
        self.bar_panel(own.column, own.time, chart)
    }
}
