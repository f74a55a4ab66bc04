//! Warnings for tables that can be read, but perhaps not as they were meant.

use super::{DataTable, layout, numerals};
use crate::source::diagnostic::Diagnostic;
use crate::source::wording::as_name;

impl DataTable {
    /// Warns if [`Self::column`] takes a row that seems to be no entry, or leaves out one that does.
    pub fn doubtful_entry(&self, column: usize) -> Option<Diagnostic> {
        let last = self.last_filled(column)?;
        let is_numbered = |row: &usize| numerals::is_numeric(self.text(*row, 0));
        let is_total = |row: &usize| {
            let label = as_name(self.text(*row, 0));
            label.split('_').any(|word| ["TOTAL", "SUM", "ALL"].contains(&word))
        };
        let is_mostly_numbered = 2 * (0..=last).filter(is_numbered).count() > last + 1;
        // Where another column goes on, this one is merely shorter.
        let is_left_out = |&row: &usize| {
            let is_empty = |own| self.text(row, own).is_empty();
            row < self.row_count() && (!is_empty(column) || (1..self.titles().len()).all(is_empty))
        };
        let (row, problem) = if let Some(row) = (0..=last).find(is_total) {
            (row, "looks like a total, but is read as an entry")
        } else if let Some(row) = (0..=last).find(|row| is_mostly_numbered && !is_numbered(row)) {
            (row, "is read as an entry, but has no age or time before it")
        } else {
            (Some(last + 1).filter(is_left_out)?, "has no value, so the table ends before it")
        };
        let warning = self.fault_at(row, column, problem).into_warning();
        Some(warning.hint("Mend or delete the row, or start it with #."))
    }

    /// Warns if the first column is taken for the time where a later one is titled so.
    pub fn misplaced_time(&self) -> Option<Diagnostic> {
        let titles = self.titles();
        let is_plainly_time = |title: &&&str| ["TIME", "YEAR", "AGE"].contains(&&*as_name(title));
        let later = titles.iter().find(is_plainly_time)?;
        let warning = Diagnostic::warning(format!(
            "The first column, {}, is taken for the time, and not {later}.",
            titles[0]
        ));
        let is_doubtful = !as_name(titles[0]).split('_').any(layout::is_time);
        is_doubtful
            .then(|| warning.at(self.header_span(), "named here").hint("Put the times first."))
    }
}
