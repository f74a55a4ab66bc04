//! Text to tree: lines are joined into cards, cards are cut into tokens, tokens are parsed.

mod boundary;
mod cards;
mod faults;
pub(crate) mod format;
mod margins;
mod parse;
mod stream;
mod tokens;
pub(crate) mod tree;

pub(crate) use boundary::reads_as_code;
pub(crate) use cards::CardType;
pub(crate) use faults::letter_o_for_zero;
pub(crate) use margins::LAST_COLUMN;
pub(crate) use parse::{parse_file, parse_statement};
pub(crate) use tokens::{QUOTATION_MARKS, is_letter};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unreachable_pub)]
    grammar,
    "/dyn.rs"
);
