//! Finds and words the faults in one card's text.

use lalrpop_util::ParseError;

use super::cards::{CARD_TYPES, CardType, RawCard};
use super::stream::Located;
use super::tokens::{Lexeme, QUOTATION_MARKS, Token};
use super::tree::{OutputKind, Role, StudyKind, Suffix};
use crate::source::{Diagnostic, Sources, Span, limits, wording};

pub(super) fn unknown_card(card: &RawCard, sources: &Sources) -> Diagnostic {
    let word = sources.text(card.type_span);
    let shown: String = word.chars().take(30).collect();
    let at_type = |fault: Diagnostic| fault.at(card.type_span, "a card type belongs here");
    if card.card_type == CardType::Continuation {
        Diagnostic::error("This X card has no statement to continue.")
            .at(card.type_span, "nothing stands above it")
    } else if word.contains(['=', '.']) || card.text.text.starts_with('=') {
        at_type(Diagnostic::error("This line has no card type.")).hint(
            "Start it with L (level), R (rate), A (auxiliary), N (initial value), \
             C (constant) or T (table).",
        )
    } else {
        at_type(Diagnostic::error(format!("There is no card type {shown}.")))
            .suggest(wording::closest(word, CARD_TYPES.iter().map(|(name, _)| *name)))
            .hint("A comment starts with # or NOTE, and a continuation with X.")
    }
}

/// The faults that show in the lexemes, before any parsing.
pub(super) fn in_lexemes(card: &RawCard, lexemes: &[Lexeme]) -> Vec<Diagnostic> {
    let text = &card.text.text;
    let is_word = |lexeme: &Lexeme| {
        matches!(lexeme.token, Token::Name(_) | Token::Number(_) | Token::Suffix(_))
    };
    let mut faults = Vec::new();
    for word in lexemes.chunk_by(|a, b| is_word(a) && is_word(b) && a.range.end == b.range.start) {
        let range = word[0].range.start..word[word.len() - 1].range.end;
        let could_be_name = word.len() == 1 && matches!(word[0].token, Token::Name(_));
        let in_table = matches!(card.card_type, CardType::Definitions(Role::Table, _))
            && text[..range.start].contains('=');
        let mistyped = letter_o_for_zero(&text[range.clone()], card.text.span(range));
        match mistyped.filter(|_| is_word(&word[0]) && (in_table || !could_be_name)) {
            Some(fault) => faults.push(fault),
            None => faults.extend(word.iter().filter_map(|lexeme| in_lexeme(card, lexeme))),
        }
    }
    faults
}

/// In `T A=0/0,5/1`, the comma is more likely a decimal mark than a third separator.
pub(super) fn decimal_comma(card: &RawCard, lexemes: &[Lexeme]) -> Option<Diagnostic> {
    let is_list = matches!(card.card_type, CardType::Definitions(Role::Table, _) | CardType::Vary);
    let values =
        &lexemes[lexemes.iter().position(|own| is_list && own.token == Token::Equals)?..];
    values
        .iter()
        .take_while(|own| own.token != Token::Open)
        .find(|own| own.token == Token::Slash)?;
    let is_whole =
        |own: &Lexeme| card.text.text[own.range.clone()].bytes().all(|own| own.is_ascii_digit());
    let range = |three: &[Lexeme]| three[0].range.start..three[2].range.end;
    let suspect = values.windows(3).find(|three| {
        three[1].token == Token::Comma
            && is_whole(&three[0])
            && is_whole(&three[2])
            && three[1].range.end == three[2].range.start
            && !card.text.crosses_lines(range(three))
    })?;
    let warning = Diagnostic::warning("This comma parts two values, as the slashes do.");
    Some(
        warning
            .at(card.text.span(range(suspect)), "two values")
            .hint("Write decimals with a point, or else a slash here."),
    )
}

