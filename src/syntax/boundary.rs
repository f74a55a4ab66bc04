//! Finds where a statement stops and its description starts.

use super::tokens::{Letters, Lexeme, Token, bracket, has_time_suffix, lex, time_prefix};

/// What kind of statement is being read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    Equation,
    Constants,
    Check,
    List,
    Plot,
}

/// Follows one statement across its lines.
pub(super) struct Scanner {
    layout: Layout,
    depth: usize,
    has_begun: bool,
    has_equals: bool,
    last: Last,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Last {
    Operator,
    Equals,
    LogicWord,
    Name,
    OtherOperand,
}

/// How one line divides.
pub(super) struct Cut {
    pub statement_end: usize,
    /// Where the description starts, if there is one.
    pub remark_start: Option<usize>,
    /// Joining this line to the one before would fuse `AND` or `OR` with its neighbour.
    pub needs_blank_before: bool,
    /// The line ends in `^`.
    pub runs_on: bool,
}

impl Scanner {
    pub fn new(layout: Layout) -> Self {
        Self { layout, depth: 0, has_begun: false, has_equals: false, last: Last::Operator }
    }

    pub fn is_complete(&self) -> bool {
        let needs_equals = matches!(self.layout, Layout::Equation | Layout::Constants);
        self.after_operand() && self.depth == 0 && (self.has_equals || !needs_equals)
    }

    /// Divides one line. `continuation` is the text of the `X` card below it, if there is one.
    pub fn cut(&mut self, text: &str, continuation: Option<&str>) -> Cut {
        let letters = match (self.layout, self.last) {
            (Layout::Plot, Last::Equals) => Letters::First,
            (Layout::Plot, _) => Letters::AfterEquals,
            _ => Letters::No,
        };
        let mut lexemes = lex(text, letters);
        let caret =
            lexemes.pop_if(|last| last.token == Token::Power && &text[last.range.clone()] == "^");
        let next_line = continuation.and_then(|text| Some(lex(text, Letters::No).first()?.token));
        let beyond = next_line.or(caret.as_ref().map(|_| Token::Open));
        let mut cut = Cut {
            statement_end: 0,
            remark_start: None,
            needs_blank_before: self.last == Last::LogicWord,
            runs_on: caret.is_some(),
        };
        let prefix =
            if self.layout == Layout::Check && !self.has_begun { time_prefix(&lexemes) } else { 0 };
        self.has_begun = true;
        for (place, lexeme) in lexemes.iter().enumerate() {
            let rest = &lexemes[place..];
            let next = rest.get(1).map(|next| next.token).or(beyond);
            let splits_name = place == 0 && self.last == Last::Name;
            let is_keyword = place < prefix
                || (self.layout == Layout::Check && lexeme.token.is_within(self.after_operand()));
            let logic = is_keyword
                .then_some(Token::Within)
                .or(lexeme.token.as_logic(self.after_operand(), next))
                .filter(|_| !splits_name);
            let gap = &text[cut.statement_end..lexeme.range.start];
            let stops = || {
                self.stops_at(gap, rest, logic, next_line)
                    || (self.is_complete() && opens_prose(text, gap, rest))
            };
            if place > 0 && !gap.is_empty() && stops() {
                return Cut { remark_start: Some(lexeme.range.start), runs_on: false, ..cut };
            }
            cut.needs_blank_before |= place == 0 && logic.is_some();
            cut.statement_end = lexeme.range.end;
            self.advance(logic.unwrap_or(lexeme.token));
        }
        cut
    }

    fn stops_at(
        &self,
        gap: &str,
        rest: &[Lexeme],
        logic: Option<Token>,
        next_line: Option<Token>,
    ) -> bool {
        let first = rest[0].token;
        let looks_like_prose = || is_wide(gap) && !has_time_suffix(rest);
        // A punched statement may break off anywhere, with its description to the right.
        let precedes_continuation = || {
            next_line.is_some_and(|next| next.starts_operand() != self.after_operand())
                && first.starts_operand()
                && rest.last().is_some_and(|last| last.token.ends_operand())
                && looks_like_prose()
        };
        if !self.after_operand() {
            return precedes_continuation();
        }
        match first {
            _ if logic.is_some() && self.layout == Layout::Check => false,
            Token::Percent => self.layout != Layout::Check,
            _ if logic.is_some() => {
                self.is_complete() && (self.layout != Layout::Equation || looks_like_prose())
            }
            Token::Open if !self.is_complete() => precedes_continuation(),
            Token::Open if self.layout == Layout::Plot => {
                matches!(rest.get(1).map(|next| next.token), Some(Token::Name(_)))
            }
            Token::Open => !has_time_suffix(bracket(rest)),
            Token::Less | Token::LessOrEqual | Token::Greater | Token::GreaterOrEqual => {
                self.layout == Layout::Constants && self.is_complete()
            }
            Token::Close => false,
            other => other.ends_operand(),
        }
    }

