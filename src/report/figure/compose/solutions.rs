//! Figures of what a search found: curves against their observations, and policies.

use super::curves::columns_for;
use super::{caption, time_title, unit};
use crate::model::{Residual, point_at};
use crate::report::figure::legend::Key;
use crate::report::figure::lines::{Group, Line, LineChart};
use crate::report::figure::palette::Pen;
use crate::report::figure::thinning::thinned;
use crate::report::figure::{Content, Figure, Panel};
use crate::report::numbers::figure;
use crate::report::solution::Named;
use crate::study::{FittedSeries, Parameter, Purpose, Solution};

/// One panel for each series of each fit.
pub(crate) fn fit_figure(all: &[Named]) -> Figure {
    let mut panels = Vec::new();
    for Named { name, solution } in all {
        let Some(fit) = solution.fit() else { continue };
        for series in &fit.series {
            let variable = caption(&series.observed.name, &solution.system[series.fitted.variable]);
            let title = if name.is_empty() {
                variable
            } else {
                format!("{name}: {}", series.observed.name)
            };
            panels.push(Panel {
                title,
                content: Content::Lines(fit_chart(solution, series, fit.residual)),
            });
        }
    }
    let subtitle = match all {
        [only] => verdict(only.solution),
        _ => String::new(),
    };
    Figure { subtitle, columns: columns_for(panels.len()), panels, ..Figure::default() }
}

/// Puts a panel for each array that was free before those of the best run.
pub(crate) fn policy_figure(solution: &Solution, mut run: Figure) -> Figure {
    run.panels
        .splice(..0, solution.parameters.list.iter().filter_map(|own| policy_panel(solution, own)));
    Figure { subtitle: verdict(solution), columns: columns_for(run.panels.len()).min(2), ..run }
}

fn verdict(solution: &Solution) -> String {
    let value = figure(solution.found.value, 6);
    let outcome = match &solution.purpose {
        Purpose::Fit(fit) => {
            format!("Sum of squares {value}; mean absolute error {}%", figure(fit.mae_percent, 3))
        }
        Purpose::Optimum(goal, _) => {
            let name: String = solution.system.labels(&goal.target.selection).collect();
            format!("{} final {name}: {value}", if goal.is_maximum { "Greatest" } else { "Least" })
        }
    };
    if solution.found.failure.is_none() { outcome } else { format!("Not converged. {outcome}") }
}

fn fit_chart(solution: &Solution, series: &FittedSeries, residual: Residual) -> LineChart {
    let (system, observations) = (&solution.system, &series.observed.observations);
    let line = |label: String, pen: Pen, values: &[f64]| Line {
        key: Key { label, pen },
        points: thinned(
            series.observed.steps().map(|step| (series.times[step], values[step])).collect(),
        ),
    };
    let key = Key { label: "observed".to_owned(), pen: Pen::nth(6).for_observations() };
    let mut curves = vec![
        Line {
            key,
            points: thinned(observations.iter().map(|own| (own.time, own.value)).collect()),
        },
        line("fitted".to_owned(), Pen::nth(5), &series.fitted.at_steps),
    ];
    curves.extend(series.components.iter().zip([8, 9, 10, 11, 7].into_iter().cycle()).map(
        |(own, pen)| {
            line(
                caption(&system[own.variable].name, &system[own.variable]),
                Pen::nth(pen),
                &own.at_steps,
            )
        },
    ));
    // A component may fall far below anything that is observed.
    let is_logarithmic = residual == Residual::Logarithmic;
    let least = curves[..2]
        .iter()
        .flat_map(|own| &own.points)
        .map(|own| own.1)
        .filter(|&own| own > 0.0)
        .reduce(f64::min);
    let limits = (least.filter(|_| is_logarithmic), None);
    let group = Group {
        title: unit(&system[series.fitted.variable]).to_owned(),
        is_logarithmic,
        limits,
        curves,
        ..Group::default()
    };
    LineChart {
        x_title: time_title(system),
        x_is_time: true,
        scales: vec![group],
        has_legend: true,
    }
}

fn policy_panel(solution: &Solution, own: &Parameter) -> Option<Panel> {
    let (region, variable) =
        (&own.mentioned.selection.region, &solution.system[own.mentioned.selection.variable]);
    let along =
        region.iter().position(|extent| extent.len() == own.inputs.len() && extent.len() > 1)?;
    let title = caption(&own.name(&solution.system), variable);
    let points = own
        .inputs
        .clone()
        .enumerate()
        .map(|(rank, input)| (point_at(region, rank)[along] as f64, solution.values()[input]));
    let curves = vec![Line::new(&title, Pen::nth(1), thinned(points.collect()))];
    let index = Some(variable.shape.indices[along].0.as_str()).filter(|name| !name.is_empty());
    Some(Panel::lines(
        &title,
        LineChart::on_one_scale(index.unwrap_or("Entry"), unit(variable), curves),
    ))
}
