//! Estimated densities and drifts, for people.

use super::table::{grid, number_grid};
use super::{Screen, chart};
use crate::report::numbers::figure;
use crate::source::wording::{count, number};
use crate::study::estimate::{Densities, Drift, Graduated};

const SHOWN_SINGULAR_VALUES: usize = 6;

pub(crate) fn describe_densities(all: &Densities, screen: Screen) -> String {
    let mut columns = Vec::new();
    for own in &all.series {
        let present = |values: &[f64]| values.iter().copied().map(Some).collect();
        columns.push((own.name.clone(), present(&own.values)));
        columns.push(("density".to_owned(), present(&own.densities)));
    }
    let line = |own: &Graduated| chart::Line {
        name: own.name.clone(),
        caption: if own.ends_at_zero { "density, falling to 0 at the end" } else { "density" }
            .to_owned(),
        letter: None,
        values: own.densities.clone(),
    };
    let group =
        chart::Group { limits: (None, None), curves: all.series.iter().map(line).collect() };
    let chart = chart::draw(&all.starts, &[group], &all.axis, screen);
    format!("{}\n{chart}", number_grid((&all.axis, &all.starts), &columns, screen))
}

pub(crate) fn describe_drift(drift: &Drift, screen: Screen) -> String {
    let (time, position) = (&drift.time, &drift.position);
    let thin = drift.velocities.iter().flatten().filter(|own| own.is_none()).count();
    let mut verdict = match drift.terms.len() {
        0 => "Nothing drifts.\n".to_owned(),
        terms => format!(
            "The velocity is {} of the form a({})·d({}).\n",
            count(terms, "term"),
            time.name,
            position.name
        ),
    };
    verdict.extend((thin > 0).then(|| {
        format!("It is left out at {}, where the density is too thin.\n", count(thin, "point"))
    }));
    if drift.terms.is_empty() {
        return verdict;
    }
    let sizes = drift.singular_values.iter().take(SHOWN_SINGULAR_VALUES).zip(1..);
    let sizes =
        sizes.map(|(size, term)| vec![format!("{term}"), format!("{}%", figure(100.0 * size, 3))]);
    let sizes: Vec<_> =
        [vec!["term".to_owned(), "size".to_owned()]].into_iter().chain(sizes).collect();

    let (mut paces, mut profiles) = (Vec::new(), Vec::new());
    for (own, term) in drift.terms.iter().zip(1..) {
        paces.push((format!("a{term}"), own.pace.iter().copied().map(Some).collect()));
        for (line, profile) in own.profile.chunks(position.values.len()).enumerate() {
            let age = drift.age.as_ref().map(|age| format!("({})", number(age.values[line])));
            profiles.push((format!("d{term}{}", age.unwrap_or_default()), profile.to_vec()));
        }
    }
    [
        verdict,
        grid(&sizes, ">", screen),
        number_grid((&time.name, &time.values), &paces, screen),
        number_grid((&position.name, &position.values), &profiles, screen),
    ]
    .join("\n")
}
