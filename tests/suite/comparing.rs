//! `dynsim compare`

use crate::support::Folder;

const MODEL: &str = "A TEA_HEAT.K=K*TIME.K\nA OTHER.K=TEA_HEAT.K+1\nC K=3\nSPEC DT=1/3,LENGTH=1\nRUN base\nC K=6\nRUN hot";

#[track_caller]
fn check(table: &str, words: &str, status: i32, said: &str) {
    let folder = Folder::with(&[
        ("m.dyn", MODEL),
        ("n.dyn", &MODEL.replace("K*TIME.K", "K*MIN(TIME.K,.7)")),
        ("t.csv", table),
    ]);
    let finished = folder.dynsim(&format!("compare {words}"));
    let all = finished.out + &finished.messages;
    assert!(finished.status == status && all.contains(said), "{all}");
}

#[test]
fn tables_of_other_tools_match_by_name_and_time() {
    check(
        "Time\tTea Heat\r0\t0\r0.333\t1\r1\t3\r",
        "t.csv m.dyn",
        0,
        "agree in 3 values of 1 variable",
    );
    check("Time,0,1\ntea heat,0,3\nOther,1,4\n", "t.csv m.dyn", 0, "4 values of 2 variables");
    check("variable,0,1\ntea heat,0,3\nOther,1,4\n", "t.csv m.dyn", 0, "4 values of 2 variables");
    check(
        "step,time,other\n3,1,4\n0,0,1\n",
        "m.dyn t.csv",
        0,
        "Not compared, as B lacks them: TEA_HEAT and K.",
    );
    check("t,other\n0,1\n0.5,9\n1,\n7,9\n", "t.csv m.dyn", 0, "Times that B lacks: 0.5 and 7.");
}

#[test]
fn a_difference_fails_with_its_first_cause() {
    check(
        "t,other,tea_heat\n0,1,0\n1,4.1,3.1\n",
        "t.csv m.dyn",
        1,
        "First cause: TEA_HEAT, at time 1.",
    );
    check("t,other,tea_heat\n0,1,0\n1,4.1,3.1\n", "t.csv m.dyn --atol .11", 0, "agree");
    check("", "m.dyn n.dyn", 1, "n.dyn:1: A TEA_HEAT.K=K*MIN");
    check("t,x\n0,NaN\n", "t.csv t.csv --rtol 9", 1, "not a finite number");
}

#[test]
fn runs_are_paired_by_name() {
    check("RUN,TIME,TEA_HEAT\nhot,1,6\nbase,1,3\n", "t.csv m.dyn", 0, "Run hot");
    check("RUN,TIME,TEA_HEAT\nhot,1,6\nbase,1,3\n", "m.dyn t.csv --all", 0, "Run base");
    check("TIME,TEA_HEAT\n1,6\n", "t.csv m.dyn --run hot", 0, "agree");
    check("RUN,TIME,TEA_HEAT\nhot,1,6\ncold,1,3\n", "t.csv m.dyn", 1, "no run cold");
}

#[test]
fn nothing_in_common_is_an_error() {
    check("t,coffee\n0,1\n", "t.csv m.dyn", 1, "none of A's variables");
    check("t,other\n50,1\n", "t.csv m.dyn", 1, "nothing in common");
}
