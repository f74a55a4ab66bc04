//! Gives variables their values: a scalar becomes a node, and an array is stored in a buffer.

use super::graph::{Node, Store, Value};
use super::lower::{Home, Lowering, Phase};
use super::program::{Access, Nest, Reading};
use crate::model::{Affine, Equation, Extent, Recurrence, Task, VariableId};

impl Lowering<'_> {
    /// Gives the elements that `equation` defines the value that `value` builds.
    pub fn assign(
        &mut self,
        home: Home,
        equation: &Equation,
        is_checked: bool,
        value: impl FnOnce(&mut Self) -> Value,
    ) -> Home {
        let is_checked = is_checked && self.system[equation.variable].is_checked;
        let home = match home {
            Home::Scalar(_) if equation.axes.is_empty() => {
                let value = value(self);
                self.checked.extend(is_checked.then_some(value));
                return Home::Scalar(value);
            }
            Home::Scalar(_) => self.new_array(1, None),
            array => array,
        };
        let nests = self.stores(home, equation, is_checked, &[], value);
        let home = self.write(nests, &[home])[0];
        match self.system[equation.variable].shape.is_scalar() {
            true => Home::Scalar(self.load(home, Affine::default())),
            false => home,
        }
    }

    fn stores(
        &mut self,
        home: Home,
        equation: &Equation,
        is_checked: bool,
        pins: &[Affine],
        value: impl FnOnce(&mut Self) -> Value,
    ) -> Vec<Nest<Store>> {
        let Home::Array { buffer, .. } = home else {
            unreachable!("only arrays are stored");
        };
        let address = self.system[equation.variable].shape.address(&equation.target);
        let store = |axes, value, reduction| {
            let target = Access { buffer, address: address.clone() };
            Store { axes, target, value, watches: Vec::new(), reduction, is_checked }
        };
        let mut stores = Vec::new();
        if let Some(reduction) = equation.reduction {
            let mut axes = equation.axes.clone();
            axes[equation.target.len()..].fill(Extent::only(0));
            stores.push(store(axes, self.graph.number(reduction.identity()), None));
        }
        if !equation.is_vacuous() {
            let earlier_watches = self.watches.len();
            let value = value(self);
            let is_own = |watch: &mut Value| self.graph.traits(*watch).is_elementwise;
            let watches = self.watches.extract_if(earlier_watches.., is_own).collect();
            stores
                .push(Store { watches, ..store(equation.axes.clone(), value, equation.reduction) });
        }
        stores.into_iter().map(|store| Nest::Leaf(store, pins.to_vec())).collect()
    }

    /// Adds array work that writes to `homes`, and gives them as they are after it.
    fn write(&mut self, nests: Vec<Nest<Store>>, homes: &[Home]) -> Vec<Home> {
        let mut earlier = Vec::new();
        for home in homes {
            if let &Home::Array { buffer, written } = home {
                earlier.push(written);
                if self.tape.buffers[buffer].alternates {
                    earlier.push(self.graph.add(Node::Clock(Reading::StepNumber)));
                }
            }
        }
        let is_observed = |store: &Store| store.is_checked || !store.watches.is_empty();
        let is_effect = nests.iter().flat_map(Nest::leaves).any(is_observed);
        let written = self.graph.compute(nests, earlier);
        self.effects.extend(is_effect.then_some(written));
        let after = |&home: &Home| match home {
            Home::Array { buffer, .. } => Home::Array { buffer, written },
            scalar => scalar,
        };
        homes.iter().map(after).collect()
    }

    pub fn lower_recurrence(
        &mut self,
        task: &Task,
        variables: &[VariableId],
        phase: Phase,
        is_checked: bool,
    ) {
        let homes: Vec<_> =
            variables.iter().map(|&variable| self.home_to_write(phase, variable)).collect();
        self.in_progress = homes.iter().filter_map(Home::buffer).collect();
        let nests = self.nest(task, &mut Vec::new(), phase, is_checked);
        self.in_progress.clear();
        for (&variable, home) in variables.iter().zip(self.write(nests, &homes)) {
            self.homes.insert((phase, variable), home);
        }
    }

    fn nest<'t>(
        &mut self,
        task: &'t Task,
        outer: &mut Vec<&'t Recurrence>,
        phase: Phase,
        is_checked: bool,
    ) -> Vec<Nest<Store>> {
        match task {
            Task::Equation(equation) if self.is_settled(phase, self.system[*equation].variable) => {
                Vec::new()
            }
            Task::Equation(equation) => {
                let equation = &self.system[*equation];
                let variable = equation.variable;
                let pins: Vec<_> = outer
                    .iter()
                    .map(|own| equation.target[own.dimensions[&variable]].clone())
                    .collect();
                let is_checked = is_checked && self.system[variable].is_checked;
                let home = self.home_to_write(phase, variable);
                self.stores(home, equation, is_checked, &pins, |own| {
                    own.right_side(equation, phase)
                })
            }
            Task::Recurrence(recurrence) => {
                outer.push(recurrence);
                let body = recurrence
                    .body
                    .iter()
                    .flat_map(|inner| self.nest(inner, outer, phase, is_checked))
                    .collect();
                outer.pop();
                vec![Nest::Loop {
                    positions: recurrence.positions,
                    descending: recurrence.descending,
                    body,
                }]
            }
        }
    }
}

impl Home {
    fn buffer(&self) -> Option<usize> {
        match self {
            Self::Scalar(_) => None,
            Self::Array { buffer, .. } => Some(*buffer),
        }
    }
}
