//! Both modes of differentiation against central differences, and against an outside adjoint.

use dynsim::{Data, Method, Model};

use crate::support::{assert_near, last};

const START: [f64; 7] = [0.6, 1.7, 0.3, 1.0, 2.5, 2.0, 4.0];
const INPUTS: [&str; 4] = ["A", "B", "X", "TAB"];

/// Y sums an expression over a run. Its slopes along the inputs agree with differences.
#[track_caller]
fn check(expression: &str) {
    let model = Model::parse(&format!(
        "L X.K=X.J+DT*A*(B-X.J)/4\nN X=.3\nC A=.6/B=1.7\nT TAB=1/2.5/2/4\nT XS=0/.4/1.1/2
         FOR I=1,4\nA V.K(I)=TAB(I)*X.K+A*I
         A E.K={expression}\nL Y.K=Y.J+DT*E.J\nN Y=A*B\nSPEC DT=.25/LENGTH=3"
    ));
    for method in [Method::Euler, Method::Rk4] {
        let compiled = model.first_run().method(method).variables(["Y"]).compile(&INPUTS).unwrap();
        let (_, slopes) = compiled.gradient(&START).unwrap();
        for (input, slope) in slopes.into_iter().enumerate() {
            let moved = |by: f64| {
                let mut inputs = START;
                inputs[input] += by;
                last(&compiled.simulate(&inputs).unwrap(), "Y")
            };
            let difference = (moved(1e-6) - moved(-1e-6)) / 2e-6;
            let gap = (slope - difference).abs();
            assert!(
                gap < 1e-6 * difference.abs().max(1.0),
                "{expression}, {method:?}, {input}: {slope}, {difference}"
            );
        }
    }
}

#[test]
fn through_each_mathematical_function() {
    for name in "EXP LOGN LOG10 SQRT SIN COS TAN ASIN ACOS ATAN SINH COSH TANH ABS".split(' ') {
        check(&format!("{name}(X.K*A)"));
    }
    for name in ["MIN", "MAX", "MOD", "ATAN2"] {
        check(&format!("{name}(X.K*3,A)"));
    }
    check("X.K**B/A-B**X.K");
}

#[test]
fn through_each_table_and_its_entries() {
    for name in ["TABHL", "TABXT", "TABPL", "TABST"] {
        check(&format!("{name}(TAB,X.K*7.3-2.5,0,3,1)"));
    }
    check("TABXY(XS,TAB,X.K*B)");
    check("TABXY(V.K,TAB,B)*0+TABXY(XS,V.K,X.K)");
}

#[test]
fn through_each_delay() {
    for name in ["SMOOTH", "DLINF3", "DELAY1", "DELAY3"] {
        check(&format!("{name}(X.K*A,B)"));
    }
    check("DELAYN(X.K,B,4)+SMOOTHN(X.K,B,2)");
    check("DELAYF(X.K*A,1,B)");
    check("DELLVF(X.K,B,3,A,B,STORE.K)+STORE.K");
    check("SAMPLE(X.K*A,1,B)+RAMP(A,1)+PULSE(B,1,1)+NORMRN(A,B)");
}

#[test]
fn through_sums_and_products() {
    check("SUM(V.K*TAB)+PRDV(V.K,1,3)+SCLPRD(V.K,1,2,TAB,3)");
}

#[test]
fn a_branch_that_is_not_taken_passes_nothing() {
    check("IF(X.K>0,A*X.K,SQRT(-X.K))");
}

/// The standard error is built from the forward slopes, and has a closed form for a line.
#[test]
fn forward_slopes_give_the_errors_of_a_regression() {
    let model = Model::parse("L Y.K=Y.J+DT*SLOPE\nN Y=0\nC SLOPE=1\nSPEC DT=.5/LENGTH=3");
    let data = Data::parse("t,Y\n0,1\n1,3\n2,2\n3,5\n").unwrap();
    let fit = model.first_run().search().free("Y,SLOPE").fit(&data).unwrap();
    assert_near(fit.value("SLOPE").unwrap(), 1.1, 1e-9);
    assert_near(fit.objective(), 2.7, 1e-12);
    assert_near(fit.std_error("SLOPE").unwrap(), (1.35_f64 / 5.0).sqrt(), 1e-9);
    assert_near(fit.std_error("Y").unwrap(), (1.35_f64 * (0.25 + 2.25 / 5.0)).sqrt(), 1e-9);
}

/// The figures are from an independent implementation's discrete adjoint.
#[test]
fn a_weekly_policy_has_the_reference_gradient() {
    let model = Model::load("canada-policy").unwrap();
    let gradient = |run: &str, jobs: f64| {
        let compiled = model.run(run).unwrap().variables(["J"]).compile(&["IMMIGRATION", "JOBS"]);
        let policy = [vec![5e-4; 300], vec![0.0; 1104], vec![jobs; 1404]].concat();
        compiled.unwrap().gradient(&policy).unwrap()
    };
    let (cost, slopes) = gradient("t1", 0.0);
    assert_near(cost, 23_370.398_57, 1e-4);
    assert_near(slopes[0], -292_406.597_4, 1e-2);
    assert_near(slopes[700], 38_931.710_32, 1e-3);
    assert_near(gradient("jobs-a", 1.63e-3).1[1404], -367.837_377_8, 1e-5);
}
