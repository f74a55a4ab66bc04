//! `dynsim check`

use std::path::{Path, PathBuf};

use super::destination::print_verdict;
use super::inputs;
use super::resources::ResourceFlags;
use super::{Failure, console};
use crate::source::wording;
use crate::{Message, Model, Run};

/// Report every fault of every run, and what looks unintended
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dynsim check mine.dyn --units")]
pub(super) struct Command {
    /// Files, library models, or - for standard input
    #[arg(required = true, value_name = "MODEL")]
    models: Vec<PathBuf>,
    /// Also check the units in the descriptions against the equations
    #[arg(long)]
    units: bool,
    #[command(flatten)]
    resources: ResourceFlags,
}

impl Command {
    pub fn execute(&self) -> Result<(), Failure> {
        let mut outcome = Ok(());
        for name in &self.models {
            let (messages, verdict) = self.check(name);
            outcome = outcome.and(console::conclude(messages));
            print_verdict(&format!("{}: {verdict}\n", name.display()))?;
        }
        outcome
    }

    fn check(&self, name: &Path) -> (Vec<Message>, String) {
        let model = match inputs::load_model(name) {
            Ok(model) => model,
            Err(error) => return (error.messages().to_vec(), "not read".to_owned()),
        };
        let runs: Vec<_> = model.runs().map(|run| self.resources.apply(run)).collect();
        let findings = self.resources.map(&runs, Run::findings);
        let spoilt =
            runs.iter().zip(&findings).filter(|(_, own)| own.iter().any(Message::is_error));
        let spoilt: Vec<_> = spoilt.map(|(run, _)| run.number()).collect();
        let messages =
            Message::distinct([findings.concat(), Model::lints(&runs, self.units)].concat());
        let errors = messages.iter().filter(|message| message.is_error()).count();

        let mut verdict = vec![wording::count(runs.len(), "run")];
        verdict.push(match spoilt.len() {
            0 => "no errors".to_owned(),
            all if all == runs.len() => wording::count(errors, "error"),
            1 => format!("{} in run {}", wording::count(errors, "error"), spoilt[0]),
            _ => format!(
                "{} in runs {}",
                wording::count(errors, "error"),
                wording::list(spoilt, "and")
            ),
        });
        verdict.extend(
            (messages.len() > errors).then(|| wording::count(messages.len() - errors, "warning")),
        );
        (messages, verdict.join(", "))
    }
}
