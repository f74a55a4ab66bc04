//! Bounded least squares of a run against observations.

mod columns;
mod measures;
mod misfit;
mod observations;
mod review;
mod uncertainty;

use std::cell::RefCell;
use std::sync::Arc;

pub(crate) use self::columns::Matching;
pub(crate) use self::measures::{Measure, is_schedule};
use self::misfit::Misfit;
pub(crate) use self::observations::{Observed, TimeRange};
pub(crate) use self::review::FittedSeries;
use self::uncertainty::Uncertainty;
use super::recording::record;
use super::search::{
    Found, Parameter, Parameters, Search, Settings, Squares, Watcher, at_the_start, least_squares,
};
use crate::engine::{Sampling, Simulator, Survey};
use crate::model::{Mentioned, Residual, System};
use crate::source::limits::Limits;
use crate::source::wording::{count, number};
use crate::source::{DataTable, Diagnostic};

#[derive(Clone, Debug, Default)]
pub(crate) struct FitOptions {
    pub matching: Matching,
    /// `None` for the model's own.
    pub residual: Option<Residual>,
    /// The data are scaled to a sum of 1 before the fit, and the curve after it.
    pub normalizes: bool,
    pub range: Option<TimeRange>,
    /// Each row stands for the times up to the next row's.
    pub is_grouped: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Fit {
    pub residual: Residual,
    /// One for each input, after any rescaling.
    pub values: Vec<f64>,
    pub uncertainty: Uncertainty,
    /// Like the objective, it is taken before any rescaling.
    pub mae_percent: f64,
    pub series: Vec<FittedSeries>,
    limits: Limits,
}

/// A fit, with the search that found it and the run that it leads to.
pub(crate) struct Fitted {
    pub parameters: Parameters,
    pub found: Found,
    pub system: Arc<System>,
    pub fit: Fit,
}

/// A run that is ready to be fitted to any data.
#[derive(Debug)]
pub(crate) struct Fitter {
    pub system: Arc<System>,
    end: f64,
    parameters: Parameters,
    /// Those that are rescaled after a normalised fit.
    level_parameters: Vec<Mentioned>,
    limits: Limits,
}

impl Fitter {
    pub fn new(system: &Arc<System>, normalizes: bool, limits: Limits) -> Result<Self, Diagnostic> {
        let end = system.start_time + Survey::take(system, limits)?.duration;
        let level_parameters =
            if normalizes { system.plan.level_parameters.clone() } else { Vec::new() };
        let parameters = Parameters::new(system, &level_parameters, limits)?;
        Ok(Self { system: Arc::clone(system), end, parameters, level_parameters, limits })
    }

    /// Gives warnings too. All findings are about the data's file.
    pub fn observe(
        &self,
        data: &DataTable,
        options: &FitOptions,
    ) -> Result<(Vec<Observed>, Vec<Diagnostic>), Diagnostic> {
        observations::observe(&self.system, self.end, data, options)
    }

    pub fn fit(
        &self,
        mut series: Vec<Observed>,
        options: &FitOptions,
        settings: Settings,
        watcher: Watcher,
    ) -> Result<Fitted, Diagnostic> {
        let Self { ref system, ref parameters, limits, .. } = *self;
        if options.normalizes {
            normalize(&mut series)?;
        }
        let residual = options.residual.unwrap_or(system.plan.residual);
        let outputs: Vec<_> = series.iter().map(|own| own.selection.clone()).collect();
        let simulator = Simulator::for_search(&parameters.system, &outputs, limits)?;
        let objective = || Misfit::new(&simulator, &series, residual);
        let misfit = RefCell::new(objective());
        check_size(&misfit.borrow(), parameters.free().len(), limits)?;
        let found = Search { parameters, settings, good_enough: 0.0, watcher }.run(
            &misfit,
            objective,
            least_squares,
        );
        let mut misfit = misfit.into_inner();
        let Some((fitted, mut found)) =
            found.and_then(|own| Some((misfit.fitted(&own.inputs)?, own)))
        else {
            let fault = record(system, &outputs, Sampling::Near(Vec::new()), limits).err();
            return Err(at_the_start(fault.unwrap_or_else(|| {
                without_residual(&series, misfit.fitted(&parameters.start), residual)
            })));
        };

        let (mut values, mut uncertainty) =
            (found.inputs.clone(), Uncertainty::at(&found, parameters, &mut misfit));
        let pairs = || series.iter().flat_map(|own| &own.observations).zip(&fitted);
        let mae_percent = 100.0
            * pairs().map(|(own, fitted)| (own.value - fitted).abs()).sum::<f64>()
            / pairs().map(|(own, _)| own.value.abs()).sum::<f64>();
        let total: f64 = pairs().map(|(own, fitted)| own.width * fitted).sum();
        for input in self.level_inputs().filter(|_| total > 0.0) {
            values[input] /= total;
            uncertainty.std_errors[input] = uncertainty.std_errors[input].map(|own| own / total);
        }

        let system = parameters.settled(&values);
        let (series, warnings) = review::fitted_series(&system, series, residual, limits)?;
        found.warnings.extend(warnings);
        let fit = Fit { residual, values, uncertainty, mae_percent, series, limits };
        Ok(Fitted { parameters: parameters.clone(), found, system, fit })
    }

    fn level_inputs(&self) -> impl Iterator<Item = usize> {
        let is_level = |own: &&Parameter| {
            self.level_parameters
                .iter()
                .any(|level| level.selection.meets(&own.mentioned.selection))
        };
        self.parameters.list.iter().filter(is_level).flat_map(|own| own.inputs.clone())
    }
}

fn normalize(series: &mut [Observed]) -> Result<(), Diagnostic> {
    let [Observed { observations, .. }] = series else {
        return Err(Diagnostic::error(format!(
            "Only one series can be normalised, and the data have {}.",
            series.len()
        )));
    };
    let total: f64 = observations.iter().map(|own| own.value * own.width).sum();
    if !(total > 0.0 && total.is_finite()) {
        return Err(Diagnostic::error(format!(
            "The data cannot be normalised, as they add up to {}.",
            number(total)
        )));
    }
    observations.iter_mut().for_each(|own| own.value /= total);
    Ok(())
}

fn check_size(misfit: &Misfit, free: usize, limits: Limits) -> Result<(), Diagnostic> {
    let (observations, parameters) =
        (count(misfit.count(), "observation"), count(free, "free parameter"));
    if misfit.count() < free {
        return Err(Diagnostic::error(format!("{observations} cannot settle {parameters}."))
            .hint("Hold some of the parameters with --fix."));
    }
    if (misfit.height() as u64).saturating_mul(free as u64) > limits.elements {
        return Err(Diagnostic::error(format!("The slopes of {observations} along {parameters} are past the limit on elements."))
            .hint("Raise it with --max-elements, or sum the misfit in the model and use `dynsim optimize`."));
    }
    Ok(())
}

/// Says why a run that works has no objective.
fn without_residual(
    series: &[Observed],
    fitted: Option<Vec<f64>>,
    residual: Residual,
) -> Diagnostic {
    let observations =
        series.iter().flat_map(|own| own.observations.iter().map(move |each| (&own.name, each)));
    let mut pairs = observations.zip(fitted.unwrap_or_default());
    Diagnostic::error(
        match pairs.find(|((_, own), fitted)| !own.residual(residual, *fitted).0.is_finite()) {
            Some(((name, own), fitted)) => format!(
                "{name} is {} at {}, which gives no residual of the chosen kind.",
                number(fitted),
                own.label
            ),
            None => "The sum of squares is too large to be a number.".to_owned(),
        },
    )
}