    fn advance(&mut self, token: Token) {
        let closes_column_number = self.layout == Layout::List && self.depth == 0;
        self.last = match token {
            Token::Close if closes_column_number => Last::Operator,
            Token::Equals => Last::Equals,
            Token::And | Token::Or | Token::Not | Token::Within => Last::LogicWord,
            Token::Name(_) => Last::Name,
            other if other.ends_operand() => Last::OtherOperand,
            _ => Last::Operator,
        };
        match token {
            Token::Open => self.depth += 1,
            Token::Close => self.depth = self.depth.saturating_sub(1),
            Token::Equals => self.has_equals = true,
            _ => {}
        }
    }

    fn after_operand(&self) -> bool {
        matches!(self.last, Last::Name | Last::OtherOperand)
    }
}

/// A printer's sign such as `—` or `×` may be an operator, or the start of a description. It is an
/// operator before a time suffix, and between single blanks before numbers alone.
fn opens_prose(text: &str, gap: &str, rest: &[Lexeme]) -> bool {
    if text[rest[0].range.clone()]
        .starts_with(|sign: char| sign.is_ascii() || matches!(sign, '−' | '–'))
    {
        return false;
    }
    let parts = |pair: &[Lexeme]| {
        let between = &text[pair[0].range.end..pair[1].range.start];
        !between.is_empty()
            && pair[0].token.ends_operand()
            && (pair[1].token.starts_operand() || is_wide(between))
    };
    let length = rest.windows(2).position(parts).map_or(rest.len(), |last| last + 1);
    let (term, after) = rest.split_at(length);
    let is_apart = after
        .first()
        .is_none_or(|next| is_wide(&text[term[length - 1].range.end..next.range.start]));
    let is_numbers =
        term.iter().all(|own| !matches!(own.token, Token::Name(_) | Token::Stray | Token::Percent))
            && term[length - 1].token.ends_operand();
    !(has_time_suffix(term) || (is_numbers && is_apart && !is_wide(gap)))
}

fn is_wide(gap: &str) -> bool {
    gap.len() > 1 || gap == "\t"
}

fn is_operator_word(word: &str) -> bool {
    ["AND", "OR", "MOD", "DIV"].iter().any(|own| own.eq_ignore_ascii_case(word))
}

/// The tail of a number that a blank has split, as in `1.5 E6`.
fn is_exponent(word: &str) -> bool {
    word.strip_prefix(['E', 'e']).is_some_and(|digits| digits.parse::<u16>().is_ok())
}

/// Whether a description looks like a part of the statement that a blank cut off.
/// `is_known` says whether a name, in upper case and perhaps called, means something in the model.
pub(crate) fn reads_as_code(
    remark: &str,
    in_list: bool,
    is_known: impl Fn(&str, bool) -> bool,
) -> bool {
    let lexemes = lex(remark, Letters::No);
    let gap_after = |place: usize| {
        lexemes.get(place + 1).map(|next| &remark[lexemes[place].range.end..next.range.start])
    };
    let words_meet = |place: usize| {
        gap_after(place).is_some_and(|gap| !gap.is_empty())
            && lexemes[place].token.ends_operand()
            && lexemes[place + 1].token.starts_operand()
    };
    let up_to = |stop: &dyn Fn(usize) -> bool| {
        (0..lexemes.len()).find(|&place| stop(place)).map_or(&lexemes[..], |end| &lexemes[..=end])
    };
    let all_known = |part: &[Lexeme]| {
        part.iter().any(|lexeme| matches!(lexeme.token, Token::Name(_) | Token::Number(_)))
            && part.last().is_some_and(|last| {
                last.token.ends_operand() && !matches!(last.token, Token::Stray | Token::Percent)
            })
            && part.iter().enumerate().all(|(place, lexeme)| match lexeme.token {
                Token::Name(name) => {
                    let is_called =
                        gap_after(place) == Some("") && lexemes[place + 1].token == Token::Open;
                    is_known(&name.to_uppercase(), is_called)
                        || is_operator_word(name)
                        || is_exponent(name)
                }
                Token::Stray => remark[lexeme.range.clone()]
                    .starts_with(|sign: char| !sign.is_ascii() || matches!(sign, '!' | '&' | '|')),
                other => !matches!(other, Token::Text(_)),
            })
    };
    let phrase = up_to(&|place| gap_after(place).is_some_and(is_wide));
    let term = up_to(&words_meet);
    let assigns = term.get(1).is_some_and(|second| second.token == Token::Equals);
    let is_name =
        |lexeme: &Lexeme| matches!(lexeme.token, Token::Name(name) if !is_operator_word(name));
    let is_sentence = !in_list && phrase.windows(2).any(|pair| pair.iter().all(is_name));
    (all_known(phrase) && !is_sentence) || ((has_time_suffix(term) || assigns) && all_known(term))
}
