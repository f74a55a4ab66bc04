//! Splits grouped counts or rates into smooth parts that keep each group's total.

use super::histospline::Histospline;
use crate::source::wording::{count, number};
use crate::source::{DataTable, Diagnostic, as_name};

const MOST_PARTS: f64 = 1e6;
/// Where an open last group is closed, unless it starts too near for that.
const USUAL_END: f64 = 100.0;
/// A last group below this share of the peak is taken for a tail that runs out.
const TAIL: f64 = 0.01;

#[derive(Clone, Copy, Debug)]
pub(crate) struct DensityOptions {
    /// The values are means over their groups, and not totals.
    pub are_rates: bool,
    pub step: f64,
    /// Where the last group ends.
    pub until: Option<f64>,
    pub end: Option<End>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum End {
    /// The density falls to 0
    Zero,
    /// It runs straight on
    Free,
}

pub(crate) struct Densities {
    pub axis: String,
    /// Of the groups.
    pub edges: Vec<f64>,
    /// Where each part starts.
    pub starts: Vec<f64>,
    pub series: Vec<Graduated>,
}

pub(crate) struct Graduated {
    pub name: String,
    /// The mean density of each group.
    pub means: Vec<f64>,
    /// Each part's count, or its mean rate.
    pub values: Vec<f64>,
    /// At the start of each part.
    pub densities: Vec<f64>,
    pub ends_at_zero: bool,
}

/// Gives warnings too.
pub(crate) fn densities(
    data: &DataTable,
    options: DensityOptions,
) -> Result<(Densities, Vec<Diagnostic>), Diagnostic> {
    let (titles, mut warnings) = (data.titles(), Vec::new());
    let edges = edges(data, options.until, &mut warnings)?;
    let parts = edges.windows(2).map(|pair| ((pair[1] - pair[0]) / options.step).round().max(1.0));
    if parts.clone().sum::<f64>() * ((titles.len() - 1) as f64 / 20.0).max(1.0) > MOST_PARTS {
        let message =
            "The parts would pass the limit of a million, or of 20 million in all columns.";
        return Err(Diagnostic::error(message).hint("Choose a larger --step."));
    }
    let groups = Groups { parts: parts.map(|own| own as usize).collect(), edges };
    let columns = (1..titles.len()).filter(|&column| !titles[column].is_empty());
    let series = columns.map(|column| groups.graduate(data, column, options, &mut warnings));
    let series = series.collect::<Result<Vec<_>, _>>()?;
    if series.is_empty() {
        return Err(Diagnostic::error("The data have no column after that of the groups.")
            .at(data.header_span(), "the columns"));
    }
    let axis = as_name(titles[0]);
    Ok((Densities { axis, starts: groups.starts(), edges: groups.edges, series }, warnings))
}

fn edges(
    data: &DataTable,
    until: Option<f64>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<f64>, Diagnostic> {
    let mut edges = Vec::new();
    for row in 0..data.row_count() {
        let start = data.required_at(row, 0)?;
        let labelled_end = row.checked_sub(1).and_then(|above| data.group_end(above));
        if edges.last() >= Some(&start) || labelled_end.is_some_and(|end| end != start) {
            return Err(data.fault_at(row, 0, "does not start where the group above it ends"));
        }
        edges.push(start);
    }
    let Some(&[before, start]) = edges.last_chunk() else {
        return Err(Diagnostic::error("A density needs two groups or more.")
            .at(data.header_span(), "the columns"));
    };
    let (last, as_wide) = (edges.len() - 1, 2.0 * start - before);
    let end = match (until, data.group_end(last)) {
        (Some(until), _) if until <= start => {
            return Err(data.fault_at(last, 0, "does not start before --until"));
        }
        (Some(until), _) => until,
        (None, Some(f64::INFINITY)) => {
            let end = as_wide.max(USUAL_END);
            let finding =
                data.fault_at(last, 0, &format!("is open, and taken to end at {}", number(end)));
            warnings.push(finding.into_warning().hint("Choose its end with --until."));
            end
        }
        (None, labelled) => labelled.unwrap_or(as_wide),
    };
    edges.push(end);
    Ok(edges)
}

struct Groups {
    edges: Vec<f64>,
    /// How many equal parts each is split into.
    parts: Vec<usize>,
}

impl Groups {
    fn width(&self, group: usize) -> f64 {
        self.edges[group + 1] - self.edges[group]
    }

    fn starts(&self) -> Vec<f64> {
        let starts = |(group, &parts): (usize, &usize)| {
            (0..parts)
                .map(move |part| self.edges[group] + self.width(group) * part as f64 / parts as f64)
        };
        self.parts.iter().enumerate().flat_map(starts).collect()
    }

    fn graduate(
        &self,
        data: &DataTable,
        column: usize,
        options: DensityOptions,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Graduated, Diagnostic> {
        let per = |width: f64| if options.are_rates { 1.0 } else { width };
        let mean = |group| Ok(data.required_at(group, column)? / per(self.width(group)));
        let means = (0..self.parts.len()).map(mean).collect::<Result<Vec<_>, Diagnostic>>()?;
        let (name, peak) =
            (as_name(data.titles()[column]), means.iter().copied().fold(0.0, f64::max));
        let is_signed = means.iter().any(|&own| own < 0.0);
        let is_tail = !is_signed && means[means.len() - 1] < TAIL * peak;
        let solve = |zeros| {
            Histospline::new(&self.edges, &means, zeros).ok_or_else(|| {
                Diagnostic::error(format!("The groups of {name} are too extreme for a spline."))
                    .at(data.header_span(), "the columns")
            })
        };
        let free = solve([false; 2])?;
        let dips = |group, share| !is_signed && free.at(group, share).1 < 0.0;
        let ends_at_zero =
            options.end.map_or(is_tail || dips(means.len() - 1, 1.0), |end| end == End::Zero);
        let spline = solve([dips(0, 0.0), ends_at_zero])?;

        let (mut values, mut densities, mut clipped) = (Vec::new(), Vec::new(), 0);
        for (group, &parts) in self.parts.iter().enumerate() {
            let at_edges: Vec<_> =
                (0..=parts).map(|part| spline.at(group, part as f64 / parts as f64)).collect();
            let width = self.width(group) / parts as f64;
            let mut own: Vec<_> =
                at_edges.windows(2).map(|pair| (pair[1].0 - pair[0].0) / width).collect();
            if !is_signed && own.iter().any(|&mean| mean < 0.0) {
                clipped += usize::from(means[group] > 0.0);
                clip(&mut own, means[group]);
            }
            let least = if is_signed { f64::MIN } else { 0.0 };
            values.extend(own.iter().map(|mean| mean * per(width)));
            densities.extend(at_edges[..parts].iter().map(|(_, density)| density.max(least)));
        }
        warnings.extend((clipped > 0).then(|| {
            Diagnostic::warning(format!(
                "The spline of {name} dips below 0 in {}.",
                count(clipped, "group")
            ))
            .hint(
                "Those parts are set to 0, and the rest of each group is scaled to keep its total.",
            )
        }));
        Ok(Graduated { name, means, values, densities, ends_at_zero })
    }
}

fn clip(parts: &mut [f64], mean: f64) {
    let kept = parts.iter().map(|own| own.max(0.0)).sum::<f64>() / parts.len() as f64;
    parts.iter_mut().for_each(|own| *own = if *own > 0.0 { *own * mean / kept } else { 0.0 });
}
