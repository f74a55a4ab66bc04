//! Parses each card, and gathers macro bodies.

use super::cards::{CardType, RawCard, lone_card, read_cards};
use super::stream::Located;
use super::tokens::{Letters, Lexeme, QUOTATION_MARKS, Token, lex};
use super::tree::{Card, Definition, Name, OutputKind, Reference, Role, Statement, Value};
use super::{faults, grammar, stream};
use crate::source::{Diagnostic, FileId, Sources};

/// Of a faulty card's lexemes. With brackets left open, the work grows as the square of this.
const MOST_SALVAGED: usize = 10_000;

/// Reads every card of a file. A card with a fault carries it, and the others are unaffected.
pub(crate) fn parse_file(file: FileId, sources: &Sources) -> Vec<Card> {
    let mut cards = Vec::new();
    let mut open_macro: Option<Card> = None;
    for raw in read_cards(file, &sources[file].text) {
        match (raw.card_type, &mut open_macro) {
            (CardType::Note, _) => {}
            (CardType::Macro, _) => {
                cards.extend(open_macro.replace(parse_card(raw, sources)).map(without_mend));
            }
            (CardType::Mend, Some(_)) => cards.extend(open_macro.take()),
            (_, Some(head)) => add_to_macro(head, raw, sources),
            (CardType::Mend | CardType::Intrn, None) => {
                let fault = Diagnostic::error("This card belongs inside a macro.")
                    .at(raw.type_span, "no MACRO card stands above it");
                let card = Card::new(Statement::Unreadable(Vec::new()), raw.span());
                cards.push(Card { faults: vec![fault], ..card });
            }
            (_, None) => cards.push(parse_card(raw, sources)),
        }
    }
    cards.extend(open_macro.map(without_mend));
    cards
}

/// Reads a whole file, such as a flag's value, as one statement with no description.
pub(crate) fn parse_statement(card_type: CardType, file: FileId, sources: &Sources) -> Card {
    parse_card(lone_card(card_type, file, &sources[file].text), sources)
}

fn without_mend(mut head: Card) -> Card {
    let fault = Diagnostic::error("This macro has no MEND card.").at(head.span, "it starts here");
    head.faults.push(fault);
    head
}

fn add_to_macro(head: &mut Card, raw: RawCard, sources: &Sources) {
    let type_span = raw.type_span;
    let mut card = parse_card(raw, sources);
    head.faults.append(&mut card.faults);
    let Statement::Macro(definition) = &mut head.statement else {
        return;
    };
    match card.statement {
        Statement::Privates(names) => definition.privates.extend(names),
        Statement::Definitions { .. } | Statement::Indices(_) => definition.body.push(card),
        Statement::Unreadable(_) | Statement::Title(_) => {}
        _ => head.faults.push(
            Diagnostic::error("This card cannot stand inside a macro.")
                .at(type_span, "a macro holds only equations, FOR and INTRN cards")
                .hint("Is the MEND card missing above it?"),
        ),
    }
}

fn parse_card(mut raw: RawCard, sources: &Sources) -> Card {
    let text = || raw.text.text.trim().to_owned();
    let parsed = match raw.card_type {
        CardType::Title => Ok((Statement::Title(text()), None)),
        CardType::Run => Ok((Statement::Run(text()), None)),
        CardType::Edit => Ok((Statement::Edit(text()), None)),
        CardType::Include => Ok((Statement::Include(include_path(&text())), None)),
        CardType::Continuation | CardType::Unknown => {
            Err(vec![faults::unknown_card(&raw, sources)])
        }
        _ => parse_tokens(&mut raw),
    };
    let (statement, faults) = match parsed {
        Ok((statement, warning)) => (statement, Vec::from_iter(warning)),
        Err(faults) => (salvage(&raw, sources), faults),
    };
    Card { statement, span: raw.span(), remarks: raw.remarks, note: raw.note, faults }
}

/// The path is in quotation marks, or ends at the first two blanks.
fn include_path(text: &str) -> String {
    let path = match text.strip_prefix(QUOTATION_MARKS) {
        Some(quoted) => quoted.split(QUOTATION_MARKS).next(),
        None => text.split('\t').next().and_then(|start| start.split("  ").next()),
    };
    path.unwrap_or(text).to_owned()
}

