//! Gives each variable its equations, so that every element is defined exactly once.

use super::Resolver;
use crate::model::equation::Equation;
use crate::model::ids::{EquationId, VariableId};
use crate::model::shape::{Extent, volume};
use crate::model::tiling::{Tiling, overlap};
use crate::model::variable::{Kind, Visibility};
use crate::source::Diagnostic;
use crate::syntax::tree::Role;

impl Resolver<'_> {
    pub fn assemble(&mut self) {
        self.check_ranks();
        if let Some(fault) = self.size_fault() {
            return self.diagnostics.push(fault);
        }
        for variable in self.system.variable_ids() {
            if !self.facts[variable.0].is_broken {
                self.assign_equations(variable);
            }
        }
        let in_use = self.system.variables.iter().flat_map(|own| own.step.iter().chain(&own.start));
        let mut in_use: Vec<_> = in_use.copied().collect();
        in_use.sort_unstable();
        in_use.dedup();
        for equation in in_use {
            for fault in self.range_faults(equation) {
                self.report(fault, self.system[equation].call);
            }
        }
    }

    fn size_fault(&self) -> Option<Diagnostic> {
        let system = &self.system;
        let arrays = system.variables.iter().filter(|variable| !variable.shape.is_scalar());
        let total = arrays.fold(0, |total: usize, array| total.saturating_add(array.shape.len()));
        let size = |own: &&Equation| volume(&own.axes).max(system[own.variable].shape.len());
        let largest = system.equations.iter().max_by_key(size)?;
        let (count, limit) = (total.max(size(&largest)), self.limits.elements);
        (count as u64 > limit).then(|| {
            let fault = Diagnostic::error(format!(
                "The arrays need {count} elements, which is past the limit of {limit}."
            ))
            .at(largest.span, "the largest")
            .hint("If memory allows, raise the limit with --max-elements.");
            system.traced(fault, largest.call)
        })
    }

    fn assign_equations(&mut self, variable: VariableId) {
        let kind = self.system[variable].kind;
        let is_start = |role| role == Role::Initial || kind.is_fixed() || kind == Kind::Time;
        let [mut start, step] = [true, false].map(|wanted| {
            let own = self.facts[variable.0]
                .declarations
                .iter()
                .map(|&number| &self.declarations[number]);
            let own = own.filter(|own| is_start(own.role) == wanted);
            let layered: Vec<_> = own.filter_map(|own| Some((own.layer, own.equation?))).collect();
            self.flatten(layered)
        });
        if kind.is_instant() {
            start.extend(self.outside(&step, &start));
        }
        let own = if kind.is_fixed() { &start } else { &step };
        if let Some(element) = self.gap(variable, own).filter(|_| !own.is_empty()) {
            let fault = Diagnostic::error(format!("No card defines {element}."))
                .at(self.system[own[0]].span, "other elements are defined here");
            self.report(fault, self.system[own[0]].call);
        } else if let (Kind::Level, Some(&first)) = (kind, step.first())
            && let Some(element) = self.gap(variable, &start)
        {
            let fault = Diagnostic::error(format!("The level {element} has no initial value."))
                .at(self.system[first].span, "every level needs an N card")
                .hint(format!("Add a card such as N {element}=0."));
            self.report(fault, self.system[first].call);
        }
        (self.system[variable].start, self.system[variable].step) = (start, step);
    }

    /// Lets later layers cover earlier ones, and reports overlaps within a layer.
    fn flatten(&mut self, mut layered: Vec<(usize, EquationId)>) -> Vec<EquationId> {
        layered.retain(|&(_, equation)| volume(&self.system[equation].region()) > 0);
        if let [(_, only)] = layered[..] {
            return vec![only];
        }
        layered.sort_by_key(|&(layer, _)| std::cmp::Reverse(layer));
        let mut kept = Vec::new();
        for layer in layered.chunk_by(|a, b| a.0 == b.0) {
            let layer: Vec<_> = layer.iter().map(|&(_, equation)| equation).collect();
            self.check_overlaps(&layer);
            kept.extend(self.outside(&layer, &kept));
        }
        kept
    }

    /// The parts of `equations` that `covering` leaves undefined.
    fn outside(&mut self, equations: &[EquationId], covering: &[EquationId]) -> Vec<EquationId> {
        if covering.is_empty() {
            return equations.to_vec();
        }
        let tiling = self.tiling(covering);
        let mut parts = Vec::new();
        for &equation in equations {
            for part in tiling.uncovered(&self.system[equation].region()) {
                parts.push(EquationId(self.system.equations.len()));
                self.system.equations.push(self.system[equation].restricted(&part));
            }
        }
        parts
    }

    fn check_overlaps(&mut self, equations: &[EquationId]) {
        let tiling = self.tiling(equations);
        for &later in equations {
            let region = self.system[later].region();
            let Some((tile, earlier)) =
                tiling.overlapping(&region).find(|&(_, other)| other < later)
            else {
                continue;
            };
            let (first, again) = (&self.system[earlier], &self.system[later]);
            let element =
                self.first_element(again.variable, &overlap(tile, &region).unwrap_or_default());
            let fault = Diagnostic::error(format!("{element} is defined twice."))
                .at(again.span, "again here");
            let fault = match self.system[again.variable] {
                ref own if first.span == again.span && own.visibility == Visibility::Public => {
                    fault.hint("Each call of the macro defines it. List it on an INTRN card, or give each call its own name.")
                }
                ref own if own.kind.is_fixed() => {
                    fault.at(first.span, "first here").hint("To try another value, set it after a RUN card, or with --set.")
                }
                _ => fault.at(first.span, "first here"),
            };
            self.report(fault, again.call);
        }
    }

    /// The name of an element that none of the equations defines.
    fn gap(&self, variable: VariableId, equations: &[EquationId]) -> Option<String> {
        let shape = &self.system[variable].shape;
        let covered: usize = equations.iter().map(|&own| volume(&self.system[own].region())).sum();
        let holes =
            (covered < shape.len()).then(|| self.tiling(equations).uncovered(&shape.extents))?;
        Some(self.first_element(variable, holes.first()?))
    }

    fn first_element(&self, variable: VariableId, region: &[Extent]) -> String {
        let element: Vec<_> = region.iter().map(|extent| extent.first).collect();
        self.system[variable].shape.label(&self.system[variable].name, &element)
    }

    fn tiling(&self, equations: &[EquationId]) -> Tiling<EquationId> {
        Tiling::new(equations.iter().map(|&equation| (self.system[equation].region(), equation)))
    }
}
