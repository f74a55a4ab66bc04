//! Reads tables of data as spreadsheets and people save them.

use super::numerals::{self, DecimalMark};
use super::{Diagnostic, FileId, Sources, Span, wording};

/// A header and the rows below it. Cells are read as numbers only when they are asked for.
pub(crate) struct DataTable {
    name: String,
    header: Row,
    rows: Vec<Row>,
    mark: DecimalMark,
}

struct Row {
    cells: csv::StringRecord,
    line: usize,
    span: Span,
}

impl DataTable {
    pub fn read(file: FileId, sources: &Sources) -> Result<Self, Diagnostic> {
        let name = sources[file].origin.to_string();
        let delimiter = delimiter(&sources[file].text);
        let mut rows = rows(file, sources, delimiter);
        let Some(header) = header_position(&rows) else {
            return Err(Diagnostic::error(format!(
                "{name} has no header row that names its columns."
            )));
        };
        let header = rows.drain(..=header).next_back().expect("the header is one of the rows");
        if let Some(wide) = rows.iter().find(|row| row.width() > header.width()) {
            return Err(Diagnostic::error(format!(
                "Row {} of {name} has {}, but the header names {}.",
                wide.line,
                wording::count(wide.width(), "cell"),
                header.width()
            ))
            .at(wide.span, "too many cells")
            .hint("With decimal commas, part the cells by semicolons or tabs."));
        }
        let cells = rows.iter().flat_map(|row| &row.cells);
        let mark = DecimalMark::infer(cells, delimiter == b';');
        Ok(Self { name, header, rows, mark })
    }

    /// Finds a column by its name, in any case and with any punctuation between the words.
    pub fn find(&self, name: &str) -> Result<usize, Diagnostic> {
        let columns = self.header.cells.iter().enumerate();
        let matching = |same: &dyn Fn(&str) -> bool| -> Vec<usize> {
            columns.clone().filter(|(_, title)| same(title)).map(|(column, _)| column).collect()
        };
        let mut found = matching(&|title| title.to_uppercase() == name.to_uppercase());
        if found.is_empty() {
            found = matching(&|title| as_name(title) == as_name(name));
        }
        let titles = || self.header.cells.iter().filter(|title| !title.is_empty());
        match found[..] {
            [column] => Ok(column),
            [] if self.header.width() == 1 => {
                Err(Diagnostic::error(format!("{} has no column {name}.", self.name)).hint(
                    format!(
                        "Its one column is {}. Commas, semicolons or tabs part the cells.",
                        self.header.cell(0)
                    ),
                ))
            }
            [] => Err(Diagnostic::error(format!("{} has no column {name}.", self.name))
                .suggest(wording::closest(name, titles()))
                .hint(format!("Its columns are {}.", wording::list(titles().take(30), "and")))),
            _ => Err(Diagnostic::error(format!("{} has several columns named {name}.", self.name))),
        }
    }

    /// A column's numbers from the top down, with no gaps between them.
    pub fn column(&self, column: usize) -> Result<Vec<f64>, Diagnostic> {
        let filled = self.rows.iter().rposition(|row| !numerals::is_missing(row.cell(column)));
        let rows = &self.rows[..=filled.ok_or_else(|| self.empty(column))?];
        rows.iter().map(|row| self.required(row, column)).collect()
    }

