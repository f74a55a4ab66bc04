//! What varies in a sweep, and the values that each member has.

use std::sync::Arc;

use super::design::{Design, Points};
use crate::model::{Kind, Mentioned, Selection, Spread, System, is_seed};
use crate::source::Diagnostic;
use crate::source::limits::Limits;
use crate::study::starting_values;

const USUAL_SAMPLES: u64 = 1024;
/// Their numbers stay exact as doubles.
const MOST_MEMBERS: u64 = 1_000_000_000_000;

#[derive(Clone, Debug)]
pub(crate) enum Scheme {
    /// Each sample of the distributions, with each combination of the lists.
    Drawn { samples: Option<u64>, design: Design },
    /// For each sample: two points, and then the first with each parameter in turn from the second.
    Saltelli { samples: Option<u64>, design: Design },
    /// One value after another, for the run's inputs and then perhaps the seed.
    Rows { values: Arc<[f64]>, width: usize, has_seed: bool },
    /// The run itself, and then each constant lowered and raised by this share.
    OneByOne(f64),
}

pub(crate) struct Members {
    pub count: u64,
    pub parameters: Vec<Mentioned>,
    /// One for each input.
    pub labels: Vec<String>,
    source: Source,
}

enum Source {
    Drawn { spreads: Vec<Spread>, points: Points, combinations: u64 },
    Saltelli { spreads: Vec<Spread>, points: Points },
    Rows(Arc<[f64]>),
    OneByOne { base: Vec<f64>, share: f64 },
}

impl Members {
    /// Also gives the run with its inputs opened.
    pub(super) fn new(
        system: &System,
        scheme: &Scheme,
        limits: Limits,
    ) -> Result<(Self, System), Diagnostic> {
        let plan = &system.plan;
        let is_only_noise = plan.varied.is_empty() && system.draws_at_random();
        let seeds = plan.seeds.clone().or(is_only_noise.then_some(Spread::Seed));
        let (parameters, has_seed) = match scheme {
            Scheme::Drawn { .. } | Scheme::Saltelli { .. } => {
                (plan.varied.iter().map(|(own, _)| own.clone()).collect(), seeds.is_some())
            }
            Scheme::Rows { has_seed, .. } => (plan.inputs.clone(), *has_seed),
            Scheme::OneByOne(_) => (plain_constants(system), false),
        };
        let mut labels: Vec<_> =
            parameters.iter().flat_map(|own| system.labels(&own.selection)).collect();
        labels.extend(has_seed.then(|| "SEED".to_owned()));
        if labels.is_empty() {
            return Err(Diagnostic::error("Nothing varies from one member to the next.")
                .hint("Say what does, as in --vary 'RATE=uniform(0,1)', or on a VARY card."));
        }
        let opened = system.with_inputs(&parameters)?;
        let spreads = plan
            .varied
            .iter()
            .flat_map(|(own, spread)| std::iter::repeat_n(spread.clone(), own.selection.len()));
        let (spreads, width) = (spreads.chain(seeds), labels.len() as u64);

        let (count, source) = match *scheme {
            Scheme::Drawn { samples, design } => {
                drawn(spreads.collect(), samples, design, system.seed)?
            }
            Scheme::Saltelli { samples, design } => {
                let samples = samples.unwrap_or(USUAL_SAMPLES);
                let points = Points::new(design, samples, 2 * labels.len(), system.seed)?;
                (
                    samples.saturating_mul(width + 2),
                    Source::Saltelli { spreads: spreads.collect(), points },
                )
            }
            Scheme::Rows { ref values, width, .. } => rows(values, width, &labels, has_seed)?,
            Scheme::OneByOne(share) => {
                let selections: Vec<_> =
                    parameters.iter().map(|own| own.selection.clone()).collect();
                (
                    1 + 2 * width,
                    Source::OneByOne {
                        base: starting_values(&Arc::new(system.clone()), &selections, limits)?,
                        share,
                    },
                )
            }
        };
        if count > MOST_MEMBERS {
            return Err(Diagnostic::error(
                "The sweep would have more than the limit of a trillion members.",
            )
            .hint(
                "Lists and grids are taken in every combination. Draw from distributions instead.",
            ));
        }
        Ok((
            Self { count, parameters, labels, source },
            if has_seed { opened.with_seed_input() } else { opened },
        ))
    }

