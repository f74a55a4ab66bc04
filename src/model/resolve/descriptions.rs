//! Descriptions and units, and the warning for a description that is really part of its equation.

use super::Resolver;
use crate::model::ids::VariableId;
use crate::model::runs::Recipe;
use crate::model::system::System;
use crate::source::{Diagnostic, wording};
use crate::syntax::tree::{Card, Macro, Statement};
use crate::syntax::{LAST_COLUMN, reads_as_code};

impl Resolver<'_> {
    pub fn describe(&mut self, recipe: &Recipe) {
        let cards = || recipe.layers.iter().flatten().copied();
        for card in cards().chain(recipe.outputs.iter().map(|&(card, _)| card)) {
            match &card.statement {
                Statement::Macro(own) => {
                    own.body.iter().for_each(|line| self.check_remarks(line, Some(own)))
                }
                _ => self.check_remarks(card, None),
            }
        }
        for card in cards() {
            for (role, definition) in card.definitions() {
                if let Some(&variable) =
                    self.names.get(&(None, definition.target.name.text.as_str()))
                {
                    // An equation's own words win over those of an N card or of a rerun's new value.
                    self.adopt_words(variable, card, !role.is_fixed());
                }
            }
        }
        for (variable, card) in std::mem::take(&mut self.defined_by_macros) {
            self.adopt_words(variable, card, false);
        }
        if self.system[System::TIME].unit.is_empty() {
            self.system[System::TIME].unit = self.system[System::DT].unit.clone();
        }
    }

    fn adopt_words(&mut self, variable: VariableId, card: &Card, replaces: bool) {
        let (variable, (description, unit)) =
            (&mut self.system[variable], description_and_unit(card));
        for (field, text) in [(&mut variable.description, description), (&mut variable.unit, unit)]
        {
            if !text.is_empty() && (field.is_empty() || replaces) {
                *field = text;
            }
        }
    }

    fn check_remarks(&mut self, card: &Card, within: Option<&Macro>) {
        let is_list = matches!(card.statement, Statement::Output(..) | Statement::Study(..));
        for remark in card
            .remarks
            .iter()
            .filter(|remark| remark.column <= LAST_COLUMN && card.faults.is_empty())
        {
            let is_local = |name: &str| {
                let listed = |own: &Macro| {
                    own.parameters.iter().chain(&own.privates).any(|each| each.text == name)
                };
                within.is_some_and(|own| name.starts_with('$') || listed(own))
            };
            // A description often repeats the name that it describes.
            let is_own = |name: &str| {
                !remark.text.contains(['.', '='])
                    && card.definitions().any(|(_, own)| own.target.name.text == name)
            };
            let is_known = |name: &str, is_called: bool| {
                let is_global = self.is_defined(name)
                    || System::CONTROLS.contains(&name)
                    || self.index_names.contains_key(&(None, name));
                ((is_global || is_local(name)) && !is_own(name))
                    || (is_called && self.is_callable(name))
            };
            let before = &self.system.sources[remark.span.file].text[..remark.span.range().start];
            if continues_number(before, &remark.text)
                || reads_as_code(&remark.text, is_list, is_known)
            {
                let hint = match remark.text.chars().next().filter(|own| !own.is_ascii() && !own.is_alphanumeric()) {
                    Some(sign) => format!("If {} is meant as an operator, type one of + - * / instead.", wording::character(sign)),
                    None => "If it belongs to the statement, put an operator or a comma before it. If not, reword it.".to_owned(),
                };
                self.diagnostics.push(
                    Diagnostic::warning("This is taken as a description, but it reads like a part of the statement.")
                        .at(remark.span, "it has no effect")
                        .hint(hint),
                );
            }
        }
    }
}

/// As books print numbers: `12 000 people`, or `1.6 × 10⁹ people`.
fn continues_number(before: &str, remark: &str) -> bool {
    let is_digit = |own: char| own.is_ascii_digit();
    let is_group = before.strip_suffix(' ').is_some_and(|own| own.ends_with(is_digit))
        && remark.chars().take_while(|&own| is_digit(own)).count() == 3;
    let factor = remark.strip_prefix(['×', '⋅', '·', 'x', 'X']).map(str::trim_start);
    let is_power = |own: &str| own.starts_with(|next: char| "^*⁻¹²³⁴⁵⁶⁷⁸⁹".contains(next));
    let is_factor = factor.is_some_and(|own| {
        own.strip_prefix("10").is_some_and(is_power)
            || (own.starts_with(is_digit) && !before.ends_with("  "))
    });
    before.trim_end_matches(' ').ends_with(is_digit) && (is_group || is_factor)
}

/// The text after the statement, else the `NOTE` below it. A final bracket is the unit.
pub(super) fn description_and_unit(card: &Card) -> (String, String) {
    let remarks = card.remarks.iter().flat_map(|remark| remark.text.split_whitespace());
    let words: Vec<_> = if card.remarks.is_empty() {
        card.note.split_whitespace().collect()
    } else {
        remarks.collect()
    };
    let text = words.join(" ");
    let mut depth = 0;
    let opening = text.rfind(|character| {
        depth += i32::from(character == ')') - i32::from(character == '(');
        depth == 0
    });
    match opening.filter(|_| text.ends_with(')')) {
        Some(at) => {
            (text[..at].trim_end().to_owned(), text[at + 1..text.len() - 1].trim().to_owned())
        }
        None => (text, String::new()),
    }
}
