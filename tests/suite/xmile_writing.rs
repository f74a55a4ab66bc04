//! Exports, read back by dynsim. `tests/peers` runs them in other tools.

use crate::support::Folder;

const MEANINGS: &str = include_str!("../peers/meanings.dyn");

#[track_caller]
fn check_round_trip(folder: &Folder, model: &str, flags: &str) {
    let sampling = if model.contains('/') { "--every 10" } else { "" };
    folder.output(&format!("run {model} {flags} {sampling} -o own.csv"));
    assert_eq!(
        folder.dynsim(&format!("convert {model} {flags} -o out.xmile")).status,
        0,
        "{model}"
    );
    folder.output("convert out.xmile -o back.dyn");
    folder.output("compare own.csv back.dyn --atol 1e-12");
}

/// `queens` holds values through Heun's stages, which XMILE cannot.
#[test]
fn every_library_model_survives_a_round_trip() {
    let folder = Folder::with(&[]);
    for model in &crate::support::library_models() {
        let flags = if model == "population/queens" { "--method euler" } else { "" };
        check_round_trip(&folder, model, flags);
    }
}

#[test]
fn dynamos_meanings_are_kept() {
    let more = "A MORE.K=DELAYF(X.K,1,7)+DELAYF(X.K,DT)+TABST(CURVE,X.K,0,6,2)+TABXT(CURVE,X.K,0,3,1)+MOD(X.K,2)+CEIL(X.K)";
    let folder = Folder::with(&[("m.dyn", &format!("{MEANINGS}{more}"))]);
    check_round_trip(&folder, "m.dyn", "");
    check_round_trip(&folder, "world3", "--run 5 --set NRI=3e12");
}

#[test]
fn what_changes_once_a_step_does_so_under_other_methods() {
    let model = "L X.K=X.J+DT*F.JK\nN X=1\nR F.KL=STEP(1,1)-G.JK+Y.K\nR G.KL=X.K\nL Y.K=Y.J/2\nN Y=X\nSPEC DT=.5/LENGTH=3";
    for method in ["heun", "rk4"] {
        check_round_trip(
            &Folder::with(&[("m.dyn", model)]),
            "m.dyn",
            &format!("--method {method}"),
        );
    }
}

#[test]
fn what_xmile_cannot_say_is_reported() {
    let folder = Folder::with(&[]);
    for (cards, status, message) in [
        ("A X.K=NOISE()", 0, "random draws"),
        ("A X.K=DELAYF(TIME.K,1+TIME.K)", 0, "fixed time"),
        ("A Y.K=TIME.K\nA X.K=HOLD(Y.K)\nSPEC METHOD=RK4", 0, "cannot hold a value"),
        ("FOR I=1,2\nA T.K(I)=I*TIME.K\nA X.K=TABHL(T.K,1,0,1,1)", 1, "T changes during the run"),
    ] {
        folder.write("m.dyn", format!("{cards}\nSPEC DT=1/LENGTH=2"));
        let finished = folder.dynsim("convert m.dyn");
        assert!(
            finished.status == status && finished.messages.contains(message),
            "{}",
            finished.messages
        );
    }
    folder.write("m.dyn", "A LENGTH.K=IF(TIME.K>2,0,9)\nSPEC DT=1");
    assert!(folder.output("convert m.dyn").contains("<stop>3</stop>"));
}

#[test]
fn text_is_escaped_and_the_input_is_safe() {
    let folder = Folder::with(&[("m.dyn", "* <b>&\nA X.K=1   a</doc> (a<b)\nSPEC DT=1/LENGTH=0")]);
    folder.output("convert m.dyn -o m.xmile");
    let back = folder.json("run m.xmile");
    assert_eq!(
        [&back["title"], &back["runs"][0]["variables"]["X"]["description"]],
        ["<b>&", "a</doc>"]
    );
    assert_eq!(folder.dynsim("convert m.xmile -o m.xmile").status, 2);
}
