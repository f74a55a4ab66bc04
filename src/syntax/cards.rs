//! Joins a file's lines into cards, and takes each card's type and description off.

use super::boundary::{Layout, Scanner};
use super::margins::card_lines;
use super::tree::{Lifetime, OutputKind, Remark, Role, StudyKind};
use crate::source::{FileId, Span};

/// After a complete statement, an `X` card that starts past this column continues the description.
const LAST_STATEMENT_COLUMN: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CardType {
    Definitions(Role, Lifetime),
    Output(OutputKind),
    Study(StudyKind),
    Vary,
    For,
    Check,
    Macro,
    Intrn,
    Mend,
    Run,
    Edit,
    Include,
    Title,
    Note,
    Continuation,
    Unknown,
}

pub(super) const CARD_TYPES: &[(&str, CardType)] = {
    use CardType::*;
    &[
        ("L", Definitions(Role::Level, Lifetime::Run)),
        ("R", Definitions(Role::Rate, Lifetime::Run)),
        ("A", Definitions(Role::Auxiliary, Lifetime::Run)),
        ("S", Definitions(Role::Supplementary, Lifetime::Run)),
        ("N", Definitions(Role::Initial, Lifetime::Run)),
        ("C", Definitions(Role::Constant, Lifetime::Run)),
        ("I", Definitions(Role::Integer, Lifetime::Run)),
        ("T", Definitions(Role::Table, Lifetime::Run)),
        ("CP", Definitions(Role::Constant, Lifetime::Permanent)),
        ("TP", Definitions(Role::Table, Lifetime::Permanent)),
        ("SPEC", Definitions(Role::Constant, Lifetime::Specification)),
        ("PRINT", Output(OutputKind::Print)),
        ("PLOT", Output(OutputKind::Plot)),
        ("SAVE", Output(OutputKind::Save)),
        ("FREE", Study(StudyKind::Free)),
        ("MINIMIZE", Study(StudyKind::Minimize)),
        ("MAXIMIZE", Study(StudyKind::Maximize)),
        ("NORMALIZE", Study(StudyKind::Normalize)),
        ("VARY", Vary),
        ("FOR", For),
        ("CHECK", Check),
        ("MACRO", Macro),
        ("INTRN", Intrn),
        ("MEND", Mend),
        ("RUN", Run),
        ("EDIT", Edit),
        ("INCLUDE", Include),
        ("NOTE", Note),
    ]
};

/// A card whose lines are joined but whose statement is not yet parsed.
pub(super) struct RawCard {
    pub card_type: CardType,
    pub type_span: Span,
    pub text: JoinedText,
    pub remarks: Vec<Remark>,
    pub note: String,
}

/// A statement's text, with the way back to where each piece was typed.
pub(super) struct JoinedText {
    pub text: String,
    pub file: FileId,
    /// Each piece's start in `text` and in the file.
    pieces: Vec<(usize, usize)>,
}

#[derive(Clone, Copy)]
struct Line<'a> {
    whole: &'a str,
    offset: usize,
    /// A blank line or a comment stands above.
    follows_gap: bool,
    card_type: CardType,
    type_start: usize,
    type_end: usize,
    text_start: usize,
}

pub(super) fn read_cards(file: FileId, text: &str) -> Vec<RawCard> {
    let mut lines = Vec::new();
    let mut follows_gap = false;
    for (offset, whole) in card_lines(text) {
        let line = Line::new(whole, offset, follows_gap);
        follows_gap = line.is_none();
        lines.extend(line);
    }
    let mut reader = Reader { file, rest: &lines };
    std::iter::from_fn(|| reader.card()).collect()
}

/// Reads a whole text, such as a flag's value, as the statement of one card.
pub(super) fn lone_card(card_type: CardType, file: FileId, text: &str) -> RawCard {
    let mut card = RawCard::new(card_type, Span::new(file, 0, 0));
    card.text.push(text.trim_end(), 0);
    card
}

