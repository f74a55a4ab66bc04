//! The population library, against closed forms and printed figures.

use dynsim::{Model, Results};

use crate::support::{assert_near, assert_series, last, series, simulate};

fn library(model: &str, run: &str) -> Results {
    let results = Model::load(model).unwrap().run(run).unwrap().simulate().unwrap();
    assert!(results.warnings().is_empty(), "{:?}", results.warnings());
    results
}

#[test]
fn an_age_chain_settles_where_each_class_gains_what_it_loses() {
    let results = simulate(
        "INCLUDE age-chain
         FOR AGE=0,2
         T WIDTH(AGE)=1/4/0
         T DYING(AGE)=.25/.05/.1
         T MOVING(AGE)=0/10/-20
         N POP(AGE)=0
         A DEATHS.K=AGE_CHAIN(POP.K,100,WIDTH,DYING,MOVING)
         SPEC DT=.5/LENGTH=400",
    );
    for (name, expected) in
        [("POP(0)", 80.0), ("POP(1)", 300.0), ("POP(2)", 550.0), ("DEATHS", 90.0)]
    {
        assert_near(last(&results, name), expected, 1e-9);
    }
}

#[test]
fn a_life_table_with_one_death_rate_is_exponential() {
    let results = simulate(
        "INCLUDE life-table
         T RATE=.02/.02/.02
         T WIDTH=1/9/0
         A E0.K=LIFE_TABLE(RATE,WIDTH,ALIVE.K,YEARS.K,LEFT.K)
         SPEC DT=1/LENGTH=0",
    );
    assert_series(&results, "ALIVE(3)", &[(-0.2_f64).exp()]);
    assert_series(&results, "YEARS(2)", &[50.0 * ((-0.02_f64).exp() - (-0.2_f64).exp())]);
    ["E0", "LEFT(2)", "LEFT(3)"].iter().for_each(|name| assert_series(&results, name, &[50.0]));
}

#[test]
fn a_life_table_with_rising_rates_nears_the_rayleigh_mean() {
    let results = simulate(
        "INCLUDE life-table
         FOR AGE=0,3999
         N RATE(AGE)=(AGE+.5)*.1/2500
         A E0.K=LIFE_TABLE(RATE,.1,ALIVE.K,YEARS.K,LEFT.K)
         A LIVED.K=SUM(YEARS.K)
         SAVE E0,LIVED
         SPEC DT=1/LENGTH=0",
    );
    assert_near(last(&results, "E0"), 50.0 * std::f64::consts::FRAC_PI_2.sqrt(), 1e-4);
    assert_series(&results, "LIVED", &series(&results, "E0"));
}

#[test]
fn cohorts_of_two_sexes_settle_at_their_closed_form_after_their_delay_changes() {
    let results = simulate(
        "INCLUDE cohorts
         FOR AGE=1,2/SEX=1,2=F,M
         N STOCK(AGE,SEX)=10
         T ORDER(AGE)=4/1
         T SHARE(SEX)=.4/.6
         A DELAY.K(AGE)=2*AGE+RAMP(.1,10)-RAMP(.1,30)
         A LEAVING.K(SEX)=COHORTS(STOCK.K(*,SEX),100*SHARE(SEX),DELAY.K,ORDER,.15,.05)
         SPEC DT=.25/LENGTH=200",
    );
    for (sex, entrants) in [("F", 40.0), ("M", 60.0)] {
        let passing = entrants / (1.0_f64 + 0.1 * 4.0 / 4.0).powi(4);
        assert_near(last(&results, &format!("STOCK(1,{sex})")), (entrants - passing) / 0.1, 1e-9);
        assert_near(last(&results, &format!("LEAVING({sex})")), passing / (1.0 + 0.1 * 6.0), 1e-9);
    }
}