/// The fault of a word that would be a number if each `O` were `0`.
pub(crate) fn letter_o_for_zero(word: &str, span: Span) -> Option<Diagnostic> {
    let mended = word.contains(['O', 'o']).then(|| word.replace(['O', 'o'], "0"))?;
    mended.parse::<f64>().ok()?;
    let fault = Diagnostic::error(format!("{word} has the letter O where the digit 0 is meant."));
    Some(fault.at(span, "not a number").hint(format!("Write {mended}.")))
}

fn in_lexeme(card: &RawCard, lexeme: &Lexeme) -> Option<Diagnostic> {
    let typed = &card.text.text[lexeme.range.clone()];
    let span = || card.text.span(lexeme.range.clone());
    match lexeme.token {
        Token::Stray if typed.starts_with(QUOTATION_MARKS) => Some(
            Diagnostic::error("This quotation mark is never closed.").at(span(), "opened here"),
        ),
        Token::Percent if card.card_type == CardType::Check => None,
        Token::Stray | Token::Percent => {
            let character = wording::character(typed.chars().next()?);
            let fault =
                Diagnostic::error(format!("The character {character} has no meaning here."))
                    .at(span(), "unexpected");
            Some(match typed {
                _ if card.card_type == CardType::Output(OutputKind::Plot) => {
                    fault.hint("A plot letter follows an equals sign, as in POP=P.")
                }
                "[" | "]" | "{" | "}" => fault.hint("All brackets are round."),
                "%" => fault.hint("Write a percentage as a fraction: .05 for 5%."),
                "·" => fault.hint("Multiply with *, and write a decimal point as a full stop."),
                "'" | "‘" | "’" => {
                    fault.hint("A file's name or a column's title goes in double quotation marks.")
                }
                _ => fault,
            })
        }
        Token::Number(value) if value.is_infinite() => Some(
            Diagnostic::error(format!("The number {typed} is too large."))
                .at(span(), "the largest number is about 1.8E308"),
        ),
        Token::Suffix(text) if Suffix::parse(text).is_none() => {
            let fault = Diagnostic::error(format!("{text} is not a time suffix."))
                .at(span(), "expected .K, .J, .JK or .KL");
            let upper = text.to_uppercase();
            Some(if card.text.crosses_lines(lexeme.range.clone()) {
                fault.hint("Lines join with nothing between them. Is an operator missing?")
            } else if upper.len() > 3 && (upper.starts_with(".J") || upper.starts_with(".K")) {
                fault.hint("Is an operator missing after the suffix?")
            } else {
                fault
            })
        }
        _ => None,
    }
}

/// Brackets that do not pair, and nesting past the limit.
pub(super) fn in_nesting(card: &RawCard, tokens: &[Located]) -> Option<Diagnostic> {
    let span = |&(start, _, end): &Located| Span::new(card.text.file, start, end);
    // Each open bracket, with the depth at which it stands.
    let mut open = Vec::new();
    let (mut depth, mut after_operand) = (0, false);
    for located in tokens {
        match located.1 {
            Token::Open => {
                open.push((located, depth));
                depth += 1;
            }
            Token::Close => match open.pop() {
                Some((_, outer)) => depth = outer,
                None if card.card_type == CardType::Output(OutputKind::Print) => {}
                None => {
                    let fault = Diagnostic::error("This bracket closes nothing.");
                    return Some(fault.at(span(located), "no ( matches it"));
                }
            },
            Token::Power | Token::Not => depth += 1,
            Token::Plus | Token::Minus if !after_operand => depth += 1,
            other if !other.ends_operand() => depth = open.last().map_or(0, |(_, outer)| outer + 1),
            _ => {}
        }
        after_operand = located.1.ends_operand();
        if depth > limits::EXPRESSION_DEPTH {
            let limit = limits::EXPRESSION_DEPTH;
            let fault = Diagnostic::error(format!("The nesting passes the limit of {limit}."));
            let fault = fault.at(span(located), "too deep");
            return Some(fault.hint("Move the inner parts into equations of their own."));
        }
    }
    let (unclosed, _) = open.last()?;
    let fault =
        Diagnostic::error("This bracket is never closed.").at(span(unclosed), "opened here");
    Some(with_early_end(fault, card))
}

