//! CSV, written row by row so that no run has to fit in memory.

use std::collections::HashSet;
use std::io::{self, Write};

use crate::engine::Columns;
use crate::source::wording::{exact, exact_in, spreadsheet_text};

const BUFFER_BYTES: usize = 1 << 16;

pub(crate) struct CsvWriter<W: Write> {
    writer: W,
    lines: NumberLines,
    /// Only where there are several runs.
    shared: Option<SharedHeader>,
}

struct SharedHeader {
    names: Vec<String>,
    /// The present run's cell, with its comma.
    run: Vec<u8>,
    /// Where each name is in the present run's rows. A rerun may lack a variable.
    places: Vec<Option<usize>>,
}

/// Rows of numbers as text. They need no quoting, so they bypass the `csv` crate's scan for it.
#[derive(Default)]
pub(super) struct NumberLines {
    pub text: Vec<u8>,
    /// The first columns of the row before. Many values do not change from one row to the next.
    previous: Vec<Cell>,
}

#[derive(Clone, Copy, Default)]
struct Cell {
    value: Option<f64>,
    len: u8,
    digits: [u8; 24],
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
        let shared = SharedHeader { names, run: Vec::new(), places: Vec::new() };
        Ok(Self { shared: Some(shared), ..started })
    }

    fn with_header(
        mut writer: W,
        header: impl Iterator<Item = impl AsRef<[u8]>>,
    ) -> io::Result<Self> {
        write_text_row(&mut writer, header)?;
        Ok(Self { writer, shared: None, lines: NumberLines::default() })
    }

    pub fn begin_run(&mut self, name: &str, columns: &Columns) {
        if let Some(shared) = &mut self.shared {
            shared.run.clear();
            _ = write_text_row(&mut shared.run, [&spreadsheet_text(name), ""]);
            shared.run.pop();
            shared.places = shared.names.iter().map(|name| columns.position(name)).collect();
        }
    }

    pub fn row(&mut self, time: f64, values: impl Iterator<Item = f64>) -> io::Result<()> {
        let Some(SharedHeader { run, places, .. }) = &self.shared else {
            return self.cells(time, values.map(Some));
        };
        self.lines.text.extend(run);
        let values: Vec<_> = values.collect();
        let placed: Vec<_> = places.iter().map(|place| place.map(|own| values[own])).collect();
        self.cells(time, placed.into_iter())
    }

    fn cells(&mut self, time: f64, values: impl Iterator<Item = Option<f64>>) -> io::Result<()> {
        (0..).zip([Some(time)].into_iter().chain(values)).try_for_each(|(column, value)| {
            if self.lines.text.len() >= BUFFER_BYTES {
                self.writer.write_all(&self.lines.text)?;
                self.lines.text.clear();
            }
            self.lines.push(column, value);
            io::Result::Ok(())
        })?;
        self.lines.end_row();
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.writer.write_all(&self.lines.text)?;
        self.writer.flush()
    }
}

impl NumberLines {
    const REMEMBERED_COLUMNS: usize = 4096;

    /// Columns come in order from 0. `None` is an empty cell.
    #[inline]
    pub fn push(&mut self, column: usize, value: Option<f64>) {
        let place = column.min(Self::REMEMBERED_COLUMNS);
        if place == self.previous.len() {
            self.previous.push(Cell::default());
        }
        let cell = &mut self.previous[place];
        if cell.value != value {
            let mut buffer = zmij::Buffer::new();
            let digits = value.map_or("", |own| exact_in(own, &mut buffer)).as_bytes();
            cell.digits[..digits.len()].copy_from_slice(digits);
            (cell.value, cell.len) = (value, digits.len() as u8);
        }
        // Copying a fixed length is much the faster.
        let end = self.text.len() + usize::from(cell.len);
        self.text.extend_from_slice(&cell.digits);
        self.text.truncate(end);
        self.text.push(b',');
    }

    pub fn end_row(&mut self) {
        self.text.pop();
        self.text.push(b'\n');
    }
}

/// A small table whose cells are already text.
pub(crate) fn csv_text(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut text = Vec::new();
    rows.into_iter().for_each(|row| _ = write_text_row(&mut text, row));
    String::from_utf8_lossy(&text).into_owned()
}

/// A cell of such a table. What is not a finite number is left empty.
pub(crate) fn csv_number(value: impl Into<Option<f64>>) -> String {
    let finite = value.into().filter(|own| own.is_finite());
    finite.map_or(String::new(), exact)
}

/// Quotes the cells that need it.
pub(super) fn write_text_row(
    writer: impl Write,
    cells: impl IntoIterator<Item = impl AsRef<[u8]>>,
) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(writer);
    writer.write_record(cells).map_err(to_io)?;
    writer.flush()
}

/// Keeps the kind of an I/O error, so that a closed pipe is still known as one.
fn to_io(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(cause) => cause,
        other => io::Error::other(format!("{other:?}")),
    }
}
