//! `CHECK` cards. Each side of a test becomes a temporary, which a test run asks for as an output.

use std::rc::Rc;

use super::descriptions::description_and_unit;
use super::expression::Writer;
use super::scope::{Scope, Site};
use super::{Attempt, Resolver};
use crate::model::runs::Recipe;
use crate::model::system::System;
use crate::model::variable::Kind;
use crate::model::watch::{Check, Rule};
use crate::source::Diagnostic;
use crate::syntax::tree::{self, Form, Operator, Role, Statement};

/// For an equality with no `WITHIN`, which rounding alone should not break.
const ROUNDING: f64 = 1e-9;

impl<'a> Resolver<'a> {
    pub fn resolve_checks(&mut self, recipe: &Recipe<'a>) {
        for card in recipe.layers.iter().flatten() {
            if let Statement::Check(check) = &card.statement {
                let time = check
                    .time
                    .as_ref()
                    .map(|time| self.constant(time, &Scope::default()))
                    .transpose();
                let (time, rule) = (self.settle(time, None), self.rule(check));
                if let (Some(time), Some(rule)) = (time, self.settle(rule, None)) {
                    let (description, _) = description_and_unit(card);
                    self.system.checks.push(Check { span: card.span, description, time, rule });
                }
            }
        }
    }

    fn rule(&mut self, check: &'a tree::Check) -> Attempt<Rule> {
        let tolerance = match &check.tolerance {
            Some((amount, true)) => Some((self.constant(amount, &Scope::default())? / 100.0, 0.0)),
            Some((amount, false)) => Some((0.0, self.constant(amount, &Scope::default())?)),
            None => None,
        };
        let site = Site {
            scope: Rc::default(),
            role: Role::Auxiliary,
            owner: System::TIME,
            stream: 0,
            in_branch: true,
        };
        let mut writer = Writer::new(self, site);
        writer.spread_over(&check.test)?;
        let mut side = |expression| writer.temporary("CHECK", Kind::Auxiliary, expression).variable;
        let comparison = match &check.test.without_brackets().form {
            Form::Chain(left, rest) => {
                Some((&**left, rest[0].0, &rest[0].1)).filter(|(_, own, _)| own.compares())
            }
            _ => None,
        };
        match (comparison, tolerance) {
            (Some((left, Operator::Equal, right)), _) => {
                let (relative, absolute) = tolerance.unwrap_or((ROUNDING, 0.0));
                Ok(Rule::Near { left: side(left), right: side(right), relative, absolute })
            }
            (_, Some(_)) => {
                let fault = Diagnostic::error("WITHIN needs a test with an equals sign.");
                Err(Some(fault.at(check.test.span, "not of the form A=B")))
            }
            (Some((left, operator, right)), None) => {
                Ok(Rule::Compares { left: side(left), operator, right: side(right) })
            }
            (None, None) => Ok(Rule::Holds(side(&check.test))),
        }
    }
}
