//! Lays cards out as a person would, and keeps the way back from each to the XML.

use super::Translation;
use super::names::Namer;
use crate::source::Span;
use crate::syntax::format::{REMARK_COLUMN, WIDTH, wrapped};
use crate::syntax::{is_letter, reads_as_code};

impl Translation {
    pub(super) fn card(&mut self, statement: &str, original: Span) {
        self.originals.push((self.text.len() as u32, original));
        self.text.extend([&wrapped(statement), "\n"]);
    }

    /// Describes the card above: on its line, unless the words could be taken for part of it.
    pub(super) fn describe(&mut self, description: &str, unit: &str, names: &Namer) {
        let (description, mut unit) = (prose(description), prose(unit));
        if unit.chars().try_fold(0_usize, |depth, c| {
            (depth + usize::from(c == '(')).checked_sub(usize::from(c == ')'))
        }) != Some(0)
        {
            unit = unit.replace('(', "[").replace(')', "]");
        }
        let remark = match (description.is_empty(), unit.is_empty()) {
            (true, true) => return,
            (true, false) => format!("({unit})"),
            (false, true) if description.ends_with(')') => format!("{description}."),
            (false, true) => description.clone(),
            (false, false) => format!("{description} ({unit})"),
        };
        let line = self.text.trim_end().rsplit('\n').next().unwrap_or_default().chars().count();
        let first_word = remark.split(|c| !is_letter(c)).next().unwrap_or_default().to_uppercase();
        let starts_safely = !["", "AND", "OR"].contains(&&first_word[..])
            || (description.is_empty() && !unit.contains('.'));
        if line + 2 <= REMARK_COLUMN
            && remark.len() <= WIDTH - REMARK_COLUMN + 10
            && starts_safely
            && !reads_as_code(&remark, false, |name, is_called| is_called || names.is_taken(name))
        {
            self.text.pop();
            self.text.extend([&" ".repeat(REMARK_COLUMN - line), &remark, "\n"]);
            return;
        }
        let mut used = WIDTH;
        self.text.pop();
        for word in remark.split(' ') {
            if used + word.len() >= WIDTH {
                self.text.push_str("\nNOTE");
                used = "NOTE".len();
            }
            self.text.extend([" ", word]);
            used += 1 + word.len();
        }
        self.text.push('\n');
    }

    /// After a blank line.
    pub(super) fn begin_paragraph(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }
}

/// Text on one line, that cannot start a comment.
pub(super) fn prose(text: &str) -> String {
    let text = text.replace("\\n", " ").replace('#', "♯");
    text.split(|c: char| c.is_whitespace() || c.is_control())
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}
