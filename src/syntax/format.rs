//! Lays cards out in one style. Each is read back, and left as it was unless it says the same.

use std::collections::BTreeMap;

use super::cards::{CardType, RawCard, read_cards};
use super::margins::card_lines;
use super::stream;
use super::tokens::{Token, plain_digits};
use super::tree::{OutputKind, Role};
use crate::source::{FileId, Span};

pub(crate) const WIDTH: usize = 100;
pub(crate) const REMARK_COLUMN: usize = 48;

/// The text must have no fault in its syntax.
pub(crate) fn format(file: FileId, text: &str) -> String {
    let text = &card_lines(text).into_iter().flat_map(|(_, line)| [line, "\n"]).collect::<String>();
    // By where its first line starts, each card's new text and where its last line ends.
    let mut rewritten = BTreeMap::new();
    for card in read_cards(file, text) {
        let spans: Vec<_> = [card.type_span]
            .into_iter()
            .chain(card.text.pieces())
            .chain(card.remarks.iter().map(|own| own.span))
            .collect();
        let start = text[..card.type_span.start as usize].rfind('\n').map_or(0, |own| own + 1);
        let last = if card.card_type.layout().is_some() {
            spans.iter().map(|own| own.end).max()
        } else {
            None
        };
        let last = last.unwrap_or(card.type_span.end) as usize;
        let end = last + text[last..].find('\n').map_or(text.len() - last, |own| own + 1);
        let new = match card.card_type.layout() {
            Some(_) => rewrite(&card, text, start..end, &spans)
                .unwrap_or_else(|| text[start..end].to_owned()),
            None => plain(&text[start..end]),
        };
        rewritten.insert(start, (new, end));
    }

    let (mut tidy, mut place) = (String::new(), 0);
    while let Some(line) = text[place..].split_inclusive('\n').next() {
        let (new, end) =
            rewritten.remove(&place).unwrap_or_else(|| (plain(line), place + line.len()));
        if new != "\n" || !(tidy.is_empty() || tidy.ends_with("\n\n")) {
            tidy += &new;
        }
        place = end;
    }
    tidy.trim_end().to_owned() + if tidy.is_empty() { "" } else { "\n" }
}

/// Continues a long statement after a comma or a table's slash, or before an operator, in as few
/// brackets as it can.
pub(crate) fn wrapped(statement: &str) -> String {
    let (mut text, mut rest) = (String::new(), statement);
    let is_table = statement.starts_with("T ") || statement.starts_with("TP ");
    let is_break = |text: &str, at: usize| match text.as_bytes().get(at - 1..at + 3) {
        Some([b'/', ..]) => is_table,
        Some([b',', b' ', ..] | [_, b' ', b'+' | b'-' | b'*' | b'/', b' ']) => true,
        _ => false,
    };
    let shallowest = |text: &str| {
        let depth = |at: usize| {
            text[..at].matches('(').count() as isize - text[..at].matches(')').count() as isize
        };
        let within = (WIDTH / 2..WIDTH - 4).rev().filter(|&at| is_break(text, at));
        within
            .min_by_key(|&at| depth(at))
            .or_else(|| (WIDTH - 4..text.len()).find(|&at| is_break(text, at)))
    };
    while rest.len() > WIDTH - if text.is_empty() { 0 } else { 4 }
        && let Some(at) = shallowest(rest)
    {
        text.extend([&rest[..at], "\nX   "]);
        rest = rest[at..].trim_start();
    }
    text + rest
}

/// A line whose text is free. An `X` card keeps its columns, which have a meaning.
fn plain(line: &str) -> String {
    let (word, rest) = line.trim().split_once([' ', '\t']).unwrap_or((line.trim(), ""));
    match word.to_uppercase().as_str() {
        word @ ("RUN" | "EDIT" | "INCLUDE" | "MEND" | "*") => {
            format!("{word} {}", rest.trim_start()).trim_end().to_owned() + "\n"
        }
        "NOTE" => format!("NOTE {rest}").trim_end().to_owned() + "\n",
        _ if word.starts_with('#') => line.trim().to_owned() + "\n",
        _ => line.trim_end().to_owned() + "\n",
    }
}

