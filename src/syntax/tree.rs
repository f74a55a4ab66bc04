//! The syntax tree: what the cards say, before any name is looked up.

use crate::source::{Diagnostic, Span};

#[derive(Debug)]
pub(crate) struct Card {
    pub statement: Statement,
    pub span: Span,
    /// The text after the statement, one piece for each line that has any.
    pub remarks: Vec<Remark>,
    /// The `NOTE` lines directly below.
    pub note: String,
    /// Faults stay with their card, so that they spoil only the runs that use it.
    pub faults: Vec<Diagnostic>,
}

#[derive(Debug)]
pub(crate) struct Remark {
    pub text: String,
    pub span: Span,
    /// Counted from 1.
    pub column: usize,
}

#[derive(Debug)]
pub(crate) enum Statement {
    Title(String),
    Definitions {
        role: Role,
        scope: Lifetime,
        definitions: Vec<Definition>,
    },
    Indices(Vec<IndexDefinition>),
    Output(OutputKind, Vec<OutputItem>),
    Study(StudyKind, Vec<OutputItem>),
    /// `NAME=UNIFORM(0,1)`, `NAME=1/2/3` or `SEED`.
    Vary(OutputItem, Option<Value>),
    Check(Check),
    Run(String),
    Edit(String),
    Include(String),
    Macro(Macro),
    /// An `INTRN` card, on its way into its macro.
    Privates(Vec<Name>),
    /// A card that could not be read, with the names on it.
    Unreadable(Vec<Name>),
}

/// What a defining card makes of the name on its left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Level,
    Rate,
    Auxiliary,
    Supplementary,
    Initial,
    Constant,
    Integer,
    Table,
}

/// How long a rerun's change lasts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lifetime {
    Run,
    /// `CP` and `TP` cards.
    Permanent,
    /// A `SPEC` card: permanent, and the place for options such as `METHOD`.
    Specification,
}

