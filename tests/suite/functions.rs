//! Tables, choices, inputs over time and noise.

use dynsim::Model;

use crate::support::{self, assert_near, assert_series, check_fails, series, simulate, warnings};

/// The expression takes these values at the steps from time 0.
#[track_caller]
fn check(expression: &str, dt: f64, expected: &[f64]) {
    let steps = expected.len() - 1;
    support::check(
        &format!("A X.K={expression}\nT TB=0/10/30\nSPEC DT={dt}/LENGTH={dt}*{steps}"),
        "X",
        expected,
    );
}

#[test]
fn tables_on_between_and_beside_their_knots() {
    let at = |function| format!("{function}(TB,TIME.K-1,0,2,1)");
    check(&at("TABHL"), 0.5, &[0., 0., 0., 5., 10., 20., 30., 30., 30.]);
    check(&at("TABUL"), 1.0, &[0., 0., 10., 30., 30.]);
    check(&at("TABXT"), 0.5, &[-10., -5., 0., 5., 10., 20., 30., 40., 50.]);
    check(&at("TABST"), 0.5, &[0., 0., 0., 0., 10., 10., 30., 30.]);
    check("TABST(TB,TIME.K,.1,.3,.1)", 0.1, &[0., 0., 10., 30.]);
    support::check(
        "T U=7/6/5/4/3/2/1/0\nA X.K=SWITCH(1,0,TABHL(U,.7,0,.7,.1))\nSPEC DT=1/LENGTH=0",
        "X",
        &[1.],
    );
    check("TABHL(TB,TIME.K,2,0,-1)", 1.0, &[30., 10., 0.]);
    check("TABXY(TB,TB,12*TIME.K)", 1.0, &[0., 12., 24., 30.]);
}

#[test]
fn table_bounds_may_be_constant_expressions() {
    let text = "T TB=0/10/30\nN TIME=10\nN FROM=TIME\nC TO=14\nA X.K=TABHL(TB,TIME.K,FROM,TO,(TO-FROM)/2)\nSPEC DT=1/LENGTH=13";
    support::check(text, "X", &[0., 5., 10., 20.]);
}

#[test]
fn table_warns_once_for_each_call_and_not_from_a_branch_not_taken() {
    let results = simulate(
        "T TB=0/10/30
         A X.K=TABLE(TB,TIME.K,0,2,1)
         A SAFE.K=CLIP(0,TABLE(TB,TIME.K,0,2,1),TIME.K,2)
         SPEC DT=1/LENGTH=5",
    );
    assert_series(&results, "X", &[0., 10., 30., 30., 30., 30.]);
    assert_eq!(
        warnings(&results),
        ["At time 3, X looks up 3, outside its table's range of 0 to 2."]
    );
}

#[test]
fn the_spline_is_the_natural_cubic_one() {
    // Through 0, 1, 0, 0 the curvatures at the inner knots are -3.6 and 2.4.
    let expected = [0.0, 0.5 + 3.6 / 16.0, 1.0, 0.5 + 1.2 / 16.0, 0.0, -2.4 / 16.0, 0.0, 0.0];
    for table in ["0/1/0/0", "0/1/0/0/0/0/0/0"] {
        support::check(
            &format!("T TB={table}\nA X.K=TABPL(TB,TIME.K,0,3,1)\nSPEC DT=.5/LENGTH=3.5"),
            "X",
            &expected,
        );
    }
}

#[test]
fn events_fall_on_their_decimal_step() {
    let from = |step: usize, count: usize| {
        (0..count).map(|own| f64::from(own >= step)).collect::<Vec<_>>()
    };
    check("STEP(1,1)", 0.1, &from(10, 12));
    check("STEP(1,.9)", 0.3, &from(3, 5));
    check("CLIP(1,0,TIME.K,.9)", 0.3, &from(3, 5));
    check("PULSE(1,.9,.6)", 0.3, &[0., 0., 0., 1., 0., 1., 0.]);
    check("RAMP(10,.9)", 0.3, &[0., 0., 0., 0., 3., 6.]);
    check("IF(TIME.K=.7,1,0)", 0.1, &from(7, 8));
}

#[test]
fn pulses() {
    check("PULSE(5,1,0)", 1.0, &[0., 5., 0., 0.]);
    check("PULSE(5,-3,2)", 1.0, &[0., 5., 0., 5.]);
    check("PULSE(1,0,1.5)", 1.0, &[1., 1., 0., 1., 1., 0., 1.]);
    check("PULSE(5,1,.5,2)", 0.5, &[0., 5., 5., 0., 0., 5., 5., 0.]);
    check("STEP(TIME.K,2)", 1.0, &[0., 0., 2., 3.]);
}