fn rewrite(
    card: &RawCard,
    text: &str,
    lines: std::ops::Range<usize>,
    spans: &[Span],
) -> Option<String> {
    let (mut comments, mut notes, mut start) = (Vec::new(), String::new(), lines.start);
    let mut ends: Vec<_> = spans.iter().map(|own| own.end as usize).collect();
    ends.sort_unstable();
    for line in text[lines].split_inclusive('\n') {
        let end = start + line.len();
        match ends[..ends.partition_point(|&own| own < end + usize::from(!line.ends_with('\n')))]
            .last()
            .filter(|&&used| used > start)
        {
            Some(&used) => {
                comments.extend(text[used..end].find('#').map(|at| text[used + at..end].trim_end()))
            }
            None if line.trim_start().starts_with('#') => comments.push(line.trim()),
            None if !line.trim().is_empty() => notes += &plain(line),
            None => {}
        }
        start = end;
    }

    let card_type = text[card.type_span.range()]
        .trim_start_matches(|c: char| c.is_ascii_digit())
        .to_uppercase();
    let statement = format!("{card_type} {}", spaced(card));
    let says_the_same = |new: &String| matches!(&read_cards(card.text.file, new)[..], [only] if meaning(only) == meaning(card));
    let mut new = [wrapped(&statement), statement]
        .map(|own| described(own, card))
        .into_iter()
        .find(says_the_same)?;
    match comments[..] {
        [only] if !new.contains('\n') && only.starts_with("# ") => new += &format!("  {only}"),
        _ => new.insert_str(0, &comments.iter().map(|own| format!("{own}\n")).collect::<String>()),
    }
    Some(format!("{new}\n{notes}"))
}

/// The description stands in its column: beside the statement if there is room, and else below.
fn described(mut text: String, card: &RawCard) -> String {
    for remark in &card.remarks {
        let used = text.rsplit('\n').next().unwrap_or_default().chars().count();
        let is_beside = used + 2 <= REMARK_COLUMN
            && remark.text.starts_with(|c: char| c.is_alphanumeric() || c == '(');
        text += &if is_beside {
            " ".repeat(REMARK_COLUMN - used)
        } else {
            format!("\n{:REMARK_COLUMN$}", "X")
        };
        text += &remark.text;
    }
    text
}

fn spaced(card: &RawCard) -> String {
    let lexemes = stream::lexemes(card);
    let is_list = matches!(card.card_type, CardType::Output(_) | CardType::Study(_));
    let is_table = matches!(card.card_type, CardType::Definitions(Role::Table, _) | CardType::Vary)
        || lexemes.get(1).is_some_and(|own| own.token == Token::Star)
            && card.card_type != CardType::Check;
    let (mut text, mut typed, mut after_operand, mut depth) =
        (String::new(), lexemes.iter(), false, 0);
    for (_, token, _) in stream::tokens(card, &lexemes) {
        let is_added = token == Token::Beside
            || (token == Token::Separator && card.card_type == CardType::Check);
        let typed = if is_added {
            ""
        } else {
            typed.next().map_or("", |own| &card.text.text[own.range.clone()])
        };
        let sign = match token {
            Token::Minus => "-",
            Token::Power => "**",
            Token::Beside | Token::Star => "*",
            Token::Plus => "+",
            Token::Slash => "/",
            Token::LessOrEqual => "<=",
            Token::GreaterOrEqual => ">=",
            Token::NotEqual => "<>",
            _ => typed,
        };
        text += &match token {
            Token::Separator if is_added => " ".to_owned(),
            Token::Separator if card.card_type != CardType::For => ", ".to_owned(),
            Token::Slash | Token::Comma if is_table && depth == 0 => "/".to_owned(),
            Token::Comma if is_list && depth > 0 => ",".to_owned(),
            Token::Comma => ", ".to_owned(),
            Token::Equals if card.card_type == CardType::Output(OutputKind::Plot) => "=".to_owned(),
            Token::Star if is_table && depth == 0 => "*".to_owned(),
            Token::At | Token::Not => format!("{} ", sign.to_uppercase()),
            Token::Plus | Token::Minus | Token::Star if !after_operand => sign.to_owned(),
            Token::Suffix(_) => sign.to_uppercase(),
            Token::Number(_) => plain_digits(sign),
            Token::Text(own) => format!("\"{own}\""),
            Token::Open | Token::Close | Token::Name(_) | Token::Letter(_) | Token::Percent => {
                sign.to_owned()
            }
            _ => format!(" {} ", sign.to_uppercase()),
        };
        depth = (depth + i32::from(token == Token::Open) - i32::from(token == Token::Close)).max(0);
        after_operand = token.ends_operand();
    }
    text.trim().to_owned()
}

/// All that the compiler takes from a card's statement and description.
fn meaning(card: &RawCard) -> (CardType, Vec<String>, Vec<&str>) {
    let is_table = matches!(
        card.card_type,
        CardType::Definitions(Role::Table | Role::Constant, _) | CardType::Vary
    );
    let (lexemes, mut depth) = (stream::lexemes(card), 0);
    let token = |(_, token, _): stream::Located| {
        depth += i32::from(token == Token::Open) - i32::from(token == Token::Close);
        match token {
            Token::Beside => format!("{:?}", Token::Star),
            Token::Comma if is_table && depth == 0 => format!("{:?}", Token::Slash),
            Token::Suffix(own) => own.to_uppercase(),
            _ => format!("{token:?}"),
        }
    };
    (
        card.card_type,
        stream::tokens(card, &lexemes).into_iter().map(token).collect(),
        card.remarks.iter().map(|own| &own.text[..]).collect(),
    )
}
