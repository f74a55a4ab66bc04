//! The numbers that a search may move, where they start, and how large they typically are.

use std::ops::Range;
use std::sync::Arc;

use crate::model::{Bounds, Mentioned, Operation, Selection, System, points};
use crate::source::Diagnostic;
use crate::source::limits::Limits;
use crate::source::wording::number;
use crate::study::recording::starting_values;

#[derive(Clone, Debug)]
pub(crate) struct Parameters {
    /// The run, with one input for each element of each parameter.
    pub system: Arc<System>,
    pub list: Vec<Parameter>,
    /// These two have an entry for each input. Equal bounds fix it.
    pub start: Vec<f64>,
    pub bounds: Vec<Bounds>,
}

/// A constant or an initial value, or some elements of a table or an array.
#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub mentioned: Mentioned,
    pub inputs: Range<usize>,
}

impl Parameters {
    /// Those of the run's `FREE` list, and after them, fixed, those of `also` that it lacks.
    pub fn new(
        system: &Arc<System>,
        also: &[Mentioned],
        limits: Limits,
    ) -> Result<Self, Diagnostic> {
        let plan = &system.plan;
        if plan.free.is_empty() {
            return Err(Diagnostic::error("Nothing is free to be changed.")
                .hint("Name what may change, with its bounds: --free 'A(0,1)', or a FREE card."));
        }
        let is_new = |own: &&Mentioned| {
            plan.free.iter().all(|(free, _)| !free.selection.meets(&own.selection))
        };
        let free = plan.free.iter().map(|(own, bounds)| (own.clone(), Some(*bounds)));
        let (mentions, given): (Vec<_>, Vec<_>) =
            free.chain(also.iter().filter(is_new).map(|own| (own.clone(), None))).unzip();
        let opened = Arc::new(system.with_inputs(&mentions)?);
        let selections: Vec<_> = mentions.iter().map(|own| own.selection.clone()).collect();
        let start = starting_values(system, &selections, limits)?;

        let (mut list, mut bounds) = (Vec::new(), Vec::new());
        for (mentioned, given) in mentions.into_iter().zip(given) {
            let (first, Selection { variable, region }) = (bounds.len(), &mentioned.selection);
            for (element, &value) in points(region).zip(&start[first..]) {
                let is_fixed =
                    plan.fixed.iter().any(|own| own.selection.holds(*variable, &element));
                let own = given.filter(|_| !is_fixed).unwrap_or(Bounds::only(value));
                if !own.contains(value) {
                    let name = system[*variable].shape.label(&system[*variable].name, &element);
                    return Err(outside_bounds(&name, value, own, &mentioned));
                }
                bounds.push(own);
            }
            list.push(Parameter { mentioned, inputs: first..bounds.len() });
        }
        Ok(Self { system: opened, list, start, bounds })
    }

    /// The inputs that are not fixed.
    pub fn free(&self) -> Vec<usize> {
        (0..self.bounds.len()).filter(|&input| self.bounds[input].width() > 0.0).collect()
    }

    /// The name of each input, as in `A` or `U(3)`.
    pub fn labels(&self) -> Vec<String> {
        self.list.iter().flat_map(|own| self.system.labels(&own.mentioned.selection)).collect()
    }

    /// The run with these values in place of its inputs.
    pub fn settled(&self, inputs: &[f64]) -> Arc<System> {
        Arc::new(self.system.with_values(inputs))
    }

    /// For each input, the size of a large change. A parameter's elements share theirs.
    pub(super) fn scales(&self, inputs: &[f64]) -> Vec<f64> {
        let scales = |own: &Parameter| {
            let largest = |values: &[f64]| {
                values[own.inputs.clone()].iter().fold(0.0, |size, value| value.abs().max(size))
            };
            let width =
                self.bounds[own.inputs.clone()].iter().map(|own| own.width()).fold(0.0, f64::max);
            // One that has come near 0 must be able to leave again.
            let least = match largest(&self.start) {
                0.0 => width.min(1.0) * 1e-3,
                start => start * 1e-3,
            };
            let size = match largest(inputs) {
                0.0 => least * 1e3,
                size => size.max(least).min(width),
            };
            // A power of two, so that scaling rounds nothing and a bound is met exactly.
            std::iter::repeat_n(
                libm::exp2(libm::log2(size.clamp(1e-150, 1e150)).round()),
                own.inputs.len(),
            )
        };
        self.list.iter().flat_map(scales).collect()
    }

    /// The first is the model's own. Of the others, half lie near it and half anywhere in the
    /// bounds. Each depends on the seed and its number alone.
    pub(super) fn start_number(&self, number: usize) -> Vec<f64> {
        let draw = |key: f64, counter: usize| Operation::Uniform.apply([key, counter as f64, 0.0]);
        let (key, scales) =
            (draw(f64::from_bits(self.system.seed), number), self.scales(&self.start));
        let moved = |input: usize| {
            let (start, bounds, share) = (self.start[input], self.bounds[input], draw(key, input));
            let is_far = number.is_multiple_of(2);
            let value = match start {
                _ if number == 0 => start,
                _ if is_far && bounds.width() <= 100.0 * scales[input] => {
                    bounds.low + share * bounds.width()
                }
                0.0 => (2.0 * share - 1.0) * scales[input] * if is_far { 1.0 } else { 1e-3 },
                _ => start * libm::pow(if is_far { 10.0 } else { 2.0 }, 2.0 * share - 1.0),
            };
            value.clamp(bounds.low, bounds.high)
        };
        (0..self.start.len()).map(moved).collect()
    }
}

impl Parameter {
    /// `A` for a whole variable, else as in `U(3)` or `U(*,2)`.
    pub fn name(&self, system: &System) -> String {
        let Selection { variable, region } = &self.mentioned.selection;
        let (name, shape) = (&system[*variable].name, &system[*variable].shape);
        let subscript = |dimension: usize| match region[dimension] {
            own if own == shape.extents[dimension] => "*".to_owned(),
            own if own.len() == 1 => shape.subscript_label(dimension, own.first),
            own => format!("{}..{}", own.first, own.last),
        };
        if *region == shape.extents {
            return name.clone();
        }
        format!("{name}({})", (0..region.len()).map(subscript).collect::<Vec<_>>().join(","))
    }
}

fn outside_bounds(name: &str, value: f64, bounds: Bounds, mentioned: &Mentioned) -> Diagnostic {
    let [value, low, high] = [value, bounds.low, bounds.high].map(number);
    Diagnostic::error(format!("{name} starts at {value}, outside its bounds of {low} to {high}."))
        .at(mentioned.span, "made free here")
        .hint(format!("Widen the bounds, or choose a start with --set {name}=VALUE."))
}
