//! XMILE as the standard describes it. The values are worked out by hand.

use dynsim::Model;

use crate::support::{Folder, assert_near, check, check_fails, series, simulate};

const PLACES: &str = r#"<dimensions>
    <dim name="Place"><elem name="North"/><elem name="Mid Land"/><elem name="South"/></dim>
    <dim name="Warm"><elem name="Mid Land"/><elem name="South"/></dim>
    <dim name="N" size="2"/></dimensions>"#;
const ARRAYS: &str = r#"<aux name="a"><dimensions><dim name="Place"/></dimensions><eqn>5, 1, 3</eqn></aux>
    <aux name="m"><dimensions><dim name="N"/><dim name="N"/></dimensions><eqn>1, 2; 3, 4</eqn></aux>"#;

/// It runs from 0 to 4 in steps of 1.
fn file(outside: &str, variables: &str) -> String {
    format!(
        r#"<xmile><isee:prefs/><sim_specs><start>0</start><stop>4</stop></sim_specs>
        <model><variables>{variables}</variables></model>{outside}</xmile>"#
    )
}

fn aux(name: &str, equation: &str) -> String {
    format!(r#"<aux name="{name}"><eqn>{}</eqn></aux>"#, equation.replace('<', "&lt;"))
}

#[track_caller]
fn check_equation(equation: &str, expected: [f64; 5]) {
    check(&file(PLACES, &(aux("x", equation) + ARRAYS)), "X", &expected);
}

#[test]
fn operators_have_the_standards_ranks() {
    for (equation, value) in [
        ("-2^2 + 2^3^2", 508.0),
        ("2^-1 * -4", -2.0),
        ("8 - (3 - 1) - 12 / (2 * 3)", 4.0),
        ("-7 MOD 3 + INT(-.5)", 1.0),
        ("1 < 2 = 3 < 4", 1.0),
        ("not 0 + 1", 2.0),
        ("1 or 0 and 0", 1.0),
        ("1 + if 0 then 1 else if 1 {remark} then 2 else 3", 3.0),
        ("6 // 0 + SAFEDIV(1, 0, 7) + STOPTIME + STARTTIME + dt()", 12.0),
    ] {
        check_equation(equation, [value; 5]);
    }
}

#[test]
fn inputs_and_delays_have_the_standards_meanings() {
    check_equation("DELAY(TIME, 2, 9)", [9.0, 9.0, 0.0, 1.0, 2.0]);
    check_equation("PREVIOUS(SELF, 1) * 2", [2.0, 4.0, 8.0, 16.0, 32.0]);
    check_equation("INIT(TIME + 3) + RAMP(2, 1.5)", [3.0, 3.0, 4.0, 6.0, 8.0]);
    check_equation("SMTH1(8, 2, 0)", [0.0, 4.0, 6.0, 7.0, 7.5]);
    check_equation("DELAY1(8, 2, 0) + DELAYN(8, 2, 1, 0)", [0.0, 8.0, 12.0, 14.0, 15.0]);
    check_equation(
        "SMTH3(8, 3, 1) + DELAY3(8, 3, 1) + SMTHN(8, 2, 2, 0)",
        [2.0, 2.0, 10.0, 24.0, 24.0],
    );
    check_equation("SMTH1(10 - x, 2, 0)", [0.0, 5.0, 5.0, 5.0, 5.0]);
    check_equation("TREND(2^TIME, 1, 1)", [1.0; 5]);
    check_equation("FORCST(2^TIME, 1, 2)", [1.0, 6.0, 12.0, 24.0, 48.0]);
}

#[test]
fn a_pulse_delivers_its_magnitude_under_a_reciprocal_step() {
    let stock = r#"<stock name="s"><eqn>0</eqn><inflow>
        my flow\n</inflow></stock><flow name="My_Flow"><eqn>PULSE(3, 1, 2)</eqn></flow>"#;
    let results =
        simulate(&file("", stock).replace("</stop>", r#"</stop><dt reciprocal="true">8</dt>"#));
    assert_eq!((results.value("MY_FLOW", 1.0), results.value("S", 4.0)), (Some(24.0), Some(6.0)));
}

#[test]
fn random_draws_have_their_means() {
    for (call, mean) in [
        ("RANDOM(2, 4, 77)", 3.0),
        ("EXPRND(3)", 3.0),
        ("LOGNORMAL(3, 1)", 3.0),
        ("POISSON(3)", 3.0),
        ("NORMAL(3, 1)", 3.0),
    ] {
        let draws =
            series(&simulate(&file("", &aux("x", call)).replace(">4</stop>", ">3999</stop>")), "X");
        assert_near(draws.iter().sum::<f64>() / 4000.0, mean, 0.15);
    }
}

#[test]
fn each_kind_of_graphical_function_is_honoured_and_survives_a_round_trip() {
    for (kind, xs, expected) in [
        ("continuous", r#"<xscale min="1" max="3"/>"#, [10.0, 10.0, 15.0, 30.0, 40.0]),
        ("extrapolate", r#"<xscale min="1" max="3"/>"#, [-5.0, 5.0, 15.0, 30.0, 50.0]),
        ("discrete", r#"<xscale min="1" max="3"/>"#, [10.0, 10.0, 10.0, 20.0, 40.0]),
        ("continuous", "<xpts>0,1,3</xpts>", [10.0, 15.0, 25.0, 35.0, 40.0]),
        ("extrapolate", "<xpts>0,1,3</xpts>", [5.0, 15.0, 25.0, 35.0, 45.0]),
        ("discrete", "<xpts>0,1,3</xpts>", [10.0, 10.0, 20.0, 20.0, 40.0]),
    ] {
        let table = format!(r#"type="{kind}">{xs}<ypts sep=";">10;20;40</ypts></gf>"#);
        let inline = format!(r#"<aux name="x"><eqn>TIME - .5</eqn><gf {table}</aux>"#);
        let variables = format!(
            r#"{inline}<gf name="f" {table}{}{}"#,
            aux("y", "f(TIME - .5)"),
            aux("z", "LOOKUP(x, TIME - .5)")
        );
        let exported = Folder::with(&[("m.xmile", &file("", &variables))])
            .output("convert m.xmile --format xmile");
        assert!(kind == "continuous" || exported.contains(kind));
        for (text, name) in [file("", &variables), exported]
            .iter()
            .flat_map(|text| ["X", "Y", "Z"].map(|name| (text, name)))
        {
            check(text, name, &expected);
        }
    }
}

#[test]
fn non_negative_stocks_and_flows_follow_the_nearest_word() {
    let variables = r#"<stock name="s"><eqn>3</eqn><outflow>f</outflow></stock>
        <stock name="free"><eqn>3</eqn><outflow>f</outflow><non_negative>false</non_negative></stock>
        <stock name="idle"><eqn>7</eqn></stock><flow name="f"><eqn>2 * TIME - 2</eqn></flow>"#;
    let text = file("<behavior><non_negative/></behavior>", variables);
    let exported = Folder::with(&[("m.xmile", &text)]).output("convert m.xmile --format xmile");
    assert_eq!(exported.matches("<non_negative/>").count(), 2);
    for text in [text, exported] {
        check(&text, "S", &[3.0, 3.0, 3.0, 1.0, 0.0]);
        check(&text, "FREE", &[3.0, 3.0, 3.0, 1.0, -3.0]);
        check(&text, "IDLE", &[7.0; 5]);
    }
}

#[test]
fn a_non_negative_stock_is_integrated_by_the_files_method() {
    let decay = r#"<stock name="s"><eqn>1</eqn><outflow>f</outflow><non_negative/></stock><flow name="f"><eqn>s / 4</eqn></flow>"#;
    let results =
        simulate(&file("", decay).replace("<sim_specs>", r#"<sim_specs method="gear, rk4">"#));
    assert_near(results.value("S", 4.0).unwrap(), (-1.0_f64).exp(), 2e-5);
}

#[test]
fn functions_of_whole_arrays_take_slices() {
    for (equation, value) in [
        ("SUM(a) + SUM(m)", 19.0),
        ("SUM(a[*] * a[*]) + SUM(m[2, *])", 42.0),
        ("SUM(a[*:Warm]) + SUM(a[1:2] * a[Mid_Land:South])", 12.0),
        ("SUM(a[*] * m[1, *])", 27.0),
        ("MEAN(a) + MAX(a) + MIN(a, 0) + SIZE(m) + SIZE(Place)", 15.0),
        ("STDDEV(m[*, 1]) + RANK(a, 2) + PROD(a)", 19.0),
        ("a[Place.South] + a[4] + m(3) + Place.South", 9.0),
    ] {
        check_equation(equation, [value; 5]);
    }
    check_equation("a[TIME]", [0.0, 5.0, 1.0, 3.0, 0.0]);
}

#[test]
fn an_equation_for_all_elements_binds_its_dimensions() {
    for (dimensions, equation, element, value) in [
        (&["Place"][..], "a * Place + a[Place] / SUM(a)", "X(SOUTH)", 9.0 + 1.0 / 3.0),
        (&["Place"], "MAX(a, 2)", "X(MID_LAND)", 2.0),
        (&["Place"], "a[Place - 1]", "X(NORTH)", 0.0),
        (&["Place"], "a[Place - 1]", "X(SOUTH)", 1.0),
        (&["Warm"], "a[Warm] + a", "X(SOUTH_)", 6.0),
        (&["N", "N"], "m + 10 * m'", "X(1,2)", 32.0),
        (&["N", "N"], "m[@2, @1] + SUM(m[N, *])", "X(1,2)", 6.0),
        (&["N", "Place"], "a * m[N, 1]", "X(2,NORTH)", 15.0),
    ] {
        let listed: String =
            dimensions.iter().map(|own| format!(r#"<dim name="{own}"/>"#)).collect();
        let variable =
            aux("x", equation).replace("<eqn>", &format!("<dimensions>{listed}</dimensions><eqn>"));
        check(&file(PLACES, &(variable + ARRAYS)), element, &[value; 5]);
    }
}

#[test]
fn elements_can_have_their_own_equations_and_tables() {
    let variables = r#"<aux name="x"><dimensions><dim name="N"/></dimensions><eqn>TIME</eqn>
        <element subscript="1"><gf><xscale min="0" max="4"/><ypts>0,8</ypts></gf></element>
        <element subscript="2"><eqn>x[1] + 1</eqn></element></aux>"#;
    check(&file(PLACES, variables), "X(2)", &[1.0, 3.0, 5.0, 7.0, 9.0]);
}

#[test]
fn each_use_of_a_module_has_its_own_variables() {
    let tank = r#"<model name="tank"><variables><aux name="rate" access="input"><eqn>{none}</eqn></aux>
        <stock name="level"><eqn>0</eqn><inflow>fill</inflow></stock><flow name="fill"><eqn>rate</eqn></flow></variables></model>"#;
    let uses = r#"<module name="tank"><connect to="tank.rate" from=".two"/></module>
        <module name="next" simlin:model_name="tank"><connect to="rate" from="tank.level"/></module>"#;
    let text =
        file(tank, &[uses, &aux("two", "2"), &aux("both", "tank.level + next.level")].concat());
    check(&text, "NEXT_LEVEL", &[0.0, 0.0, 2.0, 6.0, 12.0]);
    check(&text, "BOTH", &[0.0, 2.0, 6.0, 12.0, 20.0]);
}

#[test]
fn macros_have_state_and_defaults() {
    let total = r#"<macro name="smooth"><parm>x</parm><parm default="10">from</parm><eqn>sum</eqn><variables>
        <stock name="sum"><eqn>from</eqn><inflow>gain</inflow></stock><flow name="gain"><eqn>x</eqn></flow></variables></macro>"#;
    check(
        &file(total, &aux("x", "SMOOTH(TIME) - smooth(1, 0) + SMTH1(1, 2)")),
        "X",
        &[11.0, 10.0, 10.0, 11.0, 13.0],
    );
}

#[test]
fn names_descriptions_and_units_stay_text() {
    let variables = r#"<aux name="2 rates/day"><doc>*3 # &amp;
        RUN (again)</doc><eqn>length + "É.b"</eqn><units>kg/(m*s)</units></aux>
        <aux name="length"><doc>length</doc><eqn>1</eqn></aux><aux name="é.b"><eqn>2</eqn></aux>"#;
    let folder = Folder::with(&[("m.stmx", &file("", variables))]);
    folder.output("convert m.stmx -o m.dyn");
    assert_eq!(folder.dynsim("check m.dyn").messages, "");
    let found = &folder.json("run m.dyn --at 0")["runs"][0]["variables"]["_2_RATES_DAY"];
    assert_eq!(
        found.to_string(),
        r#"{"description":"*3 ♯ & RUN (again)","unit":"kg/(m*s)","values":[3.0]}"#
    );
}

#[test]
fn cards_can_include_a_file_and_add_runs() {
    let folder = Folder::with(&[
        ("m.xmile", &file("", &aux("x", "1"))),
        ("m.dyn", "INCLUDE m.xmile\nRUN\nC X=2\nRUN more"),
    ]);
    assert_eq!(folder.output("run m.dyn --run more --at 0 --format csv"), "TIME,X\n0,2\n");
}

#[test]
fn faults_are_told_at_their_place_in_the_xml() {
    for (variables, message) in [
        (aux("x", "1 +"), "ends where a value should follow"),
        (aux("x", "yy") + &aux("y", "1"), "Did you mean y?"),
        (aux("x", "x"), "<eqn>x</eqn>"),
        (aux("x", "1 / (TIME - 2)"), "X is infinite at time 2"),
        (aux("x", "HISTORY(1)"), "HISTORY is no function"),
        (aux("x", "SMTH1(1)"), "takes 2 or 3 arguments"),
        (aux("x", ""), "x has no equation"),
        (aux("x", "a") + ARRAYS, "runs over Place"),
        (aux("x", "1") + &aux("X", "2"), "defined twice"),
        (aux("x", &"(".repeat(100_000)), "limit of 500"),
        (aux("x", "&secret;"), "&secret; is not expanded"),
        ("<aux name='x'><eqn>1</aux>".to_owned(), "model:2:"),
        ("<a>".repeat(100_000), "nested past the limit"),
        ("<stock name='belt'><conveyor/></stock>".to_owned(), "conveyors, such as belt"),
        ("<stock name='line'><queue/></stock>".to_owned(), "queues, such as line"),
        ("<module name='far' resource='http://example.org/m'/>".to_owned(), "never fetched"),
    ] {
        check_fails(&file(PLACES, &variables), message);
    }
    let huge = r#"<dimensions><dim name="N" size="1000000000"/></dimensions>"#;
    check_fails(
        &file(
            huge,
            r#"<aux name="x"><dimensions><dim name="N"/></dimensions><eqn>x[N-1]</eqn></aux>"#,
        ),
        "limit",
    );
    let whole = file("", &aux("x", "1"));
    (1..whole.len()).for_each(|end| assert!(Model::parse(&whole[..end]).check().is_err()));
}
