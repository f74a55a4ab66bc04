//! The schemes for partial differential equations.

use dynsim::{Method, Model, Results};

use crate::support::{assert_near, assert_series, last, series};

fn river(run: &str, cells: f64) -> Results {
    Model::load("river")
        .unwrap()
        .run(run)
        .unwrap()
        .set("CELLS", cells)
        .variables(["ERROR", "AMOUNT", "OUTFLOW"])
        .simulate()
        .unwrap()
}

#[test]
fn each_scheme_has_its_order_of_convergence() {
    for (run, cells, order, within) in [
        ("upwind", 800.0, 1.0, 0.1),
        ("lax-wendroff", 200.0, 2.0, 0.05),
        ("diffusion", 100.0, 2.0, 0.05),
    ] {
        let [coarse, fine] = [cells, 2.0 * cells].map(|cells| last(&river(run, cells), "ERROR"));
        assert_near((coarse / fine).log2(), order, within);
    }
}

#[test]
fn each_scheme_conserves_with_uneven_coefficients() {
    for (call, inflow) in [
        ("UPWIND(U.K,V,.5,3,CHANGE.K)", 3),
        ("LAX_WENDROFF(U.K,V,.5,3,CHANGE.K)", 3),
        ("LAX_WENDROFF(U.K,V,.5,CHANGE.K)", 0),
        ("0*DIFFUSION(U.K,D,.5,CHANGE.K)", 0),
    ] {
        let model = Model::parse(&format!(
            "INCLUDE upwind\nINCLUDE lax-wendroff\nINCLUDE diffusion
             FOR X=0,19
             N V(X)=SIN(X/2-1)+.3
             N D(X)=ABS(V(X))/2
             N U(X)=1+MOD(X,3)
             L U.K(X)=U.J(X)+DT*CHANGE.J(X)
             A OUT.K={call}
             L LEDGER.K=LEDGER.J+DT*({inflow}-OUT.J)
             N LEDGER=AMOUNT
             A AMOUNT.K=SUM(U.K)*.5
             SPEC DT=.1/LENGTH=3"
        ));
        for method in [Method::Euler, Method::Rk4] {
            let results = model.first_run().method(method).simulate().unwrap();
            assert!(results.warnings().is_empty(), "{:?}", results.warnings());
            assert_series(&results, "AMOUNT", &series(&results, "LEDGER"));
            assert_ne!(last(&results, "U(7)"), 2.0);
        }
    }
}

#[test]
fn a_step_past_the_stability_limit_is_reported_and_one_on_it_is_not() {
    for (run, limit) in [("upwind", 0.1), ("lax-wendroff", 0.1), ("diffusion", 0.2)] {
        let warnings = |dt| {
            let run =
                Model::load("river").unwrap().run(run).unwrap().set("DT", dt).set("LENGTH", 1.0);
            run.variables(["AMOUNT"]).simulate().unwrap().warnings().len()
        };
        assert_eq!([warnings(limit), warnings(limit * 1.01)], [0, 1], "{run}");
    }
}
