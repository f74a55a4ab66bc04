//! `dynsim sweep`, against single runs and the moments and indices of known distributions.

use std::collections::HashSet;

use dynsim::{Design, Model};

use crate::support::{Folder, assert_near};

const PLAIN: &str = "A Y.K=A+2*B*TIME.K\nC A=1/B=3/UNUSED=5\nSPEC DT=1/LENGTH=2\n";

fn rows(csv: &str) -> Vec<Vec<f64>> {
    csv.lines()
        .skip(1)
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap_or(f64::NAN)).collect())
        .collect()
}

fn draws(spread: &str, design: Design, samples: u64) -> Vec<f64> {
    let run = Model::parse(PLAIN).first_run().variables(["Y"]).at([0.0]);
    let sweep =
        run.sweep().vary(&format!("A={spread}")).samples(samples).design(design).compile().unwrap();
    sweep.simulate(0..samples).values().chunks(4).map(|row| row[1]).collect()
}

#[test]
fn each_member_is_its_single_run_bit_for_bit() {
    let model = "L X.K=X.J+DT*(NORMRN(0,1)-TABHL(T,X.J,0,2,1)/D)\nN X=1\nT T=0/1/3\nC D=2\nSPEC DT=.5/LENGTH=5";
    let folder = Folder::with(&[("m.dyn", model)]);
    let call = "sweep m.dyn --vary D=uniform(1,3) --vary T(2)=normal(1,.1) --vary X=1/2 --vary SEED --samples 35 --vars X --at 5 --format csv";
    let csv = folder.output(call);
    assert!(csv.starts_with("SAMPLE,D,T(2),INITIAL_X,SEED,TIME,X\n") && csv.lines().count() == 71);
    for line in csv.lines().skip(1).step_by(23) {
        let [_, d, t, x, seed, _, end] = line.split(',').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let alone = format!(
            "run m.dyn --set D={d} --set T(2)={t} --set X={x} --seed {seed} --vars X --at 5 --format csv"
        );
        assert_eq!(folder.output(&alone), format!("TIME,X\n5,{end}\n"));
    }
}

#[test]
fn threads_change_nothing_and_shards_add_up() {
    let folder =
        Folder::with(&[("m.dyn", &format!("{PLAIN}VARY A=UNIFORM(0,1)\nVARY B=LOGNORMAL(0,1)"))]);
    for design in ["random", "lhs", "sobol"] {
        let output = |flags: &str| {
            folder.output(&format!(
                "sweep m.dyn --samples 1500 --design {design} --format csv {flags}"
            ))
        };
        for kind in ["", "--summary", "--sobol"] {
            assert_eq!(
                output(&format!("{kind} --threads 1")),
                output(&format!("{kind} --threads 3"))
            );
        }
        let shards: Vec<_> =
            (0..7).flat_map(|part| rows(&output(&format!("--shard {part}/7")))).collect();
        assert_eq!(shards, rows(&output("")));
        assert_ne!(output("--seed 1"), output(""));
    }
    assert_eq!(
        draws("uniform(0,1)", Design::Random, 10),
        draws("uniform(0,1)", Design::Random, 99)[..10]
    );
}

#[test]
fn each_distribution_has_its_mean_and_variance() {
    let e = std::f64::consts::E;
    for (spread, mean, variance) in [
        ("uniform(1,4)", 2.5, 0.75),
        ("loguniform(1,EXP(1))", e - 1.0, (e * e - 1.0) / 2.0 - (e - 1.0).powi(2)),
        ("normal(3,2)", 3.0, 4.0),
        ("normal(0,1,0,99)", 0.797_884_56, 0.363_380_23),
        ("normal(0,1,9,99)", 9.108_523_1, 0.011_514_8),
        ("lognormal(0,.5)", e.powf(0.125), e.powf(0.5) - e.powf(0.25)),
        ("triangular(0,1,5)", 2.0, 21.0 / 18.0),
    ] {
        let values = draws(spread, Design::LatinHypercube, 20_000);
        assert_near(values.iter().sum::<f64>() / 2e4, mean, 1e-3);
        assert_near(
            values.iter().map(|own| (own - mean).powi(2)).sum::<f64>() / 2e4,
            variance,
            0.01 * variance,
        );
    }
}

#[test]
fn a_hypercube_and_a_sequence_fill_every_stratum() {
    for (design, count) in [(Design::LatinHypercube, 777), (Design::Sobol, 1024)] {
        let strata: HashSet<_> = draws("uniform(0,1)", design, count)
            .iter()
            .map(|own| (own * count as f64) as u64)
            .collect();
        assert_eq!(strata.len() as u64, count);
    }
}

