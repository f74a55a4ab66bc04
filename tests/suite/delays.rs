//! Smooths and delays, against their definitions and closed forms.

use dynsim::{Method, Model};

use crate::support::{assert_near, assert_series, check, check_fails, last, series, simulate};

#[test]
fn all_start_in_balance() {
    for call in [
        "SMOOTH(7,3)",
        "DLINF1(7,3)",
        "DLINF3(7,6)",
        "SMOOTHN(7,6,4)",
        "DELAY1(7,3)",
        "DELAY3(7,6)",
        "DELAYN(7,6,5)",
        "DELAYF(7,2)",
    ] {
        check(&format!("A X.K={call}\nSPEC DT=1/LENGTH=3"), "X", &[7.0; 4]);
    }
}

#[test]
fn step_responses_are_erlang_distributions() {
    for (call, order) in [
        ("SMOOTH(IN.K,4)", 1),
        ("DELAY1(IN.K,4)", 1),
        ("DLINF3(IN.K,4)", 3),
        ("DELAY3(IN.K,4)", 3),
        ("SMOOTHN(IN.K,4,6)", 6),
        ("DELAYN(IN.K,4,6)", 6),
    ] {
        let model = Model::parse(&format!("A IN.K=STEP(1,1)\nA X.K={call}\nSPEC DT=.02/LENGTH=6"));
        let x = f64::from(order) * 5.0 / 4.0;
        let terms = (0..order)
            .scan(1.0, |term, k| Some(std::mem::replace(term, *term * x / f64::from(k + 1))));
        let results = model.first_run().method(Method::Rk4).simulate().unwrap();
        assert_near(last(&results, "X"), 1.0 - (-x).exp() * terms.sum::<f64>(), 1e-8);
    }
}

#[test]
fn delay3_equals_its_three_levels_and_conserves_material_as_its_time_changes() {
    let results = simulate(
        "R IN.KL=5+SIN(TIME.K)
         A DEL.K=4+STEP(4,3)
         R OUT.KL=DELAYP(IN.JK,DEL.K,PIPE.K)
         R SAME.KL=DELAY3(IN.JK,DEL.K)
         R ANY.KL=DELAYN(IN.JK,DEL.K,3)
         L ONE.K=ONE.J+DT*(IN.JK-3*ONE.J/DEL.J)
         L TWO.K=TWO.J+DT*3*(ONE.J-TWO.J)/DEL.J
         L THREE.K=THREE.J+DT*3*(TWO.J-THREE.J)/DEL.J
         N ONE=20/3
         N TWO=ONE
         N THREE=ONE
         A BY_HAND.K=3*THREE.K/DEL.K
         L LEDGER.K=LEDGER.J+DT*(IN.JK-OUT.JK)
         N LEDGER=20
         SPEC DT=.25/LENGTH=12",
    );
    for name in ["OUT", "SAME", "ANY"] {
        assert_series(&results, name, &series(&results, "BY_HAND"));
    }
    assert_series(&results, "PIPE", &series(&results, "LEDGER"));
}

#[test]
fn an_input_adds_no_step_of_lag_however_it_is_written() {
    for input in ["F.JK", "F.KL", "2*F.JK/2", "STEP(F.JK,0)", "SUM(F.JK*W(*))", "TWICE(F.JK/2)"] {
        let text = format!(
            "MACRO TWICE(IN)\nA TWICE.K=2*IN.K\nMEND\nT W=1\nR F.KL=STEP(8,1)\nA X.K=SMOOTH({input},2)\nSPEC DT=1/LENGTH=3"
        );
        // A macro's result is an auxiliary like any other, so there the lag is real.
        let expected = if input.starts_with("TWICE") { [0., 0., 0., 4.] } else { [0., 0., 4., 6.] };
        check(&text, "X", &expected);
    }
}

