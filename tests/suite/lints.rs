//! What `dynsim check` says of models that have no fault.

use crate::support::Folder;

fn said_of(cards: &str) -> String {
    let text = format!(
        "L X.K=X.J-DT*OUT.JK\nN X=1\nR OUT.KL=X.K/4\nSPEC DT=1/LENGTH=3/PRTPER=1\nPRINT X\n{cards}\n"
    );
    let finished = Folder::with(&[("m.dyn", &text)]).dynsim("check m.dyn");
    assert_eq!(finished.status, 0, "{}", finished.messages);
    finished.messages
}

#[test]
fn what_looks_unintended_is_pointed_out() {
    for (cards, finding) in [
        ("C SPARE=1", "Nothing uses SPARE."),
        ("T CURVE=1/2", "Nothing uses CURVE."),
        ("A TWICE.K=2*X.K", "Nothing uses or shows TWICE."),
        ("R LOST.KL=X.K\nPRINT LOST", "The rate LOST feeds no level."),
        ("L Y.K=Y.J-DT*Y.J/.25\nN Y=1", "Y has a time constant of 0.25, which is less than DT, 1."),
    ] {
        let said = said_of(cards);
        assert!(said.contains(finding) && said.matches("Warning").count() == 1, "{cards}\n{said}");
    }
}

#[test]
fn a_name_with_any_purpose_is_left_alone() {
    for cards in [
        "S TWICE.K=2*X.K",
        "A TWICE.K=2*X.K\nCHECK TWICE.K>0",
        "C STAY=2\nRUN a\nR OUT.KL=X.K/STAY\nRUN b",
        "MACRO HALVE(A,HALF)\nA HALVE.K=A.K\nA HALF.K=A.K/2\nMEND\nA SAME.K=HALVE(X.K,PART.K)\nPRINT PART",
    ] {
        assert_eq!(said_of(cards), "", "{cards}");
    }
}
