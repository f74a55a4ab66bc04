//! What a sweep comes to, for people.

use super::table::{grid, number_grid};
use super::{Screen, caption, chart, shortened};
use crate::model::System;
use crate::report::numbers::figure;
use crate::report::sweep::{Conclusion, Findings};
use crate::source::wording::{count, list, number};
use crate::study::sweep::{Indices, Statistics, Summary, Tornado};

const MOST_PARTS: usize = 12;
const MOST_ROWS: usize = 20;
const BAR: f64 = 20.0;

impl Conclusion<'_> {
    pub fn describe(&self, screen: Screen) -> String {
        let (all, parts): (usize, Vec<_>) = match &self.findings {
            Findings::Summary(own) => (
                own.columns.len(),
                (0..own.columns.len())
                    .take(MOST_PARTS)
                    .map(|column| self.summary(own, column, screen))
                    .collect(),
            ),
            Findings::Indices(all) => (
                all.len(),
                all.iter().take(MOST_PARTS).map(|own| self.indices(own, screen)).collect(),
            ),
            Findings::Tornadoes(all, percent) => (
                all.len(),
                all.iter()
                    .take(MOST_PARTS)
                    .map(|own| self.tornado(own, *percent, screen))
                    .collect(),
            ),
        };
        let more = (all > MOST_PARTS).then(|| {
            format!("… and {} more. Choose with --vars and --at, or write CSV.\n", all - MOST_PARTS)
        });
        [self.verdict() + "\n"].into_iter().chain(parts).chain(more).collect::<Vec<_>>().join("\n")
    }

    pub fn verdict(&self) -> String {
        let (troubles, labels) = (self.troubles, &self.sweep.members.labels);
        let varied =
            if labels.len() > 8 { count(labels.len(), "parameter") } else { list(labels, "and") };
        let mut text = format!("{}, varying {varied}.", count(troubles.members as usize, "member"));
        text.extend(
            (troubles.stopped > 0).then(|| format!(" {} stopped early.", troubles.stopped)),
        );
        text.extend(
            (troubles.failed_checks > 0)
                .then(|| format!(" {} failed a check.", troubles.failed_checks)),
        );
        text.extend(
            matches!(&self.findings, Findings::Summary(own) if !own.is_exact)
                .then_some(" The quantiles are approximate."),
        );
        text
    }

    fn heading(&self, column: usize, when: &str, screen: Screen) -> String {
        let (name, meaning) =
            (self.sweep.columns.name(column), caption(self.sweep.columns.variable(column)));
        format!("{}  {}", screen.bold(&format!("{name}{when}")), screen.dim(&meaning))
            .trim_end()
            .to_owned()
    }

    fn summary(&self, summary: &Summary, column: usize, screen: Screen) -> String {
        let (times, all) = (&summary.times, &summary.columns[column]);
        let every = times.len().saturating_sub(1).div_ceil(10).max(1);
        let rows: Vec<_> =
            (0..times.len()).filter(|row| row % every == 0 || row + 1 == times.len()).collect();
        let values =
            |of: &dyn Fn(&Statistics) -> f64| rows.iter().map(|&row| Some(of(&all[row]))).collect();
        let mut columns: Vec<_> = ["MEAN", "SD", "MIN", "P5", "P50", "P95", "MAX"]
            .map(|name| (name.to_owned(), values(&|own| own.get(name))))
            .into();
        if all.iter().any(|own| own.count != self.troubles.members) {
            columns.insert(0, ("N".to_owned(), values(&|own| own.count as f64)));
        }
        let table = number_grid(
            ("TIME", &rows.iter().map(|&row| times[row]).collect::<Vec<_>>()),
            &columns,
            screen,
        );
        let line = |(name, letter, meaning): (&str, char, &str)| chart::Line {
            name: name.to_owned(),
            caption: meaning.to_owned(),
            letter: Some(letter),
            values: all.iter().map(|own| own.get(name)).collect(),
        };
        let curves = [
            ("P95", '+', "95% of the members lie below"),
            ("P50", 'M', "the median"),
            ("P5", '-', "5% lie below"),
        ]
        .map(line)
        .into();
        let title = chart::axis_title("TIME", &self.sweep.columns.system[System::TIME].unit);
        let fan = (times.len() > 2).then(|| {
            format!(
                "\n{}",
                chart::draw(
                    times,
                    &[chart::Group { limits: (None, None), curves }],
                    &title,
                    screen
                )
            )
        });
        format!("{}\n{table}{}", self.heading(column, "", screen), fan.unwrap_or_default())
    }

    fn indices(&self, own: &Indices, screen: Screen) -> String {
        let heading = self.heading(own.column, &format!(" at {}", number(own.time)), screen);
        if own.parameters.iter().all(|index| !index.total.0.is_finite()) {
            return format!("{heading}\nIt does not vary.\n");
        }
        let mut ranked: Vec<_> = self.sweep.members.labels.iter().zip(&own.parameters).collect();
        ranked.sort_by(|a, b| b.1.total.0.total_cmp(&a.1.total.0));
        let mut rows = vec![["", "first-order", "total", ""].map(str::to_owned).to_vec()];
        for (label, index) in ranked.into_iter().take(MOST_ROWS) {
            let [first, total] = [index.first, index.total]
                .map(|(value, margin)| format!("{value:.3} ± {margin:.3}"));
            let [alone, all] = [index.first.0, index.total.0]
                .map(|own| (own.clamp(0.0, 1.0) * BAR).round() as usize);
            rows.push(vec![
                label.clone(),
                first,
                total,
                "█".repeat(alone.min(all)) + &"░".repeat(all.saturating_sub(alone)),
            ]);
        }
        format!("{heading}\n{}", grid(&rows, "<>><", screen))
    }

    fn tornado(&self, own: &Tornado, percent: f64, screen: Screen) -> String {
        let heading = self.heading(
            own.column,
            &format!(" at {} is {}", number(own.time), figure(own.base, 6)),
            screen,
        );
        if own.swings.is_empty() {
            return format!("{heading}\nNo constant moves it.\n");
        }
        let change = |value: f64| match value - own.base {
            gap if gap.is_nan() => "fails".to_owned(),
            gap if own.base == 0.0 => figure(gap, 4),
            gap => format!("{:+.2}%", 100.0 * gap / own.base.abs()),
        };
        let system = &self.sweep.columns.system;
        let mut rows = vec![vec![
            String::new(),
            "value".to_owned(),
            format!("at -{percent}%"),
            format!("at +{percent}%"),
            String::new(),
        ]];
        for swing in own.swings.iter().take(MOST_ROWS) {
            let constant = &system[self.sweep.members.parameters[swing.input].selection.variable];
            let meaning =
                screen.dim(&shortened(&caption(constant), screen.width.saturating_sub(48)));
            rows.push(vec![
                constant.name.clone(),
                figure(swing.constant, 5),
                change(swing.results[0]),
                change(swing.results[1]),
                meaning,
            ]);
        }
        let more = (own.swings.len() > MOST_ROWS)
            .then(|| format!("… and {} that move it less.\n", own.swings.len() - MOST_ROWS));
        format!("{heading}\n{}{}", grid(&rows, "<>>><", screen), more.unwrap_or_default())
    }
}
