//! The classic models against values from outside.

use dynsim::{Method, Model};

use crate::support::{Finished, Folder, assert_near, last, series, simulate};

/// The retail store of Pugh's DYNAMO User's Manual (1963), in that manual's notation.
const RETAIL_STORE: &str = "\
RUN  1963
7R   RRR.KL=1000+RCR.K
45A  RCR.K=STEP(100,5)
3L   RSR.K=RSR.J+(DT)(1/8)(RRR.JK-RSR.J)
6N   RSR=RRR
12A  IDR.K=(8)(RSR.K)
40R  PSR.KL=RRR.JK+(1/4)(IDR.K-IAR.K)
39R  SRR.KL=DELAY3(PSR.JK,2)
1L   IAR.K=IAR.J+(DT)(SRR.JK-SSR.JK)
6N   IAR=IDR
54R  SSR.KL=MIN(UOR.K/1,IAR.K/DT)
1L   UOR.K=UOR.J+(DT)(RRR.JK-SSR.JK)
6N   UOR=RRR
SPEC DT=0.1/LENGTH=32";

#[test]
fn the_retail_store_gives_the_figures_printed_in_1963() {
    let results = simulate(RETAIL_STORE);
    for (time, printed) in [
        (4.0, [8000.0, 1000.0, 1000.0, 8000.0, 1000.0]),
        (6.0, [7968.0, 1065.1, 1131.6, 8094.6, 1015.2]),
        (8.0, [7929.0, 1095.8, 1180.6, 8251.5, 1118.5]),
        (12.0, [8192.1, 1099.9, 1169.1, 8468.3, 1181.8]),
        (20.0, [8607.1, 1100.0, 1117.9, 8678.8, 1124.6]),
        (32.0, [8756.3, 1100.0, 1104.2, 8773.2, 1105.5]),
    ] {
        for (name, printed) in ["IAR", "UOR", "PSR", "IDR", "SRR"].into_iter().zip(printed) {
            // Half a printed digit, and a little for the IBM 7090's shorter numbers.
            assert_near(results.value(name, time).unwrap(), printed, 0.06);
        }
    }
}

#[test]
fn the_library_passes_its_checks_and_snapshots() {
    let finished = Finished::from(
        Folder::with(&[])
            .command("test models")
            .current_dir(env!("CARGO_MANIFEST_DIR"))
            .output()
            .unwrap(),
    );
    assert!(
        finished.status == 0 && !finished.out.contains("stale"),
        "{}{}",
        finished.out,
        finished.messages
    );
}

/// Values, to ten digits, from an implementation of the language that shares no code with this one.
#[track_caller]
fn check(model: &str, name: &str, runs: &[(&str, f64, f64)]) {
    let model = Model::load(model).unwrap();
    for &(run, time, expected) in runs {
        let results = model.run(run).unwrap().variables([name]).at([time]).simulate().unwrap();
        assert_near(last(&results, name), expected, 1e-9 * expected);
    }
}

#[test]
fn world3s_population_sector_alone() {
    check(
        "one-level",
        "POP",
        &[
            ("growth", 2100.0, 9000939501.0),
            ("low-income", 2100.0, 1692665971.0),
            ("high-income", 2100.0, 2017732566.0),
            ("two-children", 2100.0, 4178904355.0),
            ("limits", 2100.0, 6683366846.0),
        ],
    );
    check(
        "four-level",
        "POP",
        &[
            ("growth", 2100.0, 12311818870.0),
            ("low-income", 2100.0, 1855348127.0),
            ("high-income", 2100.0, 2496883294.0),
            ("two-children", 2100.0, 4976324596.0),
            ("limits", 2100.0, 7859281780.0),
        ],
    );
    check(
        "fifteen-level",
        "POP",
        &[
            ("growth", 2100.0, 19744981820.0),
            ("low-income", 2100.0, 2281013696.0),
            ("high-income", 2100.0, 3495472049.0),
            ("two-children", 2100.0, 6904007806.0),
            ("limits", 2100.0, 10816988840.0),
        ],
    );
}

#[test]
fn world3_with_the_listings_slip_equals_simlin() {
    // The typed listing looks service jobs up by IOPC. Simlin 0.8.5 gives this for it.
    let slip = "INCLUDE world3\nA JPSCU.K=TABHL(JPSCUT,IOPC.K,50,800,150)*1E-3\nRUN as typed";
    let results =
        Model::parse(slip).run("as typed").unwrap().variables(["POP"]).simulate().unwrap();
    assert_near(last(&results, "POP"), 4_011_555_202.025_602, 1e-3);
}

#[test]
fn the_deer_follow_the_logistic_curve() {
    let results =
        Model::load("growth").unwrap().first_run().method(Method::Rk4).simulate().unwrap();
    for (time, deer) in results.times().iter().zip(series(&results, "DEER")) {
        assert_near(deer, 1000.0 / (1.0 + 49.0 * (-0.3 * time).exp()), 1e-4);
    }
}

#[test]
fn the_epidemic_obeys_the_final_size_equation() {
    let run = Model::load("epidemic").unwrap().first_run().method(Method::Rk4).set("LENGTH", 300.0);
    let spared = last(&run.simulate().unwrap(), "SUSCEPTIBLE");
    assert_near((9990.0 / spared).ln(), 2.5 * (1.0 - spared / 10_000.0), 1e-7);
}

#[test]
fn every_library_model_is_clean_and_described() {
    let folder = Folder::with(&[]);
    let listing = folder.output("models");
    let models = listing.lines().skip(1).take_while(|line| !line.is_empty());
    for name in models.map(|line| line.split_whitespace().next().unwrap()) {
        let model = Model::load(name).unwrap();
        assert!(model.check().unwrap().is_empty(), "{name}");
        let json =
            folder.output(&format!("run {name} --all --every 1e9 --set LENGTH=-1e9 --format json"));
        let json: serde_json::Value = serde_json::from_str(&json).unwrap();
        for run in json["runs"].as_array().unwrap() {
            for (variable, fields) in run["variables"].as_object().unwrap() {
                assert!(
                    fields["description"] != "" && fields["unit"] != "",
                    "{variable} in {name}"
                );
            }
        }
    }
}
