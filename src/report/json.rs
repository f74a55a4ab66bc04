//! Results as JSON. The names of the fields are a contract.

use std::io::{self, Write};

use serde::{Serialize, Serializer};

use crate::engine::{Columns, Recording};

#[derive(Serialize)]
struct Document<'a> {
    title: &'a str,
    runs: &'a [JsonRun<'a>],
}

#[derive(Serialize)]
pub(crate) struct JsonRun<'a> {
    number: usize,
    label: &'a str,
    time: &'a [f64],
    variables: Variables<'a>,
}

/// A map in the order of the columns.
struct Variables<'a>(&'a Columns, &'a Recording);

#[derive(Serialize)]
struct Series<'a> {
    description: &'a str,
    unit: &'a str,
    values: Vec<f64>,
}

pub(crate) fn write_json(mut writer: impl Write, title: &str, runs: &[JsonRun]) -> io::Result<()> {
    serde_json::to_writer(&mut writer, &Document { title, runs })?;
    writeln!(writer)
}

impl<'a> JsonRun<'a> {
    pub fn new(
        number: usize,
        label: &'a str,
        columns: &'a Columns,
        recording: &'a Recording,
    ) -> Self {
        Self { number, label, time: &recording.times, variables: Variables(columns, recording) }
    }
}

impl Serialize for Variables<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(columns, recording) = self;
        let distinct =
            (0..columns.len()).filter(|&own| columns.position(&columns.names()[own]) == Some(own));
        serializer.collect_map(distinct.map(|column| {
            let variable = columns.variable(column);
            let values = recording.series(column);
            (
                &columns.names()[column],
                Series { description: &variable.description, unit: &variable.unit, values },
            )
        }))
    }
}
