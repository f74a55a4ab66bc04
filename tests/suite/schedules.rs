//! The model schedules. Their own CHECK cards hold their values; here they are fitted.

use dynsim::{Data, Model, Residual};

use crate::support::{Folder, assert_near, assert_series, series, simulate};

#[test]
fn each_schedule_recovers_its_parameters_from_its_own_curve() {
    for (name, changes) in [
        ("heligman-pollard", [("P4", 11.0), ("P6", 23.0)]),
        ("rogers-mortality", [("P4", 0.09), ("P6", 20.0)]),
        ("coale-trussell", [("P2", 1.1), ("P4", 15.2)]),
        ("coale-trussell-mean", [("P3", 5.0), ("P4", 23.5)]),
        ("double-exponential", [("P2", 27.0), ("P4", 0.12)]),
        ("rogers-castro", [("P4", 22.0), ("P6", 0.3)]),
        ("rogers-castro-slope", [("P4", 18.0), ("P8", 0.04)]),
    ] {
        let run = Model::load(name).unwrap().first_run();
        let truth = changes.iter().fold(run.clone(), |run, (name, value)| run.set(name, *value));
        let mut csv = Vec::new();
        truth.variables(["RATE"]).simulate().unwrap().write_csv(&mut csv).unwrap();
        let fit = run.search().fit(&Data::parse(str::from_utf8(&csv).unwrap()).unwrap()).unwrap();
        for (parameter, value) in changes {
            assert!(
                (fit.value(parameter).unwrap() / value - 1.0).abs() < 1e-5,
                "{name}: {}",
                fit.to_json()
            );
        }
    }
}

/// SciPy's `least_squares` reaches the same sum from the same start; see `benches/fits.py`.
#[test]
fn heligman_pollard_fits_the_table_of_1941() {
    let search = Model::load("heligman-pollard").unwrap().first_run().search();
    let search = search.matching("RATE", "risk").range(0.0, 95.0).residual(Residual::Logarithmic);
    let fit = search.fit(&Data::load("cso-1941").unwrap()).unwrap();
    assert!(fit.converged() && fit.messages().is_empty(), "{:?}", fit.messages());
    assert_near(fit.objective(), 0.008_041_957, 1e-8);
    assert_near(fit.value("P9").unwrap(), 0.02258, 1e-9);
}

/// The figures are from an independent implementation, at the schedule's defaults.
#[test]
fn the_measures_are_those_of_the_reference() {
    let folder = Folder::with(&[]);
    folder.output("run rogers-castro --vars RATE -o own.csv");
    let fit = folder.json("fit rogers-castro --data own.csv --free P10,P11");
    for (name, value) in [
        ("mean_age", 33.12656),
        ("percent_0_14", 18.71174),
        ("percent_65_up", 11.76147),
        ("low_point", 15.40579),
        ("high_point", 23.32294),
        ("retirement_peak", 63.12623),
        ("labour_shift", 7.917151),
        ("jump", 0.0305067),
        ("parental_shift", 31.0),
        ("DELTA1C", 6.666667),
        ("SIGMA3", 0.2),
    ] {
        assert_near(fit["measures"][name].as_f64().unwrap(), value, 2e-5 * value);
    }
}

#[test]
fn normalising_makes_the_curve_sum_to_one() {
    let folder = Folder::with(&[]);
    folder.output("run rogers-castro --vars RATE -o own.csv");
    let fit = folder.json("fit rogers-castro-slope --data own.csv --normalize");
    assert_near(fit["measures"]["gross_rate"].as_f64().unwrap(), 1.0, 1e-12);
}

#[test]
fn the_macros_equal_the_schedules() {
    for (name, call) in [
        ("heligman-pollard", "HELIGMAN_POLLARD(TIME.K,.001,.1,1E-5,10,.0002,20,.5,0,.01)"),
        ("coale-trussell", "COALE_TRUSSELL(TIME.K,.41,.2,1,14)"),
        ("rogers-castro", "ROGERS_CASTRO(TIME.K,.02,.1,.06,20,.1,.4,.0001,80,.5,.1,.003)"),
    ] {
        let own =
            simulate(&format!("INCLUDE schedules/formulas\nA F.K={call}\nSPEC DT=1/LENGTH=100"));
        assert_series(&own, "F", &series(&simulate(&format!("INCLUDE schedules/{name}")), "RATE"));
    }
}
