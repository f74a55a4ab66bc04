//! Arrays.

use dynsim::{Method, Model};

use crate::support::{self, assert_series, last, series, simulate};

/// After `steps` steps, the elements of `X` are these, in storage order.
#[track_caller]
fn check(cards: &str, steps: u32, expected: &[f64]) {
    let results = Model::parse(&format!("{cards}\nSPEC DT=1/LENGTH={steps}"))
        .first_run()
        .variables(["X"])
        .simulate()
        .unwrap();
    assert!(results.warnings().is_empty(), "{:?}", results.warnings());
    assert_eq!(
        results.names().iter().map(|name| last(&results, name)).collect::<Vec<_>>(),
        expected
    );
}

#[test]
fn cards_repeat_over_the_indices_on_their_left() {
    check("FOR A=-1,1\nA X.K(A)=A*A", 0, &[1., 0., 1.]);
    check("FOR R=1,2/C=1,3\nA X.K(R,C)=10*R+C", 0, &[11., 12., 13., 21., 22., 23.]);
    check(
        "FOR R=1,2/C=1,3\nA M.K(R,C)=10*R+C\nA X.K(C,R)=M.K(R,4-C)",
        0,
        &[13., 23., 12., 22., 11., 21.],
    );
    check("I N=2\nFOR A=1,N\nA X.K(A+1)=A\nA X.K(1)=9\nA X.K(2*N)=7", 0, &[9., 1., 2., 7.]);
    check("FOR A=2,1\nA X.K(1)=5\nA X.K(A)=X.K(A-1)", 0, &[5.]);
}

#[test]
fn elements_have_names() {
    let results = simulate(
        "FOR S=1,2=F,M\nFOR A=0,1\nA P.K(S,A)=IF(S=M,10,0)+A\nA X.K=P.K(M,1)\nSPEC DT=1/LENGTH=0",
    );
    assert_eq!(results.names(), ["P(F,0)", "P(F,1)", "P(M,0)", "P(M,1)", "X"]);
    assert_series(&results, "X", &[11.0]);
}

#[test]
fn tables_fill_arrays() {
    check("FOR A=0,2\nT Q(A)=4/5/6\nT W=1/2/3\nA X.K(A)=Q(A)*W(A+1)", 0, &[4., 10., 18.]);
    check("FOR R=1,2/C=1,2\nT M(R,C)=1/2/3/4\nA X.K(C)=M(2,C)", 0, &[3., 4.]);
    check(
        "FOR G=1,2=LOW,HIGH\nT TB(*,LOW)=0/2\nT TB(*,HIGH)=10/30\nA X.K(G)=TABHL(TB(*,G),.5,0,1,1)",
        0,
        &[1., 20.],
    );
    check("FOR A=0,2\nA Y.K(A)=A*A*TIME.K\nA X.K=TABHL(Y.K,1.5,0,2,1)", 2, &[5.]);
}

#[test]
fn a_level_reads_only_old_elements() {
    check("FOR A=0,3/B=1,3\nL X.K(0)=0\nL X.K(B)=X.J(B-1)\nN X(A)=10+A", 2, &[0., 0., 10., 11.]);
    check("FOR A=1,2\nR F.KL(A)=A*TIME.K\nA X.K(A)=F.JK(A)", 3, &[2., 4.]);
}

#[test]
fn sums_and_products() {
    let check = |right_side: &str, expected| {
        check(
            &format!(
                "FOR R=1,2/C=1,3/Z=0,2\nA M.K(R,C)=10*R+C\nT W=1/2/3\nA V.K(Z)=Z\nA X.K={right_side}"
            ),
            0,
            &[expected],
        );
    };
    check("SUM(M.K)", 102.0);
    check("SUM(M.K(2,*))", 66.0);
    check("SUM(M.K(*,3))", 36.0);
    check("SUM(V.K(*)*W(*))", 8.0);
    check("SUM(C*W(C))", 14.0);
    check("SUM(R*SUM(M.K(R,*)))", 168.0);
    check("SUMV(W,2,3)+PRDV(M.K(1,*),1,2)", 137.0);
    check("SUMV(W,1.5+TIME.K,9)", 5.0);
    check("SCLPRD(W(*),1,2,V.K(*),1)", 5.0);
}

