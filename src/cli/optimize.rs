//! `dynsim optimize`

use std::path::PathBuf;
use std::sync::Arc;

use super::flags::RunFlags;
use super::inputs;
use super::outputs::{OutputsFlags, Presentation};
use super::resources::ResourceFlags;
use super::searching::{self, SearchFlags};
use super::{Failure, console};
use crate::report::{
    Composer, Figure, Named, Screen, Subject, describe_solution, policy_figure, solution_csv,
};
use crate::{Error, Model, Solution};

/// Find the constants, tables or arrays that give a variable its least or greatest final value
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dynsim optimize canada-policy --run t1 -o policy.png -o policy.csv
  dynsim optimize mine.dyn --free 'EFFORT(0,1)' --maximize PROFIT")]
pub(super) struct Command {
    /// A file, a library model, or - for standard input
    model: PathBuf,
    /// The variable whose final value is to be least [default: the model's MINIMIZE card]
    #[arg(long, alias = "minimise", value_name = "VAR", conflicts_with = "maximize")]
    minimize: Option<String>,
    /// The variable whose final value is to be greatest
    #[arg(long, alias = "maximise", value_name = "VAR")]
    maximize: Option<String>,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    runs: RunFlags,
    #[command(flatten)]
    outputs: OutputsFlags,
    #[command(flatten)]
    resources: ResourceFlags,
}

struct Optimum<'o> {
    model: &'o Model,
    solution: &'o Solution,
    starts: usize,
}

impl Command {
    pub fn execute(&self) -> Result<(), Failure> {
        let (outputs, model) = (self.outputs.plan(true)?, inputs::load_model(&self.model)?);
        let run = self.resources.apply(self.runs.only(&model)?);
        outputs.protect(&run)?;
        let search = match (&self.minimize, &self.maximize, self.search.apply(run)) {
            (Some(name), _, search) => search.minimize(name),
            (_, Some(name), search) => search.maximize(name),
            (.., search) => search,
        };
        let starts = self.search.starts as usize;
        let solution = searching::watched(|watcher| {
            self.resources.install(starts, || search.optimize_watched(watcher))
        })?;
        outputs.write(&Optimum { model: &model, solution: &solution, starts })?;
        console::conclude(solution.messages().to_vec())?;
        self.runs.hint_at_one_other(&model);
        Ok(())
    }
}

impl Presentation for Optimum<'_> {
    fn title(&self) -> String {
        let parts = [self.model.title(), self.solution.run.label()];
        parts.into_iter().filter(|own| !own.is_empty()).collect::<Vec<_>>().join(": ")
    }

    fn table(&self, screen: Screen) -> String {
        let parts = describe_solution(&self.solution.inner, self.starts, screen);
        format!("{}\n{}", screen.bold(&self.title()), parts.join("\n")).trim_start().to_owned()
    }

    fn csv(&self) -> String {
        solution_csv(&[Named { name: "", solution: &self.solution.inner }])
    }

    fn json(&self) -> String {
        self.solution.to_json()
    }

    fn figure(&self) -> Result<Figure, Failure> {
        let (system, limits) =
            (Arc::clone(&self.solution.inner.system), self.solution.run.request.limits);
        let mut composer = Composer::default();
        let run = composer.compose(&[Subject { name: String::new(), system, limits }]);
        match composer.findings.into_iter().find(|(_, finding)| finding.is_error()) {
            Some((system, fault)) => Err(Error::new(fault, &system.sources).into()),
            None => Ok(policy_figure(&self.solution.inner, run)),
        }
    }

    fn rerun(&self) -> Option<String> {
        let label = format!("best-{}", self.solution.run.label());
        Some(searching::rerun(self.solution, label.trim_end_matches('-')))
    }
}
