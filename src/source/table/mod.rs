//! Reads tables of data as spreadsheets and people save them.

mod cells;
mod doubts;
mod layout;
mod numerals;

use std::sync::OnceLock;

use self::cells::{Cells, Row};
use self::layout::Layout;
use self::numerals::{DecimalMark, Evidence};
use super::diagnostic::Diagnostic;
use super::sources::Sources;
use super::span::{FileId, Span};
use super::wording::{self, as_name};

/// A header and the rows below it. Cells are read as numbers only when they are asked for.
pub(crate) struct DataTable {
    name: String,
    cells: Cells,
    layout: Layout,
    /// For each column. They are worked out once some cell can be read in two ways.
    marks: OnceLock<Vec<DecimalMark>>,
}

impl DataTable {
    pub fn read(file: FileId, sources: &Sources) -> Result<Self, Diagnostic> {
        let (name, cells) =
            (sources[file].origin.to_string(), Cells::read(file, &sources[file].text)?);
        let Some(layout) =
            Layout::find(&cells).filter(|own| cells.width(own.header) > own.first_column)
        else {
            return Err(Diagnostic::error(format!(
                "{name} has no header row that names its columns."
            )));
        };
        let width = cells.width(layout.header);
        if let Some(wide) = layout.rows.clone().find(|&row| cells.width(row) > width) {
            return Err(Diagnostic::error(format!(
                "Row {} of {name} has {}, but the header names {width}.",
                cells.rows[wide].line,
                wording::count(cells.width(wide), "cell"),
            ))
            .at(cells.rows[wide].span, "too many cells")
            .hint(match cells.delimiter {
                b',' => "With decimal commas, part the cells by semicolons or tabs.",
                _ => "Give every column a title, or leave out a column of row numbers.",
            }));
        }
        Ok(Self { name, cells, layout, marks: OnceLock::new() })
    }

    /// Finds a column by its name, in any case and with any punctuation between the words.
    pub fn find(&self, name: &str) -> Result<usize, Diagnostic> {
        let all = self.titles();
        let columns = all.iter().enumerate();
        let matching = |same: &dyn Fn(&str) -> bool| -> Vec<usize> {
            columns.clone().filter(|(_, title)| same(title)).map(|(column, _)| column).collect()
        };
        let mut found = matching(&|title| title.to_uppercase() == name.to_uppercase());
        if found.is_empty() {
            found = matching(&|title| as_name(title) == as_name(name));
        }
        let titles = || all.iter().copied().filter(|title| !title.is_empty());
        match found[..] {
            [column] => Ok(column),
            [] if all.len() == 1 => {
                Err(Diagnostic::error(format!("{} has no column {name}.", self.name)).hint(
                    format!(
                        "Its one column is {}. Commas, semicolons or tabs part the cells.",
                        all[0]
                    ),
                ))
            }
            [] if self.is_parted_by_blanks() => {
                Err(Diagnostic::error(format!("{} has no column {name}.", self.name))
                    .hint("Blanks do not part cells. Commas, semicolons or tabs do."))
            }
            [] => Err(Diagnostic::error(format!("{} has no column {name}.", self.name))
                .suggest(wording::closest(name, titles()))
                .hint(format!("Its columns are {}.", wording::list(titles().take(30), "and")))),
            _ => Err(Diagnostic::error(format!("{} has several columns named {name}.", self.name))),
        }
    }

    /// A column's numbers from the top down, with no gaps between them.
    pub fn column(&self, column: usize) -> Result<Vec<f64>, Diagnostic> {
        let rows = 0..=self.last_filled(column).ok_or_else(|| self.empty(column))?;
        // With one column, an empty line is an empty cell, unless the whole file is double spaced.
        let mut gaps = rows.clone().skip(1).filter(|&row| self.row(row).follows_empty_row);
        if self.titles().len() == 1
            && !rows.clone().all(|row| self.row(row).follows_empty_row)
            && let Some(row) = gaps.next()
        {
            return Err(self.fault_at(row, column, "follows a row that has no value"));
        }
        rows.map(|row| self.required_at(row, column)).collect()
    }