struct Reader<'l, 'a> {
    file: FileId,
    rest: &'l [Line<'a>],
}

impl<'a> Reader<'_, 'a> {
    fn card(&mut self) -> Option<RawCard> {
        let line = self.take(|_| true)?;
        let span = Span::new(self.file, line.offset + line.type_start, line.offset + line.type_end);
        let mut card = RawCard::new(line.card_type, span);
        match line.card_type.layout() {
            Some(layout) => self.statement(&mut card, line, Scanner::new(layout)),
            None => {
                card.text.push(without_comment(line.text()), line.offset + line.text_start);
                while let Some(more) = self.take(Line::is_continuation) {
                    card.text.text.push(' ');
                    card.text.push(without_comment(more.text()), more.offset + more.text_start);
                }
            }
        }
        Some(card)
    }

    fn statement(&mut self, card: &mut RawCard, first: Line<'a>, mut scanner: Scanner) {
        self.statement_line(card, first, &mut scanner);
        let mut after_note = false;
        let mut note_goes_on = true;
        while let Some(line) = self.take(|l| l.is_continuation() || l.card_type == CardType::Note) {
            let is_prose = scanner.is_complete() && !line.text().starts_with(['+', '-', '*', '/']);
            after_note = line.card_type == CardType::Note || (after_note && is_prose);
            if after_note {
                let text = without_comment(line.text());
                note_goes_on &= !text.is_empty() && !line.follows_gap;
                if note_goes_on {
                    card.note.extend([" ", text]);
                }
            } else if scanner.is_complete() && line.column(line.text_start) > LAST_STATEMENT_COLUMN
            {
                card.remarks.extend(line.remark(self.file, line.text_start));
            } else {
                self.statement_line(card, line, &mut scanner);
            }
        }
    }

    /// Adds one line to the statement, and those that a trailing `^` draws in.
    fn statement_line(&mut self, card: &mut RawCard, mut line: Line<'a>, scanner: &mut Scanner) {
        loop {
            let continuation = self.rest.first().filter(|next| {
                next.is_continuation() && next.column(next.text_start) <= LAST_STATEMENT_COLUMN
            });
            let cut = scanner.cut(line.text(), continuation.map(Line::text));
            if cut.needs_blank_before {
                card.text.text.push(' ');
            }
            card.text.push(&line.text()[..cut.statement_end], line.offset + line.text_start);
            let remark =
                cut.remark_start.and_then(|at| line.remark(self.file, line.text_start + at));
            card.remarks.extend(remark);
            match self.take(|_| cut.runs_on) {
                Some(next) => line = Line { text_start: next.type_start, ..next },
                None => return,
            }
        }
    }

    fn take(&mut self, wanted: impl FnOnce(&Line<'a>) -> bool) -> Option<Line<'a>> {
        let (line, rest) = self.rest.split_first().filter(|(line, _)| wanted(line))?;
        self.rest = rest;
        Some(*line)
    }
}

impl<'a> Line<'a> {
    /// Gives `None` for a line with nothing but blanks or a comment.
    fn new(whole: &'a str, offset: usize, follows_gap: bool) -> Option<Self> {
        let content = whole.trim_start();
        let word_length = match content.chars().next()? {
            '#' => return None,
            '*' => 1,
            _ => content.find([' ', '\t', '#']).unwrap_or(content.len()),
        };
        let type_start = whole.len() - content.len();
        Some(Self {
            whole,
            offset,
            follows_gap,
            card_type: CardType::parse(&content[..word_length]),
            type_start,
            type_end: type_start + word_length,
            text_start: whole.len() - content[word_length..].trim_start().len(),
        })
    }

    fn text(&self) -> &'a str {
        &self.whole[self.text_start..]
    }

    fn is_continuation(&self) -> bool {
        self.card_type == CardType::Continuation
    }

    fn column(&self, byte: usize) -> usize {
        let advance = |width: usize, c| if c == '\t' { width / 8 * 8 + 8 } else { width + 1 };
        self.whole[..byte].chars().fold(0, advance) + 1
    }

    fn remark(&self, file: FileId, start: usize) -> Option<Remark> {
        let text = without_comment(&self.whole[start..]);
        let span = Span::new(file, self.offset + start, self.offset + start + text.len());
        (!text.is_empty()).then(|| Remark {
            text: text.to_owned(),
            span,
            column: self.column(start),
        })
    }
}

