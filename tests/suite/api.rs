//! The Rust interface.

use std::sync::Arc;

use dynsim::{Data, Model, Search};

use crate::support::{Folder, assert_near, assert_series, last, series, simulate, warnings};

#[test]
fn a_batch_equals_single_runs_and_the_same_run_with_constants_set() {
    let run = Model::load("world3").unwrap().first_run().variables(["POP", "PPOLX"]).every(50.0);
    let compiled = run.compile(&["NRI", "PPTD", "P1"]).unwrap();
    let members: Vec<_> =
        (0..19).map(|n| [5e11 * f64::from(n + 1), 10.0 + f64::from(n), 6e8]).collect();
    for (inputs, batched) in members.iter().zip(compiled.simulate_batch(&members)).step_by(6) {
        let set = run.clone().set("NRI", inputs[0]).set("PPTD", inputs[1]).set("P1", inputs[2]);
        let batched = series(&batched.unwrap(), "POP");
        assert_eq!(batched, series(&compiled.simulate(inputs).unwrap(), "POP"));
        assert_eq!(batched, series(&set.simulate().unwrap(), "POP"));
    }
}

#[test]
fn no_state_leaks_from_one_run_to_the_next() {
    let model =
        Model::parse("A X.K=DELAY3(TIME.K,D)+DELAYF(TIME.K,D)\nC D=1\nSPEC DT=1/LENGTH=100");
    let compiled = model.first_run().compile(&["D"]).unwrap();
    let members: Vec<_> = (0..40).map(|n| [if n % 17 == 0 { 30.0 } else { 60.0 }]).collect();
    let results: Vec<_> = compiled
        .simulate_batch(&members)
        .into_iter()
        .map(|own| series(&own.unwrap(), "X"))
        .collect();
    assert!(results[0] == results[17] && results[0] == results[34] && results[0] != results[1]);
}

#[test]
fn members_end_and_fail_on_their_own() {
    let model = Model::parse("A X.K=1/(TIME.K-POLE)\nC POLE=0\nSPEC DT=1/LENGTH=9");
    let compiled = model.first_run().compile(&["POLE", "LENGTH"]).unwrap();
    let results = compiled.simulate_batch(&[
        &[-1.0, 1.0][..],
        &[2.0, 5.0],
        &[3.0, 2.0],
        &[1.0],
        &[-2.0, 6.0],
    ]);
    let said =
        |member: usize| results[member].as_ref().unwrap_err().messages()[0].text().to_owned();
    assert_series(results[0].as_ref().unwrap(), "X", &[1.0, 0.5]);
    assert_eq!(said(1), "X is infinite at time 2.");
    assert_eq!(last(results[2].as_ref().unwrap(), "X"), -1.0);
    assert_eq!(said(3), "The run has 2 inputs, not 1.");
    assert_eq!(last(results[4].as_ref().unwrap(), "X"), 0.125);
}

#[test]
fn what_shapes_the_model_cannot_be_an_input() {
    let error = Model::load("growth").unwrap().first_run().compile(&["DT"]).unwrap_err();
    assert_eq!(error.messages()[0].text(), "DT shapes the model, so it cannot be varied.");
}

#[test]
fn setting_a_level_sets_its_start() {
    let run = Model::parse("L POP.K=POP.J+DT\nN POP=0\nSPEC DT=1/LENGTH=2").first_run();
    assert_series(&run.set("pop", 5.0).simulate().unwrap(), "POP", &[5., 6., 7.]);
}

#[test]
fn what_is_not_needed_is_not_computed() {
    let run = Model::parse("A GOOD.K=1\nA BAD.K=1/0\nSPEC DT=1/LENGTH=1").first_run();
    assert!(run.simulate().is_err());
    assert_eq!(run.variables(["GOOD"]).simulate().unwrap().names(), ["GOOD"]);
}

#[test]
fn a_fault_beyond_the_last_step_is_none() {
    assert_series(
        &simulate("L X.K=X.J+DT/(1-TIME.J)\nN X=0\nSPEC DT=1/LENGTH=1"),
        "X",
        &[0.0, 1.0],
    );
}

#[test]
fn no_row_is_lost_and_rows_off_the_grid_carry_their_true_time() {
    let run = Model::parse("A X.K=TIME.K\nSPEC DT=.1/LENGTH=10").first_run();
    assert_eq!(run.clone().every(0.1).simulate().unwrap().times().len(), 101);
    let results = run.set("DT", 0.3).set("LENGTH", 3.0).every(1.0).simulate().unwrap();
    assert_eq!(results.times(), [0.0, 0.9, 2.1, 3.0]);
    assert_eq!(warnings(&results), ["The output period is 1, which is not a multiple of DT, 0.3."]);
    assert_eq!([2.0, 1.5].map(|time| results.value("x", time)), [Some(2.1), None]);
}