#[test]
fn cohorts_lose_less_to_a_changing_delay_the_shorter_the_step() {
    let model = Model::parse(
        "INCLUDE cohorts
         FOR AGE=1,3
         N STOCK(AGE)=400
         R IN.KL=100
         A OUT.K=COHORTS(STOCK.K,IN.JK,4+2*SIN(TIME.K/3),5,0,0)
         L LEDGER.K=LEDGER.J+DT*(IN.JK-OUT.J)
         N LEDGER=1200
         A LOST.K=LEDGER.K-SUM(STOCK.K)
         SPEC DT=.1/LENGTH=10",
    );
    let lost =
        |dt| last(&model.first_run().set("DT", dt).variables(["LOST"]).simulate().unwrap(), "LOST");
    assert_near(lost(0.02) / lost(0.01), 2.0, 0.05);
    assert!(lost(0.01).abs() < 0.005 * 1200.0);
}

#[test]
fn cohorts_that_breed_grow_at_the_root_of_lotkas_equation() {
    let results = simulate(
        "INCLUDE cohorts
         INCLUDE crude-rates
         FOR AGE=1,2
         N STOCK(AGE)=1
         T FERTILITY(AGE)=0/.75
         A BIRTHS.K=SUM(FERTILITY*STOCK.K)
         A DEATHS.K=COHORTS(STOCK.K,BIRTHS.K,4,1,0,0)
         A TOTAL.K=SUM(STOCK.K)
         A NET_INFLOW.K=0
         SPEC DT=.25/LENGTH=100",
    );
    // (r + 1/4)^2 = .75/4
    assert_near(last(&results, "NET_GROWTH"), 100.0 * (0.1875_f64.sqrt() - 0.25), 1e-9);
}

/// The rows of a table of printed figures, with `-` for one that cannot be read for sure.
fn printed(table: &str) -> impl Iterator<Item = (&str, Vec<Option<f64>>)> {
    table.lines().filter_map(|line| {
        let (key, figures) = line.trim().split_once(' ')?;
        Some((key, figures.split_whitespace().map(|figure| figure.parse().ok()).collect()))
    })
}

#[test]
fn the_herd_equals_every_legible_figure_of_the_printed_run() {
    // DEMOGC's figure 2, at the years 0, 2, 4, 6, 8 and 10.
    let table = "
        TOTAL            614000 750800 893200 1078000 1308000 1599000
        BIRTHS           181500 194400 229000       -       -  419400
        SEX_RATIO        0.5236  0.589      -       -  0.6412  0.6399
        CRUDE_BIRTH_RATE 0.2956  0.259      -       -  0.2616  0.2624
        NET_GROWTH        10.26  9.145  9.624       -   10.25   10.49
        FEMALE(HEIFERS)  118000 176100 207700  249100  304000  372600
        FEMALE(COWS)     242000 259200 305400       -  456000  559200
        MALE(YOUNG)      117000 179600      -  255000       -       -
        MALE(FINISHING)   94000  98680      -       -  199600  242300
        FEMALES               - 472500 548500  656000       -       -
        MALES                 - 278300      -  422400       -       -
        DEATHS                -  22430  25520   29910       -       -
        NATURAL_GROWTH        -  22.91  22.79       -       -       -
        SALES                 - 103300 117600  144200  172300  208600
        FEMALE(OLD_COWS)      -      -  35430       -       -       -
        CRUDE_DEATH_RATE      -      -      - 0.02773 0.02724 0.02701";
    let results = library("cattle", "base");
    let mut compared = 0;
    for (name, figures) in printed(table) {
        for (year, figure) in
            (0..).step_by(2).zip(figures).filter_map(|(year, own)| Some((year, own?)))
        {
            let half_digit = 0.5 * 10_f64.powf(figure.log10().floor() - 3.0);
            assert_near(results.value(name, f64::from(year)).unwrap(), figure, half_digit);
            compared += 1;
        }
    }
    assert_eq!(compared, 60);
}

