//! A summary, indices or tornadoes as rows, which CSV and JSON both hold.

use serde_json::{Value, json};

use super::{Conclusion, Findings};
use crate::report::csv::{csv_number, csv_text};
use crate::study::sweep::{Index, Statistics};

/// Each row has its variable, its time, perhaps its parameter, and then numbers.
struct Rows<'r> {
    /// The field that lists them in JSON.
    key: &'static str,
    titles: Vec<&'static str>,
    rows: Vec<(&'r str, f64, Option<&'r str>, Vec<f64>)>,
}

impl Conclusion<'_> {
    pub fn csv(&self) -> String {
        let Rows { titles, rows, .. } = self.rows();
        let row = |(variable, time, parameter, values): (&str, f64, Option<&str>, Vec<f64>)| {
            let lead = [variable.to_owned(), csv_number(time)]
                .into_iter()
                .chain(parameter.map(str::to_owned));
            lead.chain(values.into_iter().map(csv_number)).collect()
        };
        csv_text(
            [titles.into_iter().map(str::to_owned).collect()]
                .into_iter()
                .chain(rows.into_iter().map(row)),
        )
    }

    pub fn json(&self) -> String {
        let Rows { key, titles, rows } = self.rows();
        let row =
            |(variable, time, parameter, values): (&str, f64, Option<&str>, Vec<f64>)| -> Value {
                let cells = [json!(variable), json!(time)]
                    .into_iter()
                    .chain(parameter.map(Value::from))
                    .chain(values.into_iter().map(Value::from));
                titles.iter().map(|title| title.to_lowercase()).zip(cells).collect()
            };
        let document = json!({
            "members": self.troubles.members,
            "stopped": self.troubles.stopped,
            "failed_checks": self.troubles.failed_checks,
            key: rows.into_iter().map(row).collect::<Value>(),
        });
        format!("{document}\n")
    }

    fn rows(&self) -> Rows<'_> {
        let (names, labels, mut rows) =
            (self.sweep.columns.names(), &self.sweep.members.labels, Vec::new());
        let (key, titles) = match &self.findings {
            Findings::Summary(summary) => {
                for (name, column) in names.iter().zip(&summary.columns) {
                    let row = |(&time, own): (&f64, &Statistics)| {
                        (&name[..], time, None, [&[own.count as f64], &own.values[..]].concat())
                    };
                    rows.extend(summary.times.iter().zip(column).map(row));
                }
                ("summary", [&["N"], &Statistics::NAMES[..]].concat())
            }
            Findings::Indices(all) => {
                for own in all {
                    for (label, Index { first, total }) in labels.iter().zip(&own.parameters) {
                        let values = [first, total]
                            .into_iter()
                            .flat_map(|&(value, margin)| [value, value - margin, value + margin]);
                        rows.push((
                            &names[own.column][..],
                            own.time,
                            Some(&label[..]),
                            values.chain([own.samples as f64]).collect(),
                        ));
                    }
                }
                (
                    "indices",
                    vec![
                        "PARAMETER",
                        "FIRST",
                        "FIRST_LOW",
                        "FIRST_HIGH",
                        "TOTAL",
                        "TOTAL_LOW",
                        "TOTAL_HIGH",
                        "N",
                    ],
                )
            }
            Findings::Tornadoes(all, _) => {
                for (own, swing) in
                    all.iter().flat_map(|own| own.swings.iter().map(move |swing| (own, swing)))
                {
                    let values = [&[swing.constant, own.base], &swing.results[..]].concat();
                    rows.push((
                        &names[own.column][..],
                        own.time,
                        Some(&labels[swing.input][..]),
                        values,
                    ));
                }
                ("tornado", vec!["PARAMETER", "VALUE", "BASE", "LOWERED", "RAISED"])
            }
        };
        Rows { key, titles: [vec!["VARIABLE", "TIME"], titles].concat(), rows }
    }
}
