//! `dynsim graph`

use crate::support::Folder;

const TANKS: &str = "\
# ---- Upper
L TOP.K=TOP.J+DT*(RAIN.JK-FALL.JK)  the <b> \"top\" & more
N TOP=5
R RAIN.KL=1
R FALL.KL=TOP.K/STAY
C STAY=2
# ---- Lower
L POOL.K=POOL.J+DT*FALL.JK
N POOL=0
A DEPTH.K=POOL.K/3
SPEC DT=1/LENGTH=3
";

/// Each link by its ends' labels: `=>` is a pipe, and a cloud has no label.
fn links(flags: &str) -> Vec<String> {
    let dot =
        Folder::with(&[("m.dyn", TANKS)]).output(&format!("graph m.dyn --format dot {flags}"));
    let label = |node: &str| {
        dot.split(&format!("\n  {node} [label=\"")).nth(1).unwrap().split('"').next().unwrap()
    };
    let link = |line: &str| {
        let [from, "->", to, style] = line.trim().splitn(4, ' ').collect::<Vec<_>>()[..] else {
            return None;
        };
        let arrow =
            style.strip_prefix("[label=\"").map_or("=>", |own| own.split('"').next().unwrap());
        Some(format!("{}{arrow}{}", label(from), label(to)))
    };
    let mut links: Vec<_> = dot.lines().filter_map(link).collect();
    links.sort();
    links
}

#[test]
fn flows_become_pipes_and_other_causes_signed_links() {
    assert_eq!(
        links(""),
        ["=>RAIN", "FALL=>POOL", "POOL+DEPTH", "RAIN=>TOP", "TOP+FALL", "TOP=>FALL"]
    );
    assert!(links("--constants").contains(&"STAY−FALL".to_owned()));
}

#[test]
fn a_part_can_be_drawn_alone() {
    assert_eq!(links("--sector lower"), ["=>FALL", "FALL=>POOL", "POOL+DEPTH"]);
    assert_eq!(links("--around DEPTH --depth 1"), ["POOL+DEPTH"]);
    let finished = Folder::with(&[("m.dyn", TANKS)]).dynsim("graph m.dyn --sector side");
    assert!(finished.status == 2 && finished.messages.contains("upper and lower"));
}

#[test]
fn pictures_keep_text_as_text_and_the_report_has_one() {
    let folder = Folder::with(&[("m.dyn", TANKS)]);
    let svg = folder.output("graph m.dyn");
    assert!(svg.contains("&lt;b&gt;") && !svg.contains("<b>"));
    folder.output("graph m.dyn -o m.png");
    assert!(std::fs::read(folder.path().join("m.png")).unwrap().starts_with(b"\x89PNG"));
    assert!(folder.output("plot m.dyn --format html").contains(&svg));
}
