//! Single runs. The last one stays compiled, so that a loop over a few constants compiles once.

use dynsim::{CompiledRun, Error, Model, Results};

use crate::options::RunOptions;
use crate::worker::Worker;

/// As inputs, these would escape the checks that are made of them before a run.
const CONTROLS: [&str; 2] = ["LENGTH", "SAVPER"];

/// Its compiled run answers to its worker's interrupt.
#[derive(Default)]
pub struct Simulation {
    pub worker: Worker,
    latest: Option<(Recipe, CompiledRun)>,
}

#[derive(PartialEq)]
struct Recipe {
    options: RunOptions,
    inputs: Vec<String>,
}

impl Simulation {
    pub fn run(&mut self, model: &Model, options: RunOptions) -> Result<Results, Error> {
        // Whatever cannot be an input, or fails as one, gets the command line's treatment.
        if let Some((recipe, values)) = with_settings_as_inputs(&options)
            && let Ok(results) = self.simulate(model, recipe, &values)
        {
            return Ok(results);
        }
        self.simulate(model, Recipe { options, inputs: Vec::new() }, &[])
    }

    fn simulate(
        &mut self,
        model: &Model,
        recipe: Recipe,
        values: &[f64],
    ) -> Result<Results, Error> {
        let compiled = match self.latest.take_if(|(latest, _)| *latest == recipe) {
            Some((_, compiled)) => compiled,
            None => {
                let inputs: Vec<_> = recipe.inputs.iter().map(String::as_str).collect();
                recipe.options.apply(model, &self.worker)?.compile(&inputs)?
            }
        };
        self.latest.insert((recipe, compiled)).1.simulate(values)
    }
}

/// Only where the variables are named, as a setting would change the order of the others.
fn with_settings_as_inputs(options: &RunOptions) -> Option<(Recipe, Vec<f64>)> {
    let as_input = |(name, values): (String, Vec<f64>)| match values[..] {
        _ if CONTROLS.iter().any(|control| control.eq_ignore_ascii_case(name.trim())) => None,
        [value] if value.is_finite() => Some((name, value)),
        _ => None,
    };
    let mut options =
        (!options.variables.is_empty() && !options.settings.is_empty()).then(|| options.clone())?;
    let (inputs, values) = options.settings.drain(..).map(as_input).collect::<Option<_>>()?;
    Some((Recipe { options, inputs }, values))
}
