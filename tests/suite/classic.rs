//! The classic models against values from outside.

use dynsim::{Method, Model};

use crate::support::{Folder, assert_near, last, series, simulate};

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

/// Values, to ten digits, from an implementation of the language that shares no code with this one.
#[track_caller]
fn check(model: &str, name: &str, runs: &[(&str, f64, f64)]) {
    let model = Model::load(model).unwrap();
    for &(run, time, expected) in runs {
        let results = model.run(run).unwrap().variables([name]).at([time]).simulate().unwrap();
        assert!(results.warnings().is_empty(), "{:?}", results.warnings());
        assert_near(last(&results, name), expected, 1e-9 * expected);
    }
}

#[test]
fn world2() {
    check("world2", "P", &[("1", 2100.0, 3699743304.0)]);
}

#[test]
fn world3() {
    check(
        "world3",
        "POP",
        &[
            ("standard", 2100.0, 3992412925.0),
            ("double-resources", 2100.0, 3915710798.0),
            ("tenfold-resources", 2100.0, 2880116600.0),
            ("farm-allocation", 2100.0, 4465996816.0),
            ("longer-capital-life", 2100.0, 3104259125.0),
            ("longer-life-lower-yield", 2100.0, 4384404573.0),
            ("exploration", 2100.0, 3047703678.0),
            ("recycling", 2100.0, 2880116600.0),
            ("air-pollution-control", 2100.0, 2880116600.0),
            ("pollution-control", 2100.0, 10639120810.0),
            ("higher-yields", 2100.0, 8126344899.0),
            ("land-protection", 2100.0, 12037090400.0),
            ("exponential-technology", 2040.0, 10506639000.0),
            ("adaptive-technology", 2100.0, 12263546030.0),
            ("adaptive-capped", 2100.0, 7035120938.0),
            ("adaptive-with-costs", 2100.0, 10057680230.0),
            ("adaptive-with-delays", 2100.0, 8209018655.0),
            ("growth-bias", 2100.0, 10192187830.0),
            ("two-children", 2100.0, 2400759191.0),
            ("capital-lifetimes", 2100.0, 3996070015.0),
            ("food-and-services", 2100.0, 5557644063.0),
            ("population-and-output", 2100.0, 3254077363.0),
            ("equilibrium-discrete", 2100.0, 5497333621.0),
            ("equilibrium-adaptive", 2100.0, 4993210215.0),
            ("policies-in-2000", 2100.0, 5837808567.0),
        ],
    );
}

#[test]
fn urban() {
    check(
        "urban",
        "U",
        &[
            ("growth", 250.0, 377233.0406),
            ("job-program", 300.0, 416721.3479),
            ("training-program", 300.0, 381932.7661),
            ("tax-subsidy", 300.0, 407043.2844),
            ("low-cost-housing", 300.0, 372830.8352),
            ("revival", 300.0, 334745.9545),
        ],
    );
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