#[test]
fn an_n_card_sets_a_smooths_stages_and_closes_a_loop() {
    let text = |start| format!("A X.K=DLINF3(Y.K,3)\n{start}\nA Y.K=X.K/2\nSPEC DT=1/LENGTH=3");
    check(&text("N X=8"), "X", &[8., 8., 8., 4.]);
    check_fails(&text(""), "X -> Y -> X");
    check("A X.K=2*SMOOTH(3,2)\nN X=100\nSPEC DT=1/LENGTH=1", "X", &[6., 6.]);
}

#[test]
fn the_pipeline_repeats_its_input() {
    let text = |call| format!("A X.K={call}\nSPEC DT=.5/LENGTH=2.5");
    check(&text("DELAYF(10+TIME.K,1)"), "X", &[10., 10., 10., 10.5, 11., 11.5]);
    check(&text("DELAYF(10+TIME.K,1,-1)"), "X", &[-1., -1., 10., 10.5, 11., 11.5]);
    check(&text("DELAYF(TIME.K,.5+STEP(1.5,2.5))"), "X", &[0., 0., 0.5, 1., 1.5, 0.5]);
    check(&text("DELAYF(X.K+1,1,0)"), "X", &[0., 0., 1., 1., 2., 2.]);
}

#[test]
fn a_stage_shorter_than_dt_draws_a_warning_with_a_dt_that_does() {
    let model = Model::parse("A X.K=DELAY3(1,1)\nA EXACT.K=DELAY3(1,3)\nSPEC DT=1/LENGTH=1");
    let results = model.first_run().simulate().unwrap();
    assert!(matches!(results.warnings(), [only] if only.to_string().contains("DT=0.125 would do")));
    assert!(model.first_run().set("DT", 0.125).simulate().unwrap().warnings().is_empty());
}

/// The routine as the CLASS library gives it, sub-step by sub-step. Gives outflows and contents.
fn dellvf(order: usize, dt: f64, steps: usize, delay: impl Fn(f64) -> f64) -> (Vec<f64>, Vec<f64>) {
    let (k, loss, mut before) = (order as f64, 0.15, delay(0.0));
    let mut rates = vec![100.0 / before; order];
    let mut rows = vec![(rates[0], 100.0)];
    for time in (0..steps).map(|step| step as f64 * dt) {
        let b = 1.0 + (delay(time) - before) / (k * dt) + loss * before / k;
        let n = (1.0 + 2.0 * b * dt * k / before).floor().max(1.0);
        for stage in (0..n as usize).flat_map(|_| 0..order) {
            let inflow = rates.get(stage + 1).copied().unwrap_or(20.0 + 5.0 * time);
            rates[stage] += k * dt / (before * n) * (inflow - b * rates[stage]);
        }
        before = delay(time);
        rows.push((rates[0], before * rates.iter().sum::<f64>() / k));
    }
    rows.into_iter().unzip()
}

#[test]
fn dellvf_follows_the_published_routine_as_its_time_changes() {
    let results = simulate(
        "FOR C=1,4
         T ORDER(C)=1/3/10/25
         A DEL.K=2.5+STEP(1.5,1)-STEP(1,2)-RAMP(.9,3)
         A OUT.K(C)=DELLVF(20+5*TIME.K,DEL.K,ORDER(C),.15,100,STORE.K(C))
         SPEC DT=.25/LENGTH=6",
    );
    let delays = series(&results, "DEL");
    for (cohort, order) in [(1, 1), (2, 3), (3, 10), (4, 25)] {
        let (outflows, contents) = dellvf(order, 0.25, 24, |time| delays[(time * 4.0) as usize]);
        assert_series(&results, &format!("OUT({cohort})"), &outflows);
        assert_series(&results, &format!("STORE({cohort})"), &contents);
    }
}

#[test]
fn dellvf_settles_at_its_closed_form() {
    let results = simulate("A OUT.K=DELLVF(50,4,6,.1,0,STORE.K)\nSPEC DT=1/LENGTH=200");
    let outflow = 50.0 / (1.0_f64 + 0.1 * 4.0 / 6.0).powi(6);
    assert_near(last(&results, "OUT"), outflow, 1e-10);
    assert_near(last(&results, "STORE"), (50.0 - outflow) / 0.1, 1e-9);
}
