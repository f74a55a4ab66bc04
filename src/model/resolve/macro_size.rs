//! Refuses a macro call that would grow past the limits, before any of it is expanded.

use std::ops::Add;

use foldhash::HashMap;

use super::{Attempt, Resolver};
use crate::source::{Diagnostic, Span, limits};
use crate::syntax::tree::{Card, Form, Macro, Value};

/// What expansions add, with those of the calls inside them.
#[derive(Clone, Copy, Default)]
struct Size {
    cards: usize,
    terms: usize,
}

#[derive(Default)]
pub(super) struct MacroSizes {
    /// By the place of each macro's name.
    known: HashMap<Span, Size>,
    spent: Size,
}

impl<'a> Resolver<'a> {
    /// Accounts for a call that is in no other.
    pub fn afford(&mut self, definition: &'a Macro, is_builtin: bool, call: Span) -> Attempt<()> {
        let size = self.size_of(definition, is_builtin, 0);
        self.macro_sizes.spent = self.macro_sizes.spent + size;
        let (what, limit) = match self.macro_sizes.spent {
            // A level has two cards.
            _ if size.cards > 2 * limits::VARIABLES => ("variables", limits::VARIABLES),
            spent if spent.terms > limits::EXPANDED_TERMS => ("terms", limits::EXPANDED_TERMS),
            _ => return Ok(()),
        };
        Err(self.too_much_expansion(what, limit, call))
    }

    /// Only the first such fault is told.
    pub fn too_much_expansion(
        &mut self,
        what: &str,
        limit: usize,
        call: Span,
    ) -> Option<Diagnostic> {
        self.unwritten.clear();
        self.sums.clear();
        let fault = Diagnostic::error(format!(
            "Macro calls make more {what} than the limit of {limit}."
        ))
        .at(call, "called here")
        .hint("Each call is written out anew. Keep a result that is used twice in a variable.");
        (!std::mem::replace(&mut self.is_incomplete, true)).then_some(fault)
    }

    /// A macro that calls itself or lies too deep counts as nothing, and is refused when it is met.
    fn size_of(&mut self, definition: &'a Macro, is_builtin: bool, depth: usize) -> Size {
        let key = definition.name.span;
        if depth > limits::MACRO_DEPTH || self.macro_sizes.known.contains_key(&key) {
            return self.macro_sizes.known.get(&key).copied().unwrap_or_default();
        }
        self.macro_sizes.known.insert(key, Size::default());
        let (mut size, mut pending) = (Size::default(), Vec::new());
        for (_, own) in definition.body.iter().flat_map(Card::definitions) {
            let listed = match &own.value {
                Value::Expression(right) => {
                    pending.push(right);
                    0
                }
                Value::Numbers(list) => list.len(),
                _ => 0,
            };
            size = size + Size { cards: 1, terms: 1 + listed };
        }
        while let Some(part) = pending.pop() {
            pending.extend(part.parts());
            let call =
                part.as_reference().filter(|own| own.arguments.is_some() && own.suffix.is_none());
            let callee = call.filter(|_| !matches!(part.form, Form::Bracket(_))).and_then(|call| {
                [is_builtin, true].into_iter().find_map(|is_builtin| {
                    let forms = self.macros.get(&(call.name.text.as_str(), is_builtin))?;
                    let form =
                        forms.iter().find(|own| own.parameters.len() == call.arguments().len())?;
                    Some((*form, is_builtin))
                })
            });
            let inner = callee.map(|(own, is_builtin)| self.size_of(own, is_builtin, depth + 1));
            size = size + Size { cards: 0, terms: 1 } + inner.unwrap_or_default();
        }
        self.macro_sizes.known.insert(key, size);
        size
    }
}

impl Add for Size {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            cards: self.cards.saturating_add(other.cards),
            terms: self.terms.saturating_add(other.terms),
        }
    }
}
