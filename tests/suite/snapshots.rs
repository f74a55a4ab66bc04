//! `dynsim test`: checks, snapshots and the first cause.

use crate::support::Folder;

const GROWTH: &str = "\
S LATE.K=2*BIRTHS.KL
L POP.K=POP.J+DT*BIRTHS.JK
N POP=100
R BIRTHS.KL=POP.K*FERT.K
A FERT.K=SMOOTH(.1+STEP(RISE,13),2)
C RISE=0
SPEC DT=1/LENGTH=20
RUN base
";

fn with_snapshot(model: &str) -> Folder {
    let folder = Folder::with(&[("suite/m.dyn", model)]);
    folder.output("test --update");
    folder
}

/// After the edit the test fails, and says each of these things.
#[track_caller]
fn check_edit(model: &str, (from, to): (&str, &str), said: &[&str]) {
    let folder = with_snapshot(model);
    assert!(model.contains(from));
    folder.write("suite/m.dyn", model.replace(from, to));
    let finished = folder.dynsim("test");
    assert!(
        finished.status == 1 && said.iter().all(|own| finished.out.contains(own)),
        "{}",
        finished.out
    );
}

#[test]
fn the_first_cause_is_the_earliest_and_furthest_upstream() {
    check_edit(
        GROWTH,
        ("RISE=0", "RISE=.02"),
        &[
            "First cause: FERT, at time 14.",
            "m.dyn:5: A FERT.K=SMOOTH(",
            "old 0.1, new 0.11",
            "it reads RISE: old 0, new 0.02",
        ],
    );
    check_edit(GROWTH, ("N POP=100", "N POP=101"), &["First cause: POP, at time 0."]);
    check_edit(GROWTH, ("DT*BIRTHS.JK", "DT*BIRTHS.JK+1"), &["First cause: POP, at time 1."]);
    check_edit(
        "C A=1\nN B=2*A\nSPEC DT=1/LENGTH=1",
        ("A=1", "A=2"),
        &["First cause: A, at time 0."],
    );
}

#[test]
fn in_a_large_model_the_cause_and_its_time_are_found_between_the_kept_times() {
    let world = "INCLUDE world3/four-age-groups\nINCLUDE world3/sectors\nN TIME=1900\nSPEC DT=.5/LENGTH=2100\nRUN\nC PYEAR=1973\nT LYMAP2T=1/1/.7/.4\nC NRUF2=1\nRUN policy";
    check_edit(
        world,
        ("NRUF2=1", "NRUF2=.5"),
        &["Run policy", "First cause: NRUF, at time 1973.", "it reads NRUF2"],
    );
    check_edit(
        world,
        ("=1/1/.7/.4", "=.9/.9/.7/.4"),
        &["First cause: LYMAP2, at time 1900.", "T LYMAP2T=.9/.9"],
    );
    let long = "A X.K=1+PULSE(0,1234,0)\nSPEC DT=1/LENGTH=100000";
    check_edit(long, ("PULSE(0", "PULSE(1"), &["First cause: X, between the times that are kept."]);
}

#[test]
fn a_change_to_one_element_shows_in_an_array_of_any_size() {
    let model = |size| format!("FOR A=1,{size}\nA P.K(A)=IF(A=37,1,1)*TIME.K\nSPEC DT=1/LENGTH=3");
    check_edit(&model(100), ("37,1", "37,2"), &["First cause: P(37), at time 1."]);
    check_edit(&model(5000), ("37,1", "37,2"), &["First cause: SUM(P(*)), at time 1."]);
}

#[test]
fn what_is_added_or_removed_is_named() {
    check_edit(GROWTH, ("S LATE", "S NEW"), &["Added: NEW.", "Removed: LATE."]);
    check_edit(
        GROWTH,
        ("RUN base", "RUN first"),
        &["Run first\n    This run is added", "Removed runs: base."],
    );
    check_edit(
        GROWTH,
        ("LENGTH=20", "LENGTH=30"),
        &["lasted from 0 to 20, and now lasts from 0 to 30"],
    );
    check_edit("A X.K=1\nSPEC DT=1/LENGTH=4", ("DT=1", "DT=2"), &["No step falls on time 1"]);
}

#[test]
fn tolerances_let_rounding_and_layout_pass() {
    let folder = with_snapshot(GROWTH);
    folder.write("suite/m.dyn", GROWTH.replace("POP.K*FERT.K", "FERT.K * POP.K * (1+1E-12)"));
    assert_eq!(
        ["test", "test --rtol 0", "test --rtol 0 --atol 1e-6"]
            .map(|words| folder.dynsim(words).status),
        [0, 1, 0]
    );
}

#[test]
fn nothing_after_snapshot_end_counts() {
    let folder =
        with_snapshot(&GROWTH.replace("C RISE=0", "C RISE=0/SNAPSHOT_END=12\nA Y.K=STEP(1,13)"));
    folder.write(
        "suite/m.dyn",
        GROWTH.replace("C RISE=0", "C RISE=0/SNAPSHOT_END=12\nA Y.K=STEP(2,13)"),
    );
    folder.output("test");
}

