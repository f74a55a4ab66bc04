//! The order of a step, initial values, and the integration methods.

use dynsim::{Method, Model, Results};

use crate::support::{assert_near, assert_series, check, last, series};

fn with(method: Method, text: &str) -> Results {
    Model::parse(text).first_run().method(method).simulate().unwrap()
}

#[test]
fn levels_read_only_the_previous_step() {
    let text = "L A.K=B.J\nL B.K=A.J\nL T.K=TIME.J\nN A=1\nN B=2\nN T=-1\nSPEC DT=1/LENGTH=2";
    check(text, "A", &[1., 2., 1.]);
    check(text, "T", &[-1., 0., 1.]);
}

#[test]
fn a_rates_last_value_starts_as_its_initial_one() {
    check("R F.KL=10+TIME.K\nA OLD.K=F.JK\nSPEC DT=1/LENGTH=2", "OLD", &[10., 10., 11.]);
    check("R F.KL=F.JK*2\nN F=3\nSPEC DT=1/LENGTH=2", "F", &[6., 12., 24.]);
}

#[test]
fn an_n_card_on_an_auxiliary_holds_only_at_the_start() {
    let text = "L X.K=X.J+DT*Y.J\nN X=2*Y\nA Y.K=X.K/4\nN Y=10\nN KEPT=Y\nSPEC DT=1/LENGTH=1";
    check(text, "X", &[20., 25.]);
    check(text, "Y", &[5., 6.25]);
    check(text, "KEPT", &[10., 10.]);
}

#[test]
fn length_and_the_saving_period_may_be_computed() {
    check("A X.K=TIME.K\nA LENGTH.K=IF(X.K>2,0,99)\nSPEC DT=1", "X", &[0., 1., 2., 3.]);
    check(
        "A X.K=TIME.K\nA SAVPER.K=STEP(1,2)+STEP(2,5)\nSPEC DT=1/LENGTH=10",
        "X",
        &[2., 3., 4., 7., 10.],
    );
}

#[test]
fn each_method_has_its_order_of_convergence() {
    let model =
        Model::parse("L X.K=X.J+DT*V.J\nL V.K=V.J-DT*X.J\nN X=0\nN V=1\nSPEC DT=.1/LENGTH=2");
    for (method, order) in [(Method::Euler, 1.0), (Method::Heun, 2.0), (Method::Rk4, 4.0)] {
        let error = |dt| {
            (last(&model.first_run().method(method).set("DT", dt).simulate().unwrap(), "X")
                - 2f64.sin())
            .abs()
        };
        assert_near((error(0.02) / error(0.01)).log2(), order, 0.06);
    }
}

#[test]
fn every_spelling_of_an_accumulation_is_integrated() {
    for right_side in [
        "X.J+(DT/2)(0-X.J)",
        "X.J-X.J*DT/2",
        "-DT*X.J/2+X.J",
        "X.J*(1-DT/2)",
        "X.J-SHARE*X.J",
        "X.J+(DT)(1/4)(-X.J)-DT*X.J/4",
    ] {
        let text = format!("L X.K={right_side}\nN X=1\nN SHARE=DT/2\nSPEC DT=1/LENGTH=1");
        assert_series(&with(Method::Heun, &text), "X", &[1.0, 0.625]);
    }
    let assigned = "L X.K=X.J/2\nL Y.K=Y.J+1\nN X=1\nN Y=0\nSPEC DT=1/LENGTH=1/METHOD=RK4";
    check(assigned, "X", &[1.0, 0.5]);
    check(assigned, "Y", &[0.0, 1.0]);
}

#[test]
fn each_stage_sees_its_own_time() {
    check("L X.K=X.J+DT*4*TIME.J**3\nN X=0\nSPEC DT=1/LENGTH=2/METHOD=RK4", "X", &[0., 1., 16.]);
}

#[test]
fn held_values_change_once_a_step() {
    for input in [
        "NOISE()",
        "NORMRN(TIME.K,1)",
        "SAMPLE(TIME.K,1)",
        "HOLD(TIME.K)",
        "STEP(1,2)",
        "PULSE(1,1,2)",
        "DELAYF(TIME.K,1)",
    ] {
        let text = format!("R F.KL={input}\nL X.K=X.J+DT*F.JK\nN X=0\nSPEC DT=.5/LENGTH=4");
        assert_series(&with(Method::Rk4, &text), "X", &series(&with(Method::Euler, &text), "X"));
    }
}
