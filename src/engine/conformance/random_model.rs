//! Random models, as trees and as text.

use std::fmt::{self, Display, Formatter};

use crate::model::Method;

pub const DT: f64 = 0.25;
pub const STEPS: usize = 5;
pub const TABLE: [f64; 5] = [0.5, -1.0, 2.0, 2.25, 0.1];

pub struct RandomModel {
    pub variables: Vec<Variable>,
    /// Of every array, counted from 1.
    pub elements: usize,
    pub method: Method,
}

pub struct Variable {
    pub kind: Kind,
    /// Defines a scalar, or an array's first element.
    pub first: Tree,
    /// Defines an array's other elements, over the index I.
    pub rest: Option<Tree>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Integrated,
    Assigned,
    Rate,
    Auxiliary,
}

pub enum Tree {
    Number(f64),
    Input(usize),
    Time,
    Index,
    Read { variable: usize, element: Element, lagged: bool },
    Sum(usize),
    Call(&'static str, Vec<Tree>),
    Binary(&'static str, Box<Tree>, Box<Tree>),
}

#[derive(Clone, Copy)]
pub enum Element {
    None,
    Fixed(usize),
    Own,
    Before,
    Mirrored,
}

struct Generator<'c> {
    choices: std::iter::Cycle<std::slice::Iter<'c, u32>>,
    /// Each variable's kind, and whether it is an array.
    plan: Vec<(Kind, bool)>,
    elements: usize,
}

impl RandomModel {
    pub fn new(choices: &[u32]) -> Self {
        Self::generate(choices, true)
    }

    pub fn without_arrays(choices: &[u32]) -> Self {
        Self::generate(choices, false)
    }

