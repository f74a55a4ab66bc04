//! `dynsim optimize`, against optima in closed form and those of an independent implementation.

use crate::support::{Folder, assert_near, numbers};

const VALLEY: &str = "A F.K=100*(Y-X**2)**2+(1-X)**2\nA G.K=-F.K\nC X=-1.2/Y=1\nSPEC DT=1/LENGTH=0";

#[test]
fn rosenbrocks_valley_is_followed_to_its_end() {
    let folder = Folder::with(&[("m.dyn", VALLEY)]);
    for flags in ["--minimize F", "--maximize G", "--minimize F --derivative-free"] {
        let best = folder.json(&format!("optimize m.dyn --free X,Y {flags}"));
        assert_near(best["parameters"]["X"]["value"].as_f64().unwrap(), 1.0, 1e-5);
    }
    let bounded = folder.json("optimize m.dyn --free X(*,.5),Y --minimize F");
    assert_near(bounded["objective"].as_f64().unwrap(), 0.25, 1e-9);
}

/// Investing all until one unit of time before the end, and then nothing, is the textbook optimum.
#[test]
fn a_control_switches_where_theory_says_and_its_rerun_keeps_the_objective() {
    let model = "FOR W=0,29\nC SHARE(W)=.5\nA U.K=TABST(SHARE,TIME.K,0,2.9,.1)
        L X.K=X.J+DT*U.J*X.J\nN X=1\nL USED.K=USED.J+DT*(1-U.J)*X.J*.99\nN USED=0
        FREE SHARE(0,1)\nMAXIMIZE USED\nSPEC DT=.1/LENGTH=3\n";
    let folder = Folder::with(&[("m.dyn", model)]);
    let best = folder.json("optimize m.dyn");
    let shares = numbers(&best["parameters"]["SHARE"]["value"]);
    assert_eq!([&shares[..19], &shares[20..]], [&[1.0; 19][..], &[0.0; 10]]);
    assert_near(best["objective"].as_f64().unwrap(), 0.99 * 1.1_f64.powi(20), 1e-9);

    folder.write("both.dyn", model.to_owned() + &folder.output("optimize m.dyn --format dyn"));
    let rerun = folder.json("run both.dyn --run best --vars USED --at 3");
    assert_eq!(rerun["runs"][0]["variables"]["USED"]["values"][0], best["objective"]);
}

#[test]
fn immigration_is_at_its_bound_until_week_274() {
    let best = Folder::with(&[]).json("optimize canada-policy --run t1");
    assert_near(best["objective"].as_f64().unwrap(), 23_101.915, 1e-3);
    let policy = numbers(&best["parameters"]["IMMIGRATION"]["value"]);
    assert_eq!(policy.iter().position(|&own| own < 0.99 * 5e-4), Some(274));
}

#[test]
fn what_cannot_be_optimised_is_refused() {
    let folder = Folder::with(&[("m.dyn", VALLEY)]);
    folder.refuses("optimize m.dyn --free X", "nothing to minimise");
    folder.refuses("optimize m.dyn --free X --maximize F", "did not converge");
    folder.refuses("optimize m.dyn --free X --minimize H", "no variable named H");
}
