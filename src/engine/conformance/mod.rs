//! Holds every lane count and instruction set to a plain tree-walking evaluator, bit for bit,
//! on random models. The evaluator shares no code with the compiler.

mod differences;
mod random_model;
mod tree_walker;

use std::ops::ControlFlow;
use std::sync::Arc;

use fearless_simd::Level;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use self::random_model::RandomModel;
use super::{Sampling, Simulator};
use crate::model::{Deck, Request};
use crate::source::{Diagnostic, Origin, SourceFile};
use crate::syntax::tree::StudyKind;
use crate::tape::Usage;

/// The bits of each row, and whether the run stopped with a fault.
type Trace = (Vec<Vec<u64>>, bool);

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96,
        rng_seed: RngSeed::Fixed(1963),
        failure_persistence: None,
 max_shrink_iters: 200,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_engine_agrees_with_the_tree_walker(choices in prop::collection::vec(any::<u32>(), 400)) {
        check(&RandomModel::new(&choices));
    }

    #[test]
    fn derivatives_agree_with_its_differences(choices in prop::collection::vec(any::<u32>(), 400)) {
        let usage = [Usage::Search, Usage::Simulation][usize::from(choices[399] % 4 == 0)];
        differences::check(&RandomModel::new(&choices), usage);
    }
}

fn simulator(model: &RandomModel, usage: Usage) -> Simulator {
    let text = model.to_string();
    let request = Request {
        study: vec![(StudyKind::Input, "C0,C1".to_owned())],
        variables: (0..model.variables.len()).map(|number| format!("V{number}")).collect(),
        method: Some(model.method),
        ..Request::default()
    };
    let built =
        Deck::new(SourceFile::new(Origin::Unsaved(String::new()), &text), Default::default())
            .build(0, &request);
    assert!(!built.diagnostics.has_errors(), "{text}\n{:?}", built.diagnostics.into_sorted());
    let system = built.system.with_inputs(&built.system.plan.inputs).unwrap();
    let outputs = system.outputs();
    Simulator::compile(Arc::new(system), &outputs, Sampling::EveryStep, request.limits, usage)
        .unwrap()
}

fn check(model: &RandomModel) {
    let mut simulator = simulator(model, Usage::Simulation);
    // Enough members for one full batch and a part of the next, unless the arrays make that slow.
    let count = if model.elements > 10 { 3 } else { 18 };
    let members: Vec<_> = (0..count)
        .map(|member| [f64::from(member) / 4.0 - 0.5, 1.1 + f64::from(member % 3)])
        .collect();
    let expected: Vec<_> =
        members.iter().map(|inputs| tree_walker::simulate(model, *inputs)).collect();
    for level in instruction_sets() {
        simulator.level = level;
        let engines = [traces::<1>, traces::<4>, traces::<16>];
        for (engine, lanes) in engines.into_iter().zip([1, 4, 16]) {
            assert!(
                engine(&simulator, &members) == expected,
                "{lanes} lanes, {level:?}, {:?}:\n{model}",
                model.method
            );
        }
    }
}

fn traces<const LANES: usize>(simulator: &Simulator, members: &[[f64; 2]]) -> Vec<Trace> {
    let mut rows = vec![Vec::new(); members.len()];
    let members: Vec<_> = members.iter().map(|inputs| &inputs[..]).collect();
    let outcomes =
        simulator.run_in_lanes::<LANES>(&members, &mut |member: usize, _, values: &[f64]| {
            rows[member].push(values.iter().map(|value| value.to_bits()).collect());
            ControlFlow::Continue(())
        });
    rows.into_iter()
        .zip(outcomes.iter().map(|outcome| outcome.iter().any(Diagnostic::is_error)))
        .collect()
}

/// Those that this processor has.
fn instruction_sets() -> Vec<Level> {
    let best = Level::new();
    #[cfg(target_arch = "x86_64")]
    let between = [
        best.as_sse4_2().map(Level::Sse4_2),
        best.as_avx2().map(Level::Avx2).filter(|_| best.as_avx512().is_some()),
    ];
    #[cfg(not(target_arch = "x86_64"))]
    let between = [None];
    between.into_iter().flatten().chain([Level::baseline(), best]).collect()
}