#[test]
fn a_sums_range_may_move_with_an_index() {
    check("FOR A=1,3\nT W=1/2/4\nA X.K(A)=SUMV(W,A,3)", 0, &[7., 6., 4.]);
    check("FOR A=1,2\nT W=1/2/4\nA X.K(A)=SUMV(W,A,A+1)", 0, &[3., 6.]);
}

#[test]
fn recurrences_run_in_either_direction_and_through_several_arrays() {
    check("FOR B=2,4\nA X.K(1)=1\nA X.K(B)=X.K(B-1)+B", 0, &[1., 3., 6., 10.]);
    check("FOR B=1,3\nA X.K(4)=1\nA X.K(B)=2*X.K(B+1)", 0, &[8., 4., 2., 1.]);
    check("FOR B=3,6\nN X(1)=1\nN X(2)=1\nN X(B)=X(B-1)+X(B-2)", 0, &[1., 1., 2., 3., 5., 8.]);
    check(
        "FOR A=1,3/B=2,3\nA X.K(1)=8\nA X.K(B)=X.K(B-1)-D.K(B-1)\nA D.K(A)=X.K(A)/2",
        0,
        &[8., 4., 2.],
    );
    check(
        "FOR S=1,2/B=2,3\nA X.K(S,1)=S\nA X.K(S,B)=SUM(X.K(*,B-1))",
        0,
        &[1., 3., 6., 2., 3., 6.],
    );
    check("FOR B=2,4\nA X.K(1)=1\nA X.K(B)=SUMV(X.K,1,B-1)", 0, &[1., 1., 2., 4.]);
    let pascal =
        "FOR A=0,2/I=1,2/J=1,2\nA X.K(0,A)=1\nA X.K(I,0)=1\nA X.K(I,J)=X.K(I-1,J)+X.K(I,J-1)";
    check(pascal, 0, &[1., 1., 1., 1., 2., 3., 1., 3., 6.]);
}

#[test]
fn each_element_has_its_own_state() {
    check("FOR G=1,2\nT LAG=2/4\nA X.K(G)=SMOOTH(STEP(8,1),LAG(G))", 2, &[4., 2.]);
    check("FOR G=1,3\nA X.K(G)=DELAYF(TIME.K,G)", 5, &[4., 3., 2.]);
    check("FOR G=1,2\nA X.K(G)=DELAYN(STEP(1,1),G,G)", 2, &[1., 0.]);
    check("FOR G=1,2\nA OUT.K(G)=DELAYP(G,3,X.K(G))", 1, &[3., 6.]);
    check("FOR G=1,2\nA X.K(G)=SMOOTH(0,2)\nN X(G)=4*G", 1, &[2., 4.]);
    check("FOR G=1,2\nA X.K(G)=SMOOTHN(10,2,1)\nN X(1)=0", 1, &[5., 10.]);
    check("FOR G=1,2\nA Y.K(G)=STEP(G,1)\nA X.K=SUM(SMOOTH(Y.K(*),2))", 2, &[1.5]);
}

#[test]
fn an_elements_noise_does_not_depend_on_the_arrays_size() {
    let model = Model::parse("I N=2\nFOR A=1,N\nA X.K(A)=NOISE()\nSPEC DT=1/LENGTH=5");
    let [small, large] =
        [2.0, 9.0].map(|size| model.first_run().set("N", size).simulate().unwrap());
    assert_eq!(series(&small, "X(2)"), series(&large, "X(2)"));
    assert_ne!(series(&small, "X(1)"), series(&small, "X(2)"));
}

