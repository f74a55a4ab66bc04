//! Words the warnings for watched values that left their range.

use super::memory::Sighting;
use crate::model::{System, WatchKind};
use crate::source::Diagnostic;
use crate::source::wording::number;

/// `sightings` has one entry for each of the system's watches.
pub(super) fn of<'a>(
    system: &'a System,
    sightings: impl Iterator<Item = &'a Option<Sighting>>,
) -> impl Iterator<Item = Diagnostic> {
    system.watches.iter().zip(sightings).filter_map(|(watch, sighting)| {
        let Sighting { time, value, lowest } = (*sighting)?;
        let (owner, time, value) = (&system[watch.owner].name, number(time), number(value));
        let warning = match watch.kind {
            WatchKind::TableRange { low, high } => {
                let range = format!("{} to {}", number(low), number(high));
                Diagnostic::warning(format!("At time {time}, {owner} looks up {value}, outside its table's range of {range}."))
                    .at(watch.span, "the end value is used")
                    .hint("Extend the table, or write TABHL if the end values are meant to hold.")
            }
            WatchKind::Check(check) => system.checks[check].failure(sighting.as_ref()?.time, "").at(watch.span, "not true"),
            WatchKind::StageTime => {
                let dt = number(system.dt);
                Diagnostic::warning(format!("At time {time}, {owner} has a stage time of {value}, which is less than DT, {dt}."))
                    .at(watch.span, "too fast for the step, so results may be unstable or wrong")
                    .hint(match sufficient_dt(system.dt, lowest) {
                        Some(dt) => format!("DT={} would do.", number(dt)),
                        None => "No DT is small enough: the time must be above 0.".to_owned(),
                    })
            }
        };
        Some(system.traced(warning, watch.call))
    })
}

/// Halving keeps the output times on steps. Half the stage time leaves a margin for accuracy.
fn sufficient_dt(dt: f64, stage_time: f64) -> Option<f64> {
    std::iter::successors(Some(dt), |dt| Some(dt / 2.0))
        .take_while(|&dt| dt > 0.0)
        .find(|&dt| dt <= stage_time / 2.0)
}
