//! Reruns and includes.

use dynsim::Model;

use crate::support::{Folder, assert_series, last};

/// The final value of `X` in each run, or `None` where the run fails.
#[track_caller]
fn check(text: &str, expected: &[Option<f64>]) {
    let finals: Vec<_> =
        Model::parse(text).runs().map(|run| Some(last(&run.simulate().ok()?, "X"))).collect();
    assert_eq!(finals, expected);
}

const BASE: &str = "A X.K=A+B+TIME.K\nC A=1/B=10\nSPEC DT=1/LENGTH=0\nRUN BASE\n";

#[test]
fn c_lasts_one_run_while_cp_and_spec_carry_over() {
    let reruns = "C A=2\nCP B=20\nRUN\nRUN\nSPEC LENGTH=100\nC B=0\nRUN\nRUN";
    check(&format!("{BASE}{reruns}"), &[11., 22., 21., 101., 121.].map(Some));
}

#[test]
fn edit_starts_from_an_earlier_run() {
    let reruns = "C A=2\nRUN TWO\nC A=3\nRUN\nEDIT two\nC B=20\nRUN MORE\nEDIT MORE\nRUN";
    check(&format!("{BASE}{reruns}"), &[11., 12., 13., 22., 22.].map(Some));
}

#[test]
fn a_rerun_may_replace_or_add_any_equation() {
    let reruns = "L A.K=A.J+DT*NEW\nN A=5\nC NEW=2\nC LENGTH=1\nRUN GROWS\nEDIT GROWS\nC A=50\nRUN\nC X=7\nRUN\nRUN";
    check(&format!("{BASE}{reruns}"), &[11., 18., 63., 7., 11.].map(Some));
}

#[test]
fn a_fault_spoils_only_its_own_rerun() {
    let reruns = "C NOPE=2\nRUN\nPLOT X?X\nRUN\nRUN\nA Y.K=1\nPRINT Y\nRUN\nC A=(\nRUN\nRUN";
    check(
        &format!("{BASE}{reruns}"),
        &[Some(11.), None, None, Some(11.), Some(11.), None, Some(11.)],
    );
}

#[test]
fn run_opens_a_run_where_it_comes_first_and_a_base_without_dt_is_not_counted() {
    let text = "RUN STD\nA X.K=A\nC A=1\nRUN ONE\nSPEC DT=1/LENGTH=0\nC A=2\nRUN TWO";
    check(text, &[Some(2.0), Some(1.0)]);
    assert_eq!(Model::parse(text).first_run().label(), "ONE");
}

#[test]
fn runs_are_found_by_number_then_label_then_part() {
    let model = Model::parse(&format!("{BASE}RUN base case\nRUN 1\nRUN Figure 7"));
    let number = |name| model.run(name).map(|run| run.number()).ok();
    assert_eq!(
        ["1", "base", "CASE", "7", "as", "9"].map(number),
        [Some(1), Some(1), Some(2), Some(4), None, None]
    );
}

#[test]
fn includes_are_found_beside_the_file_then_in_the_library_and_read_once() {
    let folder = Folder::with(&[
        (
            "main.dyn",
            "INCLUDE parts/a\nINCLUDE \"parts/b.dyn\"\nINCLUDE resources\nINCLUDE world3/pollution\nA X.K=A+B+NRI+PPTD\nC PYEAR=0/POP=1/PCRUM=1/AIPH=1/AL=1\nSPEC DT=1/LENGTH=0",
        ),
        ("parts/a.dyn", "INCLUDE b\nC A=100"),
        ("parts/b.dyn", "C B=1000"),
        ("resources.dyn", "C NRI=3"),
    ]);
    assert_series(
        &Model::load(folder.path().join("main")).unwrap().first_run().simulate().unwrap(),
        "X",
        &[1123.0],
    );
}

#[test]
fn a_library_model_can_be_included_and_rerun() {
    let mine = Model::parse("INCLUDE growth\nC CAPACITY=50\nRUN small");
    assert!((last(&mine.run("small").unwrap().simulate().unwrap(), "DEER") - 50.0).abs() < 1e-3);
}
