//! What is allowed in a model, but is seldom meant.

use std::collections::HashSet;
use std::sync::Arc;

use super::modes::Linearised;
use crate::model::{Kind, Method, System, VariableId};
use crate::source::limits::Limits;
use crate::source::wording::number;
use crate::source::{Diagnostic, Origin, SourceFile};

/// For the runs of one model. A name is idle only if it is so in all that have it.
pub(crate) fn lints(runs: &[Arc<System>], limits: Limits) -> Vec<(&Arc<System>, Diagnostic)> {
    let (mut findings, mut busy, mut feeding) = (Vec::new(), HashSet::new(), HashSet::new());
    for system in runs {
        let names = |id: VariableId| &system[id].name[..];
        busy.extend(system.variable_ids().filter(|&id| system[id].has_purpose).map(names));
        busy.extend(callers_that_define_others(system).map(names));
        feeding.extend(upstream_of_levels(system).into_iter().map(names));
    }
    let shows_all = runs
        .iter()
        .any(|own| own.prints.is_empty() && own.plots.is_empty() && own.saves.is_empty());
    for system in runs {
        for id in
            system.variable_ids().filter(|&id| system.is_output(id) && !System::is_control(id))
        {
            let (variable, name) = (&system[id], &system[id].name[..]);
            // A library part offers more than any one model takes.
            let is_own = |file: &SourceFile| {
                file.included_at.is_none() || !matches!(file.origin, Origin::Library(_))
            };
            let Some(card) = system
                .cards_of(id)
                .first()
                .copied()
                .filter(|card| is_own(&system.sources[card.file]))
            else {
                continue;
            };
            let warning = match variable.kind {
                Kind::Rate if !feeding.contains(name) => {
                    Diagnostic::warning(format!("The rate {name} feeds no level."))
                        .hint("Add it to a level's equation, or make it an auxiliary.")
                }
                Kind::Constant | Kind::Table
                    if !busy.contains(name)
                        && variable
                            .start
                            .iter()
                            .all(|&own| system[own].reads().next().is_none()) =>
                {
                    Diagnostic::warning(format!("Nothing uses {name}."))
                }
                Kind::Auxiliary if !busy.contains(name) && !shows_all => {
                    Diagnostic::warning(format!("Nothing uses or shows {name}."))
                        .hint("If it is only to be looked at, put it on an S card.")
                }
                _ => continue,
            };
            findings.push((system, warning.at(card, "defined here")));
        }
        findings.extend(too_fast(system, limits).into_iter().map(|warning| (system, warning)));
    }
    findings
}

/// Such a call is there for what its macro defines, whether or not its own value is used.
fn callers_that_define_others(system: &System) -> impl Iterator<Item = VariableId> {
    let public = system.equations.iter().filter(|own| system.is_output(own.variable));
    public.filter_map(|own| system.caller_of(own))
}

fn upstream_of_levels(system: &System) -> HashSet<VariableId> {
    let mut pending: Vec<_> =
        system.variable_ids().filter(|&id| system[id].kind == Kind::Level).collect();
    let mut found = HashSet::new();
    while let Some(id) = pending.pop() {
        let reads = system[id].step.iter().flat_map(|&own| system[own].reads());
        pending.extend(reads.map(|read| read.variable).filter(|&own| found.insert(own)));
    }
    found
}

/// The levels that, at the start, overshoot in one step by their own feedback.
fn too_fast(system: &Arc<System>, limits: Limits) -> Vec<Diagnostic> {
    let by_euler = Arc::new(System { method: Method::Euler, ..System::clone(system) });
    let Ok(linearised) = Linearised::at(&by_euler, system.start_time, limits) else {
        return Vec::new();
    };
    let mut seen = HashSet::new();
    let warning = |level: usize| {
        let (kept, equation) = (
            linearised.matrix[(level, level)],
            &system[linearised.columns.variable(level).step[0]],
        );
        (kept < -1e-9 && system.is_accumulation(equation) && seen.insert(equation.span)).then(
            || {
                let (name, time) = (linearised.name(level), system.dt / (1.0 - kept));
                let enough = system.dt / (2.0 * system.dt / time).log2().ceil().exp2();
                let warning = Diagnostic::warning(format!(
                    "{name} has a time constant of {}, which is less than DT, {}.",
                    number(time),
                    number(system.dt)
                ));
                system.traced(
                    warning
                        .at(equation.span, "it overshoots in each step")
                        .hint(format!("DT={} would do.", number(enough))),
                    equation.call,
                )
            },
        )
    };
    (0..linearised.matrix.nrows()).filter_map(warning).collect()
}
