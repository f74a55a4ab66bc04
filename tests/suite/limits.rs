//! Each limit, passed under a cap on memory and processor time that the work itself would break.
#![cfg(target_os = "linux")]

use crate::support::Folder;

const SPEC: &str = "SPEC DT=1/LENGTH=1\n";

#[track_caller]
fn check(folder: &Folder, words: &str, expected: &str) {
    let finished = folder.shell(&format!("ulimit -d 1000000; ulimit -t 60; dynsim {words}"));
    let said = finished.messages;
    assert!(finished.status == 1 && said.contains(expected), "{words}: {said:.600}");
}

#[track_caller]
fn check_model(text: &str, expected: &str) {
    check(&Folder::with(&[("m.dyn", text)]), "run m.dyn --format csv -o out.csv", expected);
}

/// `body` is that of each macro, with `INNER` for the one before it.
fn tower(height: usize, body: &str) -> String {
    let storey = |n: usize| {
        let body = body.replace("INNER", &format!("M{}", n - 1));
        format!("MACRO M{n}(X)\nA M{n}.K={body}\nMEND\n")
    };
    let storeys: String = (1..=height).map(storey).collect();
    format!("MACRO M0(X)\nA M0.K=X.K\nMEND\n{storeys}A Y.K=M{height}(TIME.K)\n{SPEC}")
}

#[test]
fn macros() {
    check_model(&tower(50, "INNER(X.K)+INNER(X.K+1)"), "than the limit of 1000000");
    check_model(&tower(100, "INNER(X.K)"), "limit of 64");
}

#[test]
fn includes() {
    let folder = Folder::with(&[("a.dyn", "INCLUDE b"), ("b.dyn", "INCLUDE a")]);
    check(&folder, "run a.dyn", "includes itself");
    (0..80).for_each(|n| folder.write(&format!("{n}.dyn"), format!("INCLUDE {}.dyn", n + 1)));
    check(&folder, "run 0.dyn", "limit of 64");

    // Each RUN card has the next file read again.
    (0..30).for_each(|n| {
        folder.write(&format!("{n}.dyn"), format!("INCLUDE {0}.dyn\nRUN\n", n + 1).repeat(2))
    });
    folder.write("30.dyn", format!("A X.K=1\n{SPEC}"));
    check(&folder, "run 0.dyn", "limit of 10000");
}

#[test]
fn steps() {
    check_model("A X.K=1\nSPEC DT=1E-12/LENGTH=100", "--max-steps");
    let endless = "A X.K=1\nA LENGTH.K=TIME.K+9\nSPEC DT=1/SAVPER=1E9";
    check(&Folder::with(&[("m.dyn", endless)]), "run m.dyn --max-steps 1e5", "still not reached");
}

#[test]
fn delays() {
    check_model(&format!("A X.K=DELAYN(TIME.K,5,1E9)\n{SPEC}"), "1000");
    check_model(
        "FOR I=1,1E5\nA X.K(I)=DELAYF(I*TIME.K,1E6)\nSAVE X(1)\nSPEC DT=1/LENGTH=1E6",
        "--max-elements",
    );
}

#[test]
fn elements_and_output() {
    check_model(&format!("FOR I=1,1E6/J=1,1E6\nA X.K(I,J)=I\n{SPEC}"), "--max-elements");
    let folder = Folder::with(&[("m.dyn", "FOR I=1,1E5\nA X.K(I)=I\nSPEC DT=1/LENGTH=1E6")]);
    check(&folder, "run m.dyn --format json", "limit of 100000000 ");
    check(&folder, "run m.dyn --format csv", "limit of 10000000000.");
}

#[test]
fn nesting() {
    for (open, close) in [("(", ")"), ("-", ""), ("2**", ""), ("ABS(", ")")] {
        let deep = format!("{}1{}", open.repeat(20_000), close.repeat(20_000));
        check_model(&format!("A X.K={deep}\n{SPEC}"), "500");
    }
    check_model(&format!("<xmile>{}", "<model>".repeat(20_000)), "200");
}

#[test]
fn file_size() {
    let folder = Folder::with(&[]);
    std::fs::File::create(folder.path().join("m.dyn")).unwrap().set_len(1 << 31).unwrap();
    check(&folder, "run m.dyn", "256 MB");
    check(&folder, "run - < /dev/zero", "256 MB");
}
