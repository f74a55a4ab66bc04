//! Questions about a system that reports ask: what a variable's cards are, and what they read.

use std::collections::BTreeSet;

use super::equation::Equation;
use super::ids::VariableId;
use super::selection::Selection;
use super::system::System;
use super::task::Task;
use super::tiling::overlap;
use super::variable::{Kind, Moment, Visibility};
use crate::source::{Diagnostic, Span, wording};

/// What lies between a public variable and the public variables that it reads.
#[derive(Default)]
pub(crate) struct Makeup {
    /// Its own cards, and those of the model's macros that it calls.
    pub cards: BTreeSet<Span>,
    pub inputs: BTreeSet<VariableId>,
}

impl System {
    /// The cards that define a variable. For one that a built-in macro defines, the call.
    pub fn cards_of(&self, variable: VariableId) -> Vec<Span> {
        let equations =
            self[variable].step.iter().chain(&self[variable].start).map(|&own| &self[own]);
        let mut cards = Vec::new();
        for equation in equations {
            let builtin_calls = self.call_chain(equation.call).take_while(|call| call.is_builtin);
            cards.push(builtin_calls.last().map_or(equation.span, |call| call.span));
        }
        let mut seen = BTreeSet::new();
        cards.retain(|card| seen.insert(*card));
        cards
    }

    pub fn makeup(&self, variable: VariableId) -> Makeup {
        let mut makeup = Makeup::default();
        let (mut pending, mut seen) = (vec![variable], BTreeSet::from([variable]));
        while let Some(part) = pending.pop() {
            makeup.cards.extend(self.cards_of(part));
            for read in
                self[part].step.iter().chain(&self[part].start).flat_map(|&own| self[own].reads())
            {
                if self[read.variable].visibility == Visibility::Public {
                    makeup.inputs.insert(read.variable);
                } else if seen.insert(read.variable) {
                    pending.push(read.variable);
                }
            }
        }
        makeup
    }

    /// The same variable and elements here, if there are such, as a selection has in another run.
    pub fn counterpart(&self, selection: &Selection, other: &Self) -> Option<Selection> {
        let name = &other[selection.variable].name;
        let variable = self.variable_ids().find(|&id| {
            self[id].name == *name
                && self[id].visibility == Visibility::Public
                && self[id].kind != Kind::Undefined
        })?;
        let extents = &self[variable].shape.extents;
        let region = overlap(&selection.region, extents)
            .filter(|_| extents.len() == selection.region.len())?;
        Some(if *selection == other.whole(selection.variable) {
            self.whole(variable)
        } else {
            Selection { variable, region }
        })
    }

    /// Where a macro gives this equation to another variable than its caller, that caller.
    pub fn caller_of(&self, equation: &Equation) -> Option<VariableId> {
        Some(self.call_chain(equation.call).last()?.owner).filter(|&own| own != equation.variable)
    }

    /// `TIME` or one of the modeller's own, by its name in any case.
    pub fn find(&self, name: &str) -> Result<VariableId, Diagnostic> {
        let (wanted, own) = (name.trim().to_uppercase(), || {
            self.variable_ids().filter(|&id| self.is_output(id) || id == Self::TIME)
        });
        let bare = wanted.split(['.', '(']).next().unwrap_or_default();
        own().find(|&id| self[id].name == bare).ok_or_else(|| {
            Diagnostic::error(format!("There is no variable named {wanted}."))
                .suggest(wording::closest(bare, own().map(|id| &self[id].name[..])))
        })
    }

    /// Whether a variable is the modeller's own and can be asked for.
    pub fn is_output(&self, id: VariableId) -> bool {
        self[id].visibility == Visibility::Public
            && !matches!(self[id].kind, Kind::Time | Kind::Undefined)
    }

    /// The variables in an order in which each comes after all that it reads at that moment.
    pub fn upstream_first(&self, moment: Moment) -> Vec<VariableId> {
        let (tasks, settled) = match moment {
            Moment::Start => (&self.start_order, Vec::new()),
            Moment::Step => (
                &self.step_order,
                self.variable_ids().filter(|&id| self[id].kind == Kind::Level).collect(),
            ),
        };
        settled
            .into_iter()
            .chain(tasks.iter().flat_map(Task::equations).map(|own| self[own].variable))
            .collect()
    }
}