    /// A column against the first one, in rising order of that, without the rows that lack a value.
    pub fn series(&self, column: usize) -> Result<Vec<(f64, f64)>, Diagnostic> {
        let mut points = Vec::new();
        for row in &self.rows {
            let value = self.number(row, column)?;
            if value.is_some() || !row.cell(0).is_empty() {
                let time = self.required(row, 0)?;
                points.extend(value.map(|value| (time, value, row)));
            }
        }
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        match points.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some(pair) => {
                let problem = format!("repeats the value in row {}", pair[0].2.line);
                Err(self.fault(pair[1].2, 0, &problem))
            }
            None if points.is_empty() => Err(self.empty(column)),
            None => Ok(points.into_iter().map(|(time, value, _)| (time, value)).collect()),
        }
    }

    pub fn titles(&self) -> Vec<&str> {
        self.header.cells.iter().take(self.header.width()).collect()
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    pub fn text(&self, row: usize, column: usize) -> &str {
        self.rows[row].cell(column)
    }

    /// A cell of another tool's results, where NaN and infinity are values and not gaps.
    pub fn result(&self, row: usize, column: usize) -> Result<Option<f64>, Diagnostic> {
        match self.text(row, column).parse::<f64>() {
            Ok(value) if !value.is_finite() => Ok(Some(value)),
            _ => self.number(&self.rows[row], column),
        }
    }

    /// The first age after a row's group, if it has a label such as `15-19`; infinite for `85+`.
    pub fn group_end(&self, row: usize) -> Option<f64> {
        numerals::age_label(self.text(row, 0)).map(|(_, until)| until)
    }

    pub fn header_span(&self) -> Span {
        self.header.span
    }

    /// `problem` completes the sentence "Row 2, column 3 ...".
    pub fn fault_at(&self, row: usize, column: usize, problem: &str) -> Diagnostic {
        self.fault(&self.rows[row], column, problem)
    }

    pub fn number_at(&self, row: usize, column: usize) -> Result<Option<f64>, Diagnostic> {
        self.number(&self.rows[row], column)
    }

    pub fn required_at(&self, row: usize, column: usize) -> Result<f64, Diagnostic> {
        self.required(&self.rows[row], column)
    }

    fn required(&self, row: &Row, column: usize) -> Result<f64, Diagnostic> {
        self.number(row, column)?.ok_or_else(|| self.fault(row, column, "has no value"))
    }

    fn number(&self, row: &Row, column: usize) -> Result<Option<f64>, Diagnostic> {
        let cell = row.cell(column);
        if numerals::is_missing(cell) {
            return Ok(None);
        }
        let label = numerals::age_label(cell).filter(|_| column == 0);
        let value = label.map_or_else(|| numerals::parse(cell, self.mark), |(first, _)| Ok(first));
        value
            .map(Some)
            .map_err(|problem| self.fault(row, column, &format!("holds {cell}, {problem}")))
    }

    fn fault(&self, row: &Row, column: usize, problem: &str) -> Diagnostic {
        let title = self.header.cell(column);
        Diagnostic::error(format!("Row {}, column {} ({title}) {problem}.", row.line, column + 1))
            .at(row.span, "in this row")
    }

    fn empty(&self, column: usize) -> Diagnostic {
        Diagnostic::error(format!("The column {} has no values.", self.header.cell(column)))
            .at(self.header.span, "named here")
    }
}

impl Row {
    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default()
    }

    fn width(&self) -> usize {
        (0..self.cells.len()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |c| c + 1)
    }
}

/// A tab or semicolon on most lines settles it: neither occurs inside numbers.
fn delimiter(text: &str) -> u8 {
    let is_content = |line: &&str| !line.trim().is_empty() && !line.starts_with('#');
    let lines: Vec<_> = text.lines().filter(is_content).collect();
    let is_common = |mark: &u8| {
        let holds_mark = |line: &&&str| {
            line.trim_end().split('"').step_by(2).any(|unquoted| unquoted.as_bytes().contains(mark))
        };
        lines.iter().filter(holds_mark).count() * 2 >= lines.len()
    };
    [b';', b'\t'].into_iter().find(is_common).unwrap_or(b',')
}

/// The rows that hold anything.
fn rows(file: FileId, sources: &Sources, delimiter: u8) -> Vec<Row> {
    let text = &sources[file].text;
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    let row = |cells: csv::StringRecord| {
        let position = cells.position()?;
        let rest = &text[position.byte() as usize..];
        let blank_lines = rest.len() - rest.trim_start_matches('\n').len();
        let start = position.byte() as usize + blank_lines;
        let span = Span::new(file, start, start + text[start..].find('\n').unwrap_or(0));
        Some(Row { line: position.line() as usize + blank_lines, span, cells })
    };
    let rows = reader.records().filter_map(|record| row(record.ok()?));
    rows.filter(|row| row.width() > 0 && !row.cell(0).starts_with('#')).collect()
}

/// Titles may stand above the header, so it is the last row of words before the numbers.
fn header_position(rows: &[Row]) -> Option<usize> {
    if let Some(own_format) =
        rows.iter().position(|row| row.cell(0) == "RUN" && row.cell(1) == "TIME")
    {
        return Some(own_format);
    }
    let first_data = rows.iter().position(|row| numerals::is_numeric(row.cell(0)));
    let above = &rows[..first_data.unwrap_or(rows.len())];
    let width = rows.get(first_data.unwrap_or(rows.len().saturating_sub(1)))?.width();
    let is_words = |row: &Row| !row.cells.iter().any(numerals::is_numeric);
    (above
        .iter()
        .rposition(|row| row.width() >= width && is_words(row))
        .filter(|_| first_data.is_some()))
    .or_else(|| above.iter().position(|row| row.width() >= width))
    .or_else(|| above.len().checked_sub(1))
}

/// A title as a variable's name would be written: `Live births` becomes `LIVE_BIRTHS`.
pub(crate) fn as_name(title: &str) -> String {
    let words = title.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_uppercase()
}
