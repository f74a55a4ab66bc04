//! Messages on standard error, and what the terminal can show.

use std::io::{self, IsTerminal, Write};

use anstream::{AutoStream, ColorChoice};

use super::Failure;
use crate::Message;
use crate::report::Screen;

const MOST_MESSAGES: usize = 200;
const PLAIN_WIDTH: usize = 100;

pub(super) fn show(messages: &[Message]) {
    let has_colour = AutoStream::choice(&io::stderr()) != ColorChoice::Never;
    let mut shown: Vec<_> = messages.iter().collect();
    if shown.len() > MOST_MESSAGES {
        shown.sort_by_key(|message| !message.is_error());
    }
    for message in shown.iter().take(MOST_MESSAGES) {
        say(&message.render(has_colour));
    }
    if shown.len() > MOST_MESSAGES {
        say(&format!("… and {} more.\n", shown.len() - MOST_MESSAGES));
    }
}

/// Shows the messages once each, and fails if any is an error.
pub(super) fn conclude(messages: Vec<Message>) -> Result<(), Failure> {
    let messages = Message::distinct(messages);
    show(&messages);
    if messages.iter().any(Message::is_error) { Err(Failure::Reported) } else { Ok(()) }
}

pub(super) fn say(text: &str) {
    // With standard error closed there is nobody left to tell.
    _ = anstream::stderr().write_all(text.as_bytes());
}

pub(super) fn is_terminal() -> bool {
    io::stdout().is_terminal()
}

/// A file gets the same plain layout as a pipe.
pub(super) fn screen(is_standard_output: bool) -> Screen {
    let measured = terminal_size::terminal_size_of(io::stdout()).filter(|_| is_standard_output);
    Screen {
        width: measured.map_or(PLAIN_WIDTH, |(width, _)| usize::from(width.0).clamp(40, 140)),
        has_colour: is_standard_output && AutoStream::choice(&io::stdout()) != ColorChoice::Never,
    }
}
