//! `dynsim explain`

use std::f64::consts::TAU;

use crate::support::{Folder, assert_near};

/// x'' + .4x' + 4x = 0, beside a level that grows alone.
const SPRING: &str = "\
L X.K=X.J+DT*V.J  place (m)
N X=1
L V.K=V.J+DT*PULL.J  speed (m/s)
N V=0
A PULL.K=-STIFF*X.K-.4*V.K  acceleration (m/s/s)
C STIFF=4
L HEAP.K=HEAP.J+DT*GAIN.JK
N HEAP=1
R GAIN.KL=HEAP.K/8
SPEC DT=.01/LENGTH=2
";

fn lines(folder: &Folder, words: &str) -> Vec<String> {
    folder
        .output(words)
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect()
}

#[test]
fn loops_come_shortest_first_with_their_polarity() {
    let lines = lines(&Folder::with(&[("m.dyn", SPRING)]), "explain m.dyn");
    let mut loops: Vec<_> = lines.iter().filter(|own| own.contains('→')).collect();
    loops[..2].sort();
    assert_eq!(
        loops,
        ["balancing V → PULL → V", "reinforcing HEAP → GAIN → HEAP", "balancing X → PULL → V → X"]
    );
}

#[test]
fn a_variable_shows_its_causes_with_their_values_then() {
    let folder = Folder::with(&[("m.dyn", SPRING)]);
    let lines = lines(&folder, "explain m.dyn pull --at .01");
    for line in [
        "PULL is an auxiliary: acceleration (m/s/s)",
        "At 0.01 it is -3.984.",
        "− X 1 place (m)",
        "− V -0.04 speed (m/s)",
        "V speed (m/s)",
    ] {
        assert!(lines.iter().any(|own| own == line), "{line}\n{lines:#?}");
    }
    folder.refuses("explain m.dyn PUL", "Did you mean PULL?");
    folder.refuses("explain m.dyn PULL --at 9", "the run ends at 2");
}

#[test]
fn an_oscillator_has_the_modes_of_its_closed_form() {
    for method in ["euler", "rk4"] {
        let lines = lines(
            &Folder::with(&[("m.dyn", SPRING)]),
            &format!("explain m.dyn --modes --at 1 --method {method}"),
        );
        assert_eq!(lines[2], "grows 0.125 8 HEAP 100%");
        let words: Vec<_> = lines[3].strip_prefix("swings, damped ").unwrap().split(' ').collect();
        for (word, exact) in words.iter().zip([-0.2, 5.0, TAU / 3.96f64.sqrt()]) {
            assert_near(word.parse().unwrap(), exact, 5e-4);
        }
        assert!(
            lines[3].contains("X 50%") && lines[3].contains("V 50%") && lines.len() == 4,
            "{lines:#?}"
        );
    }
}

#[test]
fn the_large_models_list_only_their_shortest_loops() {
    for model in ["world3", "urban"] {
        let lines = lines(&Folder::with(&[]), &format!("explain {model} --loops 300"));
        let lengths: Vec<_> =
            lines.iter().map(|own| own.matches('→').count()).filter(|own| *own > 0).collect();
        assert!(lengths.len() == 300 && lengths.is_sorted(), "{model}");
    }
}

#[test]
fn the_stages_of_a_delay_are_levels_too() {
    let folder =
        Folder::with(&[("m.dyn", "A OUT.K=DELLVF(1,8,2,0,8,HELD_BACK.K)\nSPEC DT=.5/LENGTH=3\n")]);
    let lines = lines(&folder, "explain m.dyn --modes --at 1");
    assert!(lines.iter().any(|own| own.ends_with("-0.25 4 DELLVF in OUT 100%")), "{lines:#?}");
}