#[test]
fn lists_grids_and_rows_give_their_members_in_order() {
    let folder = Folder::with(&[("m.dyn", PLAIN), ("rows.csv", "b;A\n0,5;1\n2;3\n")]);
    let members =
        |flags| folder.output(&format!("sweep m.dyn {flags} --vars Y --at 1 --format csv"));
    assert_eq!(
        members("--vary A=0,1 --vary B=grid(.1,.3,3)"),
        "SAMPLE,A,B,TIME,Y\n0,0,0.1,1,0.2\n1,0,0.2,1,0.4\n2,0,0.3,1,0.6\n3,1,0.1,1,1.2\n4,1,0.2,1,1.4\n5,1,0.3,1,1.6\n"
    );
    assert_eq!(members("--rows rows.csv"), "SAMPLE,B,A,TIME,Y\n0,0.5,1,1,2\n1,2,3,1,7\n");
    assert_eq!(
        folder.json("sweep m.dyn --rows rows.csv --vars Y")["members"][1]["variables"]["Y"][2],
        11.0
    );
}

#[test]
fn a_summary_has_the_statistics_of_the_members_that_got_so_far() {
    let folder =
        Folder::with(&[("m.dyn", &format!("{PLAIN}RUN\nA LENGTH.K=IF(A>2,2,1)\nRUN ends"))]);
    let summary = folder
        .output("sweep m.dyn --run ends --vary A=grid(0,4,5) --vars Y --summary --format csv");
    let rows = rows(&summary);
    assert_eq!(rows[0][1..], [0.0, 5.0, 2.0, 2.5_f64.sqrt(), 0.0, 0.2, 1.0, 2.0, 3.0, 3.8, 4.0]);
    assert_eq!(rows[2][1..4], [2.0, 2.0, 15.5]);
}

#[test]
fn a_member_that_fails_is_named_and_spoils_no_other() {
    let model = "A Y.K=1/(A-TIME.K)\nC A=9\nCHECK Y.K<.9   stays low\nCHECK AT 0 Y.K=1/9\nSPEC DT=1/LENGTH=3";
    let folder = Folder::with(&[("m.dyn", model)]);
    let finished =
        folder.dynsim("sweep m.dyn --vary A=9/2/8/4/7 --vars Y -o all.csv -o summary.txt");
    assert_eq!(finished.status, 1);
    for words in [
        "Y is infinite at time 2",
        "member 1 (A=2)",
        "fails at time 1: stays low",
        "member 3 (A=4): A check fails at time 3",
    ] {
        assert!(finished.messages.contains(words), "{}", finished.messages);
    }
    assert_eq!(rows(&folder.read("all.csv")).len(), 18);
    assert!(folder.read("summary.txt").contains("1 stopped early. 2 failed a check."));
}

/// Ishigami's function has its indices in closed form.
#[test]
fn sobol_indices_hold_the_exact_ones_in_their_intervals() {
    let varied: String =
        ["A", "B", "C"].map(|own| format!("VARY {own}=UNIFORM(-PI,PI)\n")).concat();
    let folder = Folder::with(&[(
        "m.dyn",
        &format!(
            "A Y.K=1E6+SIN(A)+7*SIN(B)**2+.1*C**4*SIN(A)\nC A=0/B=0/C=0\n{varied}SPEC DT=1/LENGTH=0"
        ),
    )]);
    for (design, tolerance) in [("sobol", 0.01), ("random", 0.03)] {
        let found =
            folder.json(&format!("sweep m.dyn --sobol --vars Y --samples 8192 --design {design}"));
        for (index, exact) in found["indices"].as_array().unwrap().iter().zip([
            [0.3139, 0.5576],
            [0.4424, 0.4424],
            [0.0, 0.2437],
        ]) {
            for (kind, exact) in ["first", "total"].into_iter().zip(exact) {
                let [low, high] =
                    ["low", "high"].map(|end| index[format!("{kind}_{end}")].as_f64().unwrap());
                assert!((low..high).contains(&exact) && high - low < 0.1, "{design}: {index}");
                assert_near(index[kind].as_f64().unwrap(), exact, tolerance);
            }
        }
    }
}

#[test]
fn a_tornado_ranks_the_constants_that_matter() {
    let found =
        Folder::with(&[("m.dyn", PLAIN)]).output("sweep m.dyn --tornado 50 --vars Y --format csv");
    assert_eq!(
        found,
        "VARIABLE,TIME,PARAMETER,VALUE,BASE,LOWERED,RAISED\nY,2,B,3,13,7,19\nY,2,A,1,13,12.5,13.5\n"
    );
}

#[test]
fn faults_in_the_set_up_are_named() {
    let folder = Folder::with(&[("m.dyn", PLAIN)]);
    for (flags, message) in [
        ("", "Nothing varies"),
        ("--vary A", "Say how it varies"),
        ("--vary AA=1/2", "Did you mean A?"),
        ("--vary A=gauss(0,1)", "no distribution named GAUSS"),
        ("--vary A=uniform(2,1)", "LOW must not be above HIGH"),
        ("--vary A=1/2 --vary A=3/4", "named twice"),
        ("--vary DT=1/2", "shapes the model"),
        ("--vary A=1/2 --samples 9", "Nothing is drawn"),
        ("--vary A=uniform(0,1) --samples 1e15", "trillion"),
    ] {
        folder.refuses(&format!("sweep m.dyn {flags}"), message);
    }
}
