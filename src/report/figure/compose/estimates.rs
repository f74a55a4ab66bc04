//! Figures of estimated densities and drifts.

use super::curves::columns_for;
use crate::report::figure::lines::{Line, LineChart};
use crate::report::figure::palette::Pen;
use crate::report::figure::thinning::thinned;
use crate::report::figure::{Figure, Panel};
use crate::source::wording::{count, number};
use crate::study::estimate::{Densities, Drift, Graduated};

const MOST_TERMS: usize = 3;
const MOST_AGES: usize = 7;

/// Each density over the histogram that it is from.
pub(crate) fn densities_figure(all: &Densities) -> Figure {
    let panel = |own: &Graduated| {
        let steps = all
            .edges
            .windows(2)
            .zip(&own.means)
            .flat_map(|(pair, &mean)| [(pair[0], mean), (pair[1], mean)]);
        let smooth = all.starts.iter().copied().zip(own.densities.iter().copied());
        let lines = vec![
            Line::new("mean of each group", Pen::nth(6), thinned(steps.collect())),
            Line::new("density", Pen::nth(1), thinned(smooth.collect())),
        ];
        Panel::lines(&own.name, LineChart::on_one_scale(&all.axis, "", lines))
    };
    let panels: Vec<_> = all.series.iter().map(panel).collect();
    Figure { columns: columns_for(panels.len()), panels, ..Figure::default() }
}

/// Each term's two factors side by side.
pub(crate) fn drift_figure(drift: &Drift) -> Figure {
    let (time, position, mut panels) = (&drift.time, &drift.position, Vec::new());
    for (own, term) in drift.terms.iter().zip(1..).take(MOST_TERMS) {
        let pace = time.values.iter().copied().zip(own.pace.iter().copied());
        let pace = vec![Line::new("a", Pen::nth(0), thinned(pace.collect()))];
        let mut chart = LineChart::on_one_scale(&time.name, "", pace);
        chart.scales[0].also_holds.push(0.0);
        panels.push(Panel::lines(&format!("Term {term}: the pace, a"), chart));

        let profiles = own.profile.chunks(position.values.len()).enumerate();
        let every = profiles.len().div_ceil(MOST_AGES);
        let line = |((line, profile), pen): ((usize, &[Option<f64>]), usize)| {
            let age =
                drift.age.as_ref().map(|age| format!("{} {}", age.name, number(age.values[line])));
            let points = position.values.iter().zip(profile).filter_map(|(&x, &y)| Some((x, y?)));
            Line::new(age.as_deref().unwrap_or("d"), Pen::nth(pen), thinned(points.collect()))
        };
        let lines = profiles.step_by(every).zip(0..).map(line).collect();
        panels.push(Panel::lines(
            &format!("Term {term}: the profile, d"),
            LineChart::on_one_scale(&position.name, "", lines),
        ));
    }
    let subtitle = format!("The velocity is {} of the form a·d", count(drift.terms.len(), "term"));
    Figure { subtitle, columns: 2, panels, ..Figure::default() }
}