/// In prose, `#2` and `(#/YEAR)` are not comments.
fn without_comment(text: &str) -> &str {
    let starts_comment = |&(at, _): &(usize, &str)| {
        !text[at + 1..].starts_with(|next: char| next.is_ascii_digit())
            && !text[..at].ends_with('(')
    };
    text.match_indices('#').find(starts_comment).map_or(text, |(at, _)| &text[..at]).trim_end()
}

impl CardType {
    fn parse(word: &str) -> Self {
        let word = word.to_ascii_uppercase();
        let is_digit = |c: char| c.is_ascii_digit();
        let without_form_number = word.trim_start_matches(is_digit);
        let ruled_note =
            word.strip_prefix("NOTE").is_some_and(|rest| rest.starts_with(['-', '*', '=', ':']));
        match CARD_TYPES.iter().find(|(name, _)| *name == without_form_number) {
            Some((_, card_type)) => *card_type,
            None if word == "*" => Self::Title,
            None if word.trim_end_matches(is_digit) == "X" => Self::Continuation,
            None if ruled_note => Self::Note,
            None => Self::Unknown,
        }
    }

    /// `None` for the cards whose text is free.
    pub(super) fn layout(self) -> Option<Layout> {
        match self {
            Self::Definitions(Role::Constant | Role::Integer | Role::Table, _) | Self::For => {
                Some(Layout::Constants)
            }
            Self::Check => Some(Layout::Check),
            Self::Definitions(..) => Some(Layout::Equation),
            Self::Output(OutputKind::Plot) => Some(Layout::Plot),
            Self::Output(_) | Self::Study(_) | Self::Vary | Self::Macro | Self::Intrn => {
                Some(Layout::List)
            }
            _ => None,
        }
    }
}

impl RawCard {
    fn new(card_type: CardType, type_span: Span) -> Self {
        let text = JoinedText { text: String::new(), file: type_span.file, pieces: Vec::new() };
        Self { card_type, type_span, text, remarks: Vec::new(), note: String::new() }
    }

    /// The statement, or the card type where there is none.
    pub fn span(&self) -> Span {
        match self.text.text.trim_end().len() {
            0 => self.type_span,
            end => self.text.span(self.text.pieces[0].0..end),
        }
    }
}

impl JoinedText {
    fn push(&mut self, piece: &str, offset_in_file: usize) {
        if !piece.is_empty() {
            self.pieces.push((self.text.len(), offset_in_file));
            self.text.push_str(piece);
        }
    }

    /// Where a range of the joined text was typed. The range must start and end in a piece.
    pub fn span(&self, range: std::ops::Range<usize>) -> Span {
        let in_file = |byte: usize| {
            let (start, offset) = self.pieces[self.piece_at(byte)];
            offset + (byte - start)
        };
        Span::new(self.file, in_file(range.start), in_file(range.end - 1) + 1)
    }

    /// Where each piece was typed.
    pub fn pieces(&self) -> impl Iterator<Item = Span> {
        let ends = self.pieces.iter().skip(1).map(|(start, _)| *start).chain([self.text.len()]);
        self.pieces.iter().zip(ends).map(|(&(start, offset), end)| {
            Span::new(self.file, offset, offset + self.text[start..end].trim_end().len())
        })
    }

    pub fn crosses_lines(&self, range: std::ops::Range<usize>) -> bool {
        self.piece_at(range.start) != self.piece_at(range.end - 1)
    }

    fn piece_at(&self, byte: usize) -> usize {
        self.pieces.partition_point(|&(start, _)| start <= byte).saturating_sub(1)
    }
}
