//! Opens constants, tables and initial values up, so that each simulation can give them anew.

use std::sync::Arc;

use foldhash::HashMap;

use super::equation::{Equation, Term};
use super::ids::{EquationId, VariableId};
use super::order;
use super::plan::Mentioned;
use super::selection::Selection;
use super::shape::{Affine, Extent, Shape};
use super::system::System;
use super::tiling::{Tiling, overlap};
use super::variable::Kind;
use crate::source::{Diagnostic, Diagnostics, Span};

impl System {
    /// The same system with one input for each element of `inputs`, in their order.
    pub fn with_inputs(&self, inputs: &[Mentioned]) -> Result<Self, Diagnostic> {
        let mut system = self.clone();
        let mut earlier: HashMap<_, Vec<_>> = HashMap::default();
        for input in inputs {
            let of_same_variable = earlier.entry(input.selection.variable).or_default();
            self.check_input(input, of_same_variable)?;
            of_same_variable.push(input);
            let term = Term::Input(input.selection.places().shifted(system.input_count as i64));
            system.replace_start(&input.selection, term, input.span);
            system.input_count += input.selection.len();
        }
        Ok(system.sorted_if_changed(self))
    }

    /// The same system with a further input for the seed.
    pub fn with_seed_input(self) -> Self {
        Self { seed_input: Some(self.input_count), input_count: self.input_count + 1, ..self }
    }

    pub fn draws_at_random(&self) -> bool {
        self.equations.iter().flat_map(|own| &own.terms).any(|term| matches!(term, Term::Seed))
    }

    /// The same system with numbers for all its inputs.
    pub fn with_values(&self, inputs: &[f64]) -> Self {
        let (mut system, values) = (Self { input_count: 0, ..self.clone() }, Arc::from(inputs));
        for equation in &mut system.equations {
            if let [Term::Input(place)] = &equation.terms[..] {
                equation.terms[0] = match place.as_constant().filter(|_| equation.axes.is_empty()) {
                    Some(input) => Term::Number(inputs[input as usize]),
                    None => Term::Entry { values: Arc::clone(&values), place: place.clone() },
                };
            }
        }
        system
    }

    /// The same system with another step. What was shaped by the old one stays as it is.
    pub fn with_step(&self, dt: f64) -> Self {
        let mut system = Self { dt, ..self.clone() };
        let span = self[self[Self::DT].start[0]].span;
        system.replace_start(&self.whole(Self::DT), Term::Number(dt), span);
        system.sorted_if_changed(self)
    }

    fn check_input(&self, input: &Mentioned, earlier: &[&Mentioned]) -> Result<(), Diagnostic> {
        let variable = &self[input.selection.variable];
        let fault = |message| Diagnostic::error(message).at(input.span, "named here");
        let name = &variable.name;
        if let Some(span) = variable.shapes_model {
            let fault = fault(format!("{name} shapes the model, so it cannot be varied."));
            return Err(fault.at(span, "needed here before any run"));
        }
        if !variable.kind.is_fixed() && variable.kind != Kind::Level {
            let noun = variable.kind.noun();
            return Err(fault(format!("{name} is {noun}, so it cannot be varied."))
                .hint("Constants, tables and the initial values of levels can be."));
        }
        match earlier.iter().find(|other| other.selection.meets(&input.selection)) {
            Some(other) => Err(fault(format!("{name} is named twice.")).at(other.span, "and here")),
            None => Ok(()),
        }
    }

    fn replace_start(&mut self, selection: &Selection, term: Term, span: Span) {
        let Selection { variable, ref region } = *selection;
        let hole = Tiling::new([(region.clone(), ())]);
        let rest = self[variable].start.iter().map(|&own| &self[own]).flat_map(|old| {
            hole.uncovered(&old.region()).into_iter().map(move |part| old.restricted(&part))
        });
        let new = Equation {
            variable,
            axes: region.clone(),
            target: axes_of(region),
            terms: vec![term],
            reduction: None,
            window: None,
            span,
            call: None,
        };
        let mut equations: Vec<_> = rest.chain([new]).collect();
        if let ([_], &[old]) = (&equations[..], &self[variable].start[..])
            && self[old].reads().next().is_none()
            && !self[variable].step.contains(&old)
        {
            // With the same place and no needs, the order of the equations still holds.
            return self.equations[old.0] = equations.remove(0);
        }
        self[variable].start =
            (self.equations.len()..).take(equations.len()).map(EquationId).collect();
        self.equations.extend(equations);
    }

    fn sorted_if_changed(self, old: &Self) -> Self {
        if self.equations.len() == old.equations.len() { self } else { self.sorted() }
    }

    /// Taking dependencies away makes no cycle, so there is no fault to report.
    pub(super) fn sorted(mut self) -> Self {
        order::sort(&mut self, &mut Diagnostics::default());
        self
    }
}

impl Selection {
    pub fn holds(&self, variable: VariableId, element: &[i64]) -> bool {
        self.variable == variable
            && self.region.iter().zip(element).all(|(extent, &own)| extent.contains(own))
    }

    /// Numbers its elements from 0, in an equation whose axes are its region.
    fn places(&self) -> Affine {
        Shape::of(self.region.clone()).address(&axes_of(&self.region))
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.variable == other.variable && overlap(&self.region, &other.region).is_some()
    }
}

pub(super) fn axes_of(region: &[Extent]) -> Vec<Affine> {
    (0..region.len()).map(Affine::axis).collect()
}
