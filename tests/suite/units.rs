//! `dynsim check --units`

use crate::support::Folder;

const TANK: &str = "\
L WATER.K=WATER.J+DT*(IN.JK-OUT.JK)  held (litres)
N WATER=5
R IN.KL=2  filling (LITRES/WK)
C STAY=4  stay (weeks)
SPEC DT=1/LENGTH=3
";

fn said_of(cards: &str) -> String {
    let finished =
        Folder::with(&[("m.dyn", &format!("{TANK}{cards}\n"))]).dynsim("check m.dyn --units");
    assert_eq!(finished.status, 0, "{}", finished.messages);
    finished.messages
}

#[test]
fn consistent_or_unknown_units_draw_no_warning() {
    for cards in [
        "R OUT.KL=WATER.K/STAY  draining (litre per week)",
        "R OUT.KL=WATER.K/STAY",
        "R OUT.KL=.1*WATER.K+0*STAY  draining (litres/week)",
        "R OUT.KL=WATER.K*SHARE/STAY  draining (litres/week)\nC SHARE=1",
        "R OUT.KL=DELAY3(IN.JK,STAY)  draining (litres/week)",
        "R OUT.KL=SMOOTH(.1*WATER.K,2)+STEP(1,STAY)+SAMPLE(NORMRN(0,1),1)  draining (litres/time)",
        "R OUT.KL=DELAY1(IN.JK,STAY)+DELAY3(IN.JK,6)+DELAYN(IN.JK,8,2)+DELAY1(2,STAY)+RAMP(1,STAY)+PULSE(1,1,2)",
        "R OUT.KL=SQRT(WATER.K**2)/STAY*EXP(-TIME.K/STAY)  draining (litres/week)",
    ] {
        assert_eq!(said_of(cards), "", "{cards}");
    }
}

#[test]
fn a_mismatch_shows_both_sides_and_the_missing_factor() {
    let said = said_of("R OUT.KL=WATER.K*STAY  draining (litres/week)");
    for part in
        ["m.dyn:6:", "it is in: litre/week", "it is given: litre*week", "missing factor: 1/week^2"]
    {
        assert!(said.contains(part), "{part}\n{said}");
    }
}

#[test]
fn each_kind_of_mismatch_is_reported_once() {
    for (cards, finding) in [
        ("R OUT.KL=GAP.K/STAY\nA GAP.K=WATER.K-STAY", "GAP joins two terms"),
        ("R OUT.KL=CLIP(1,0,WATER.K,STAY)", "OUT compares two terms"),
        ("R OUT.KL=IN.JK*EXP(STAY)", "takes only a pure number"),
        ("R OUT.KL=LATE.K/STAY\nA LATE.K=SMOOTH(WATER.K,WATER.K)", "The SMOOTH in LATE"),
        ("R OUT.KL=DELAY3(WATER.K,STAY)  draining (litres/week)", "OUT has one unit"),
        ("R OUT.KL=WATER.K+0*STAY", "WATER joins two terms"),
        (
            "R OUT.KL=ROOM/STAY  draining (litres/week)\nC ROOM=1  room (litrs)",
            "Only ROOM has the unit litr",
        ),
    ] {
        let said = said_of(cards);
        assert!(said.contains(finding) && said.matches("Warning").count() == 1, "{cards}\n{said}");
    }
}

#[test]
fn the_library_passes_unless_a_header_says_why_not() {
    let (folder, mut checked) = (Folder::with(&[]), 0);
    for name in crate::support::library_models() {
        let said = folder.dynsim(&format!("check {name} --units")).messages;
        for warning in said.split("Warning: ").skip(1) {
            let (variable, file) =
                (warning.split(' ').next().unwrap(), warning.split("library/").nth(1).unwrap());
            let source = folder.output(&format!("models {}", file.split(".dyn").next().unwrap()));
            assert!(
                source.lines().any(|own| own.starts_with("# Units:") && own.contains(variable)),
                "{warning}"
            );
        }
        checked += 1;
    }
    assert!(checked > 20);
}
