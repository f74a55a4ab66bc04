//! Tells the levels that are integrated from those that are assigned once a step.

use super::equation::{Equation, Term};
use super::operation::Operation::*;
use super::system::System;
use super::variable::Kind;

/// How many computed constants are looked through, as in `N SHARE=DT/T`.
const DEEPEST_CONSTANT: usize = 2;

/// What an expression comes to when `DT` is 0.
#[derive(Clone, Copy, PartialEq)]
enum Limit {
    Zero,
    One,
    /// The old value of the level that is being defined.
    Itself,
    Other,
}

impl System {
    /// Whether a level's equation is its own old value plus a change that vanishes with `DT`.
    pub fn is_accumulation(&self, equation: &Equation) -> bool {
        self.limit(equation, 0) == Limit::Itself
    }

    fn limit(&self, equation: &Equation, depth: usize) -> Limit {
        use Limit::*;
        let mut limits: Vec<Limit> = Vec::with_capacity(equation.terms.len());
        for term in &equation.terms {
            limits.push(match term {
                Term::Number(0.0) if depth == 0 => Zero,
                Term::Number(1.0) if depth == 0 => One,
                Term::Read(read) if read.variable == Self::DT => Zero,
                Term::Read(read) if equation.is_own_element(read) && depth == 0 => Itself,
                Term::Read(read)
                    if self[read.variable].kind == Kind::Constant && depth < DEEPEST_CONSTANT =>
                {
                    let vanishes = |&own| self.limit(&self[own], depth + 1) == Zero;
                    if self[read.variable].start.iter().all(vanishes) { Zero } else { Other }
                }
                Term::Apply(operation, operands) => {
                    match (operation, operands.map(|own| limits[own])) {
                        (Add, [Zero, other, _]) | (Add | Subtract, [other, Zero, _]) => other,
                        (Multiply, [Zero, ..] | [_, Zero, _]) | (Negate, [Zero, ..]) => Zero,
                        (Multiply, [One, other, _]) | (Multiply | Divide, [other, One, _]) => other,
                        (Divide, [Zero, divisor, _]) if divisor != Zero => Zero,
                        (Select, [_, Zero, Zero]) | (Minimum | Maximum, [Zero, Zero, _]) => Zero,
                        _ => Other,
                    }
                }
                _ => Other,
            });
        }
        limits[limits.len() - 1]
    }
}
