//! The binary: its formats, files and exit statuses.

use std::io::Write;
use std::process::Stdio;

use crate::support::{Finished, Folder};

const MODEL: &str = "\
* Savings
L X.K=X.J+DT*GAIN.JK       money saved (euros)
N X=100
R GAIN.KL=RATE*X.K
NOTE interest
NOTE (euros/year)
C RATE=.5
SPEC DT=1/LENGTH=2
RUN base
C RATE=1
A DOUBLE.K=2*X.K
RUN =risky, high
";

fn folder() -> Folder {
    Folder::with(&[("m.dyn", MODEL)])
}

#[test]
fn csv_has_every_variable_and_the_shortest_digits() {
    assert_eq!(
        folder().output("run m.dyn --format csv"),
        "TIME,X,GAIN,RATE\n0,100,50,0.5\n1,150,75,0.5\n2,225,112.5,0.5\n"
    );
    assert_eq!(
        folder().output("run m --format csv --set X=1/3 --vars x --at 0"),
        "TIME,X\n0,0.3333333333333333\n"
    );
}

#[test]
fn several_runs_share_a_header_and_a_label_is_no_formula() {
    let expected =
        "RUN,TIME,X,GAIN,RATE,DOUBLE\nbase,2,225,112.5,0.5,\n\"'=risky, high\",2,400,400,1,800\n";
    assert_eq!(folder().output("run m.dyn --all --at 2 --format csv"), expected);
    assert_eq!(
        folder().output("run m.dyn --run 1 --run risky --at 2 --format csv --threads 1"),
        expected
    );
}

#[test]
fn json_has_descriptions_and_units() {
    let expected = r#"{"title":"Savings","runs":[{"number":1,"label":"base","time":[0.0,2.0],"variables":{"X":{"description":"money saved","unit":"euros","values":[100.0,225.0]},"GAIN":{"description":"interest","unit":"euros/year","values":[50.0,112.5]}}}]}"#;
    assert_eq!(folder().output("run m.dyn --format json --vars X,GAIN --every 2").trim(), expected);
}

#[test]
fn set_takes_tables_and_the_save_card_chooses_columns() {
    let folder = Folder::with(&[(
        "m.dyn",
        "T TB=0/1\nA X.K=TABHL(TB,.5,0,1,1)\nA Y.K=0\nSAVE X\nSPEC DT=1/LENGTH=4/SAVPER=4",
    )]);
    assert_eq!(folder.output("run m.dyn --format csv --set TB=2/8"), "TIME,X\n0,5\n4,5\n");
}

#[test]
fn set_takes_a_list_for_an_array_but_no_new_element() {
    let folder = Folder::with(&[(
        "m.dyn",
        "FOR A=1,2\nL P.K(A)=P.J(A)\nN P(A)=1\nT Q=1/2\nSPEC DT=1/LENGTH=0",
    )]);
    assert_eq!(folder.output("run m.dyn --format csv --set P=5/6"), "TIME,P(1),P(2)\n0,5,6\n");
    assert!(folder.dynsim("run m.dyn --set Q(3)=1").messages.contains("Q has no such element"));
}

#[test]
fn a_file_is_replaced_only_by_whole_results() {
    let folder = folder();
    assert_eq!(folder.output("run m.dyn --vars X -o out.csv"), "");
    let whole = folder.read("out.csv");
    assert_eq!(whole, "TIME,X\n0,100\n1,150\n2,225\n");
    assert_eq!(folder.dynsim("run m.dyn --set RATE=1e300 -o out.csv").status, 1);
    assert_eq!(folder.dynsim("run m.dyn --format csv -o ./m.dyn").status, 2);
    assert_eq!((folder.read("out.csv"), folder.read("m.dyn")), (whole, MODEL.to_owned()));
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn statuses_tell_a_faulty_model_from_a_wrong_call() {
    let folder = folder();
    folder.write("binary.dyn", (0..=255).collect::<Vec<u8>>());
    for (words, status, said) in [
        ("run m.dyn", 0, "first of 2 runs"),
        ("run wrold3", 1, "Did you mean world3?"),
        ("run binary.dyn", 1, "is not a text file"),
        ("run m.dyn --set RTAE=1", 1, "Did you mean RATE?"),
        ("run m.dyn --vars GIAN", 1, "Did you mean GAIN?"),
        ("run m.dyn --at 7", 1, "the run ends at 2"),
        ("run m.dyn -o missing/out.csv", 1, "cannot be written"),
        ("check m.dyn absent.dyn", 1, "no file or library model"),
        ("run m.dyn --run third", 2, "Its runs are 1 base and 2"),
        ("run m.dyn --set RATE", 2, "NAME=VALUE"),
        ("run m.dyn --every 0", 2, "above 0"),
        ("run m.dyn -o out.xlsx", 2, "--format"),
    ] {
        let finished = folder.dynsim(words);
        assert!(
            finished.status == status && finished.messages.contains(said),
            "{words}: {}",
            finished.messages
        );
    }
}

#[test]
fn reads_standard_input_and_minds_no_closed_pipe() {
    let mut command = folder().command("run - --format csv");
    command.current_dir(".").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(b"A X.K=TIME.K\nSPEC DT=1/LENGTH=1E6").unwrap();
    let finished = Finished::from(child.wait_with_output().unwrap());
    assert_eq!((finished.status, finished.messages.as_str()), (0, ""));
}

#[test]
fn check_names_the_runs_that_are_spoilt() {
    let folder = Folder::with(&[("m.dyn", &format!("{MODEL}C NOPE=1\nRUN"))]);
    assert_eq!(
        folder.dynsim("check m.dyn urban").out,
        "m.dyn: 3 runs, 1 error in run 3\nurban: 6 runs, no errors\n"
    );
}

#[test]
fn a_printed_library_model_runs_anywhere() {
    let folder = Folder::with(&[]);
    assert!(folder.output("models").contains("classic/world3  "));
    folder.write("mine.dyn", folder.output("models world3"));
    assert_eq!(
        folder.output("run mine.dyn --format csv --at 2100"),
        folder.output("run classic/world3 --format csv --at 2100")
    );
}

#[test]
fn terminal_pages() {
    let cards = "PRINT 2)X(2.3)/1)GAIN\nPLOT X=#(0,200)/GAIN\nA PRTPER.K=STEP(1,1)\n";
    let folder = Folder::with(&[("plain.dyn", MODEL), ("cards.dyn", &format!("{cards}{MODEL}"))]);
    insta::assert_snapshot!("world3", folder.output("run world3"));
    insta::assert_snapshot!("cards", folder.output("run cards.dyn"));
    insta::assert_snapshot!("summary", folder.output("run plain.dyn"));
}

#[test]
fn every_command_has_an_example_and_completions() {
    let folder = Folder::with(&[]);
    let (help, script) = (folder.output("--help"), folder.output("completions fish"));
    let listed = help.split("Commands:\n").nth(1).unwrap().split("\n\n").next().unwrap();
    let names = listed.lines().filter_map(|line| line[2..].split(' ').next());
    let names: Vec<_> = names.filter(|name| !["", "help"].contains(name)).collect();
    assert!(names.len() > 15, "{names:?}");
    for name in names {
        assert!(
            folder.output(&format!("{name} --help")).contains(&format!("\n  dynsim {name}")),
            "{name}"
        );
        assert!(script.contains(&format!("-a \"{name}\"")), "{name}");
    }
}