#[test]
fn the_herds_reruns_equal_the_printed_sensitivities() {
    // DEMOGC's table 1: the change at year 10, in percent.
    let names = ["FEMALES", "MALES", "SEX_RATIO", "NATURAL_GROWTH", "SALES"];
    let table = "
        female-start      -      -     0      0     10
        male-start        0      0     0      -      -
        female-delays  -3.1      -  -1.6   -1.7  -4.02
        male-delays       -      -  4.92      -  -1.44
        female-deaths     -      -     -      -  -1.73
        male-deaths       - -0.609     -  -0.17 -0.527
        female-sales  -5.73  -3.98  1.86 -0.212 -0.911
        male-sales        0  -2.32 -2.31      -      -
        fertility      15.7   19.7   3.5   6.37   16.7
        female-share   15.7  -2.02 -15.3      -   3.64
        half-step      1.09   1.47 0.391      -   1.39";
    let base = library("cattle", "base");
    let mut compared = 0;
    for (run, figures) in printed(table) {
        let results = library("cattle", run);
        for (name, figure) in names.iter().zip(figures).filter_map(|(name, own)| Some((name, own?)))
        {
            assert_near(100.0 * (last(&results, name) / last(&base, name) - 1.0), figure, 0.07);
            compared += 1;
        }
    }
    assert_eq!(compared, 37);
}

#[test]
fn queens_equals_its_printed_run() {
    // Davis and Verner (1974): the time, four totals, and fertility from age 20 to 29.
    let table = "
        .75   -.000373 1.089507 1.000501 22000110 .056025 .063485 .069726 .074224 .076578 .076574 .074216 .069721 .063482 .056023
        1.75  -.004762 1.089505 1.002134 22000510 .056127 .063609 .069877 .074401 .076738 .076675 .074285 .069795 .063563 .056101
        2.75  -.020237 1.089506 1.006584 22001840 .056417 .063967 .070328  .07494  .07721 .076924 .074418 .069958 .063759 .056301
        3.75  -.064413 1.089506 1.018705 22005710 .057215  .06496  .07159 .076457 .078518 .077577 .074741 .070374 .064276 .056834
        4.75  -.184397 1.089502 1.050882 22016510 .059358 .067649 .075042 .080616 .082016 .079207 .075498 .071418 .065613 .058225
        5.75  -.480408        - 1.098618 22043640 .062964  .07247 .081761 .088994 .088098 .080292 .074753 .071688 .066822 .059826
        6.75  -.909306 1.089499  1.11862 22082090 .065618 .076765 .088974  .09826 .092387 .076925 .069761 .068678 .065408 .059325
        7.75 -1.277342   1.0895 1.121859        - .067241 .079908 .094899 .105441 .093917 .072075 .064586 .065381  .06339 .058125
        8.75 -1.496449   1.0895 1.111391 22164480 .067541 .081096 .097754 .108647 .093259 .067985 .060862 .062787 .061503 .056761
        9.75 -1.532525 1.089499 1.078118 22197900 .065753 .079162  .09578 .106416 .090456 .065073 .058294 .060436 .059348 .054862";
    let totals = [
        ("DELAY_IN_PEAK", 2e-5),
        ("CURVE_AREA", 3e-5),
        ("FERTILITY_LEVEL", 3e-6),
        ("TOTAL_POPULATION", 100.0),
    ];
    let totals = totals.map(|(name, tolerance)| (name.to_owned(), tolerance));
    let columns: Vec<_> =
        totals.into_iter().chain((20..30).map(|age| (format!("FERTILITY({age})"), 3e-6))).collect();
    let results = library("queens", "baby-boom");
    for (time, figures) in printed(table) {
        for ((name, tolerance), figure) in
            columns.iter().zip(figures).filter_map(|(own, figure)| Some((own, figure?)))
        {
            assert_near(results.value(name, time.parse().unwrap()).unwrap(), figure, *tolerance);
        }
    }
}

