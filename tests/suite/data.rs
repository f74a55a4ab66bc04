//! Data files.

use dynsim::{Error, Method, Model, Results};

use crate::support::{Folder, assert_series, warnings};

fn simulate(cards: &str, data: impl AsRef<[u8]>) -> Result<Results, Error> {
    let folder =
        Folder::with(&[("model.dyn", &format!("{cards}\nN TIME=1995\nSPEC DT=5/LENGTH=2045"))]);
    folder.write("data.csv", data);
    Model::load(folder.path().join("model.dyn"))?
        .first_run()
        .at([1995., 2005., 2025., 2045.])
        .method(Method::Rk4)
        .simulate()
}

const SERIES: &str = "A X.K=SERIES(\"data.csv\",LIVE_BIRTHS)";
const SPARSE: &str = "year,live births\n2000,10.5\n2010,20.5\n2040,1080.5\n";

#[test]
fn series_interpolates_and_held_holds() {
    let data = "t,b\n2000,10\n2010,20\n2040,80\n";
    let results = simulate(
        "A X.K=SERIES(\"data.csv\",B)\nA Y.K=HELD(\"data\",\"b\")\nL Z.K=Z.J+DT*Y.J\nN Z=0",
        data,
    )
    .unwrap();
    assert_series(&results, "X", &[10., 15., 50., 80.]);
    assert_series(&results, "Y", &[10., 10., 20., 80.]);
    assert_series(&results, "Z", &[0., 100., 450., 1150.]);
}

#[test]
fn column_fills_a_table() {
    let results = simulate(
        "FOR A=0,2\nT Q(A)=COLUMN(\"data.csv\",QX)\nA X.K=SUM(A*Q(A))",
        "age,qx\n0-4,5%\n5-9,.1\n10+,1\n",
    );
    assert_series(&results.unwrap(), "X", &[2.1; 4]);
}

#[test]
fn a_column_drops_no_gap_and_takes_no_total_in_silence() {
    let cards = "T Q=COLUMN(\"data.csv\",Q)\nA X.K=SUM(Q)";
    for gapped in ["q\n1\n2\n\n4\n", "q\n1\n\n4\n"] {
        let error = simulate(cards, gapped).unwrap_err().to_string();
        assert!(error.contains("follows a row that has no value"), "{error}");
    }
    for (data, sum, doubt) in [
        ("age,q\nunder 5,1\n5 to 9,2\nTotal,3\n", 6., "looks like a total"),
        ("age,q\nTotal,3\n0,1\n5,2\n", 6., "looks like a total"),
        ("age;q\n0;1\n5;2\nInsgesamt;3\n", 6., "has no age or time"),
        ("age,q\n,1000\n0,1\n5,2\n", 1003., "has no age or time"),
        ("region,q\nnorth,1\nsouth,2\neast,n/a\n", 3., "the table ends before it"),
        ("age,q,longer\n0,1,1\n5,2,1\n10,,1\n", 3., ""),
        ("age,q\n0,1\n5,2\n1) Provisional, see below\nSource: ONS, 2021\n", 3., ""),
    ] {
        let results = simulate(cards, data).unwrap();
        assert_series(&results, "X", &[sum; 4]);
        let said = warnings(&results).concat();
        assert!(said.contains(doubt) && said.is_empty() == doubt.is_empty(), "{data}{said}");
    }
}

#[test]
fn times_in_a_later_column_draw_a_warning() {
    let results = simulate(SERIES, "live births,year\n5,2000\n6,2010\n").unwrap();
    assert!(results.warnings()[0].text().ends_with("taken for the time, and not year."));
    let results = simulate(SERIES, "census year,age,live births\n2000,20,5\n").unwrap();
    assert!(results.warnings().is_empty());
}

#[test]
fn files_as_people_save_them_give_the_same_result() {
    let expected = simulate(SERIES, SPARSE).unwrap().series("X").unwrap();
    for data in [
        "Births, by year\n\nYear,Live Births\r\n2000,10.5\r\n2005,\r\n2010,20.5\r\n,\r\n2040,\"1,080.5\"\r\n",
        "\u{feff}Births;\r;\rYEAR;LIVE_BIRTHS\r2000;10,5\r2010;20,5\r2020;NA\r2040;1.080,5\r",
        "# a remark\nyear\tother\tlive births\n2040\tx\t1 080,5\n2010\t\t20,5\n2000\ty\t 10,5 \n",
        "sep=|\nyear|live births\n2000|10.5\n2005|#N/A\n2010|20.5\n2020|..\n2040|1'080.5\n",
        "2024\nyear,live births\n(AD),(people)\n2000,10.5\n2010,20.5\n2040,1080.5\nSource: a census\n",
        "Births,,\n,year,live births\n,2000,10.5\n,2010,20.5\n,2040,1080.5\n",
        ",year,live births\n0,2000,10.5\n1,2010,20.5\n2,2040,1080.5\n",
        "Unnamed: 0,year,live births\n0,2000,10.5\n1,2010,20.5\n2,2040,1080.5\n",
        "year;version;live births\n2000;1.5;10,5\n2010;2.5;20,5\n2040;3.5;1.080,5\n",
        "year,\"live\nbirths\"\n2000,1050%\n2010,2.05E+01\n2040,\u{a0}1080.5\n\x1a",
    ] {
        assert_series(&simulate(SERIES, data).unwrap(), "X", &expected);
    }
}

#[test]
fn what_cannot_be_read_for_sure_is_an_error_with_its_row_and_column() {
    for (data, expected) in [
        (
            "t,live births\n2000,1\nlater,2\n",
            "Row 3, column 1 (t) holds later, which is not a number.",
        ),
        ("t,live births\nearly,1\n2010,2\n", "Row 2, column 1 (t) holds early"),
        ("t,live births\n2000,1\n\n2010,many\n", "Row 4, column 2 (live births) holds many"),
        ("t,live births\n2000,1\n2000,2\n", "Row 3, column 1 (t) repeats the value in row 2."),
        ("t;live births\n2000;1.234\n", "could part decimals or thousands"),
        ("t,live births\n2000,1,5\n", "has 3 cells, but the header names 2"),
        ("t,live births\n2000,\n", "The column live births has no values."),
        ("t,live birth\n2000,1\n", "Did you mean live birth?"),
        ("t,live births\n2000,#DIV/0!\n", "Row 2, column 2 (live births) holds #DIV/0!"),
        ("t,live births\n2000,-\n", "Row 2, column 2 (live births) holds -"),
        ("t,live births\n2000,1e999\n", "holds 1e999"),
        ("t,live births,note\n2000,1,\"a\n2010,2,b\n", "quotation mark in row 2"),
        ("t live births\n2000 1\n", "Commas, semicolons or tabs"),
        ("Sweden, births\n\nt  live births\n2000  1\n", "Blanks do not part cells"),
        ("2000,1\n2010,2\n", "has no header row"),
    ] {
        let error = simulate(SERIES, data).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}
