//! Tables, charts and summaries as text.

mod canvas;
mod chart;
mod estimate;
mod explanation;
mod page;
mod solution;
mod summary;
mod sweep;
mod table;

pub(crate) use estimate::{describe_densities, describe_drift};
pub(crate) use explanation::{Explanation, describe_modes};
pub(crate) use page::Page;
pub(crate) use solution::{describe_solution, summary_table};

use anstyle::{AnsiColor, Style};

use crate::model::Variable;

/// What the text will be shown on.
#[derive(Clone, Copy)]
pub(crate) struct Screen {
    pub width: usize,
    pub has_colour: bool,
}

impl Screen {
    pub fn bold(self, text: &str) -> String {
        self.styled(Style::new().bold(), text)
    }

    fn dim(self, text: &str) -> String {
        self.styled(Style::new().dimmed(), text)
    }

    /// In the colour of the curve with this number.
    fn tinted(self, curve: usize, text: &str) -> String {
        use AnsiColor::*;
        const COLOURS: [AnsiColor; 12] = [
            Cyan,
            Yellow,
            Green,
            Magenta,
            Red,
            Blue,
            BrightCyan,
            BrightYellow,
            BrightGreen,
            BrightMagenta,
            BrightRed,
            BrightBlue,
        ];
        self.styled(COLOURS[curve % COLOURS.len()].on_default(), text)
    }

    fn styled(self, style: Style, text: &str) -> String {
        if self.has_colour && !text.is_empty() {
            format!("{style}{text}{style:#}")
        } else {
            text.to_owned()
        }
    }
}

/// A variable's description, with its unit in brackets.
fn caption(variable: &Variable) -> String {
    match variable.unit.as_str() {
        "" => variable.description.clone(),
        unit => format!("{} ({unit})", variable.description).trim_start().to_owned(),
    }
}

fn width_of(text: &str) -> usize {
    text.chars().count()
}

/// The width of a column. A text that is longer than any screen sticks out.
pub(super) fn widest<'a>(texts: impl IntoIterator<Item = &'a String>) -> usize {
    texts.into_iter().map(|text| width_of(text)).max().unwrap_or(0).min(1000)
}

fn shortened(text: &str, width: usize) -> String {
    if width_of(text) <= width {
        text.to_owned()
    } else {
        text.chars().take(width.saturating_sub(1)).chain(['…']).collect()
    }
}