    /// A column against the first one, in rising order of that, without the rows that lack a value.
    pub fn series(&self, column: usize) -> Result<Vec<(f64, f64)>, Diagnostic> {
        let mut points = Vec::new();
        for row in 0..self.row_count() {
            let value = self.number_at(row, column)?;
            if value.is_some() || !self.text(row, 0).is_empty() {
                let time = self.required_at(row, 0)?;
                points.extend(value.map(|value| (time, value, row)));
            }
        }
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        match points.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some(pair) => {
                let problem = format!("repeats the value in row {}", self.row(pair[0].2).line);
                Err(self.fault_at(pair[1].2, 0, &problem))
            }
            None if points.is_empty() => Err(self.empty(column)),
            None => Ok(points.into_iter().map(|(time, value, _)| (time, value)).collect()),
        }
    }

    /// There is at least one.
    pub fn titles(&self) -> Vec<&str> {
        self.cells.of(self.layout.header).skip(self.layout.first_column).collect()
    }

    /// The number that a title is, where times or positions run across the top.
    pub fn number_in(title: &str) -> Option<f64> {
        numerals::parse(title, || DecimalMark::ProbablyPoint).ok()
    }

    pub fn row_count(&self) -> usize {
        self.layout.rows.len()
    }

    pub fn text(&self, row: usize, column: usize) -> &str {
        self.cells.get(self.layout.rows.start + row, self.layout.first_column + column)
    }

    /// Whether a column has words and no number.
    pub fn holds_notes(&self, column: usize) -> bool {
        let is_value = |cell: &str| numerals::is_numeric(cell) || cell.parse::<f64>().is_ok();
        let mut cells = self.down(column).filter(|cell| !numerals::is_missing(cell)).peekable();
        cells.peek().is_some()
            && cells.all(|cell| cell.starts_with(char::is_alphabetic) && !is_value(cell))
    }

    /// A cell of another tool's results, where NaN and infinity are values and not gaps.
    pub fn result(&self, row: usize, column: usize) -> Result<Option<f64>, Diagnostic> {
        match self.text(row, column).parse::<f64>() {
            Ok(value) if !value.is_finite() => Ok(Some(value)),
            _ => self.number_at(row, column),
        }
    }

    /// The first age after a row's group, if it has a label such as `15-19`; infinite for `85+`.
    pub fn group_end(&self, row: usize) -> Option<f64> {
        numerals::age_label(self.text(row, 0)).map(|(_, until)| until)
    }

    pub fn header_span(&self) -> Span {
        self.cells.rows[self.layout.header].span
    }

    /// `problem` completes the sentence "Row 2, column 3 ...".
    pub fn fault_at(&self, row: usize, column: usize, problem: &str) -> Diagnostic {
        let (Row { line, span, .. }, title) = (self.row(row), self.title(column));
        let column = self.layout.first_column + column + 1;
        Diagnostic::error(format!("Row {line}, column {column} ({title}) {problem}."))
            .at(*span, "in this row")
    }

    pub fn number_at(&self, row: usize, column: usize) -> Result<Option<f64>, Diagnostic> {
        let cell = self.text(row, column);
        if numerals::is_missing(cell) {
            return Ok(None);
        }
        let label = (column == 0).then(|| numerals::age_label(cell)).flatten();
        let value = label
            .map_or_else(|| numerals::parse(cell, || self.mark(column)), |(first, _)| Ok(first));
        value
            .map(Some)
            .map_err(|problem| self.fault_at(row, column, &format!("holds {cell}, {problem}")))
    }

    pub fn required_at(&self, row: usize, column: usize) -> Result<f64, Diagnostic> {
        self.number_at(row, column)?.ok_or_else(|| self.fault_at(row, column, "has no value"))
    }

    fn is_parted_by_blanks(&self) -> bool {
        let last = self.cells.rows.len() - 1;
        self.cells.width(last) == 1 && self.cells.get(last, 0).contains("  ")
    }

    fn row(&self, row: usize) -> &Row {
        &self.cells.rows[self.layout.rows.start + row]
    }

    fn title(&self, column: usize) -> &str {
        self.cells.get(self.layout.header, self.layout.first_column + column)
    }

    fn down(&self, column: usize) -> impl Iterator<Item = &str> {
        (0..self.row_count()).map(move |row| self.text(row, column))
    }

    fn last_filled(&self, column: usize) -> Option<usize> {
        (0..self.row_count()).rfind(|&row| !numerals::is_missing(self.text(row, column)))
    }

    fn mark(&self, column: usize) -> DecimalMark {
        let infer = || {
            let mut columns = vec![Evidence::default(); self.titles().len()];
            for row in self.layout.rows.clone() {
                let cells = self.cells.of(row).skip(self.layout.first_column);
                columns.iter_mut().zip(cells).for_each(|(evidence, cell)| evidence.add(cell));
            }
            DecimalMark::of_columns(&columns, self.cells.delimiter)
        };
        self.marks.get_or_init(infer)[column]
    }

    fn empty(&self, column: usize) -> Diagnostic {
        Diagnostic::error(format!("The column {} has no values.", self.title(column)))
            .at(self.header_span(), "named here")
    }
}