    fn generate(choices: &[u32], has_arrays: bool) -> Self {
        let mut generator =
            Generator { choices: choices.iter().cycle(), plan: Vec::new(), elements: 0 };
        generator.elements = generator.pick(&[2, 3, 3, 5, 9, 9, 20, 270]);
        for _ in 0..2 + generator.below(7) {
            let kind = generator.pick(&[
                Kind::Integrated,
                Kind::Integrated,
                Kind::Assigned,
                Kind::Rate,
                Kind::Auxiliary,
                Kind::Auxiliary,
            ]);
            let is_array = generator.below(3) == 0 && has_arrays;
            generator.plan.push((kind, is_array));
        }
        let variables =
            (generator.plan.clone().into_iter().enumerate()).map(|(own, (kind, is_array))| {
                Variable {
                    kind,
                    first: generator.tree(own, false, 3),
                    rest: is_array.then(|| generator.tree(own, true, 3)),
                }
            });
        let variables = variables.collect();
        Self {
            variables,
            elements: generator.elements,
            method: generator.pick(&[Method::Euler, Method::Heun, Method::Rk4]),
        }
    }
}

impl Kind {
    pub fn is_level(self) -> bool {
        matches!(self, Self::Integrated | Self::Assigned)
    }
}

impl Generator<'_> {
    fn below(&mut self, bound: usize) -> usize {
        *self.choices.next().unwrap() as usize % bound
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    fn tree(&mut self, own: usize, is_indexed: bool, depth: usize) -> Tree {
        if depth == 0 || self.below(5) == 0 {
            return self.leaf(own, is_indexed);
        }
        if self.below(3) > 0 {
            let operator = self.pick(&["+", "+", "-", "-", "*", "*", "*", "/", "<", ">="]);
            let [left, right] = [(); 2].map(|()| Box::new(self.tree(own, is_indexed, depth - 1)));
            return Tree::Binary(operator, left, right);
        }
        let (name, arity) = self.pick(&[
            ("SIN", 1),
            ("ABS", 1),
            ("HOLD", 1),
            ("TABHL", 1),
            ("TABST", 1),
            ("TABXT", 1),
            ("MIN", 2),
            ("MAX", 2),
            ("CLIP", 4),
        ]);
        Tree::Call(name, (0..arity).map(|_| self.tree(own, is_indexed, depth - 1)).collect())
    }

    fn leaf(&mut self, own: usize, is_indexed: bool) -> Tree {
        let variable = self.below(self.plan.len());
        let ((kind, is_array), in_level) = (self.plan[variable], self.plan[own].0.is_level());
        let lagged = kind == Kind::Rate && !in_level && (variable >= own || self.below(2) == 0);
        let is_ready = in_level || kind.is_level() || variable < own;
        let element = match self.below(8) {
            0 => return Tree::Number(self.pick(&[0.0, 1.0, 2.0, 0.5, 3.0, -0.7])),
            1 => return Tree::Input(self.below(2)),
            2 if is_indexed => return Tree::Index,
            2 => return Tree::Time,
            _ if is_indexed && variable == own && !is_ready && !lagged => Element::Before,
            _ if !is_ready && !lagged => return Tree::Number(1.5),
            _ if !is_array => Element::None,
            3 if !lagged => return Tree::Sum(variable),
            4.. if is_indexed => self.pick(&[Element::Own, Element::Before, Element::Mirrored]),
            _ => Element::Fixed(1 + self.below(self.elements)),
        };
        Tree::Read { variable, element, lagged }
    }
}

/// Levels and rates start at this.
pub fn initial_value(variable: usize, element: usize) -> f64 {
    (variable + 1) as f64 / 3.0 + element as f64
}

impl Display for RandomModel {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let table = TABLE.map(|entry| entry.to_string()).join("/");
        writeln!(
            out,
            "I TOP={}\nFOR I=2,TOP/ALL=1,TOP\nC C0=0/C1=0\nT TAB={table}",
            self.elements
        )?;
        for (number, Variable { kind, first, rest }) in self.variables.iter().enumerate() {
            let cards =
                rest.as_ref().map_or(vec![("", first)], |rest| vec![("(1)", first), ("(I)", rest)]);
            for (at, tree) in cards {
                match kind {
                    Kind::Integrated => {
                        writeln!(out, "L V{number}.K{at}=V{number}.J{at}+DT*{tree}")
                    }
                    Kind::Assigned => writeln!(out, "L V{number}.K{at}=SIN({tree})"),
                    Kind::Rate => writeln!(out, "R V{number}.KL{at}={tree}"),
                    Kind::Auxiliary => writeln!(out, "A V{number}.K{at}={tree}"),
                }?;
            }
            match rest {
                _ if *kind == Kind::Auxiliary => {}
                Some(_) => writeln!(out, "N V{number}(ALL)={}/3+ALL", number + 1)?,
                None => writeln!(out, "N V{number}={}/3+1", number + 1)?,
            }
        }
        writeln!(out, "SPEC DT={DT}/LENGTH={}", DT * STEPS as f64)
    }
}

impl Display for Tree {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Self::Number(number) => write!(out, "({number})"),
            Self::Input(number) => write!(out, "C{number}"),
            Self::Time => write!(out, "TIME.K"),
            Self::Index => write!(out, "I"),
            Self::Read { variable, element, lagged } => {
                write!(out, "V{variable}{}", if *lagged { ".JK" } else { ".K" })?;
                match element {
                    Element::None => Ok(()),
                    Element::Fixed(element) => write!(out, "({element})"),
                    Element::Own => write!(out, "(I)"),
                    Element::Before => write!(out, "(I-1)"),
                    Element::Mirrored => write!(out, "(TOP+1-I)"),
                }
            }
            Self::Sum(variable) => write!(out, "SUM(V{variable}.K(*))"),
            Self::Call(name @ ("TABHL" | "TABXT" | "TABST"), x) => {
                write!(out, "{name}(TAB,{},-1,5,1.5)", x[0])
            }
            Self::Call(name, arguments) => {
                write!(
                    out,
                    "{name}({})",
                    arguments.iter().map(Self::to_string).collect::<Vec<_>>().join(",")
                )
            }
            Self::Binary(operator, left, right) => write!(out, "({left}{operator}{right})"),
        }
    }
}
