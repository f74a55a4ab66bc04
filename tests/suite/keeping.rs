//! No command loses a file, or leaves half of one.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::support::Folder;

fn folder() -> Folder {
    Folder::with(&[
        ("m.dyn", "INCLUDE part\nA Y.K=A*X.K\nC A=1\nSPEC DT=1/LENGTH=2\nRUN\nINCLUDE later\nRUN"),
        ("part.dyn", "A X.K=SERIES(\"used.csv\",X)"),
        ("later.dyn", "C A=2"),
        ("used.csv", "t,x\n0,1\n2,3"),
        ("seen.csv", "time,y\n0,2\n1,4\n2,6"),
        ("out.csv", "old"),
        ("out.xmile", "old"),
    ])
}

fn contents(folder: &Folder) -> BTreeMap<PathBuf, Vec<u8>> {
    let paths = walkdir::WalkDir::new(folder.path()).into_iter().map(|own| own.unwrap());
    let paths = paths.map(|own| own.path().to_owned()).filter(|own| own.is_file());
    paths.map(|own| (own.clone(), std::fs::read(own).unwrap())).collect()
}

#[test]
fn no_output_replaces_an_input() {
    let folder = folder();
    let before = contents(&folder);
    for words in [
        "run m.dyn -o used.csv",
        "run m.dyn --format csv -o part.dyn",
        "run m.dyn --format csv -o later.dyn",
        "convert m.dyn -o m.dyn",
        "sweep m.dyn --vary A=1/2 -o used.csv",
        "fit m.dyn --data seen.csv --free A -o seen.csv",
        "estimate density seen.csv -o seen.csv",
        "test --junit m.dyn",
        "compare m.dyn seen.csv --report seen.csv",
    ] {
        let finished = folder.dynsim(words);
        assert!(finished.messages.contains("not overwritten"), "{words}: {}", finished.messages);
        assert_eq!((finished.status, &contents(&folder)), (2, &before), "{words}");
    }
}

#[test]
fn what_would_be_garbled_or_is_not_ours_is_left_alone() {
    let folder = folder();
    folder.write("cyrillic.dyn", b"C A=1 \xed\xe0\xf1\xe5\xeb\xe5\xed\xe8\xe5");
    folder.write("snapshots/m.csv", "time,y\n0,5");
    let before = contents(&folder);
    folder.refuses("fmt cyrillic.dyn", "unknown encoding");
    assert!(folder.dynsim("test m.dyn --update").out.contains("is not a snapshot"));
    assert_eq!(contents(&folder), before);
}

#[test]
fn a_model_and_its_export_keep_a_snapshot_each() {
    let folder = Folder::with(&[("m.dyn", "A X.K=TIME.K\nSPEC DT=1/LENGTH=2")]);
    folder.output("convert m.dyn --set LENGTH=3 -o m.xmile");
    folder.output("test m.dyn m.xmile --update");
    assert_ne!(folder.read("snapshots/m.csv"), folder.read("snapshots/m.xmile.csv"));
    folder.output("test m.dyn m.xmile");
}

/// A limit on the size of files stands in for the full disk.
#[cfg(unix)]
#[test]
fn a_full_disk_leaves_every_file_as_it_was() {
    let folder = folder();
    folder.output("test m.dyn --update");
    folder.write("later.dyn", "C A=3");
    let before = contents(&folder);
    for words in
        ["fmt m.dyn", "test m.dyn --update", "convert m.dyn -o out.xmile", "run m.dyn -o out.csv"]
    {
        let finished = folder.shell(&format!("trap '' XFSZ; ulimit -f 0; dynsim {words} 2>&1"));
        assert!(finished.out.contains("too large"), "{words}: {}", finished.out);
        assert_eq!((finished.status, &contents(&folder)), (1, &before), "{words}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_process_that_is_killed_as_it_writes_leaves_no_trace() {
    let folder = folder();
    let before = contents(&folder);
    let words = "sweep m.dyn --vary A=uniform(0,1) --samples 1e11 -o out.csv";
    let mut child = folder.command(words).spawn().unwrap();
    let open = PathBuf::from(format!("/proc/{}/fd", child.id()));
    let is_draft = |file: PathBuf| {
        file.read_link().is_ok_and(|own| own.starts_with(folder.path()))
            && file.metadata().is_ok_and(|own| own.len() > 10_000)
    };
    while !open.read_dir().unwrap().flatten().any(|own| is_draft(own.path())) {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(contents(&folder), before);
}

#[cfg(unix)]
#[test]
fn links_streams_and_permissions_are_kept() {
    let folder = folder();
    let finished = folder.shell(
        "ln -s out.csv link.csv && dynsim run m.dyn --vars Y --at 0 -o link.csv && test -L link.csv \
         && dynsim run m.dyn --vars X --at 2 --format csv -o /dev/stdout >> out.csv \
         && chmod a-w out.csv && dynsim run m.dyn -o out.csv",
    );
    assert!(finished.messages.contains("read-only"), "{}", finished.messages);
    assert_eq!(folder.read("out.csv"), "TIME,Y\n0,1\nTIME,X\n2,3\n");
}
