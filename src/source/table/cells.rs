//! Cuts a file into rows and cells, in little more memory than its text takes.

use super::numerals;
use crate::source::diagnostic::Diagnostic;
use crate::source::span::{FileId, Span};

/// What a spreadsheet saves for a formula that failed. These start no comment.
const FAILED_FORMULAS: [&str; 8] =
    ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!", "#SPILL!"];

/// The rows that hold anything but a comment.
pub(super) struct Cells {
    pub delimiter: u8,
    pub rows: Vec<Row>,
    /// All cells, unquoted and trimmed, with nothing between them.
    text: String,
    /// Where each cell starts in `text`, and then where the last ends.
    starts: Vec<u32>,
}

pub(super) struct Row {
    /// Counted from 1.
    pub line: u32,
    pub span: Span,
    pub follows_empty_row: bool,
    /// Its cells up to the last that is not empty.
    cells: std::ops::Range<u32>,
}

impl Cells {
    pub fn read(file: FileId, text: &str) -> Result<Self, Diagnostic> {
        let declared = declared_delimiter(text);
        let delimiter = declared.unwrap_or_else(|| usual_delimiter(text));
        let mut cells = Self { delimiter, rows: Vec::new(), text: String::new(), starts: vec![0] };
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let (mut record, mut follows_empty_row) = (csv::StringRecord::new(), false);
        while reader.read_record(&mut record).is_ok_and(|has_more| has_more) {
            let Some(position) = record.position() else { break };
            let with_blank_lines =
                &text[position.byte() as usize..reader.position().byte() as usize];
            let typed = with_blank_lines.trim_start_matches('\n');
            let blank_lines = with_blank_lines.len() - typed.len();
            let (start, line) =
                (position.byte() as usize + blank_lines, position.line() as usize + blank_lines);
            let span = Span::new(file, start, start + typed.find('\n').unwrap_or(typed.len()));
            if swallows_rows(typed.trim_end(), delimiter) {
                let fault = Diagnostic::error(format!(
                    "A quotation mark in row {line} is not closed there."
                ));
                return Err(fault.at(span, "the rows below would become a part of this one"));
            }
            let width = (0..record.len()).rfind(|&own| !record[own].trim().is_empty());
            follows_empty_row |= blank_lines > 0 || width.is_none();
            if let Some(last) = width
                && !is_comment(record[0].trim())
                && (declared.is_none() || start > 0)
            {
                let first = cells.starts.len() as u32 - 1;
                for cell in record.iter().take(last + 1) {
                    cells.text.push_str(cell.trim());
                    cells.starts.push(cells.text.len() as u32);
                }
                let (own, line) = (first..first + last as u32 + 1, line as u32);
                cells.rows.push(Row { line, span, follows_empty_row, cells: own });
                follows_empty_row = false;
            }
        }
        Ok(cells)
    }

    pub fn get(&self, row: usize, column: usize) -> &str {
        self.rows[row].cells.clone().nth(column).map_or("", |cell| {
            &self.text[self.starts[cell as usize] as usize..self.starts[cell as usize + 1] as usize]
        })
    }

    pub fn width(&self, row: usize) -> usize {
        self.rows[row].cells.len()
    }

    pub fn of(&self, row: usize) -> impl Iterator<Item = &str> + Clone {
        (0..self.width(row)).map(move |column| self.get(row, column))
    }
}

fn is_comment(line: &str) -> bool {
    line.starts_with('#') && !FAILED_FORMULAS.iter().any(|own| line.starts_with(own))
}

/// Excel reads and writes a first line such as `sep=;`.
fn declared_delimiter(text: &str) -> Option<u8> {
    match text.lines().next()?.strip_prefix("sep=")?.as_bytes() {
        &[delimiter] => Some(delimiter),
        _ => None,
    }
}

/// A tab or semicolon on most lines settles it: neither occurs inside numbers.
fn usual_delimiter(text: &str) -> u8 {
    let lines = || text.lines().filter(|line| !line.trim().is_empty() && !is_comment(line));
    let is_common = |mark: &u8| {
        let holds_mark = |line: &&str| {
            line.trim_end().split('"').step_by(2).any(|unquoted| unquoted.as_bytes().contains(mark))
        };
        text.as_bytes().contains(mark) && lines().filter(holds_mark).count() * 2 >= lines().count()
    };
    [b';', b'\t'].into_iter().find(is_common).unwrap_or(b',')
}

/// A cell may have several lines, but none that reads as a row of numbers.
fn swallows_rows(typed: &str, delimiter: u8) -> bool {
    let Some((_, later_lines)) = typed.split_once('\n') else { return false };
    let is_row = |line: &str| {
        line.split_once(char::from(delimiter))
            .is_some_and(|(first, _)| numerals::is_numeric(first.trim()))
    };
    typed.matches('"').count() % 2 == 1 || later_lines.lines().any(is_row)
}