    /// Whether an input sets a member apart from the run as it is written.
    pub(super) fn is_notable(&self, input: usize, number: u64) -> bool {
        !matches!(self.source, Source::OneByOne { .. }) || number.div_ceil(2) == input as u64 + 1
    }

    pub fn inputs(&self, number: u64) -> Vec<f64> {
        let width = self.labels.len();
        match &self.source {
            Source::Drawn { spreads, points, combinations } => {
                let (mut stride, mut dimensions) = (*combinations, 0..);
                let value =
                    |spread: &Spread| match spread {
                        Spread::List(values) => {
                            stride /= values.len() as u64;
                            values[(number / stride % values.len() as u64) as usize]
                        }
                        _ => spread.quantile(points.coordinate(
                            number / combinations,
                            dimensions.next().unwrap_or_default(),
                        )),
                    };
                spreads.iter().map(value).collect()
            }
            Source::Saltelli { spreads, points } => {
                let (sample, place) =
                    (number / (width as u64 + 2), (number % (width as u64 + 2)) as usize);
                let side = |input: usize| usize::from(place == 1 || place == input + 2);
                spreads
                    .iter()
                    .enumerate()
                    .map(|(input, own)| {
                        own.quantile(points.coordinate(sample, input + width * side(input)))
                    })
                    .collect()
            }
            Source::Rows(values) => values[number as usize * width..][..width].to_vec(),
            Source::OneByOne { base, share } => {
                let mut inputs = base.clone();
                if let Some(moved) = (number as usize).checked_sub(1) {
                    inputs[moved / 2] *= [1.0 - share, 1.0 + share][moved % 2];
                }
                inputs
            }
        }
    }
}

fn drawn(
    spreads: Vec<Spread>,
    samples: Option<u64>,
    design: Design,
    seed: u64,
) -> Result<(u64, Source), Diagnostic> {
    let lists = spreads.iter().filter_map(|own| {
        if let Spread::List(values) = own { Some(values.len() as u64) } else { None }
    });
    let (combinations, dimensions) =
        (lists.clone().fold(1, u64::saturating_mul), spreads.len() - lists.count());
    let samples = match (dimensions, samples) {
        (0, Some(samples)) if samples != 1 && samples != combinations => {
            let fault = Diagnostic::error(format!(
                "Nothing is drawn, as the lists and grids alone make {combinations} members."
            ));
            return Err(fault.hint("Leave --samples out, or add a distribution or --vary SEED."));
        }
        (0, _) => 1,
        (_, samples) => samples.unwrap_or(USUAL_SAMPLES),
    };
    let points = Points::new(design, samples, dimensions, seed)?;
    Ok((samples.saturating_mul(combinations), Source::Drawn { spreads, points, combinations }))
}

fn rows(
    values: &Arc<[f64]>,
    width: usize,
    labels: &[String],
    has_seed: bool,
) -> Result<(u64, Source), Diagnostic> {
    if width != labels.len() || !values.len().is_multiple_of(width) {
        return Err(Diagnostic::error(
            "Each parameter needs a column of its own, and a value in each row.",
        )
        .hint("Name an array's elements one by one, as in P(3)."));
    }
    if has_seed && !values.iter().skip(width - 1).step_by(width).all(|&own| is_seed(own)) {
        return Err(Diagnostic::error("Each SEED must be a whole number, 0 or above."));
    }
    Ok(((values.len() / width) as u64, Source::Rows(Arc::clone(values))))
}

/// The scalar constants that are given as numbers, and that can be varied.
fn plain_constants(system: &System) -> Vec<Mentioned> {
    let plain = |selection: Selection| {
        let variable = &system[selection.variable];
        let equation = &system[*variable.start.first()?];
        let is_plain = variable.kind == Kind::Constant
            && variable.shape.is_scalar()
            && variable.shapes_model.is_none()
            && equation.reads().next().is_none();
        is_plain.then_some(Mentioned { selection, span: equation.span })
    };
    system.public_variables().into_iter().filter_map(plain).collect()
}
