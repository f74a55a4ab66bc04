//! `dynsim fit`, on data whose parameters are known.

use std::fmt::Write;

use crate::support::{Folder, assert_near, numbers};

const MODEL: &str = "L POP.K=POP.J+DT*R*POP.J*(1-POP.J/CAP)\nN POP=10\nC R=.2/CAP=500/WHEN=6/U=1
A SWITCHED.K=CLIP(2,1,TIME.K,WHEN)\nA ROOT.K=SQRT(R-.1)*TIME.K\nA LINE.K=R*U*TIME.K
A LOOKED_UP.K=TABHL(TAB,TIME.K,0,20,10)\nT TAB=1/2/3\nSPEC DT=.5/LENGTH=20/METHOD=RK4\n";

fn with_data(header: &str, row: impl Fn(f64) -> String) -> Folder {
    let mut data = format!("time,{header}\n");
    (0..=20).for_each(|time| _ = writeln!(data, "{time},{}", row(f64::from(time))));
    Folder::with(&[("m.dyn", MODEL), ("d.csv", &data)])
}

fn logistic(time: f64) -> f64 {
    300.0 / (1.0 + 74.0 * (-0.35 * time).exp())
}

/// The fit converges, and each parameter is within a share of its value.
#[track_caller]
fn check(folder: &Folder, flags: &str, expected: &[(&str, f64)], share: f64) {
    let fit = folder.json(&format!("fit m.dyn --data d.csv {flags}"));
    for (name, value) in expected {
        assert_near(fit["parameters"][name]["value"].as_f64().unwrap(), *value, share * value);
    }
}

#[test]
fn constants_and_an_initial_value_are_recovered_with_each_residual() {
    let folder =
        with_data(
            "pop",
            |time| if time == 7.0 { String::new() } else { logistic(time).to_string() },
        );
    for kind in ["abs", "rel", "log"] {
        let flags = format!("--free R(0,1),CAP,POP(0,*) --residual {kind}");
        check(&folder, &flags, &[("R", 0.35), ("CAP", 300.0), ("POP", 4.0)], 1e-4);
    }
}

#[test]
fn table_entries_and_several_series_are_fitted_together() {
    let folder = with_data("looked up,line", |time| {
        format!("{},{}", 3.0 + (time - 10.0).abs() / 5.0, 0.4 * time)
    });
    let fit = folder.json("fit m.dyn --data d.csv --free TAB,R");
    assert_near(fit["parameters"]["R"]["value"].as_f64().unwrap(), 0.4, 1e-9);
    for (found, value) in
        numbers(&fit["parameters"]["TAB"]["value"]).into_iter().zip([5.0, 3.0, 5.0])
    {
        assert_near(found, value, 1e-9);
    }
}

#[test]
fn times_between_steps_groups_and_exposures_have_their_counterparts() {
    let folder = Folder::with(&[("m.dyn", MODEL)]);
    for (data, flags) in [
        ("t,line\n.3,.9\n7.1,21.3\n", ""),
        ("t,line\n0-4,6.75\n5-9,21.75\n", ""),
        ("t,line\n0,6.75\n5,21.75\n", "--grouped"),
        ("t,deaths,people\n1,30,10\n2,600,100\n", "--match LINE=deaths/people"),
        ("t,line\n1,3\n2,6\n3,9\n50,0\n", "--range 1,2"),
        ("t,line\n1,3\n2,8\n3,7\n", "--range 1,2+"),
    ] {
        folder.write("d.csv", data);
        check(&folder, &format!("--free R {flags}"), &[("R", 3.0)], 1e-9);
    }
}

#[test]
fn weights_give_the_weighted_mean() {
    let folder = Folder::with(&[("m.dyn", MODEL), ("d.csv", "t,line,w\n1,1,3\n1,5,1\n")]);
    check(&folder, "--free R --weight LINE=w", &[("R", 2.0)], 1e-9);
}

#[test]
fn a_trial_that_gives_nan_only_shortens_the_step() {
    check(&with_data("root", |time| (0.01 * time).to_string()), "--free R", &[("R", 0.1001)], 1e-9);
}