#[test]
fn sample_holds_its_value() {
    check("SAMPLE(10+TIME.K,2)", 1.0, &[0., 0., 12., 12., 14.]);
    check("SAMPLE(TIME.K,.3,-1)", 0.1, &[-1., -1., -1., 0.3, 0.3, 0.3, 0.6]);
}

#[test]
fn mathematics() {
    check("MOD(TIME.K-2,3)", 1.0, &[1., 2., 0., 1.]);
    check("FLOOR(-.5)+10*CEIL(.2)+100*ROUND(2.5)+SIGN(-3)*ABS(-1000)", 1.0, &[-691.]);
    check("LOGN(EXP(2))+LOG(1)+LOG10(1000)+SQRT(16)+4*ATAN(1)/PI", 1.0, &[10.]);
    check("SWITCH(1,2,TIME.K)+FIFZE(10,20,TIME.K)+FIFGE(100,200,TIME.K,1)", 1.0, &[211., 122.]);
}

#[test]
fn a_branch_not_taken_is_no_fault_but_nothing_else_hides_one() {
    check("SWITCH(0,1/TIME.K,TIME.K)", 1.0, &[0., 1.]);
    check("IF(TIME.K>0 AND 1/TIME.K*0=0,1,0)", 1.0, &[0., 1.]);
    check("STEP(1/TIME.K,1)", 1.0, &[0., 1.]);
    for hiding in ["MAX(0,SQRT(-1))", "CLIP(1,0,0/TIME.K,1)", "TABHL(TB,0/TIME.K,0,1,1)"] {
        check_fails(&format!("A X.K={hiding}\nT TB=1/2\nSPEC DT=1/LENGTH=1"), "X is not a number");
    }
    check_fails(
        "A BIG.K=1/TIME.K\nA X.K=MIN(BIG.K,1)\nSAVE X\nSPEC DT=1/LENGTH=1",
        "BIG is infinite at time 0",
    );
}

#[test]
fn noise_depends_on_seed_name_and_step_alone() {
    let draws = |cards: &str, seed| {
        let model = Model::parse(&format!("{cards}\nSPEC DT=1/LENGTH=20"));
        series(&model.first_run().seed(seed).simulate().unwrap(), "X")
    };
    let alone = draws("A X.K=NOISE()", 0);
    assert_eq!(alone, draws("A W.K=NOISE()+NORMRN(0,1)\nA X.K=NOISE()\nA Y.K=NOISE()", 0));
    assert_ne!(alone, draws("A X.K=NOISE()", 1));
    assert_ne!(alone, draws("A X.K=Y.K\nA Y.K=NOISE()", 0));
    assert!(draws("A X.K=NOISE()-NOISE()", 0).iter().all(|&difference| difference != 0.0));
    assert_eq!(
        series(&simulate("A X.K=NOISE()\nSPEC DT=1/LENGTH=20/SEED=1"), "X"),
        draws("A X.K=NOISE()", 1)
    );
}

#[test]
fn noise_has_the_stated_distributions() {
    let results = simulate("A U.K=NOISE()\nA N.K=NORMRN(3,2)\nSPEC DT=1/LENGTH=40000");
    let mean = |values: &[f64], of: &dyn Fn(f64) -> f64| {
        values.iter().map(|&v| of(v)).sum::<f64>() / values.len() as f64
    };
    let (uniform, normal) = (series(&results, "U"), series(&results, "N"));
    // Each tolerance is four standard errors.
    assert!(uniform.iter().all(|value| value.abs() < 0.5));
    assert_near(mean(&uniform, &|v| v), 0.0, 0.0058);
    assert_near(mean(&uniform, &|v| v * v), 1.0 / 12.0, 0.0015);
    let neighbours: Vec<_> = uniform.windows(2).map(|pair| pair[0] * pair[1]).collect();
    assert_near(mean(&neighbours, &|v| v), 0.0, 0.0017);
    assert_near(mean(&normal, &|v| v), 3.0, 0.04);
    assert_near(mean(&normal, &|v| (v - 3.0).powi(2)), 4.0, 0.114);
    assert_near(mean(&normal, &|v| f64::from(v > 3.0 + 2.0 * 1.959964)), 0.025, 0.0032);
}

#[test]
fn values_whose_sum_would_overflow_are_no_fault() {
    let results = simulate("A X.K=1.5E308+TIME.K\nA Y.K=1.6E308+TIME.K\nSPEC DT=1/LENGTH=2");
    assert_eq!(support::last(&results, "Y"), 1.6e308);
}
