//! Finds the table among the titles, units, footnotes and margins around it.

use std::ops::Range;

use super::cells::Cells;
use super::numerals::{is_missing, is_numeric};

/// The titles that are known to suit a first column.
const TIMES: [&str; 12] = [
    "TIME", "T", "YEAR", "AGE", "QUARTER", "MONTH", "WEEK", "DAY", "HOUR", "PERIOD", "RUN",
    "SAMPLE",
];

pub(super) struct Layout {
    pub header: usize,
    pub rows: Range<usize>,
    pub first_column: usize,
}

/// The cells from one column on.
struct Sheet<'c>(&'c Cells, usize);

impl Layout {
    /// `None` if no row can be the header.
    pub fn find(cells: &Cells) -> Option<Self> {
        let sheet = Sheet(cells, margin(cells));
        let last_title = sheet.last_row_of_titles()?;
        let header = last_title - usize::from(last_title > 0 && sheet.holds_units(last_title));
        let mut rows = last_title + 1..cells.rows.len();
        let has_times = !rows.is_empty() && is_numeric(sheet.first(rows.start));
        while has_times && sheet.width(header) > 1 && sheet.is_footnote(rows.end - 1) {
            rows.end -= 1;
        }
        let first_column = sheet.1 + usize::from(sheet.counts_rows(header, rows.clone()));
        Some(Self { header, rows, first_column })
    }
}

pub(super) fn is_time(title: &str) -> bool {
    TIMES.iter().any(|own| own.eq_ignore_ascii_case(title))
}

/// The empty columns to the left. A lone title may stand in them.
fn margin(cells: &Cells) -> usize {
    let filled = |row: usize| cells.of(row).enumerate().filter(|(_, cell)| !cell.is_empty());
    let is_lone_title = |row| filled(row).nth(1).is_none() && !cells.of(row).any(is_numeric);
    let rows = (0..cells.rows.len()).filter(|&row| !is_lone_title(row));
    rows.filter_map(|row| Some(filled(row).next()?.0)).min().unwrap_or(0)
}

impl Sheet<'_> {
    fn first(&self, row: usize) -> &str {
        self.0.get(row, self.1)
    }

    fn width(&self, row: usize) -> usize {
        self.0.width(row).saturating_sub(self.1)
    }

    fn is_words(&self, row: usize) -> bool {
        !self.0.of(row).any(is_numeric) && !self.0.of(row).all(is_missing)
    }

    /// The last row of words before the numbers.
    fn last_row_of_titles(&self) -> Option<usize> {
        let all = 0..self.0.rows.len();
        let is_own_format = |&row: &usize| self.0.of(row).take(2).eq(["RUN", "TIME"]);
        if let Some(row) = all.clone().find(is_own_format) {
            return Some(row);
        }
        // A title may be a bare year.
        let is_title = |row: usize| {
            row == 0 && self.width(0) == 1 && all.len() > 2 && self.width(1) > 1 && self.is_words(1)
        };
        let first_data = all.clone().find(|&row| is_numeric(self.first(row)) && !is_title(row));
        let width = self.width(first_data.or(all.clone().next_back())?);
        let above = 0..first_data.unwrap_or(all.end);
        let mut wide = above.clone().filter(|&row| self.width(row) >= width);
        (wide.clone().rfind(|&row| self.is_words(row)).filter(|_| first_data.is_some()))
            .or_else(|| wide.next())
            .or_else(|| above.clone().next_back())
    }

    /// Units stand right below the names, in brackets or with none for the time.
    fn holds_units(&self, row: usize) -> bool {
        let is_bracketed = |cell: &str| cell.is_empty() || cell.starts_with(['(', '[']);
        let is_labelled =
            ["", "unit", "units"].iter().any(|own| own.eq_ignore_ascii_case(self.first(row)));
        let names = || self.0.of(row - 1).skip(self.1);
        self.width(row - 1) >= self.width(row).max(2)
            && names().all(|name| !name.is_empty())
            && (is_labelled || self.0.of(row).all(is_bracketed))
    }

    fn is_footnote(&self, row: usize) -> bool {
        // A comma in such a one makes more cells of it.
        let first = self.first(row);
        let is_marked = first.contains(": ")
            || first.starts_with(['©', '*', '†'])
            || first.trim_start_matches(|own: char| own.is_ascii_digit()).starts_with(") ");
        is_marked || (self.width(row) <= 1 && self.is_words(row))
    }

    /// pandas and R write such a column, with no title of its own, before the real first one.
    fn counts_rows(&self, header: usize, mut rows: Range<usize>) -> bool {
        let next_title = self.0.get(header, self.1 + 1);
        ["", "Unnamed: 0", "...1"].contains(&self.first(header))
            && self.width(header) > 2
            && is_time(next_title)
            && rows.all(|row| self.first(row).parse::<u32>().is_ok())
    }
}
