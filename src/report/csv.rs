//! CSV, written row by row so that no run has to fit in memory.

use std::collections::HashSet;
use std::io::{self, Write};

use crate::engine::Columns;
use crate::source::wording::exact;

pub(crate) struct CsvWriter<W: Write> {
    writer: csv::Writer<W>,
    /// Only where there are several runs.
    shared: Option<SharedHeader>,
}

struct SharedHeader {
    names: Vec<String>,
    run: String,
    /// Where each name is in the present run's rows. A rerun may lack a variable.
    places: Vec<Option<usize>>,
}

impl<W: Write> CsvWriter<W> {
    /// Writes the header of one run.
    pub fn new(writer: W, columns: &Columns) -> io::Result<Self> {
        let names = (0..columns.len()).map(|column| columns.name(column));
        Self::with_header(writer, ["TIME".to_owned()].into_iter().chain(names))
    }

    /// Writes a header with `RUN` and the columns of all the runs to come.
    pub fn for_runs(writer: W, runs: &[&Columns]) -> io::Result<Self> {
        let mut seen = HashSet::new();
        let names =
            runs.iter().flat_map(|columns| columns.names()).filter(|name| seen.insert(*name));
        let names: Vec<_> = names.cloned().collect();
        let started = Self::with_header(
            writer,
            ["RUN", "TIME"].into_iter().chain(names.iter().map(String::as_str)),
        )?;
        Ok(Self {
            shared: Some(SharedHeader { names, run: String::new(), places: Vec::new() }),
            ..started
        })
    }

    fn with_header(writer: W, header: impl Iterator<Item = impl AsRef<[u8]>>) -> io::Result<Self> {
        let mut writer = csv::WriterBuilder::new().buffer_capacity(1 << 16).from_writer(writer);
        writer.write_record(header).map_err(to_io)?;
        Ok(Self { writer, shared: None })
    }

    pub fn begin_run(&mut self, name: &str, columns: &Columns) {
        if let Some(shared) = &mut self.shared {
            shared.run = as_text(name);
            shared.places = shared.names.iter().map(|name| columns.position(name)).collect();
        }
    }

    pub fn row(&mut self, time: f64, values: impl Iterator<Item = f64>) -> io::Result<()> {
        let Self { writer, shared } = self;
        let mut digits = zmij::Buffer::new();
        if let Some(shared) = shared {
            writer.write_field(&shared.run).map_err(to_io)?;
        }
        let mut write = |value: Option<f64>| {
            writer.write_field(value.map_or("", |own| exact(own, &mut digits))).map_err(to_io)
        };
        write(Some(time))?;
        match shared {
            None => values.map(Some).try_for_each(write)?,
            Some(shared) => {
                let values: Vec<_> = values.collect();
                shared.places.iter().try_for_each(|place| write(place.map(|own| values[own])))?;
            }
        }
        writer.write_record(None::<&[u8]>).map_err(to_io)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// Guards text that a spreadsheet would take for the start of a formula.
fn as_text(text: &str) -> String {
    if text.starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text.to_owned() }
}

/// Keeps the kind of an I/O error, so that a closed pipe is still known as one.
fn to_io(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(cause) => cause,
        other => io::Error::other(format!("{other:?}")),
    }
}
