//! Decides what a figure shows, and simulates the runs for it.

mod arrays;
mod curves;
mod estimates;
mod solutions;
mod sweeps;

use std::sync::Arc;

pub(crate) use curves::old_against_new;
pub(crate) use estimates::{densities_figure, drift_figure};
pub(crate) use solutions::{fit_figure, policy_figure};

use super::Figure;
use crate::engine::{Columns, Recording, Sampling};
use crate::model::{Selection, System, Variable};
use crate::source::Diagnostic;
use crate::source::limits::Limits;
use crate::study::{ResultTable, is_schedule, record};

/// A run to draw.
#[derive(Clone)]
pub(crate) struct Subject {
    pub name: String,
    pub system: Arc<System>,
    pub limits: Limits,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum View {
    #[default]
    OverTime,
    /// Against the first of the requested variables.
    Against,
    HeatMap,
    Surface,
    Pyramid,
}

/// Makes figures, and keeps what their runs had to say.
#[derive(Default)]
pub(crate) struct Composer<'a> {
    pub view: View,
    pub side_by_side: bool,
    /// Arrays over time are shown as their change since the start.
    pub relative: bool,
    pub sampling: Option<Sampling>,
    pub observations: Option<&'a ResultTable>,
    /// Each with the system whose sources it is about.
    pub findings: Vec<(Arc<System>, Diagnostic)>,
}

impl Composer<'_> {
    /// The figure is of no use if an error has been added to the findings.
    pub fn compose(&mut self, runs: &[Subject]) -> Figure {
        let mut figure = match self.view {
            View::OverTime | View::Against => self.curves(runs),
            _ => {
                let requested = |run: &Subject| run.system.requested.clone().unwrap_or_default();
                let panels = runs
                    .iter()
                    .flat_map(|run| self.array_panels(run, &requested(run), runs.len() > 1))
                    .collect::<Vec<_>>();
                let columns = if self.view == View::Pyramid && panels.len().is_multiple_of(3) {
                    3
                } else {
                    2
                };
                Figure { panels, columns, ..Figure::default() }
            }
        };
        if let [only] = runs {
            let run =
                if only.name.is_empty() { String::new() } else { format!("Run: {}", only.name) };
            figure.subtitle = format!("{run} {}", figure.subtitle).trim().to_owned();
        }
        figure
    }

    fn record(
        &mut self,
        run: &Subject,
        outputs: &[Selection],
        sampling: Sampling,
    ) -> Option<(Columns, Recording)> {
        let recorded = record(&run.system, outputs, sampling, run.limits);
        let (recording, warnings) = recorded.map_err(|fault| self.note(run, fault)).ok()?;
        warnings.into_iter().for_each(|warning| self.note(run, warning));
        Some((Columns::new(&run.system, outputs), recording))
    }

    fn note(&mut self, run: &Subject, finding: Diagnostic) {
        self.findings.push((Arc::clone(&run.system), finding));
    }
}

/// "Population (POP)", "P(3): population", or whichever of the two says it all.
fn caption(name: &str, variable: &Variable) -> String {
    let mut letters = variable.description.chars();
    let sentence =
        letters.next().map(|first| format!("{}{}", first.to_uppercase(), letters.as_str()));
    match sentence {
        None => name.to_owned(),
        Some(_) if name.contains('(') => format!("{name}: {}", variable.description),
        Some(sentence) if sentence.to_uppercase() == name => sentence,
        Some(sentence) => format!("{sentence} ({name})"),
    }
}

/// A pure number needs no unit on an axis.
fn unit(variable: &Variable) -> &str {
    if variable.unit.eq_ignore_ascii_case("dimensionless") { "" } else { &variable.unit }
}

fn with_unit(text: &str, unit: &str) -> String {
    if text.is_empty() || unit.is_empty() {
        format!("{text}{unit}")
    } else {
        format!("{text} ({unit})")
    }
}

fn time_title(system: &System) -> String {
    with_unit(if is_schedule(system) { "Age" } else { "Time" }, unit(&system[System::TIME]))
}
