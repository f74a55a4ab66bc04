//! The tokens of a statement.

use std::ops::Range;

use logos::Logos;

/// The straight one, and those of a word processor.
pub(crate) const QUOTATION_MARKS: [char; 4] = ['"', '“', '”', '„'];

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"[ \t\n]+")]
pub(crate) enum Token<'a> {
    #[regex(r"[\p{L}_$][\p{L}0-9_$]*")]
    Name(&'a str),
    #[regex(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+＋\-−–—‐‑‒﹣－]?[0-9]+)?", |lexer| number(lexer.slice()))]
    Number(f64),
    /// A dot and letters, whether or not they are a time suffix.
    #[regex(r"\.[A-Za-z][A-Za-z0-9_]*")]
    Suffix(&'a str),
    #[regex(r#""[^"\n]*""#, |lexer| lexer.slice().trim_matches('"'))]
    #[regex(r#"[“”„][^"“”„\n]*["“”]"#, |lexer| lexer.slice().trim_matches(QUOTATION_MARKS))]
    Text(&'a str),
    #[regex("[+＋]")]
    Plus,
    #[regex("[-−–—‐‑‒﹣－]")]
    Minus,
    #[regex("[*∗＊×⋅]")]
    Star,
    #[regex("[/∕⁄÷]")]
    Slash,
    #[token("**")]
    #[token("∗∗")]
    #[token("^")]
    Power,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token(",")]
    Comma,
    #[token("=")]
    Equals,
    #[token("<>")]
    #[token("≠")]
    NotEqual,
    #[token("<")]
    Less,
    #[token("<=")]
    #[token("≤")]
    LessOrEqual,
    #[token(">")]
    Greater,
    #[token(">=")]
    #[token("≥")]
    GreaterOrEqual,
    #[token("%")]
    Percent,
    #[token("#")]
    Comment,

    // The rest depend on context, and come from `lex` and `stream`.
    And,
    Or,
    Not,
    At,
    Within,
    /// The multiplication in `(A)(B)`.
    Beside,
    /// The `/` or `,` between two definitions on a card.
    Separator,
    /// The character after `=` on a `PLOT` card.
    Letter(char),
    /// A character that has no meaning in a statement.
    Stray,
}

fn number(digits: &str) -> Option<f64> {
    digits.parse().or_else(|_| plain_digits(digits).parse()).ok()
}

/// A number with the sign of its exponent as on a keyboard.
pub(super) fn plain_digits(digits: &str) -> String {
    digits.replace('＋', "+").replace(|own: char| !own.is_ascii(), "-")
}

#[derive(Clone, Debug)]
pub(super) struct Lexeme<'a> {
    pub token: Token<'a>,
    pub range: Range<usize>,
}

/// Whether a character after `=` is a plot letter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Letters {
    No,
    AfterEquals,
    /// The text continues a `PLOT` card that broke off after `=`.
    First,
}

/// The tokens up to the first comment.
pub(super) fn lex(text: &str, letters: Letters) -> Vec<Lexeme<'_>> {
    let mut lexer = Token::lexer(text);
    let mut lexemes = Vec::new();
    let mut letter_is_next = letters == Letters::First;
    loop {
        if letter_is_next && let Some(letter) = lexer.remainder().trim_start().chars().next() {
            let start = text.len() - lexer.remainder().trim_start().len();
            let end = start + letter.len_utf8();
            lexer.bump(end - (text.len() - lexer.remainder().len()));
            lexemes.push(Lexeme { token: Token::Letter(letter), range: start..end });
        }
        let token = match lexer.next() {
            None | Some(Ok(Token::Comment)) => return lexemes,
            Some(token) => token.unwrap_or(Token::Stray),
        };
        letter_is_next = letters != Letters::No && token == Token::Equals;
        lexemes.push(Lexeme { token, range: lexer.span() });
    }
}

impl Token<'_> {
    pub fn ends_operand(self) -> bool {
        use Token::*;
        matches!(
            self,
            Name(_) | Number(_) | Suffix(_) | Text(_) | Close | Letter(_) | Percent | Stray
        )
    }

    pub fn starts_operand(self) -> bool {
        matches!(self, Self::Name(_) | Self::Number(_) | Self::Open)
    }

    /// The operator that a name stands for at this place, if any. The words are not reserved:
    /// `OR.JK` is an order rate in many listings.
    pub fn as_logic(self, after_operand: bool, next: Option<Token>) -> Option<Self> {
        let (Self::Name(word), Some(next)) = (self, next) else {
            return None;
        };
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
        let signed = next.starts_operand() || matches!(next, Token::Plus | Token::Minus);
        match after_operand {
            true if signed && is("AND") => Some(Self::And),
            true if signed && is("OR") => Some(Self::Or),
            false if next.starts_operand() && is("NOT") => Some(Self::Not),
            _ => None,
        }
    }

    /// Whether this is the `WITHIN` of a `CHECK` card.
    pub fn is_within(self, after_operand: bool) -> bool {
        after_operand && matches!(self, Self::Name(word) if word.eq_ignore_ascii_case("WITHIN"))
    }
}

/// How many lexemes the `AT 1970` at the start of a `CHECK` card takes: a name, or a signed number.
pub(super) fn time_prefix(lexemes: &[Lexeme]) -> usize {
    let tokens: Vec<_> = lexemes.iter().take(4).map(|lexeme| lexeme.token).collect();
    match tokens[..] {
        [Token::Name(word), ..] if !word.eq_ignore_ascii_case("AT") => 0,
        [Token::Name(_), Token::Name(_) | Token::Number(_), ..] => 2,
        [Token::Name(_), Token::Minus, Token::Number(_), next] if next.starts_operand() => 3,
        _ => 0,
    }
}

/// The lexemes from an opening bracket to its closing one, or to the end.
pub(super) fn bracket<'l, 'a>(lexemes: &'l [Lexeme<'a>]) -> &'l [Lexeme<'a>] {
    let mut depth = 0;
    let close = lexemes.iter().position(|lexeme| {
        depth += i32::from(lexeme.token == Token::Open) - i32::from(lexeme.token == Token::Close);
        depth == 0
    });
    close.map_or(lexemes, |close| &lexemes[..=close])
}

pub(super) fn has_time_suffix(lexemes: &[Lexeme]) -> bool {
    let is_time = |text| super::tree::Suffix::parse(text).is_some();
    lexemes.iter().any(|lexeme| matches!(lexeme.token, Token::Suffix(text) if is_time(text)))
}

/// Whether a name may hold this character as a letter.
pub(crate) fn is_letter(character: char) -> bool {
    match character {
        _ if character.is_ascii() => character.is_ascii_alphabetic(),
        _ => matches!(
            Token::lexer(character.encode_utf8(&mut [0; 4])).next(),
            Some(Ok(Token::Name(_)))
        ),
    }
}
