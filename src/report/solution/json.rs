//! The names of the fields are a contract. What is not known, or not finite, is `null`.

use serde_json::{Map, Value, json};

use super::Named;
use crate::study::{Fit, FittedSeries, Parameter, Solution, Standing};

/// One solution stands alone, and several are listed under `fits`.
pub(crate) fn solution_json(all: &[Named]) -> String {
    let document = match all {
        [Named { name: "", solution }] => describe(solution, Map::new()),
        _ => {
            let named = |own: &Named| describe(own.solution, fields([("data", json!(own.name))]));
            json!({ "fits": all.iter().map(named).collect::<Value>() })
        }
    };
    format!("{document}\n")
}

fn describe(solution: &Solution, mut document: Map<String, Value>) -> Value {
    let parameters = solution
        .parameters
        .list
        .iter()
        .map(|own| (own.name(&solution.system), parameter(solution, own)));
    document.extend(fields([
        ("objective", json!(solution.found.value)),
        ("converged", json!(solution.found.failure.is_none())),
        ("iterations", json!(solution.found.iterations)),
        ("parameters", parameters.collect()),
    ]));
    document.extend(solution.fit().map(|fit| details(solution, fit)).unwrap_or_default());
    document.into()
}

fn parameter(solution: &Solution, own: &Parameter) -> Value {
    let Parameter { mentioned, inputs } = own;
    let variable = mentioned.selection.variable;
    let is_list = inputs.len() > 1
        || (!mentioned.selection.region.is_empty()
            && mentioned.selection == solution.system.whole(variable));
    let each = |of: &dyn Fn(usize) -> Value| {
        if is_list { inputs.clone().map(of).collect() } else { of(inputs.start) }
    };
    let status = |input| match solution.standing(input) {
        Standing::Free => "free",
        Standing::Fixed => "fixed",
        Standing::AtLowerBound => "at_lower_bound",
        Standing::AtUpperBound => "at_upper_bound",
        Standing::NotIdentifiable => "not_identifiable",
    };
    let mut entry = fields([("value", each(&|input| json!(solution.values()[input])))]);
    entry.extend(
        solution
            .fit()
            .map(|_| ("std_error".to_owned(), each(&|input| json!(solution.std_error(input))))),
    );
    entry.insert("status".to_owned(), each(&|input| json!(status(input))));
    entry.into()
}

fn details(solution: &Solution, fit: &Fit) -> Map<String, Value> {
    let labels = solution.parameters.labels();
    let names: Vec<_> = fit.uncertainty.estimated.iter().map(|&input| &labels[input]).collect();
    let series = |own: &FittedSeries| {
        let observations = || own.observed.observations.iter();
        let components = own
            .components
            .iter()
            .map(|curve| (&solution.system[curve.variable].name, json!(curve.at_observations)));
        json!({
            "variable": own.observed.name,
            "time": observations().map(|own| own.time).collect::<Value>(),
            "observed": observations().map(|own| own.value).collect::<Value>(),
            "fitted": own.fitted.at_observations,
            "residual": own.residuals,
            "components": components.collect::<Value>(),
        })
    };
    fields([
        ("mae_percent", json!(fit.mae_percent)),
        ("correlations", json!({ "names": names, "matrix": fit.uncertainty.correlations })),
        ("measures", solution.measures().iter().map(|own| (&own.key, own.value)).collect()),
        ("series", fit.series.iter().map(series).collect()),
    ])
}

fn fields<const COUNT: usize>(entries: [(&str, Value); COUNT]) -> Map<String, Value> {
    entries.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}
