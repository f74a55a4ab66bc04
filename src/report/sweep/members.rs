//! Every member's rows, as text that can be written piece by piece.

use serde_json::{Value, json};

use crate::report::csv::{NumberLines, csv_text};
use crate::study::sweep::{Member, Sweep};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum MemberFormat {
    Csv,
    Json,
}

impl MemberFormat {
    pub fn head(self, sweep: &Sweep) -> String {
        match self {
            Self::Csv => csv_text([sweep.names()]),
            Self::Json => r#"{"members":["#.to_owned(),
        }
    }

    /// `first` is the number of the member that follows the head.
    pub fn body(self, sweep: &Sweep, members: &[Member], first: u64) -> Vec<u8> {
        let mut lines = NumberLines::default();
        for member in members {
            match self {
                Self::Csv => add_rows(member, &mut lines),
                Self::Json => {
                    let comma = if member.number == first { "" } else { "," };
                    lines.text.extend(format!("{comma}\n{}", describe(member, sweep)).bytes());
                }
            }
        }
        lines.text
    }

    pub fn tail(self) -> &'static str {
        if self == Self::Json { "\n]}\n" } else { "" }
    }
}

fn add_rows(member: &Member, lines: &mut NumberLines) {
    for row in 0..member.recording.times.len() {
        member.row(row).enumerate().for_each(|(column, value)| lines.push(column, Some(value)));
        lines.end_row();
    }
}

fn describe(member: &Member, sweep: &Sweep) -> Value {
    let variables = sweep
        .columns
        .names()
        .iter()
        .zip(0..)
        .map(|(name, column)| (name, member.recording.series(column)));
    json!({
        "sample": member.number,
        "parameters": sweep.members.labels.iter().zip(member.inputs.iter().copied()).collect::<Value>(),
        "errors": member.outcome.iter().filter(|own| own.is_error()).map(|own| &own.message[..]).collect::<Value>(),
        "time": member.recording.times,
        "variables": variables.collect::<Value>(),
    })
}
