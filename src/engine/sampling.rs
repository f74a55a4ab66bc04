//! Chooses the steps that are output.

use super::clock::{Clock, is_whole};
use crate::source::Diagnostic;
use crate::source::rounding::round_steps;
use crate::source::wording::number;

#[derive(Clone, Debug, Default)]
pub(crate) enum Sampling {
    #[default]
    EveryStep,
    Period(f64),
    /// Each at the step nearest to it.
    Times(Vec<f64>),
    /// The same for times in rising order, with no complaint about those that the run misses.
    Near(Vec<f64>),
    /// The period is the model's `SAVPER`, which may change.
    Saved,
    /// Only the last step, whenever that is.
    Final,
}

/// Follows an output period, which is added to the last output time. A period of 0 is off.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cadence {
    /// As planned, not as rounded to a step, so that rounding does not add up.
    last: Option<f64>,
}

impl Cadence {
    pub fn is_due(&mut self, time: f64, dt: f64, period: f64) -> bool {
        let planned = self.last.map_or(time, |last| last + period);
        let is_due = period > 0.0 && time + dt / 2.0 >= planned;
        if is_due {
            self.last = Some(if planned < time - dt / 2.0 { time } else { planned });
        }
        is_due
    }

    /// A round period of at least `least` that falls on steps.
    pub fn round_period(least: f64, dt: f64) -> f64 {
        let on_grid = |period: &f64| is_whole(period / dt) && *period <= 3.0 * least;
        let round = round_steps(least, &[1.0, 2.0, 5.0]).find(on_grid).filter(|_| least > dt);
        round.unwrap_or((least / dt).ceil().max(1.0) * dt)
    }

    /// The warning for a period that does not fall on steps.
    pub fn off_grid(name: &str, period: f64, dt: f64) -> Option<Diagnostic> {
        (period > 0.0 && !is_whole(period / dt)).then(|| {
            let (period, dt) = (number(period), number(dt));
            Diagnostic::warning(format!("{name} is {period}, which is not a multiple of DT, {dt}."))
                .hint("Each row is the nearest step, and shows that step's time.")
        })
    }
}

/// Follows a sampling that is the same for all lanes.
pub(super) struct Sampler<'s> {
    sampling: &'s Sampling,
    clock: Clock,
    cadence: Cadence,
    /// The times still to come, which are in order.
    times: &'s [f64],
}

impl<'s> Sampler<'s> {
    pub fn new(sampling: &'s Sampling, clock: Clock) -> Self {
        let times = if let Sampling::Times(times) | Sampling::Near(times) = sampling {
            &times[..]
        } else {
            &[]
        };
        Self { sampling, clock, cadence: Cadence::default(), times }
    }

    pub fn is_due(&mut self, step: u64, time: f64) -> bool {
        match *self.sampling {
            Sampling::EveryStep | Sampling::Saved => true,
            Sampling::Final => false,
            Sampling::Period(period) => self.cadence.is_due(time, self.clock.dt, period),
            Sampling::Times(_) | Sampling::Near(_) => {
                let due = self
                    .times
                    .iter()
                    .take_while(|&&own| self.clock.nearest_step(own) <= step as f64)
                    .count();
                self.times = &self.times[due..];
                due > 0
            }
        }
    }

    pub fn missed(&self) -> Option<f64> {
        self.times.first().copied().filter(|_| matches!(self.sampling, Sampling::Times(_)))
    }
}