#[test]
fn queens_equals_its_printed_population() {
    // Davis and Verner (1974): each age, in the years 0 to 10.
    let table = "
        0  350170 350215 350562 351507 354085 361071 377589 389333 393105 392049 385079
        1  342263 342263 342307 342646 343570 346090 352918 369063 380542 384229 383196
        2  340289 340289 340289 340332 340669 341588 344093 350881 366934 378346 382012
        3  338880 338880 338880 338880 338923 339259 340174 342668 349429 365415 376780
        4  337734 337734 337734 337734 337734 337778 338112 339024 341510 348248 364179
        5  336725 336724 336725 336724 336724 336725 336768 337101 338010 340489 347206
        6  335795 335795 335795 335795 335795 335795 335795 335838 336170 337077 339549
        7  334919 334919 334919 334919 334919 334919 334919 334919 334962 335293 336197
        8  334091 334091 334092 334091 334091 334091 334091 334091 334091 334134 334465
        9  333320 333320 333320 333320 333320 333320 333320 333320 333320 333320 333362
        10 332613 332613 332613 332613 332613 332613 332613 332613 332613 332613 332613
        11 331958 331958 331958 331958 331958 331958 331958 331958 331958 331958 331958
        12 331324 331324 331324 331324 331324 331324 331324 331324 331324 331324 331324
        13 330688 330688 330688 330687 330688 330688 330688 330688 330688 330687 330688
        14 330033 330033 330033 330033 330033 330033 330033 330033 330033 330033 330033
        15 329350 329350 329350 329350 329350 329349 329350 329350 329350 329350 329350
        16 328642 328642 328642 328642 328642 328642 328641 328642 328642 328642 328642
        17 327922 327922 327922 327922 327922 327922 327922 327922 327922 327922 327922
        18 327184 327184 327184 327184 327184 327184 327184 327184 327184 327184 327184
        19 326431 326431 326431 326432 326432 326432 326432 326432 326431 326431 326431";
    let results = library("queens", "baby-boom");
    for (age, figures) in printed(table) {
        for (year, figure) in (0..).zip(figures) {
            assert_near(
                results.value(&format!("POPULATION({age})"), f64::from(year)).unwrap(),
                figure.unwrap(),
                5.0,
            );
        }
    }
}

#[test]
fn queens_stands_still_without_an_economy_and_moves_with_one() {
    let swing = |run| {
        series(&library("queens", run), "TOTAL_POPULATION")
            .iter()
            .map(|own| (own / 22e6 - 1.0).abs())
            .fold(0.0, f64::max)
    };
    // The table's survivors and risks agree to 5e-6 a year.
    assert!(swing("steady-state") < 1e-5);
    assert!(swing("random-economy") > 1e-3 && swing("uneven-start") > 1e-2);
}

#[test]
fn queens_income_converges_to_the_exact_solution_at_first_order() {
    let run = Model::load("queens-income").unwrap().run("convergence").unwrap();
    let error = |refine| {
        last(
            &run.clone()
                .set("REFINE", refine)
                .set("LENGTH", 4.0)
                .variables(["ERROR"])
                .simulate()
                .unwrap(),
            "ERROR",
        )
    };
    let (coarse, fine) = (error(1.0), error(2.0));
    assert!(fine < 0.005, "{fine}");
    assert_near((coarse / fine).log2(), 1.0, 0.1);
}

#[test]
fn queens_income_accounts_for_everybody() {
    let results =
        Model::load("queens-income").unwrap().first_run().set("LENGTH", 5.0).simulate().unwrap();
    let [total, births, deaths] = ["TOTAL", "BIRTHS", "DEATHS"].map(|name| series(&results, name));
    for step in 1..total.len() {
        assert_near(
            total[step] - total[step - 1],
            0.5 * (births[step - 1] - deaths[step - 1] + 8000.0),
            1e-6,
        );
    }
}

#[test]
fn canada_has_the_misfit_of_an_independent_implementation() {
    let results = library("canada", "history");
    assert_near(last(&results, "J"), 44.647_136_21, 1e-7);
    assert_near(last(&results, "TOTAL"), 31.286_442_82, 1e-8);
}
