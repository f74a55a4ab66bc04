//! `dynsim explain`

use std::ops::ControlFlow;
use std::path::PathBuf;

use super::destination::write_whole;
use super::flags::{self, RunFlags};
use super::inputs;
use super::resources::ResourceFlags;
use super::{Failure, console};
use crate::engine::{Sampling, Simulator};
use crate::model::{Selection, System};
use crate::report::{Explanation, describe_modes};
use crate::study::structure::{Structure, modes};
use crate::{Error, Message};

/// Tell how a model or one variable works: its causes, uses and feedback loops
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dynsim explain world2
  dynsim explain world3 LE --at 2000
  dynsim explain inventory --modes --at 20")]
pub(super) struct Command {
    /// A file, a library model, or - for standard input
    model: PathBuf,
    /// The variable to explain [default: the whole model]
    #[arg(value_name = "VAR")]
    variable: Option<String>,
    /// The time whose values are shown [default: the start]
    #[arg(long, value_name = "T", value_parser = flags::time, allow_hyphen_values = true)]
    at: Option<f64>,
    /// Give the growth rates, periods and time constants of the linearised model
    #[arg(long, conflicts_with = "variable")]
    modes: bool,
    /// How many of the shortest loops to list
    #[arg(long, value_name = "N", default_value_t = 20)]
    loops: usize,
    #[command(flatten)]
    runs: RunFlags,
    #[command(flatten)]
    resources: ResourceFlags,
}

impl Command {
    pub fn execute(&self) -> Result<(), Failure> {
        let model = inputs::load_model(&self.model)?;
        let run = self.resources.apply(self.runs.only(&model)?);
        let ((system, mut messages), limits, screen) =
            (run.build()?, run.request.limits, console::screen(true));
        let (time, in_model) =
            (self.at.unwrap_or(system.start_time), |fault| Error::new(fault, &system.sources));
        let mut parts = if self.modes {
            vec![describe_modes(&modes(&system, time, limits).map_err(in_model)?, time, screen)]
        } else {
            let variable = self
                .variable
                .as_deref()
                .map(|name| system.find(name))
                .transpose()
                .map_err(in_model)?;
            let structure = Structure::of(&system, limits);
            let outputs: Vec<_> = system
                .variable_ids()
                .filter(|&id| system.is_output(id) || id == System::TIME)
                .map(|id| system.whole(id))
                .collect();
            let simulator =
                Simulator::new(system.clone(), &outputs, Sampling::Times(vec![time]), limits)
                    .map_err(in_model)?;
            let mut row = Vec::new();
            let outcome = simulator.run(&[], &mut |_, _, values: &[f64]| {
                row = values.to_vec();
                ControlFlow::Break(())
            });
            // A model that fails is the one most in need of explaining.
            messages.extend(Message::all(outcome, &system.sources));
            let values = |wanted: &Selection| {
                let first =
                    outputs.iter().take_while(|own| *own != wanted).map(Selection::len).sum();
                row.iter().skip(first).take(wanted.len()).copied().collect()
            };
            let (explanation, loops) = (
                Explanation { structure: &structure, screen, time, values: &values },
                structure.loops(variable, self.loops),
            );
            match variable {
                Some(id) => explanation.of_variable(id, &loops),
                None => explanation.of_model(
                    &model.runs().map(|own| own.label().to_owned()).collect::<Vec<_>>(),
                    &loops,
                ),
            }
        };
        if self.variable.is_none() && !model.title().is_empty() {
            parts[0].insert_str(0, &(screen.bold(model.title()) + "\n"));
        }
        write_whole(None, parts.join("\n").as_bytes())?;
        console::conclude(messages)?;
        // The whole model's explanation lists its runs.
        if self.modes || self.variable.is_some() {
            self.runs.hint_at_one_other(&model);
        }
        Ok(())
    }
}
