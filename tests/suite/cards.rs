//! How lines become statements.

use crate::support::{self, simulate, warnings};

/// `X` has this value in a model of one step.
#[track_caller]
fn check(cards: &str, expected: f64) {
    support::check(&format!("{cards}\nA TWO.K=2\nC THREE=3\nSPEC DT=1/LENGTH=0"), "X", &[expected]);
}

#[test]
fn precedence() {
    check("A X.K=-3**2", -9.0);
    check("A X.K=2**3**2", 512.0);
    check("A X.K=2^-1", 0.5);
    check("A X.K=8-3-2", 3.0);
    check("A X.K=6/-TWO.K*+2", -6.0);
    check("A X.K=1+1=2 AND NOT 3<2 OR 0", 1.0);
}

#[test]
fn juxtaposition_has_the_rank_of_a_product() {
    check("A X.K=(6)(2)/4", 3.0);
    check("A X.K=12/(2)(3)", 18.0);
    check("A X.K=(TWO.K)EXP(0)(THREE)", 6.0);
    check("A X.K=COS((2PI)(TWO.K))", 1.0);
    check("A X.K=2(1+THREE)", 8.0);
    check("A X.K=(3) (1-TWO.K) / 6", -0.5);
    check("A X.K=8/TWO.K (1+TWO.K)", 12.0);
    check("A X.K=THREE(1+TWO.K)", 9.0);
    check("A X.K=MAX (TWO.K, 1)", 2.0);
}

#[test]
fn no_word_is_reserved() {
    check("R OR.KL=4\nA AND.K=5\nC NOT=1/TAN=2/L=3\nA X.K=(L)OR.JK+AND.K*NOT+TAN+TAN(0)", 19.0);
    check("C PI=7\nA X.K=2PI", 14.0);
    check("a x.k=größe\nc Größe=4", 4.0);
}

#[test]
fn a_blank_ends_a_complete_statement() {
    check("C X=8 WKS     COVERAGE", 8.0);
    check("C X=3 (WKS)", 3.0);
    check("C X=3 % a year", 3.0);
    check("C X=3   >0 ALWAYS", 3.0);
    check("A X.K = TWO.K * ( 1 + THREE )   two of them (things)  # and a comment", 8.0);
    check("A X.K=TWO.K        OR SOMETHING LIKE IT", 2.0);
    check("A X.K=TWO.K 1/YEAR", 2.0);
    check("C Y=1/X=2/3, Z=4", 2.0 / 3.0);
}

#[test]
fn continuation_joins_with_nothing_between() {
    check("A X.K=TW\nX O.K+1\nX1 0", 12.0);
    check("3A X.K=(1)(TWO          FIRST HALF\nX1 .K+1)", 3.0);
    check("A X.K=TWO.K+            THE SUM (UNITS)\nX THREE", 5.0);
    check("A X.K=TWO.K+^\n   THREE*^  # comment\n   2", 8.0);
    check("A X.K=IF(TWO.K>1 AND\nX THREE>2,7,0)", 7.0);
    check("A X.K=TWO.K\nNOTE a remark\nX +1", 3.0);
    check("T TB=1/2/     1970 CENSUS\nX 4\nA X.K=TABHL(TB,2,0,2,1)", 4.0);
    check("T TB=1/2/     A TABLE\nX 4\nA X.K=TABHL(TB,2,0,2,1)", 4.0);
    check(&format!("A X.K=TWO.K   A LONG\nX{}DESCRIPTION (UNITS)", " ".repeat(45)), 2.0);
}

#[test]
fn dynamo_one_forms() {
    check("12A X.K=(TWO.K)(Y)\n6N Y=THREE", 6.0);
    check("C TB*=1/5, 9\n58A X.K=TABHL(TB,1.5,0,2,1)", 7.0);
}

#[test]
fn no_term_is_dropped_in_silence() {
    for card in [
        "A X.K=1 Y.K",
        "A X.K=1 (K)",
        "A X.K=1 K*2    SOME WORDS",
        "A X.K=1 Y.K is added",
        "C X=1 000",
        "C X=12 000 people",
        "C X=1.65 × 10⁹ people",
        "C X=2  x 10^6",
        "C X=1 K=2",
        "A X.K=K × K",
        "A X.K=K != 2",
        "A X.K=K MOD K",
        "C X=1.5 E6",
        "C X=.5   <1",
        "C X=1/2/3",
    ] {
        let results = simulate(&format!("{card}\nA Y.K=2\nC K=3\nSPEC DT=1/LENGTH=0"));
        assert_eq!(warnings(&results).len(), 1, "{card}");
    }
}

#[test]
fn a_wrong_suffix_warns_and_a_level_still_reads_the_last_step() {
    let results = simulate("L X.K=X.K+DT*F.KL*C.K\nN X=1\nR F.KL=X\nC C=1\nSPEC DT=1/LENGTH=2");
    support::assert_series(&results, "X", &[1.0, 2.0, 4.0]);
    assert_eq!(results.warnings().len(), 4);
}

#[test]
fn a_long_sum_and_the_deepest_nesting_fit_the_stack() {
    check(&format!("A X.K=0{}", "+TWO.K".repeat(20_000)), 40_000.0);
    check(&format!("A X.K={}1{}", "ABS(1+".repeat(499), ")".repeat(499)), 500.0);
    for opening in ["(", "-", "2**", "NOT "] {
        support::check_fails(&format!("A X.K={}1", opening.repeat(100_000)), "limit of 500");
    }
}
