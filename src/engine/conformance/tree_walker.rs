//! Simulates a random model straight from its trees, as the language reference describes it.

use super::Trace;
use super::random_model::{DT, Element, Kind, RandomModel, STEPS, TABLE, Tree, initial_value};
use crate::model::Method;

/// Each variable's elements. A scalar has one.
type Values = Vec<Vec<f64>>;

#[derive(Clone)]
struct Stage<'m> {
    model: &'m RandomModel,
    inputs: [f64; 2],
    time: f64,
    values: Values,
    previous: &'m Values,
    /// The step's own values, in a later stage.
    first: Option<&'m Stage<'m>>,
}

pub fn simulate(model: &RandomModel, inputs: [f64; 2]) -> Trace {
    let mut values = each(model, |variable, element, _| initial_value(variable, element));
    let mut previous = values.clone();
    let mut rows = Vec::new();
    for step in 0..=STEPS {
        let now = Stage {
            model,
            inputs,
            time: step as f64 * DT,
            values,
            previous: &previous,
            first: None,
        }
        .settled();
        if !now.values.iter().flatten().all(|value| value.is_finite()) {
            return (rows, true);
        }
        rows.push(now.values.iter().flatten().map(|value| value.to_bits()).collect());
        (values, previous) = (advance(&now), now.values);
    }
    (rows, false)
}

fn advance(now: &Stage) -> Values {
    let model = now.model;
    let changes = |stage: &Stage| each(model, |_, element, tree| DT * stage.value(tree, element));
    let moved = |change: &dyn Fn(usize, usize) -> f64| {
        each(model, |variable, element, _| match model.variables[variable].kind {
            Kind::Integrated => now.values[variable][element - 1] + change(variable, element - 1),
            _ => now.values[variable][element - 1],
        })
    };
    let ahead = |share: f64, k: &Values| {
        let values = moved(&|v, e| k[v][e] * share);
        changes(
            &Stage { time: now.time + share * DT, values, first: Some(now), ..now.clone() }
                .settled(),
        )
    };
    let k1 = changes(now);
    let integrated = match model.method {
        Method::Euler => moved(&|v, e| k1[v][e]),
        Method::Heun => {
            let k2 = ahead(1.0, &k1);
            moved(&|v, e| (k1[v][e] + k2[v][e]) / 2.0)
        }
        Method::Rk4 => {
            let k2 = ahead(0.5, &k1);
            let k3 = ahead(0.5, &k2);
            let k4 = ahead(1.0, &k3);
            moved(&|v, e| (k1[v][e] + 2.0 * k2[v][e] + 2.0 * k3[v][e] + k4[v][e]) / 6.0)
        }
    };
    each(model, |variable, element, tree| match model.variables[variable].kind {
        Kind::Assigned => libm::sin(now.value(tree, element)),
        _ => integrated[variable][element - 1],
    })
}

/// Gives `value` each variable's number, each of its elements from 1, and that element's tree.
fn each(model: &RandomModel, mut value: impl FnMut(usize, usize, &Tree) -> f64) -> Values {
    let trees = |variable: usize| {
        let own = &model.variables[variable];
        [&own.first].into_iter().chain(own.rest.iter().cycle().take(model.elements - 1)).zip(1..)
    };
    (0..model.variables.len())
        .map(|own| trees(own).map(|(tree, element)| value(own, element, tree)).collect())
        .collect()
}

impl Stage<'_> {
    /// With its auxiliaries and rates worked out. They read only those before them.
    fn settled(mut self) -> Self {
        let model = self.model;
        each(model, |variable, element, tree| {
            if !model.variables[variable].kind.is_level() {
                self.values[variable][element - 1] = self.value(tree, element);
            }
            0.0
        });
        self
    }

    fn value(&self, tree: &Tree, index: usize) -> f64 {
        match tree {
            Tree::Number(number) => *number,
            Tree::Input(number) => self.inputs[*number],
            Tree::Time => self.time,
            Tree::Index => index as f64,
            &Tree::Read { variable, element, lagged } => {
                let element = match element {
                    Element::None => 1,
                    Element::Fixed(element) => element,
                    Element::Own => index,
                    Element::Before => index - 1,
                    Element::Mirrored => self.model.elements + 1 - index,
                };
                (if lagged { self.previous } else { &self.values })[variable][element - 1]
            }
            Tree::Sum(variable) => {
                self.values[*variable].iter().fold(0.0, |sum, value| sum + value)
            }
            Tree::Call("HOLD", held) => self.first.unwrap_or(self).value(&held[0], index),
            Tree::Call(name, arguments) => {
                apply(name, &arguments.iter().map(|own| self.value(own, index)).collect::<Vec<_>>())
            }
            Tree::Binary(operator, left, right) => {
                apply(operator, &[self.value(left, index), self.value(right, index)])
            }
        }
    }
}

fn apply(name: &str, arguments: &[f64]) -> f64 {
    let line = |position: f64, left: usize| {
        TABLE[left] + (position - left as f64) * (TABLE[4.min(left + 1)] - TABLE[left])
    };
    match (name, arguments) {
        ("CLIP", &[p, q, r, s]) if !r.is_nan() && !s.is_nan() => {
            if r >= s {
                p
            } else {
                q
            }
        }
        _ if arguments.iter().any(|value| value.is_nan()) => f64::NAN,
        ("+", &[a, b]) => a + b,
        ("-", &[a, b]) => a - b,
        ("*", &[a, b]) => a * b,
        ("/", &[a, b]) => a / b,
        ("<", &[a, b]) => f64::from(a < b),
        (">=", &[a, b]) => f64::from(a >= b),
        ("MIN", &[a, b]) => {
            if a < b {
                a
            } else {
                b
            }
        }
        ("MAX", &[a, b]) => {
            if a > b {
                a
            } else {
                b
            }
        }
        ("SIN", &[a]) => libm::sin(a),
        ("ABS", &[a]) => a.abs(),
        ("TABHL" | "TABXT" | "TABST", &[x]) => match (x + 1.0) / 1.5 {
            position if name == "TABST" && !position.is_nan() => {
                TABLE[(position.clamp(0.0, 4.0) + 1e-9) as usize]
            }
            position if name == "TABXT" && position < 0.0 => line(position, 0),
            position if name == "TABXT" && position > 4.0 => line(position, 3),
            position => line(position.clamp(0.0, 4.0), position.clamp(0.0, 4.0) as usize),
        },
        _ => unreachable!("{name} is not generated"),
    }
}