#[test]
fn a_switch_has_no_gradient_but_the_simplex_finds_it() {
    let folder = with_data("switched", |time| if time < 11.0 { "1" } else { "2" }.to_owned());
    folder.refuses("fit m.dyn --data d.csv --free WHEN(0,20)", "--derivative-free");
    check(&folder, "--free WHEN(0,20) --derivative-free", &[("WHEN", 10.5)], 0.05);
}

#[test]
fn parameters_at_a_bound_or_not_identifiable_are_named() {
    let folder = with_data("line", |time| (3.0 * time).to_string());
    let status = |free| {
        folder.json(&format!("fit m.dyn --data d.csv --free {free}"))["parameters"]["R"].clone()
    };
    assert_eq!(status("R(0,1)")["status"], "at_upper_bound");
    assert_eq!(status("R,U")["status"], "not_identifiable");
    assert!(status("R,U")["std_error"].is_null());
}

#[test]
fn more_starts_escape_a_local_optimum_on_any_number_of_threads() {
    let folder = with_data("y", |time| (0.9 * time).sin().to_string());
    folder.write("m.dyn", "A Y.K=SIN(W*TIME.K)\nC W=.2\nFREE W(0,2)\nSPEC DT=1/LENGTH=20");
    assert!(folder.json("fit m.dyn --data d.csv")["objective"].as_f64() > Some(1.0));
    check(&folder, "--starts 30", &[("W", 0.9)], 1e-8);
    let on =
        |threads| folder.json(&format!("fit m.dyn --data d.csv --starts 30 --threads {threads}"));
    assert_eq!(on(1), on(2));
}

#[test]
fn the_rerun_gives_the_fitted_values() {
    let folder = with_data("pop", |time| (logistic(time) + (3.0 * time).sin()).to_string());
    let call = "fit m.dyn --data d.csv --free R,POP --set CAP=300";
    folder.write("both.dyn", MODEL.to_owned() + &folder.output(&format!("{call} --format dyn")));
    let rerun = folder.json("run both.dyn --run fitted --vars POP --every 1");
    assert_eq!(
        rerun["runs"][0]["variables"]["POP"]["values"],
        folder.json(call)["series"][0]["fitted"]
    );
}

#[test]
fn many_data_sets_give_one_row_each() {
    let folder = with_data("north,south", |time| format!("{},{}", 2.0 * time, 4.0 * time));
    let summary =
        folder.output("fit m.dyn --data d.csv --each LINE --free R --summary --format csv");
    let rows: Vec<Vec<_>> = summary.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!([rows[1][0], rows[2][0], rows[0][4]], ["north", "south", "R"]);
    assert_near(rows[2][4].parse().unwrap(), 4.0, 1e-9);
}

#[test]
fn faults_in_the_set_up_are_named() {
    let folder = with_data("pop", |time| logistic(time).to_string());
    for (flags, message) in [
        ("", "Nothing is free"),
        ("--free CAPP", "Did you mean CAP?"),
        ("--free R(1,0)", "crossed"),
        ("--free R(.5,1)", "starts at 0.2, outside"),
        ("--free DT", "shapes the model"),
        ("--free LINE", "is an auxiliary"),
        ("--free R,CAP,POP --range 0,1", "2 observations cannot settle 3"),
        ("--free R --set LENGTH=10", "Row 13, column 1 (time) lies outside the run"),
        ("--free R,CAP --max-iterations 2", "did not converge"),
        ("--free R --match POPP=pop", "Did you mean POP?"),
    ] {
        folder.refuses(&format!("fit m.dyn --data d.csv {flags}"), message);
    }
}

#[test]
fn the_model_may_be_named_after_the_data() {
    let folder = with_data("line", |time| (3.0 * time).to_string());
    let fit = folder.json("fit --free R --data d.csv m.dyn");
    assert_near(fit["parameters"]["R"]["value"].as_f64().unwrap(), 3.0, 1e-9);
    assert_eq!(folder.dynsim("fit --free R --data d.csv d.csv").status, 2);
}