#[test]
fn limits_refuse_and_can_be_raised() {
    let run = Model::parse("A X.K=1\nA LENGTH.K=TIME.K+IF(TIME.K<50,9,0)\nSPEC DT=1").first_run();
    assert!(run.clone().max_steps(49).simulate().unwrap_err().to_string().contains("--max-steps"));
    assert!(
        run.clone().max_elements(60).simulate().unwrap_err().to_string().contains("--max-elements")
    );
    assert_eq!(run.max_steps(50).simulate().unwrap().times().len(), 51);
}

#[test]
fn messages_know_their_place_in_characters() {
    let error = Model::parse("SPEC DT=1/LENGTH=1\nA ÄÖ.K=NOPE").check().unwrap_err();
    let location = error.messages()[0].location().unwrap();
    assert_eq!((location.line, location.column), (2, 8));
}

const LINE: &str = "A Y.K=A*TIME.K+B  the height (m)\nC A=2/B=0\nSPEC DT=1/LENGTH=3";

#[test]
fn variables_are_described() {
    let all = Model::parse(LINE).first_run().describe().unwrap();
    let named = |name| all.iter().find(|own| own.name == name).unwrap();
    assert_eq!((&*named("Y").description, &*named("Y").unit), ("the height", "m"));
}

#[test]
fn a_packed_model_needs_none_of_its_files() {
    let folder = Folder::with(&[
        ("m.dyn", "INCLUDE parts/x\nSPEC DT=1/LENGTH=1"),
        ("parts/x.dyn", "A X.K=SERIES(\"d.csv\",X)"),
        ("parts/d.csv", "t,x\n0,1\n2,5"),
    ]);
    let packed = Model::load(folder.path().join("m.dyn")).unwrap().pack();
    drop(folder);
    assert_series(&Model::unpack(&packed).unwrap().first_run().simulate().unwrap(), "X", &[1., 3.]);
    assert!(Model::unpack(&packed[..packed.len() / 2]).is_err());
}

#[test]
fn a_raised_flag_ends_the_work() {
    let run = Model::parse(LINE).first_run().interrupt_on(Arc::new(true.into()));
    assert_eq!(run.simulate().unwrap_err().messages()[0].text(), "The work was interrupted.");
}

#[test]
fn a_sweep_gives_its_members_row_by_row() {
    let sweep = Model::parse(LINE).first_run().variables(["Y"]).at([3.0]).sweep();
    let compiled = sweep.vary("A=1/5/7").compile().unwrap().threads(2);
    assert_eq!(compiled.names(), ["SAMPLE", "A", "TIME", "Y"]);
    assert_eq!(compiled.rows_per_member(), 1);
    assert_eq!(compiled.simulate(1..3).into_values(), [1., 5., 3., 15., 2., 7., 3., 21.]);
}

#[test]
fn a_search_takes_the_options_of_the_command() {
    let search = || Model::parse(LINE).first_run().search().free("A");
    let slope =
        |search: Search, data| search.fit(&Data::parse(data).unwrap()).unwrap().value("A").unwrap();
    assert_near(slope(search().weight("Y", "w"), "t,y,w\n1,1,3\n2,6,.75"), 2.0, 1e-6);
    assert_near(slope(search().open_range(1.0, 2.0), "t,y\n1,3\n2,8\n3,7"), 3.0, 1e-6);
    assert_near(slope(search().grouped(), "t,y\n0,1.5\n2,7.5"), 3.0, 1e-6);
    assert_near(slope(search().normalize(), "t,y\n1,10\n2,20\n3,30"), 1.0 / 6.0, 1e-6);

    let gradient = search().free("B").minimize("Y").gradient().unwrap();
    assert_eq!((gradient.value, gradient.slopes), (6.0, vec![3.0, 1.0]));
}

#[test]
fn a_search_that_is_used_again_follows_its_changes_and_its_files() {
    let slope = |search: &Search, data| search.fit(&Data::parse(data).unwrap()).unwrap().value("A");
    let search = Model::parse(LINE).first_run().search().free("A");
    assert_near(slope(&search, "t,y\n1,3\n2,6").unwrap(), 3.0, 1e-6);
    assert_near(slope(&search, "t,y\n1,5\n2,10").unwrap(), 5.0, 1e-6);
    assert_near(slope(&search.free("B"), "t,y\n1,5\n2,6").unwrap(), 1.0, 1e-6);

    let model = "A Y.K=A*SERIES(\"x.csv\",X)\nC A=1\nSPEC DT=1/LENGTH=1";
    let folder = Folder::with(&[("m.dyn", model), ("x.csv", "t,x\n0,2\n1,2")]);
    let search = Model::load(folder.path().join("m.dyn")).unwrap().first_run().search().free("A");
    assert_near(slope(&search, "t,y\n1,8").unwrap(), 4.0, 1e-6);
    folder.write("x.csv", "t,x\n0,4\n1,4");
    assert_near(slope(&search, "t,y\n1,8").unwrap(), 2.0, 1e-6);
}