#[test]
fn a_snapshot_of_version_1_stays_readable_also_after_a_spreadsheet_has_saved_it() {
    let stored = "dynsim snapshot,1\nrun,'=a\nvariable,cards,mean,0,2\nX,x000000,1,0,2\n\"P(1,1)\",x1,,5\ntrace,,1,0,0.5,1\nend\n";
    let model = "A X.K=TIME.K\nC P(1,1)=5\nSPEC DT=1/LENGTH=2\nRUN =a";
    for text in [stored.to_owned(), format!("\u{feff}{}", stored.replace('\n', ",,\r\n"))] {
        Folder::with(&[("m.dyn", model), ("snapshots/m.csv", &text)]).output("test");
    }
    for (from, to, said) in [
        ("1,0,2\n\"", "1,0,NaN\n\"", "not a finite number"),
        ("end\n", "", "cut off"),
        (",5", ",five", "damaged"),
        ("snapshot,1", "snapshot,2", "newer dynsim"),
    ] {
        let finished =
            Folder::with(&[("m.dyn", model), ("snapshots/m.csv", &stored.replace(from, to))])
                .dynsim("test");
        assert!(finished.status == 1 && finished.out.contains(said), "{}", finished.out);
    }
}

#[test]
fn update_writes_nothing_over_a_failure_or_a_newer_format() {
    let folder = with_snapshot(GROWTH);
    let kept = folder.read("suite/snapshots/m.csv");
    for failing in ["CHECK POP.K<150\nC RISE=1\nRUN", "C RISE=1/0\nRUN", "C NOPE=1\nRUN"] {
        folder.write("suite/m.dyn", format!("{GROWTH}{failing}"));
        assert_eq!(
            (folder.dynsim("test --update").status, folder.read("suite/snapshots/m.csv")),
            (1, kept.clone())
        );
    }
    folder.write("suite/m.dyn", GROWTH);
    folder.write("suite/snapshots/m.csv", "dynsim snapshot,2\n");
    assert_eq!(
        (folder.dynsim("test --update").status, folder.read("suite/snapshots/m.csv").as_str()),
        (1, "dynsim snapshot,2\n")
    );
}

#[test]
fn includes_are_skipped_and_missing_and_stale_snapshots_are_pointed_out() {
    let folder = Folder::with(&[
        ("a.dyn", "INCLUDE part\nINCLUDE clock"),
        ("part.dyn", "A X.K=1"),
        ("clock.dyn", "SPEC DT=1\nA LENGTH.K=X.K"),
        ("snapshots/data.csv", "t,x\n"),
    ]);
    let missing = folder.dynsim("test");
    assert!(
        missing.status == 1
            && missing.out.contains("--update")
            && missing.out.contains("2 includes skipped"),
        "{}",
        missing.out
    );
    folder.output("test --update");
    std::fs::rename(folder.path().join("a.dyn"), folder.path().join("b.dyn")).unwrap();
    assert_eq!(folder.output("test --update").matches("stale").count(), 1);
    assert_eq!(Folder::with(&[]).dynsim("test").status, 1);
    assert!(Folder::with(&[]).output("test growth").contains("built in"));
}

/// What `test` says of a model with this check, if it fails.
fn failure(check: &str) -> Option<String> {
    let model = format!(
        "FOR A=1,3\nA P.K(A)=A-TIME.K\nA X.K=TIME.K/10\nC AT=2\nN TIME=-1\n{check}\nSPEC DT=1/LENGTH=3"
    );
    let finished = Folder::with(&[("m.dyn", &model)]).dynsim("test --update");
    (finished.status != 0).then_some(finished.out)
}

#[test]
fn checks_that_hold() {
    for check in [
        "X.K<=.3",
        "AT 3 X.K=.1+.2",
        "at -1 x.k = -.11 within 10 %  a remark",
        "AT AT (X.K=.25) WITHIN .06",
        "AT>1",
        "P.K>=-2",
        "P.K(A)=A-10*X.K OR X.K>.25",
    ] {
        assert_eq!(failure(&format!("CHECK {check}")), None, "{check}");
    }
}

#[test]
fn checks_that_fail_say_when_where_and_by_how_much() {
    for (check, said) in [
        ("X.K<.2   it stays small", "A check fails at time 2: it stays small."),
        ("AT 1 X.K=.11 WITHIN 5%", "the left side is 0.1, and the right 0.11, a gap of 9.091%"),
        ("P.K>0", "at time 1, for P(1)"),
        ("AT 9 X.K>0", "the run lasts from -1 to 3"),
        ("SQRT(X.K)>=0", "at time -1"),
        ("X.K>0 WITHIN 1", "WITHIN needs a test with an equals sign"),
        ("Y.K>0", "no variable named Y"),
    ] {
        let out = failure(&format!("CHECK {check}")).unwrap_or_default();
        assert!(out.contains(said), "{check}: {out}");
    }
}

#[test]
fn a_rule_holds_of_every_run_and_a_figure_of_its_own() {
    let model = "A X.K=K\nC K=1\nCHECK X.K<5\nCHECK AT 0 X.K=1\nSPEC DT=1/LENGTH=0\nRUN a\nC K=2\nRUN b\nC K=9\nRUN c";
    let folder = Folder::with(&[("m.dyn", model)]);
    assert_eq!(folder.dynsim("test --update --junit j.xml").status, 1);
    let xml = folder.read("j.xml");
    assert!(
        xml.contains(r#"name="b"></testcase>"#)
            && xml.contains(r#"name="c"><failure"#)
            && xml.contains("X.K&lt;5"),
        "{xml}"
    );
}

#[test]
fn halving_the_step_tells_what_depends_on_it() {
    let folder = Folder::with(&[(
        "m.dyn",
        "L X.K=X.J+DT*X.J\nN X=1\nL LINE.K=LINE.J+DT\nN LINE=0\nSPEC DT=1/LENGTH=1",
    )]);
    let out = folder.output("test --halve-dt --report r.html");
    assert!(
        out.contains("moves 1 variable") && out.contains("2.25") && !out.contains("LINE"),
        "{out}"
    );
    assert!(folder.read("r.html").contains("DT/2"));
}