#[test]
fn macros_take_and_define_whole_arrays() {
    let running = "MACRO RUNNING(IN,N,OUT)\nFOR $B=2,N\nA OUT.K(1)=IN.K(1)\nA OUT.K($B)=OUT.K($B-1)+IN.K($B)\nA RUNNING.K=OUT.K(N)\nMEND\n";
    check(&format!("{running}T W=1/2/4\nA Y.K=RUNNING(W,3,X.K)"), 0, &[1., 3., 7.]);
    check(
        &format!("{running}FOR S=1,2/A=1,2\nT W(A,S)=1/2/3/4\nA Y.K(S)=RUNNING(W(*,S),2,X.K(*,S))"),
        0,
        &[1., 2., 4., 6.],
    );
}

#[test]
fn a_macro_finds_its_arrays_range_and_one_value_stands_for_all_elements() {
    let dot = "MACRO DOT(V,W)\nFOR $A=LOWER(V),UPPER(V)\nA DOT.K=SUM(V($A)*W($A))\nMEND\nFOR A=0,2\nT Q(A)=1/2/5\nC K=3\n";
    for (right_side, expected) in [
        ("DOT(Q,Q)", 30.),
        ("DOT(Q,2)", 16.),
        ("DOT(Q,K)", 24.),
        ("DOT(Q,K+1)", 32.),
        ("SUM(Q(A)/DOT(Q,1))", 1.),
    ] {
        check(&format!("{dot}A X.K={right_side}"), 0, &[expected]);
    }
}

#[test]
fn shifts() {
    let text = |shift| format!("FOR A=1,3\nL X.K(A)=X.J(A)\nN X(A)=A\nA OUT.K={shift}(X.K,2)\n");
    check(&text("SHIFTL"), 1, &[1., 2., 3.]);
    check(&text("SHIFTL"), 4, &[0., 0., 1.]);
    check(&text("SHIFTC"), 3, &[3., 1., 2.]);
    support::check(&(text("SHIFTL") + "SPEC DT=1/LENGTH=4"), "OUT", &[0., 0., 3., 0., 2.]);
}

#[test]
fn a_rerun_replaces_only_the_elements_that_it_names() {
    let model = Model::parse(
        "FOR A=0,2\nC U(A)=1\nT Q(A)=1/2/3\nL P.K(A)=P.J(A)\nN P(A)=0\nA X.K=SUM(U*Q+P.K)\nSPEC DT=1/LENGTH=0",
    );
    let run = || model.first_run();
    for (run, expected) in [
        (run().set("U(1)", 11.0), 26.0),
        (run().set("U", 2.0), 12.0),
        (run().set_table("Q", &[0.0, 0.0, 5.0]), 5.0),
        (run().set("P(2)", 100.0), 106.0),
    ] {
        assert_series(&run.simulate().unwrap(), "X", &[expected]);
    }
    let compiled = run().compile(&["Q(0)"]).unwrap();
    assert_series(&compiled.simulate(&[50.0]).unwrap(), "X", &[55.0]);
}

#[test]
fn a_grid_equals_a_plain_loop_under_every_method() {
    let text = "FOR I=0,11/J=0,300/R=1,11\nL U.K(R,J)=U.J(R,J)+DT*(U.J(R-1,J)-U.J(R,J))\nL U.K(0,J)=U.J(0,J)\nN U(I,J)=IF(I=0,J,0)\nSPEC DT=.5/LENGTH=.5";
    // One step moves this share of the edge into the first row.
    for (method, share) in [
        (Method::Euler, 0.5),
        (Method::Heun, 0.375),
        (Method::Rk4, 0.5 - 0.125 + 0.125 / 6.0 - 0.0625 / 24.0),
    ] {
        let results =
            Model::parse(text).first_run().method(method).variables(["U(1,*)"]).simulate().unwrap();
        (0..=300).for_each(|j| {
            assert_series(&results, &format!("U(1,{j})"), &[0.0, share * f64::from(j)])
        });
    }
}
