//! A fit or an optimum, for people.

use super::table::grid;
use super::{Screen, caption, chart, shortened};
use crate::model::{Residual, System, point_at};
use crate::report::numbers::{ColumnFormat, figure};
use crate::report::solution::{Named, Summary, observation_columns};
use crate::source::wording::count;
use crate::study::{Fit, FittedSeries, Parameter, Purpose, Solution, Standing, is_schedule};

/// A longer array is drawn, and not listed.
const MOST_ELEMENTS: usize = 24;
const MOST_CORRELATED: usize = 14;
const MOST_ROWS: usize = 120;

/// Its parts, each of whole lines.
pub(crate) fn describe_solution(solution: &Solution, starts: usize, screen: Screen) -> Vec<String> {
    let mut parts = vec![verdict(solution, starts, screen), parameters(solution, screen)];
    let drawn = solution.parameters.list.iter().filter(|own| own.inputs.len() > MOST_ELEMENTS);
    parts.extend(drawn.filter_map(|own| array_chart(solution, own, screen)));
    if let Some(fit) = solution.fit() {
        parts.extend(correlations(solution, fit, screen));
        parts.extend(measures(solution, screen));
        for series in &fit.series {
            parts.push(observations(solution, series, screen));
            parts.extend(fit_chart(&solution.system, series, fit.residual, screen));
        }
    }
    parts
}

/// One column for each fit, in as many tables as the screen needs.
pub(crate) fn summary_table(all: &[Named], screen: Screen) -> String {
    let Summary { names, rows } = Summary::of(all);
    let column = |(own, values): (&Named, &Vec<Option<f64>>)| -> Vec<String> {
        let verdict = if own.solution.found.failure.is_none() { "yes" } else { "NO" };
        let values = values.iter().map(|own| own.map(|own| figure(own, 5)).unwrap_or_default());
        [shortened(own.name, 24), verdict.to_owned()].into_iter().chain(values).collect()
    };
    let columns: Vec<_> = all.iter().zip(&rows).map(column).collect();
    let names: Vec<_> = [String::new(), "CONVERGED".to_owned()].into_iter().chain(names).collect();
    let room = screen.width.saturating_sub(super::widest(&names))
        / (super::widest(columns.iter().flatten()) + 2);
    let table = |columns: &[Vec<String>]| {
        let row =
            |row: usize| [&names].into_iter().chain(columns).map(|own| own[row].clone()).collect();
        grid(&(0..names.len()).map(row).collect::<Vec<_>>(), "<>", screen)
    };
    columns.chunks(room.max(1)).map(table).collect::<Vec<_>>().join("\n")
}

fn verdict(solution: &Solution, starts: usize, screen: Screen) -> String {
    let (found, value) = (&solution.found, figure(solution.found.value, 8));
    let outcome = if found.failure.is_none() { "Converged" } else { "NOT converged" };
    let mut text = screen.bold(outcome)
        + &format!(" after {}.", count(found.iterations as usize, "iteration"));
    if starts > 1 {
        text += &format!(" {} of {starts} starts led here.", found.agreeing_starts);
    }
    match &solution.purpose {
        Purpose::Fit(fit) => {
            let kind = match fit.residual {
                Residual::Absolute => "absolute",
                Residual::Relative => "relative",
                Residual::Logarithmic => "logarithmic",
            };
            let observations =
                count(fit.series.iter().map(|own| own.residuals.len()).sum(), "observation");
            text += &format!("\nSum of squares: {value}, of {kind} residuals at {observations}\n");
            text.extend(
                fit.mae_percent
                    .is_finite()
                    .then(|| format!("Mean absolute error: {}%\n", figure(fit.mae_percent, 4))),
            );
        }
        Purpose::Optimum(goal, before) => {
            let name: String = solution.system.labels(&goal.target.selection).collect();
            let before = before
                .map(|own| format!(", from {} at the start", figure(own, 8)))
                .unwrap_or_default();
            text += &format!(
                "\n{} final {name}: {value}{before}\n",
                if goal.is_maximum { "Greatest" } else { "Least" }
            );
        }
    }
    text
}

fn parameters(solution: &Solution, screen: Screen) -> String {
    let labels = solution.parameters.labels();
    let error_title = if solution.fit().is_some() { "std. error" } else { "" };
    let mut rows = vec![["", "value", error_title, "", ""].map(str::to_owned).to_vec()];
    for own in &solution.parameters.list {
        let mut meaning = shortened(
            &caption(&solution.system[own.mentioned.selection.variable]),
            screen.width.saturating_sub(40),
        );
        if own.inputs.len() > MOST_ELEMENTS {
            let values = || solution.values()[own.inputs.clone()].iter().copied();
            let [least, most] = [f64::min, f64::max]
                .map(|pick| figure(values().reduce(pick).unwrap_or_default(), 4));
            let is_bound = |&input: &usize| {
                matches!(solution.standing(input), Standing::AtLowerBound | Standing::AtUpperBound)
            };
            let remark = format!(
                "{} of {} at a bound",
                own.inputs.clone().filter(is_bound).count(),
                own.inputs.len()
            );
            rows.push(vec![
                own.name(&solution.system),
                format!("{least} to {most}"),
                String::new(),
                remark,
                screen.dim(&meaning),
            ]);
            continue;
        }
        for input in own.inputs.clone() {
            let remark = match solution.standing(input) {
                Standing::Free => "",
                Standing::Fixed => "fixed",
                Standing::AtLowerBound => "at lower bound",
                Standing::AtUpperBound => "at upper bound",
                Standing::NotIdentifiable => "not identifiable",
            };
            let (value, error) = (
                figure(solution.values()[input], 6),
                solution.std_error(input).map(|own| figure(own, 3)),
            );
            rows.push(vec![
                labels[input].clone(),
                value,
                error.unwrap_or_default(),
                remark.to_owned(),
                screen.dim(&std::mem::take(&mut meaning)),
            ]);
        }
    }
    grid(&rows, "<>><", screen)
}

