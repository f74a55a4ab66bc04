//! CSV, written row by row so that no run has to fit in memory.

use std::collections::HashSet;
use std::io::{self, Write};

use crate::engine::Columns;
use crate::source::wording::exact;

pub(crate) struct CsvWriter<W: Write> {
    writer: csv::Writer<W>,
    record: csv::ByteRecord,
    names: Vec<String>,
    /// The present run's first cell, where there is a `RUN` column.
    run: Option<String>,
    /// Where each name is in the present run's rows. A rerun may lack a variable.
    places: Vec<Option<usize>>,
}

impl<W: Write> CsvWriter<W> {
    /// Writes a header with the columns of all the runs to come.
    pub fn new(writer: W, runs: &[&Columns], names_runs: bool) -> io::Result<Self> {
        let mut seen = HashSet::new();
        let names =
            runs.iter().flat_map(|columns| &columns.names).filter(|name| seen.insert(*name));
        let names: Vec<_> = names.cloned().collect();
        let mut writer = csv::WriterBuilder::new().buffer_capacity(1 << 16).from_writer(writer);
        let leading = if names_runs { &["RUN", "TIME"][..] } else { &["TIME"] };
        writer
            .write_record(leading.iter().copied().chain(names.iter().map(String::as_str)))
            .map_err(to_io)?;
        Ok(Self {
            writer,
            record: csv::ByteRecord::new(),
            names,
            run: names_runs.then(String::new),
            places: Vec::new(),
        })
    }

    pub fn begin_run(&mut self, name: &str, columns: &Columns) {
        // A spreadsheet would take these for the start of a formula.
        let guard = if name.starts_with(['=', '+', '-', '@']) { "'" } else { "" };
        self.run = self.run.as_ref().map(|_| format!("{guard}{name}"));
        self.places = match columns.names == self.names {
            true => (0..self.names.len()).map(Some).collect(),
            false => self.names.iter().map(|name| columns.position(name)).collect(),
        };
    }

    pub fn row(&mut self, time: f64, values: &[f64]) -> io::Result<()> {
        let mut digits = zmij::Buffer::new();
        self.record.clear();
        self.record.extend(&self.run);
        self.record.push_field(exact(time, &mut digits).as_bytes());
        for place in &self.places {
            self.record
                .push_field(place.map_or("", |own| exact(values[own], &mut digits)).as_bytes());
        }
        self.writer.write_byte_record(&self.record).map_err(to_io)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// Keeps the kind of an I/O error, so that a closed pipe is still known as one.
fn to_io(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(cause) => cause,
        other => io::Error::other(format!("{other:?}")),
    }
}
