//! Parses the text of an XMILE equation, by the ranks in section 3.3.1 of the standard.

use std::ops::Range;

use logos::Logos;

use super::phrase::Rank;
use super::xml::Element;
use crate::source::{Diagnostic, Span, limits};

pub(super) struct Expression {
    pub form: Form,
    pub span: Span,
}

pub(super) enum Form {
    Number(f64),
    /// The list is empty where there are no brackets.
    Name(String, Vec<Subscript>),
    /// `IF`, `NOT`, `MOD` and `//` are calls too.
    Call(String, Vec<Expression>),
    Negative(Box<Expression>),
    Transposed(Box<Expression>),
    /// Operators, spelt as on cards, that are applied from the left.
    Chain(Box<Expression>, Vec<((&'static str, Rank), Expression)>),
}

pub(super) enum Subscript {
    /// `*`, or with the name of a subrange, `*:Name` or `Name.*`.
    All(Option<String>),
    Range(Expression, Expression),
    /// `@1` is the first dimension of the variable that is being defined.
    Axis(usize),
    Value(Expression),
}

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"\s+|\{[^}]*\}")]
enum Token<'t> {
    #[regex(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+\-]?[0-9]+)?", |lexer| lexer.slice().parse().ok().filter(|own: &f64| own.is_finite()))]
    Number(f64),
    #[regex(r#"\.?([A-Za-z_$[^\x00-\x7f\s]]|"([^"\\]|\\.)*")([A-Za-z0-9_$.[^\x00-\x7f\s]]|\\n|"([^"\\]|\\.)*")*"#)]
    Name(&'t str),
    #[regex(r"<>|<=|>=|!=|==|&&|\|\||//|[-+*/^<>=(),:;@'%\[\]]")]
    Sign(&'t str),
    End,
}

/// Each with how tightly it binds, and its spelling on a card or else the function that it calls.
const OPERATORS: &[(&[&str], u8, &str, Rank)] = &[
    (&["OR", "||"], 1, "OR", Rank::Or),
    (&["AND", "&&"], 2, "AND", Rank::And),
    (&["=", "=="], 3, "=", Rank::Comparison),
    (&["<>", "!="], 3, "<>", Rank::Comparison),
    (&["<"], 4, "<", Rank::Comparison),
    (&["<="], 4, "<=", Rank::Comparison),
    (&[">"], 4, ">", Rank::Comparison),
    (&[">="], 4, ">=", Rank::Comparison),
    (&["+"], 5, "+", Rank::Sum),
    (&["-"], 5, "-", Rank::Sum),
    (&["*"], 6, "*", Rank::Product),
    (&["/"], 6, "/", Rank::Product),
    (&["MOD", "%"], 6, "MOD", Rank::Atom),
    (&["//"], 6, "SAFEDIV", Rank::Atom),
    (&["^"], POWER, "**", Rank::Power),
];
const POWER: u8 = 8;
const KEYWORDS: [&str; 7] = ["IF", "THEN", "ELSE", "AND", "OR", "NOT", "MOD"];

type Parsed<T> = Result<T, Diagnostic>;

/// Several expressions are an array's values in order. There are none if the text is only a comment.
pub(super) fn parse(source: &Element) -> Parsed<Vec<Expression>> {
    let mut tokens = Vec::new();
    for (token, range) in Token::lexer(&source.text).spanned() {
        let stray = |()| {
            Diagnostic::error("This has no meaning in an equation.")
                .at(source.span_of(range.clone()), "unexpected")
        };
        tokens.push((token.map_err(stray)?, range));
    }
    tokens.push((Token::End, tokens.last().map_or(0..0, |(_, last)| last.clone())));
    let (mut parser, mut list) = (Parser { source, tokens, place: 0, depth: 0 }, Vec::new());
    while parser.next() != Token::End {
        list.push(parser.expression(0)?);
        if !parser.take(",") && !parser.take(";") && parser.next() != Token::End {
            return Err(parser.expected("an operator"));
        }
    }
    Ok(list)
}

struct Parser<'t> {
    source: &'t Element,
    tokens: Vec<(Token<'t>, Range<usize>)>,
    place: usize,
    depth: usize,
}

impl<'t> Parser<'t> {
    /// Takes the operators that bind at least this tightly.
    fn expression(&mut self, least: u8) -> Parsed<Expression> {
        let (start, outer) = (self.place, self.depth);
        self.deepen()?;
        let mut left = self.operand()?;
        while let Some(&(_, power, sign, rank)) =
            OPERATORS.iter().find(|own| own.1 >= least && own.0.iter().any(|word| self.is(word)))
        {
            self.place += 1;
            let right = self.expression(if power == POWER { power } else { power + 1 })?;
            let form = match left.form {
                Form::Chain(first, mut rest) if rank != Rank::Atom => {
                    rest.push(((sign, rank), right));
                    Form::Chain(first, rest)
                }
                _ if rank != Rank::Atom => Form::Chain(Box::new(left), vec![((sign, rank), right)]),
                _ => self.deepen().map(|()| Form::Call(sign.to_owned(), vec![left, right]))?,
            };
            left = self.since(start, form);
        }
        self.depth = outer;
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Expression> {
        let start = self.place;
        let form = match self.next() {
            _ if self.take("+") => return self.expression(POWER),
            _ if self.take("-") => Form::Negative(Box::new(self.expression(POWER)?)),
            _ if self.take("NOT") => Form::Call("NOT".to_owned(), vec![self.expression(POWER)?]),
            _ if self.take("(") => self.closed(")", |own| own.expression(0))?.form,
            _ if self.take("IF") => {
                let test = self.closed("THEN", |own| own.expression(0))?;
                let yes = self.closed("ELSE", |own| own.expression(0))?;
                Form::Call("IF_THEN_ELSE".to_owned(), vec![test, yes, self.expression(0)?])
            }
            Token::Number(value) => {
                self.place += 1;
                Form::Number(value)
            }
            Token::Name(_) if !self.is("THEN") && !self.is("ELSE") => self.reference()?,
            _ => return Err(self.expected("a value")),
        };
        let operand = self.since(start, form);
        Ok(if self.take("'") {
            self.since(start, Form::Transposed(Box::new(operand)))
        } else {
            operand
        })
    }

    fn reference(&mut self) -> Parsed<Form> {
        let (start, name) = (self.place, self.name());
        if self.take("(") {
            return Ok(Form::Call(name, self.list(")", |own| own.expression(0))?));
        }
        let subscripts = if self.take("[") { self.list("]", Self::subscript)? } else { Vec::new() };
        let reference = self.since(start, Form::Name(name, subscripts));
        if !self.take("(") {
            return Ok(reference.form);
        }
        Ok(Form::Call(
            "LOOKUP".to_owned(),
            vec![reference, self.closed(")", |own| own.expression(0))?],
        ))
    }

    /// Some tools leave the blanks in a name.
    fn name(&mut self) -> String {
        let mut words = Vec::new();
        while let Token::Name(word) = self.next()
            && (words.is_empty() || !KEYWORDS.iter().any(|own| self.is(own)))
        {
            words.push(word);
            self.place += 1;
        }
        words.join(" ")
    }

    fn subscript(&mut self) -> Parsed<Subscript> {
        Ok(match (self.next(), self.tokens.get(self.place + 1).map(|(token, _)| *token)) {
            _ if self.take("*") => Subscript::All(self.take(":").then(|| self.name())),
            (Token::Name(name), Some(Token::Sign("*"))) if name.ends_with('.') => {
                self.place += 2;
                Subscript::All(Some(name.trim_end_matches('.').to_owned()))
            }
            (Token::Sign("@"), Some(Token::Number(axis))) => {
                self.place += 2;
                Subscript::Axis(axis as usize)
            }
            _ => match self.expression(0)? {
                first if self.take(":") => Subscript::Range(first, self.expression(0)?),
                value => Subscript::Value(value),
            },
        })
    }

    fn list<T>(&mut self, end: &str, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.closed(end, |own| {
            let mut items = Vec::new();
            while if items.is_empty() { !own.is(end) } else { own.take(",") } {
                items.push(item(own)?);
            }
            Ok(items)
        })
    }

    fn closed<T>(&mut self, end: &str, content: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let content = content(self)?;
        if self.take(end) { Ok(content) } else { Err(self.expected(end)) }
    }

    fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        let limit = limits::EXPRESSION_DEPTH;
        if self.depth <= limit {
            return Ok(());
        }
        Err(Diagnostic::error(format!("The nesting passes the limit of {limit}."))
            .at(self.here(), "too deep"))
    }

    fn next(&self) -> Token<'t> {
        self.tokens[self.place].0
    }

    fn is(&self, word: &str) -> bool {
        matches!(self.next(), Token::Sign(own) | Token::Name(own) if own.eq_ignore_ascii_case(word))
    }

    fn take(&mut self, word: &str) -> bool {
        let is_next = self.is(word);
        self.place += usize::from(is_next);
        is_next
    }

    fn since(&self, start: usize, form: Form) -> Expression {
        Expression {
            form,
            span: self
                .source
                .span_of(self.tokens[start].1.start..self.tokens[self.place - 1].1.end),
        }
    }

    fn here(&self) -> Span {
        self.source.span_of(self.tokens[self.place].1.clone())
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        match self.next() {
            Token::End => {
                Diagnostic::error(format!("The equation ends where {wanted} should follow."))
                    .at(self.here(), "after this")
            }
            _ => {
                Diagnostic::error(format!("Expected {wanted} here.")).at(self.here(), "unexpected")
            }
        }
    }
}

impl Expression {
    pub fn as_name(&self) -> Option<&str> {
        match &self.form {
            Form::Name(name, subscripts) if subscripts.is_empty() => Some(name),
            _ => None,
        }
    }

    pub fn as_number(&self) -> Option<f64> {
        match &self.form {
            Form::Number(value) => Some(*value),
            Form::Negative(inner) => Some(-inner.as_number()?),
            _ => None,
        }
    }

    /// The expressions directly inside this one, apart from subscripts.
    pub fn parts(&self) -> Vec<&Self> {
        match &self.form {
            Form::Number(_) | Form::Name(..) => Vec::new(),
            Form::Call(_, arguments) => arguments.iter().collect(),
            Form::Negative(inner) | Form::Transposed(inner) => vec![inner],
            Form::Chain(first, rest) => {
                [&**first].into_iter().chain(rest.iter().map(|(_, own)| own)).collect()
            }
        }
    }
}
