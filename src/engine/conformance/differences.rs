//! Holds both modes of differentiation to central differences of the tree walker.

use super::random_model::{RandomModel, STEPS};
use super::{simulator, tree_walker};
use crate::engine::{Differentiator, Probe, Prober};
use crate::model::scramble;
use crate::tape::Usage;

const INPUTS: [f64; 2] = [0.3137, 1.2719];

pub fn check(model: &RandomModel, usage: Usage) {
    let simulator = simulator(model, usage);
    let mut differentiator = Differentiator::new(&simulator);
    let Some(centre) = last_row(model, INPUTS) else { return };
    let probes: Vec<_> =
        (0..centre.len()).map(|column| Probe { step: STEPS as u64, column }).collect();
    assert_eq!(differentiator.values(&INPUTS, &probes).as_ref(), Some(&centre), "{model}");
    let slopes = differentiator.slopes(&INPUTS, &probes, &[0, 1]);
    if let Some(mut unrolled) = Prober::unrolled(&simulator, probes) {
        assert_eq!(unrolled.values(&INPUTS).as_ref(), Some(&centre), "{model}");
        assert_eq!(bits(&unrolled.slopes(&INPUTS, &[0, 1])), bits(&slopes), "{model}");
    }
    let (_, gradient) = differentiator.gradient(&INPUTS).unwrap();
    let (_, in_one_pass) = differentiator.gradient(&INPUTS).unwrap();
    assert_eq!(bits(&in_one_pass), bits(&gradient), "{model}");

    for input in 0..INPUTS.len() {
        let moved = |by: f64| {
            let mut inputs = INPUTS;
            inputs[input] += by;
            last_row(model, inputs)
        };
        let (Some(below), Some(above)) = (moved(-1e-6), moved(1e-6)) else { continue };
        for column in 0..centre.len() {
            let (left, right) =
                ((centre[column] - below[column]) / 1e-6, (above[column] - centre[column]) / 1e-6);
            let tolerance = 1e-5 * (1.0 + left.abs()) + 1e-8 * centre[column].abs();
            let reverse = (column == 0).then_some(gradient[input]);
            // Where the two sides differ, there is a kink or a jump and no one right slope.
            if (left - right).abs() <= 10.0 * tolerance {
                for slope in [slopes[input * centre.len() + column]].into_iter().chain(reverse) {
                    let gap = (slope - left.midpoint(right)).abs();
                    assert!(
                        gap <= tolerance,
                        "column {column} by C{input} is {slope}, not {left}:\n{model}"
                    );
                }
            }
        }
    }
}

/// Few of the models with arrays can be unrolled.
#[test]
fn unrolled_runs_agree_too() {
    let is_unrolled = |&seed: &u64| {
        let choices: Vec<_> = (0..400).map(|own| scramble(400 * seed + own) as u32).collect();
        let model = RandomModel::without_arrays(&choices);
        check(&model, Usage::Search);
        let probes = vec![Probe { step: STEPS as u64, column: 0 }];
        Prober::unrolled(&simulator(&model, Usage::Search), probes).is_some()
    };
    let unrolled = (0..60).filter(is_unrolled).count();
    assert!(unrolled >= 30, "only {unrolled} of 60");
}

fn last_row(model: &RandomModel, inputs: [f64; 2]) -> Option<Vec<f64>> {
    let (mut rows, has_failed) = tree_walker::simulate(model, inputs);
    Some(rows.pop().filter(|_| !has_failed)?.into_iter().map(f64::from_bits).collect())
}

/// All NaNs count as one.
fn bits(values: &[f64]) -> Vec<u64> {
    values.iter().map(|own| own.max(f64::MIN).to_bits()).collect()
}