#[derive(Debug)]
pub(crate) struct Definition {
    pub target: Reference,
    pub value: Value,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum Value {
    Expression(Expression),
    Numbers(Vec<f64>),
    /// A call on a `T` card, which gives the whole list.
    Data(Reference),
    /// The card has a fault. These are the names on it.
    Unreadable(Vec<Name>),
}

/// `AT 1970 POP.K=3.6E9 WITHIN 2%`, of which only the test is required.
#[derive(Debug)]
pub(crate) struct Check {
    pub time: Option<Expression>,
    pub test: Expression,
    /// With whether it is in percent.
    pub tolerance: Option<(Expression, bool)>,
}

/// `AGE=1,3=YOUNG,ADULT,OLD` on a `FOR` card.
#[derive(Debug)]
pub(crate) struct IndexDefinition {
    pub name: Name,
    pub first: Expression,
    pub last: Expression,
    pub elements: Vec<Name>,
}

#[derive(Debug)]
pub(crate) struct Macro {
    pub name: Name,
    pub parameters: Vec<Name>,
    /// The names on `INTRN` cards.
    pub privates: Vec<Name>,
    pub body: Vec<Card>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OutputKind {
    Print,
    Plot,
    Save,
}

/// What a study does with the names on a card.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StudyKind {
    Free,
    Minimize,
    Maximize,
    Normalize,
    /// This and the next have no card, and come only from the caller.
    Fix,
    Input,
}

#[derive(Debug)]
pub(crate) struct OutputItem {
    pub name: Name,
    /// Subscripts, scaling or limits: only the model can tell which.
    pub brackets: Vec<Vec<Expression>>,
    pub letter: Option<char>,
    /// The bracket after the letter.
    pub limits: Option<Vec<Expression>>,
    /// The column on a `PRINT` card, or the scale on a `PLOT` card.
    pub group: usize,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Expression {
    pub form: Form,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum Form {
    Number(f64),
    Text(String),
    /// `*` as a subscript or limit.
    Star,
    Reference(Reference),
    Bracket(Box<Expression>),
    Negative(Box<Expression>),
    Not(Box<Expression>),
    /// Operators of one rank, applied from the left. A list keeps long sums shallow.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
}

/// A name with its time suffix and its subscripts or arguments.
#[derive(Debug)]
pub(crate) struct Reference {
    pub name: Name,
    pub suffix: Option<Suffix>,
    pub arguments: Option<Vec<Expression>>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    /// In upper case.
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Suffix {
    J,
    K,
    Jk,
    Kl,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
}

impl Card {
    pub fn new(statement: Statement, span: Span) -> Self {
        Self { statement, span, remarks: Vec::new(), note: String::new(), faults: Vec::new() }
    }

    /// The definitions on this card, each with its role.
    pub fn definitions(&self) -> impl Iterator<Item = (Role, &Definition)> {
        let own = match &self.statement {
            Statement::Definitions { role, definitions, .. } => Some((*role, definitions)),
            _ => None,
        };
        own.into_iter().flat_map(|(role, list)| list.iter().map(move |each| (role, each)))
    }
}

impl Role {
    /// Whether the value is settled before the first step.
    pub fn is_fixed(self) -> bool {
        matches!(self, Self::Initial | Self::Constant | Self::Integer | Self::Table)
    }
}

impl Operator {
    pub fn compares(self) -> bool {
        use Operator::*;
        matches!(self, Less | LessOrEqual | Greater | GreaterOrEqual | Equal | NotEqual)
    }
}

impl Expression {
    pub(super) fn chain(first: Self, rest: Vec<(Operator, Self)>) -> Self {
        match rest.last() {
            None => first,
            Some((_, last)) => {
                Self { span: first.span.to(last.span), form: Form::Chain(Box::new(first), rest) }
            }
        }
    }

    pub fn without_brackets(&self) -> &Self {
        let mut inner = self;
        while let Form::Bracket(content) = &inner.form {
            inner = content;
        }
        inner
    }

    /// A name with no bracket. A model's own macro takes such an array whole, even within a sum.
    pub fn is_bare_name(&self) -> bool {
        self.as_reference().is_some_and(|reference| reference.arguments.is_none())
    }

    /// The reference that is the whole expression, if one is.
    pub fn as_reference(&self) -> Option<&Reference> {
        match &self.without_brackets().form {
            Form::Reference(reference) => Some(reference),
            _ => None,
        }
    }

    /// The name that is the whole expression, with no suffix or bracket after it.
    pub fn as_name(&self) -> Option<&Name> {
        let plain = |found: &&Reference| found.suffix.is_none() && found.arguments.is_none();
        self.as_reference().filter(plain).map(|reference| &reference.name)
    }

    /// The expressions directly inside this one.
    pub fn parts(&self) -> Vec<&Self> {
        match &self.form {
            Form::Number(_) | Form::Text(_) | Form::Star => Vec::new(),
            Form::Reference(reference) => reference.arguments().iter().collect(),
            Form::Bracket(inner) | Form::Negative(inner) | Form::Not(inner) => vec![inner],
            Form::Chain(first, rest) => {
                std::iter::once(&**first).chain(rest.iter().map(|(_, next)| next)).collect()
            }
        }
    }

    pub fn holds_time_suffix(&self) -> bool {
        matches!(&self.form, Form::Reference(reference) if reference.suffix.is_some())
            || self.parts().into_iter().any(Self::holds_time_suffix)
    }
}

impl Reference {
    pub fn plain(name: Name) -> Self {
        Self { span: name.span, name, suffix: None, arguments: None }
    }

    pub fn arguments(&self) -> &[Expression] {
        self.arguments.as_deref().unwrap_or_default()
    }
}

impl Suffix {
    pub(super) fn parse(text: &str) -> Option<Self> {
        [Self::J, Self::K, Self::Jk, Self::Kl]
            .into_iter()
            .find(|suffix| suffix.text().eq_ignore_ascii_case(text))
    }

    pub fn text(self) -> &'static str {
        match self {
            Self::J => ".J",
            Self::K => ".K",
            Self::Jk => ".JK",
            Self::Kl => ".KL",
        }
    }
}
