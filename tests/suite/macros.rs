//! Macros.

use crate::support::{check, check_fails};

const TALLY: &str = "MACRO TALLY(FLOW,START)\nINTRN HELD\nL HELD.K=HELD.J+DT*FLOW.J\nN HELD=START\nA TALLY.K=HELD.K\nMEND\nSPEC DT=1/LENGTH=3\n";

#[test]
fn each_call_has_its_own_state_and_calls_nest() {
    check(
        &format!("{TALLY}A X.K=TALLY(TALLY(1,0),100)+TALLY(10,0)"),
        "X",
        &[100., 110., 121., 133.],
    );
}

#[test]
fn private_names_and_parameters_hide_global_ones_and_others_are_global() {
    let text = "MACRO M(A)\nA $B.K=A.K*SCALE\nA M.K=$B.K\nA SEEN.K=$B.K+1\nMEND\nC A=1000/SCALE=3\nA X.K=M(2)+SEEN.K\nSPEC DT=1/LENGTH=0";
    check(text, "X", &[13.0]);
}

#[test]
fn a_body_may_define_its_argument_and_call_other_macros() {
    let text = format!(
        "{TALLY}MACRO BOTH(IN,TOTAL)\nA TOTAL.K=TALLY(IN.K,5)\nA BOTH.K=2*TOTAL.K\nMEND\nA X.K=BOTH(1,SUM.K)+SUM.K"
    );
    check(&text, "X", &[15., 18., 21., 24.]);
}

#[test]
fn tables_and_rates_pass_through_arguments() {
    let text = "MACRO M(TAB,TOP,RATE)\nA M.K=TABHL(TAB,RATE.JK,0,TOP,TOP)\nMEND\nT TB=0/8\nR F.KL=TIME.K\nA X.K=M(TB,2*2,F.KL)\nSPEC DT=1/LENGTH=3";
    check(text, "X", &[0., 0., 2., 4.]);
}

#[test]
fn a_listings_own_macro_replaces_the_built_in_one_but_not_inside_others() {
    let text = "MACRO STEP(H,T)\nA STEP.K=-H\nMEND\nA X.K=STEP(5,9)+RAMP(1,0)\nSPEC DT=1/LENGTH=1";
    check(text, "X", &[-5., -4.]);
}

#[test]
fn a_call_in_an_initial_value_or_a_level_works() {
    check("L X.K=X.J+DT*STEP(2,1)\nN X=SMOOTH(4,2)\nSPEC DT=1/LENGTH=2", "X", &[4., 4., 6.]);
}

#[test]
fn nesting_past_the_limit_is_refused() {
    let chain: String =
        (0..70).map(|n| format!("MACRO M{n}(A)\nA M{n}.K=M{}(A.K)\nMEND\n", n + 1)).collect();
    check_fails(&format!("{chain}A X.K=M0(1)"), "past the limit of 64");
}
