//! `dynsim estimate`, against the tests and printed figures of Davis and Verner (1974).

use std::fmt::Write;

use crate::support::{Folder, assert_near, numbers};

#[test]
fn the_table_of_1941_gives_the_printed_densities() {
    let found = Folder::with(&[]).json("estimate density cso-1941");
    let density = numbers(&found["series"][1]["density"]);
    for (age, printed) in [
        (0, 1_038_460.0),
        (1, 1_008_672.0),
        (2, 995_297.0),
        (3, 992_581.0),
        (97, 1363.0),
        (99, 262.0),
    ] {
        assert_near(density[age], printed, 1.5);
    }
}

#[test]
fn uneven_groups_keep_their_totals_and_a_straight_density() {
    let folder = Folder::with(&[("d.csv", "age,people\n0,99.5\n1-4,388\n5-14,900\n15-19,412.5\n")]);
    let found = folder.json("estimate density d.csv");
    for (people, age) in numbers(&found["series"][0]["values"]).into_iter().zip(0..) {
        assert_near(people, 99.5 - f64::from(age), 1e-9);
    }
    assert_eq!(numbers(&found["start"]).len(), 20);
}

#[test]
fn yearly_rates_keep_each_mean_and_stay_above_zero() {
    let rates = [0.047, 0.226, 0.221, 0.131, 0.063, 0.019, 0.001];
    let rows: String =
        rates.iter().zip((15..).step_by(5)).map(|(rate, age)| format!("{age},{rate}\n")).collect();
    let folder = Folder::with(&[("d.csv", &format!("age,rate\n{rows}"))]);
    let yearly = numbers(&folder.json("estimate density d.csv --rates")["series"][0]["values"]);
    assert!(
        yearly.iter().all(|&own| own >= 0.0) && yearly[..9].is_sorted_by(|a, b| a < b),
        "{yearly:?}"
    );
    yearly
        .chunks(5)
        .zip(rates)
        .for_each(|(group, rate)| assert_near(group.iter().sum::<f64>() / 5.0, rate, 1e-15));
}

#[test]
fn income_mobility_is_recovered_within_the_printed_errors() {
    let mobility = |x: f64, s: f64| (x + 20.0) * (80.0 - x) / 1e4 * (s + 10.0) / 200.0;
    let grid = |last: i32, step| (0..=last).step_by(step).map(f64::from);
    let places = || {
        grid(20, 2)
            .flat_map(|t| grid(60, 10).flat_map(move |x| grid(100, 10).map(move |s| (t, x, s))))
    };
    let mut data = "t,age,income,p,r,mu\n".to_owned();
    for (t, x, s) in places() {
        let stretch = ((t * t * (t / 3.0 + 30.0 - x) + t * (x - 80.0) * (x + 20.0)) / 2e6).exp();
        let (loss, from) = (0.0003 * x + 0.0006, (s + 10.0) * stretch - 10.0);
        let lost = (t - 0.005 * t * t) * loss - 0.0003 * t * t * (0.5 - 0.01 * t / 6.0);
        let p = stretch
            * ((t - x) / 200.0 - lost).exp()
            * from
            * (2.0 * from * from - 405.0 * from + 21_000.0)
            / 540.0;
        let known = if s == 100.0 { mobility(x, s).to_string() } else { String::new() };
        _ = writeln!(data, "{t},{x},{s},{p},{},{known}", (1.0 - 0.01 * t) * loss);
    }
    let found = Folder::with(&[("d.csv", &data)])
        .json("estimate drift d.csv --age age --loss r --known mu");
    let velocities = found["velocity"].as_array().unwrap().iter().flat_map(numbers);
    for ((t, x, s), velocity) in places().zip(velocities).filter(|((.., s), _)| *s > 0.0) {
        let is_inside = t % 20.0 > 0.0 && x % 60.0 > 0.0;
        let tolerance = if is_inside {
            0.01
        } else if s >= 20.0 {
            0.017
        } else {
            0.04
        };
        assert_near(velocity / mobility(x, s), 1.0, tolerance);
    }
}

/// A column for each position from 0 to 50, and a row for each second year.
fn drift_of(density: impl Fn(f64, f64) -> f64) -> serde_json::Value {
    let mut data: String = (0..=50).fold("TIME".to_owned(), |header, x| format!("{header},F({x})"));
    for t in (0..=20).step_by(2).map(f64::from) {
        _ = write!(data, "\n{t}");
        (0..=50).for_each(|x| _ = write!(data, ",{}", density(f64::from(x), t)));
    }
    Folder::with(&[("d.csv", &data)]).json("estimate drift d.csv")
}

#[test]
fn a_shift_of_fertility_is_one_term() {
    let pace = |t: f64| 1.0 + 0.4 * (t / 6.0).sin();
    let found = drift_of(|x, t| {
        let w = (-(2.4 + t - 2.4 * (t / 6.0).cos()) / 400.0).exp();
        0.01 * x * w * w * (1.0 - (x * w / 8.0).cos())
    });
    let [term] = &found["terms"].as_array().unwrap()[..] else { panic!("{found}") };
    let (a, d) = (numbers(&term["a"]), numbers(&term["d"]));
    let scale = pace(2.0) / a[1];
    a.iter()
        .zip(0..)
        .for_each(|(a, row)| assert_near(a * scale, pace(2.0 * f64::from(row)), 0.005));
    d[..50].iter().zip(0..).for_each(|(d, x)| assert_near(d / scale, f64::from(x) / 400.0, 4e-4));
    assert!(d[50].is_nan(), "the density there is too thin");
}

#[test]
fn a_shift_and_a_stretch_are_two_terms() {
    let found = drift_of(|x, t| {
        let width = 8.0 + (t / 3.0).sin();
        (-((x - 22.0 - 0.3 * t) / width).powi(2)).exp() / width
    });
    assert_eq!(found["terms"].as_array().unwrap().len(), 2);
}

#[test]
fn faulty_groups_and_grids_are_named() {
    let folder = Folder::with(&[]);
    let grid: String = (0..16).map(|cell| format!("{},{},1\n", cell / 4, cell % 4)).collect();
    for (kind, data, message) in [
        ("density", "age,n\n0-4,1\n10-14,2\n", "Row 3, column 1 (age) does not start where"),
        ("density", "age,n\n0,1\n5,\n10,2\n", "Row 3, column 2 (n) has no value"),
        ("density", "age,n\n0,1\n", "two groups or more"),
        ("density", "age,n\n0,1\n1e9,1\n", "limit of a million"),
        ("drift", "t,x,p\n0,0,1\n1,0,1\n", "T has 2 values"),
        ("drift", &format!("t,x,p\n{grid}4,0,1\n"), "no density for T 4, X 1"),
        ("drift", &format!("t,x,p\n{grid}3,3,2\n"), "second density for T 3, X 3"),
        ("drift", "t,a,b,c\n0,1,2,3\n", "--along"),
    ] {
        folder.write("d.csv", data);
        folder.refuses(&format!("estimate {kind} d.csv"), message);
    }
}
