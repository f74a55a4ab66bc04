//! Turns checks into watches, which a batch of runs evaluates in its lanes.

use super::equation::{Equation, Read, Term, TermId};
use super::ids::{EquationId, VariableId};
use super::inputs::axes_of;
use super::operation::Operation::{self, *};
use super::system::System;
use super::variable::{Kind, Variable, Visibility};
use super::watch::{Check, Rule, Watch, WatchKind};

impl System {
    /// A figure for one time is true of the run as written, so those checks are left out.
    pub fn with_watched_checks(mut self) -> Self {
        for (number, check) in self.checks.clone().iter().enumerate() {
            if check.time.is_some() && matches!(check.rule, Rule::Near { .. }) {
                continue;
            }
            let (id, shape) =
                (VariableId(self.variables.len()), self[check.rule.sides()[0]].shape.clone());
            let (axes, target) = (shape.extents.clone(), axes_of(&shape.extents));
            let mut equation = Equation {
                variable: id,
                axes,
                target,
                terms: Vec::new(),
                reduction: None,
                window: None,
                span: check.span,
                call: None,
            };
            let truth = equation.add_truth(check, self.dt);
            equation.terms.push(Term::Watch {
                value: truth,
                observed: truth,
                watch: self.watches.len(),
            });
            self.watches.push(Watch {
                kind: WatchKind::Check(number),
                owner: id,
                span: check.span,
                call: None,
            });

            let (own, variable) = (
                vec![EquationId(self.equations.len())],
                Variable::new("CHECK", Kind::Auxiliary, Visibility::Temporary),
            );
            self.variables.push(Variable { shape, start: own.clone(), step: own, ..variable });
            self.equations.push(equation);
            self.sentinels.push(id);
        }
        self.sorted()
    }
}

impl Equation {
    fn add_truth(&mut self, check: &Check, dt: f64) -> TermId {
        let (span, subscripts) = (check.span, self.target.clone());
        let read =
            |variable, subscripts| Term::Read(Read { variable, subscripts, lagged: false, span });
        let [left, right] = check.rule.sides().map(|side| self.add(read(side, subscripts.clone())));
        let truth = match check.rule {
            Rule::Holds(_) => self.apply(Absolute, left, left),
            Rule::Compares { operator, .. } => {
                let (operation, operands) = Operation::of(operator, left, right);
                self.add(Term::Apply(operation, operands))
            }
            Rule::Near { relative, absolute, .. } => {
                let [relative, absolute] =
                    [relative, absolute].map(|own| self.add(Term::Number(own)));
                let size = self.apply(Absolute, right, right);
                let share = self.apply(Multiply, relative, size);
                let tolerance = self.apply(Add, absolute, share);
                self.is_near(left, right, tolerance)
            }
        };
        let Some(time) = check.time else { return truth };
        let [now, time, half_step, one] = [
            read(System::TIME, Vec::new()),
            Term::Number(time),
            Term::Number(dt / 2.0),
            Term::Number(1.0),
        ]
        .map(|own| self.add(own));
        let is_due = self.is_near(now, time, half_step);
        self.add(Term::Apply(Select, [is_due, truth, one]))
    }

    fn is_near(&mut self, left: TermId, right: TermId, tolerance: TermId) -> TermId {
        let difference = self.apply(Subtract, left, right);
        let gap = self.apply(Absolute, difference, difference);
        self.apply(LessOrEqual, gap, tolerance)
    }

    fn apply(&mut self, operation: Operation, left: TermId, right: TermId) -> TermId {
        self.add(Term::Apply(operation, [left, right, left]))
    }

    fn add(&mut self, term: Term) -> TermId {
        self.terms.push(term);
        self.terms.len() - 1
    }
}