fn correlations(solution: &Solution, fit: &Fit, screen: Screen) -> Option<String> {
    let (labels, estimated) = (solution.parameters.labels(), &fit.uncertainty.estimated);
    if !(2..=MOST_CORRELATED).contains(&estimated.len()) {
        return None;
    }
    let names = || estimated.iter().map(|&input| labels[input].clone());
    let heading =
        ["correlation".to_owned()].into_iter().chain(names().take(estimated.len() - 1)).collect();
    let rows = names().zip(&fit.uncertainty.correlations).enumerate().skip(1).map(
        |(place, (name, row))| {
            [name].into_iter().chain(row[..place].iter().map(|own| format!("{own:.2}"))).collect()
        },
    );
    Some(grid(&[heading].into_iter().chain(rows).collect::<Vec<_>>(), "<>", screen))
}

fn measures(solution: &Solution, screen: Screen) -> Option<String> {
    let rows = solution
        .measures()
        .into_iter()
        .map(|own| vec![own.key.to_uppercase(), figure(own.value, 5), screen.dim(&own.meaning)]);
    let rows: Vec<_> =
        [["measure", "value", ""].map(str::to_owned).to_vec()].into_iter().chain(rows).collect();
    (rows.len() > 1).then(|| grid(&rows, "<><", screen))
}

fn observations(solution: &Solution, series: &FittedSeries, screen: Screen) -> String {
    let all = &series.observed.observations;
    let every = all.len().div_ceil(MOST_ROWS);
    let columns = observation_columns(solution, series);
    let formats: Vec<_> = columns.iter().map(|(_, values)| ColumnFormat::fitting(values)).collect();
    let titles = columns
        .iter()
        .zip(&formats)
        .map(|((name, _), format)| format!("{name} {}", format.factor()).trim_end().to_owned());
    let mut rows =
        vec![[time_name(&solution.system).to_owned()].into_iter().chain(titles).collect()];
    for (row, own) in all.iter().enumerate().step_by(every) {
        let cells =
            columns.iter().zip(&formats).map(|((_, values), format)| format.write(values[row]));
        rows.push([own.label.clone()].into_iter().chain(cells).collect());
    }
    let remark =
        if every > 1 { format!(" (one row in {every}; CSV has them all)") } else { String::new() };
    format!("{}{remark}\n{}", screen.bold(&series.observed.name), grid(&rows, ">", screen))
}

fn fit_chart(
    system: &System,
    series: &FittedSeries,
    residual: Residual,
    screen: Screen,
) -> Option<String> {
    let observations = || series.observed.observations.iter();
    let times: Vec<_> = observations().map(|own| own.time).collect();
    let is_logarithmic =
        residual == Residual::Logarithmic && observations().all(|own| own.value > 0.0);
    let line = |name: &str, values: Vec<f64>| chart::Line {
        name: name.to_owned(),
        caption: format!(
            "{}{}",
            if is_logarithmic { "logarithm of " } else { "" },
            series.observed.name
        ),
        letter: name.chars().next(),
        values: if is_logarithmic { values.into_iter().map(libm::log10).collect() } else { values },
    };
    let curves = vec![
        line("observed", observations().map(|own| own.value).collect()),
        line("fitted", series.fitted.at_observations.clone()),
    ];
    let title = chart::axis_title(time_name(system), &system[System::TIME].unit);
    (times.first() < times.last()).then(|| {
        chart::draw(&times, &[chart::Group { limits: (None, None), curves }], &title, screen)
    })
}

fn array_chart(solution: &Solution, own: &Parameter, screen: Screen) -> Option<String> {
    let (region, variable) =
        (&own.mentioned.selection.region, &solution.system[own.mentioned.selection.variable]);
    let along = region.iter().position(|extent| extent.len() == own.inputs.len())?;
    let places: Vec<_> =
        (0..own.inputs.len()).map(|rank| point_at(region, rank)[along] as f64).collect();
    let values = solution.values()[own.inputs.clone()].to_vec();
    let curves = vec![chart::Line {
        name: own.name(&solution.system),
        caption: caption(variable),
        letter: None,
        values,
    }];
    Some(chart::draw(
        &places,
        &[chart::Group { limits: (None, None), curves }],
        &variable.shape.indices[along].0,
        screen,
    ))
}

fn time_name(system: &System) -> &'static str {
    if is_schedule(system) { "AGE" } else { "TIME" }
}