pub(super) fn from_parser(card: &RawCard, error: ParseError<usize, Token, ()>) -> Diagnostic {
    let (found, expected) = match error {
        ParseError::UnrecognizedToken { token, expected } => (Some(token), expected),
        ParseError::ExtraToken { token } => (Some(token), Vec::new()),
        ParseError::UnrecognizedEof { expected, .. } => (None, expected),
        ParseError::InvalidToken { .. } | ParseError::User { .. } => (None, Vec::new()),
    };
    let wanted = describe(&expected, card.card_type);
    let fault = match found {
        None => {
            let fault =
                Diagnostic::error(format!("The statement ends where {wanted} should follow."));
            with_early_end(fault.at(card.span(), "incomplete"), card)
        }
        Some((start, _, end)) => {
            let span = Span::new(card.text.file, start, end);
            Diagnostic::error(format!("Expected {wanted} here.")).at(span, "unexpected")
        }
    };
    match (found, card.card_type) {
        (Some((_, Token::Suffix(_), _)), CardType::Definitions(..)) => {
            fault.hint("A time suffix stands directly after its name, as in POP.K or POP.K(AGE).")
        }
        (
            Some((
                _,
                Token::Equals
                | Token::Less
                | Token::LessOrEqual
                | Token::Greater
                | Token::GreaterOrEqual,
                _,
            )),
            CardType::Definitions(role, _),
        ) if !role.is_fixed() => {
            fault.hint("A test has one of = <> < <= > >=. Join two tests with AND or OR.")
        }
        (Some((_, Token::Comma, _)), CardType::Definitions(role, _)) if role != Role::Table => {
            fault.hint("Numbers have a decimal point and no commas; a list belongs on a T card.")
        }
        (_, card_type) => match example(card_type) {
            Some(example) => fault.hint(format!("This kind of card reads: {example}")),
            None => fault,
        },
    }
}

fn with_early_end(fault: Diagnostic, card: &RawCard) -> Diagnostic {
    match card.remarks.last() {
        Some(remark) => fault.at(remark.span, "a blank with no operator made this a description"),
        None => fault,
    }
}

/// Sums up the parser's list of acceptable tokens.
fn describe(expected: &[String], card_type: CardType) -> &'static str {
    let has = |token: &str| expected.iter().any(|each| each.trim_matches('"') == token);
    match (has("name"), has("number")) {
        _ if has("letter") => "a plot letter",
        (true, _) if matches!(card_type, CardType::Output(_) | CardType::Study(_)) => "a name",
        (true, true) if !matches!(card_type, CardType::Definitions(Role::Table, _)) => "a value",
        (_, true) => "a number",
        (true, false) => "a name",
        _ if has("+") => "an operator",
        _ if has("/") => "a slash or a comma",
        _ if has("=") => "an equals sign",
        _ if has(",") => "a comma",
        _ if has("(") || has(")") => "a bracket",
        _ => "the end of the statement",
    }
}

fn example(card_type: CardType) -> Option<&'static str> {
    Some(match card_type {
        CardType::Definitions(Role::Table, _) => "T EFFECT=0/.5/1",
        CardType::Output(OutputKind::Print) => "PRINT POP,BIRTHS",
        CardType::Output(OutputKind::Plot) => "PLOT POP=P(0,1000)/BIRTHS=B,DEATHS=D",
        CardType::Study(StudyKind::Free) => "FREE A(0,1), B(0,*), C",
        CardType::Vary => "VARY RATE=UNIFORM(0,1) or VARY RATE=1/2/5, with one name on each",
        CardType::Check => "CHECK POP.K>=0 or CHECK AT 1970 POP.K=3.6E9 WITHIN 2%",
        CardType::For => "FOR AGE=1,3 or FOR AGE=1,3=YOUNG,ADULT,OLD",
        CardType::Macro => "MACRO NAME(FIRST,SECOND)",
        _ => return None,
    })
}
