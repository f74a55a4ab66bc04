//! CSV, written row by row so that no run has to fit in memory.

use std::collections::HashSet;
use std::io::{self, Write};

use csv::ByteRecord;

use crate::engine::Columns;
use crate::source::wording::{exact, spreadsheet_text};

pub(crate) struct CsvWriter<W: Write> {
    writer: csv::Writer<W>,
    /// Only where there are several runs.
    shared: Option<SharedHeader>,
    cells: Cells,
}

/// The text of the first cells of this row and the last. Many values do not change from one to the next.
#[derive(Default)]
struct Cells {
    record: ByteRecord,
    previous: ByteRecord,
    values: Vec<Option<f64>>,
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
        Ok(Self { writer, shared: None, cells: Cells::default() })
    }

    pub fn begin_run(&mut self, name: &str, columns: &Columns) {
        if let Some(shared) = &mut self.shared {
            shared.run = spreadsheet_text(name);
            shared.places = shared.names.iter().map(|name| columns.position(name)).collect();
        }
    }

    pub fn row(&mut self, time: f64, values: impl Iterator<Item = f64>) -> io::Result<()> {
        let Self { writer, shared, cells } = self;
        let Some(SharedHeader { run, places, .. }) = shared else {
            return cells.write(writer, None, [time].into_iter().chain(values).map(Some));
        };
        let values: Vec<_> = values.collect();
        let placed = places.iter().map(|place| place.map(|own| values[own]));
        cells.write(writer, Some(run), [Some(time)].into_iter().chain(placed))
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

impl Cells {
    /// A whole record is written fastest, but a row that is wider than this is not held in memory.
    const MOST: usize = 4096;

    fn write(
        &mut self,
        writer: &mut csv::Writer<impl Write>,
        label: Option<&str>,
        values: impl Iterator<Item = Option<f64>>,
    ) -> io::Result<()> {
        let (mut values, mut digits) = (values.peekable(), zmij::Buffer::new());
        std::mem::swap(&mut self.record, &mut self.previous);
        self.record.clear();
        self.record.extend(label);
        for (column, value) in values.by_ref().take(Self::MOST).enumerate() {
            if self.values.get(column) == Some(&value) {
                self.record.push_field(&self.previous[self.record.len()]);
                continue;
            }
            self.record.push_field(value.map_or("", |own| exact(own, &mut digits)).as_bytes());
            self.values.resize(self.values.len().max(column + 1), None);
            self.values[column] = value;
        }
        if values.peek().is_none() {
            return writer.write_byte_record(&self.record).map_err(to_io);
        }
        self.record.iter().try_for_each(|cell| writer.write_field(cell)).map_err(to_io)?;
        values
            .try_for_each(|value| {
                writer.write_field(value.map_or("", |own| exact(own, &mut digits)))
            })
            .map_err(to_io)?;
        writer.write_record(None::<&[u8]>).map_err(to_io)
    }
}

/// Keeps the kind of an I/O error, so that a closed pipe is still known as one.
fn to_io(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(cause) => cause,
        other => io::Error::other(format!("{other:?}")),
    }
}
