//! The measures of a schedule by age, as Rogers and Planck (1983) define them.
//!
//! The rate at completed age a stands for the exact age a + 0.5, and all measures are exact ages.

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::engine::Sampling;
use crate::model::{Selection, System};
use crate::source::limits::Limits;
use crate::study::recording::record;

/// Steps in a year of the run on which turning points are refined.
const FINE_STEPS: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct Measure {
    /// Its name in JSON and CSV.
    pub key: String,
    pub meaning: String,
    pub value: f64,
}

/// Whether `TIME` is described as an age, and runs in whole years from 0.
pub(crate) fn is_schedule(system: &System) -> bool {
    let first_word = system[System::TIME].description.split(|c: char| !c.is_alphabetic()).next();
    first_word.is_some_and(|word| word.eq_ignore_ascii_case("age"))
        && system.dt == 1.0
        && system.start_time == 0.0
}

/// `rates` has one for each age from 0, and `ages` are those that were observed.
pub(super) fn of_schedule(
    system: &System,
    rate: &Selection,
    rates: &[f64],
    ages: RangeInclusive<usize>,
    limits: Limits,
) -> Vec<Measure> {
    let total = |part: RangeInclusive<usize>| {
        ages.clone().filter(|age| part.contains(age)).map(|age| rates[age]).sum::<f64>() + 0.0
    };
    let gross = total(ages.clone());
    let mean_age = ages.clone().map(|age| (age as f64 + 0.5) * rates[age]).sum::<f64>() / gross;

    let finer = Arc::new(system.with_step(1.0 / FINE_STEPS as f64));
    let fine = record(&finer, std::slice::from_ref(rate), Sampling::EveryStep, limits)
        .map(|(own, _)| own.series(0))
        .ok();
    let turns = |sign: f64| {
        let is_turn = move |&age: &usize| {
            sign * rates[age] > sign * rates[age - 1] && sign * rates[age] > sign * rates[age + 1]
        };
        let refine = |age| {
            fine.as_ref().map_or(Turn { age: age as f64 + 0.5, rate: rates[age] }, |fine| {
                Turn::near(age, sign, fine)
            })
        };
        (ages.start() + 1..*ages.end()).filter(is_turn).map(refine).collect::<Vec<_>>()
    };
    let (lows, highs) = (turns(-1.0), turns(1.0));
    let (low, high, retirement) = (lows.first(), highs.first(), highs.get(1));
    let rise = low.zip(high).filter(|(low, high)| low.age < high.age);
    let last_parent = retirement.map_or(*ages.end(), |own| own.age as usize);
    let measures = [
        ("gross_rate", "sum of the rates", Some(gross)),
        ("mean_age", "mean age", Some(mean_age)),
        ("percent_0_14", "percent at ages 0 to 14", Some(100.0 * total(0..=14) / gross)),
        ("percent_15_64", "percent at ages 15 to 64", Some(100.0 * total(15..=64) / gross)),
        (
            "percent_65_up",
            "percent at ages 65 and over",
            Some(100.0 * total(65..=usize::MAX) / gross),
        ),
        ("low_point", "age of the low point", low.map(|own| own.age)),
        ("high_point", "age of the high point", high.map(|own| own.age)),
        ("retirement_peak", "age of the retirement peak", retirement.map(|own| own.age)),
        (
            "labour_shift",
            "years from the low to the high point",
            rise.map(|(low, high)| high.age - low.age),
        ),
        (
            "jump",
            "rise from the low to the high point",
            rise.map(|(low, high)| high.rate - low.rate),
        ),
        (
            "parental_shift",
            "years from children to adults with their rate",
            rise.and_then(|(low, high)| parental_shift(rates, low, high, last_parent)),
        ),
    ];
    let measure = |(key, meaning, value): (&str, &str, Option<f64>)| {
        Some(Measure {
            key: key.to_owned(),
            meaning: meaning.to_owned(),
            value: value.filter(|own| own.is_finite())?,
        })
    };
    measures.into_iter().filter_map(measure).collect()
}

struct Turn {
    age: f64,
    rate: f64,
}

impl Turn {
    /// The turn of a cubic around the best fine step within a year of `age`.
    fn near(age: usize, sign: f64, fine: &[f64]) -> Self {
        let steps = (age - 1) * FINE_STEPS + 2..(age + 1) * FINE_STEPS - 1;
        let best = steps
            .max_by(|&a, &b| (sign * fine[a]).total_cmp(&(sign * fine[b])))
            .unwrap_or(age * FINE_STEPS);
        let [near, far] = [1, 2].map(|apart| fine[best + apart] - fine[best - apart]);
        let (slope, twist) = ((8.0 * near - far) / 12.0, far / 2.0 - near);
        let bend = fine[best + 1] - 2.0 * fine[best] + fine[best - 1];
        let offset = -slope / (bend - twist * slope / bend / 2.0);
        let offset = if offset.is_nan() { 0.0 } else { offset.clamp(-1.0, 1.0) };
        Self {
            age: (best as f64 + offset) / FINE_STEPS as f64 + 0.5,
            rate: fine[best] + offset * (slope + offset * (bend / 2.0 + offset * twist / 6.0)),
        }
    }
}

fn parental_shift(rates: &[f64], low: &Turn, high: &Turn, last: usize) -> Option<f64> {
    let (mut parent, mut shifts) = (high.age as usize, Vec::new());
    for child in (0..=low.age as usize).filter(|&child| rates[child] <= high.rate) {
        let Some(found) = (parent..=last).find(|&age| rates[age] <= rates[child]) else { break };
        let gap = |age: usize| (rates[age] - rates[child]).abs();
        parent = if gap(found - 1) < gap(found) { found - 1 } else { found };
        shifts.push(parent as f64 - child as f64);
    }
    (!shifts.is_empty()).then(|| shifts.iter().sum::<f64>() / shifts.len() as f64)
}
