//! Estimated densities and drifts for other programs. The names of columns and fields are a contract.

use serde_json::{Value, json};

use super::csv::{csv_number, csv_text};
use crate::study::estimate::{Densities, Drift, Graduated, Term};

pub(crate) fn densities_csv(all: &Densities) -> String {
    let names =
        all.series.iter().flat_map(|own| [own.name.clone(), format!("{}_DENSITY", own.name)]);
    let row = |(part, &start): (usize, &f64)| {
        let values = all.series.iter().flat_map(|own| [own.values[part], own.densities[part]]);
        [start].into_iter().chain(values).map(csv_number).collect()
    };
    let header = [all.axis.clone()].into_iter().chain(names).collect();
    csv_text([header].into_iter().chain(all.starts.iter().enumerate().map(row)))
}

pub(crate) fn densities_json(all: &Densities) -> String {
    let series = |own: &Graduated| json!({ "name": own.name, "values": own.values, "density": own.densities });
    format!(
        "{}\n",
        json!({ "start": all.starts, "series": all.series.iter().map(series).collect::<Value>() })
    )
}

pub(crate) fn drift_csv(drift: &Drift) -> String {
    let axes = [Some(&drift.time), drift.age.as_ref(), Some(&drift.position)];
    let names =
        axes.into_iter().flatten().map(|axis| axis.name.clone()).chain(["VELOCITY".to_owned()]);
    let factors = (1..=drift.terms.len()).flat_map(|term| [format!("A{term}"), format!("D{term}")]);
    let (mut rows, places) = (vec![names.chain(factors).collect()], drift.places());
    for (moment, (&time, velocities)) in drift.time.values.iter().zip(&drift.velocities).enumerate()
    {
        for (place, &(age, position)) in places.iter().enumerate() {
            let lead = [Some(time), age, Some(position)].into_iter().filter(Option::is_some);
            let factors =
                drift.terms.iter().flat_map(|own| [Some(own.pace[moment]), own.profile[place]]);
            rows.push(lead.chain([velocities[place]]).chain(factors).map(csv_number).collect());
        }
    }
    csv_text(rows)
}

pub(crate) fn drift_json(drift: &Drift) -> String {
    let term = |own: &Term| json!({ "a": own.pace, "d": own.profile });
    let document = json!({
        "time": drift.time.values,
        "age": drift.age.as_ref().map(|own| &own.values),
        "position": drift.position.values,
        "velocity": drift.velocities,
        "singular_values": drift.singular_values,
        "terms": drift.terms.iter().map(term).collect::<Value>(),
    });
    format!("{document}\n")
}
