//! Prepares a statement's tokens for the parser, adding those that only context reveals.

use super::cards::{CardType, RawCard};
use super::tokens::{Letters, Lexeme, Token, bracket, has_time_suffix, lex, time_prefix};
use super::tree::{OutputKind, Role};

/// A token between its two positions in the file.
pub(super) type Located<'a> = (usize, Token<'a>, usize);

pub(super) fn lexemes(card: &RawCard) -> Vec<Lexeme<'_>> {
    let is_plot = card.card_type == CardType::Output(OutputKind::Plot);
    lex(&card.text.text, if is_plot { Letters::AfterEquals } else { Letters::No })
}

/// Marks logic words, juxtaposition and the separators between definitions.
pub(super) fn tokens<'a>(card: &RawCard, lexemes: &[Lexeme<'a>]) -> Vec<Located<'a>> {
    let mut tokens: Vec<Located> = Vec::with_capacity(lexemes.len());
    let (mut depth, mut on_right_side) = (0, false);
    let has_expressions =
        matches!(card.card_type, CardType::Definitions(..) | CardType::For | CardType::Check);
    let is_check = card.card_type == CardType::Check;
    let prefix = if is_check { time_prefix(lexemes) } else { 0 };
    for (place, lexeme) in lexemes.iter().enumerate() {
        let span = card.text.span(lexeme.range.clone()).range();
        let rest = &lexemes[place + 1..];
        let mut token = lexeme.token;
        if is_check && place == prefix {
            on_right_side = true;
            tokens.push((span.start, Token::Separator, span.end));
        } else if place == 0 && is_check {
            token = Token::At;
        }
        if on_right_side && let Some(&(_, previous, _)) = tokens.last() {
            if is_check && token.is_within(previous.ends_operand()) {
                token = Token::Within;
            }
            let after_blank = lexemes[place.saturating_sub(1)].range.end < lexeme.range.start;
            let next = rest.first().map(|next| next.token);
            token = token.as_logic(previous.ends_operand(), next).unwrap_or(token);
            let multiplies = match (previous, token) {
                (Token::Close, next) => next.starts_operand(),
                (Token::Number(_), Token::Open) => true,
                (Token::Number(_), Token::Name(_)) => !after_blank,
                (Token::Suffix(_), Token::Open) => {
                    after_blank && has_time_suffix(bracket(&lexemes[place..]))
                }
                _ => false,
            };
            if multiplies {
                tokens.push((span.start, Token::Beside, span.end));
            }
            if depth == 0 && separates(card.card_type, token) && starts_definition(rest) {
                (token, on_right_side) = (Token::Separator, false);
            }
        }
        match token {
            Token::Open => depth += 1,
            Token::Close => depth -= 1,
            Token::Equals => on_right_side = has_expressions,
            _ => {}
        }
        tokens.push((span.start, token, span.end));
    }
    tokens
}

fn separates(card_type: CardType, token: Token) -> bool {
    match card_type {
        CardType::Definitions(Role::Constant | Role::Integer, _) => {
            matches!(token, Token::Slash | Token::Comma)
        }
        CardType::For => token == Token::Slash,
        _ => false,
    }
}

/// Whether the lexemes open with `NAME=`, `NAME.K=` or `NAME(...)=`.
pub(super) fn starts_definition(lexemes: &[Lexeme]) -> bool {
    let [Lexeme { token: Token::Name(_), .. }, rest @ ..] = lexemes else {
        return false;
    };
    let mut rest = rest;
    if let [Lexeme { token: Token::Suffix(_) | Token::Star, .. }, after @ ..] = rest {
        rest = after;
    }
    if rest.first().is_some_and(|next| next.token == Token::Open) {
        rest = &rest[bracket(rest).len()..];
    }
    rest.first().is_some_and(|next| next.token == Token::Equals)
}