/// Gives a warning too, if there is one.
fn parse_tokens(raw: &mut RawCard) -> Result<(Statement, Option<Diagnostic>), Vec<Diagnostic>> {
    if let CardType::Definitions(Role::Constant, scope) = raw.card_type
        && stream::lexemes(raw).get(1).is_some_and(|second| second.token == Token::Star)
    {
        raw.card_type = CardType::Definitions(Role::Table, scope);
    }
    let lexemes = stream::lexemes(raw);
    let tokens = stream::tokens(raw, &lexemes);
    let mut found = faults::in_lexemes(raw, &lexemes);
    found.extend(faults::in_nesting(raw, &tokens));
    if !found.is_empty() {
        return Err(found);
    }
    let statement =
        run_parser(raw, tokens).map_err(|error| vec![faults::from_parser(raw, error)])?;
    Ok((statement, faults::decimal_comma(raw, &lexemes)))
}

fn run_parser<'a>(
    raw: &RawCard,
    tokens: Vec<Located<'a>>,
) -> Result<Statement, lalrpop_util::ParseError<usize, Token<'a>, ()>> {
    let file = raw.text.file;
    Ok(match raw.card_type {
        CardType::Definitions(role, scope) => {
            let definitions = match role {
                Role::Table => vec![grammar::TableParser::new().parse(file, tokens)?],
                _ => grammar::DefinitionsParser::new().parse(file, tokens)?,
            };
            Statement::Definitions { role, scope, definitions }
        }
        CardType::Check => Statement::Check(grammar::CheckParser::new().parse(file, tokens)?),
        CardType::For => Statement::Indices(grammar::IndicesParser::new().parse(file, tokens)?),
        CardType::Output(kind @ OutputKind::Plot) => {
            Statement::Output(kind, grammar::PlotParser::new().parse(file, tokens)?)
        }
        CardType::Output(kind) => {
            Statement::Output(kind, grammar::PrintParser::new().parse(file, tokens)?)
        }
        CardType::Study(kind) => {
            Statement::Study(kind, grammar::ItemsParser::new().parse(file, tokens)?)
        }
        CardType::Vary => grammar::VaryParser::new().parse(file, tokens)?,
        CardType::Macro => Statement::Macro(grammar::MacroHeadParser::new().parse(file, tokens)?),
        _ => Statement::Privates(grammar::NamesParser::new().parse(file, tokens)?),
    })
}

/// Keeps the names that a faulty card defines, so that their uses are not reported as well.
fn salvage(raw: &RawCard, sources: &Sources) -> Statement {
    let is_typed = raw.card_type != CardType::Unknown;
    let whole = if is_typed { raw.span() } else { raw.type_span.to(raw.span()) };
    let mut lexemes = lex(if is_typed { &raw.text.text } else { sources.text(whole) }, Letters::No);
    lexemes.truncate(MOST_SALVAGED);
    let name = |lexeme: &Lexeme| match lexeme.token {
        Token::Name(text) => Some(Name { text: text.to_uppercase(), span: whole }),
        _ => None,
    };
    let mut names: Vec<_> = lexemes.iter().filter_map(name).collect();
    let (role, scope) = match raw.card_type {
        CardType::Definitions(role, scope) => (role, scope),
        CardType::Output(kind) => return Statement::Output(kind, Vec::new()),
        CardType::Check | CardType::Study(_) | CardType::Vary => {
            return Statement::Unreadable(Vec::new());
        }
        CardType::Unknown => {
            let defines = |&place: &usize| stream::starts_definition(&lexemes[place..]);
            let targets = (0..lexemes.len()).filter(defines).filter_map(|at| name(&lexemes[at]));
            return Statement::Unreadable(targets.collect());
        }
        _ => return Statement::Unreadable(names),
    };
    let mut targets: Vec<_> = (0..lexemes.len())
        .filter(|&place| place == 0 || stream::starts_definition(&lexemes[place..]))
        .filter_map(|place| name(&lexemes[place]))
        .collect();
    if !matches!(role, Role::Constant | Role::Integer) {
        targets.truncate(1);
    }
    let definitions = targets.into_iter().map(|target| Definition {
        target: Reference::plain(target),
        value: Value::Unreadable(std::mem::take(&mut names)),
        span: whole,
    });
    Statement::Definitions { role, scope, definitions: definitions.collect() }
}
