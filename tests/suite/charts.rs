//! `dynsim plot`

use std::process::Command;

use crate::support::{Finished, Folder};

const HOSTILE: &str = "\
* <script>alert(1)</script> & co
L X.K=X.J+DT*10   \"quoted\" </text><img src=x> (<b>)
N X=0
A Y.K=100-X.K     falling
SPEC DT=1/LENGTH=10
PLOT X=X/Y=Y
RUN <a href=\"x\">
C X=5
RUN second
";

fn svg(model: &str, flags: &str) -> String {
    Folder::with(&[("m.dyn", model), ("d.csv", "t,x\n2,25\n4,\n6,55\n")])
        .output(&format!("plot m.dyn {flags}"))
}

/// The text of every label, as an XML parser reads it.
fn labels(svg: &str) -> Vec<String> {
    let document = resvg::usvg::roxmltree::Document::parse(svg).unwrap();
    document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .filter_map(|node| Some(node.text()?.to_owned()))
        .collect()
}

/// The points of each curve, with heights from the top.
fn curves(svg: &str) -> Vec<Vec<(f64, f64)>> {
    let points = |line: &str| {
        let shape =
            line.split(" d=\"").nth(1).unwrap().split('"').next().unwrap().replace("h0.01", "");
        let numbers: Vec<f64> =
            shape.split(['M', ' ']).filter_map(|own| own.parse().ok()).collect();
        numbers.chunks(2).map(|pair| (pair[0], pair[1])).collect()
    };
    svg.lines().filter(|line| line.contains("class=\"curve\"")).map(points).collect()
}

#[test]
fn the_manuals_charts_are_what_their_commands_draw() {
    let (_, rest) = include_str!("../../README.md").split_once("```dyn\n").unwrap();
    let folder = Folder::with(&[("deer.dyn", rest.split("```").next().unwrap())]);
    for (words, shown) in [
        ("plot deer.dyn", include_str!("../../docs/images/deer.svg")),
        ("plot world3", include_str!("../../docs/images/world3.svg")),
    ] {
        assert!(folder.output(words) == shown, "draw it anew with `dynsim {words}`");
    }
}

#[test]
fn each_curve_lies_on_its_own_scale() {
    let drawn = svg(&HOSTILE.replace("PLOT X=X/Y=Y", "PLOT X=X(0,200)/Y=Y(-100,100)"), "");
    // The area is 400 high, after a margin of 4.
    let ends: Vec<_> = curves(&drawn).iter().map(|points| (points[0].1, points[10].1)).collect();
    assert_eq!(ends, [(404.0, 204.0), (4.0, 204.0)]);
    assert!(
        ["200", "−100", "Falling (Y)"]
            .iter()
            .all(|label| labels(&drawn).contains(&(*label).to_owned()))
    );
}

#[test]
fn users_text_stays_text() {
    assert!(labels(&svg(HOSTILE, "")).contains(&"<script>alert(1)</script> & co".to_owned()));
    assert!(labels(&svg(HOSTILE, "--all")).contains(&"<a href=\"x\">".to_owned()));
    let html = svg(HOSTILE, "--format html");
    assert!(
        ["<script>alert", "<img", "<b>", "<a href=\"x"].iter().all(|markup| !html.contains(markup))
    );
}

#[test]
fn runs_observations_and_other_axes() {
    let counts = |flags| curves(&svg(HOSTILE, flags)).iter().map(Vec::len).collect::<Vec<_>>();
    assert_eq!(counts("--all"), [11; 4]);
    assert_eq!(counts("--all --side-by-side --every 5"), [3; 4]);
    assert_eq!(counts("--data d.csv"), [11, 2, 11]);
    let line = curves(&svg(HOSTILE, "--vars X --against Y")).remove(0);
    assert!(line[0].0 > line[10].0 && line[0].1 > line[10].1);
}

#[test]
fn a_million_points_make_a_small_file_that_keeps_its_peaks() {
    let drawn = svg(
        "A X.K=NOISE()+PULSE(9,654321,0)-PULSE(9,123457,0)\nPLOT X=X(-10,10)\nSPEC DT=1/LENGTH=1E6",
        "--format html",
    );
    let heights = curves(&drawn).remove(0).into_iter().map(|point| point.1);
    assert!(drawn.len() < 200_000);
    assert!(heights.clone().fold(400.0, f64::min) < 35.0 && heights.fold(0.0, f64::max) > 373.0);
}

#[test]
fn arrays_have_their_views() {
    let model = "FOR AGE=0,19/SEX=1,2=WOMEN,MEN\nL P.K(AGE,SEX)=P.J(AGE,SEX)+DT*AGE\nN P(AGE,SEX)=SEX\nA X.K=1\nSPEC DT=1/LENGTH=4";
    for (flags, label) in [
        ("", "P at time 4"),
        ("--heatmap P(*,MEN) --relative", "Change since the start (%)"),
        ("--surface P(*,1)", "Age"),
        ("--pyramid P", "WOMEN"),
        ("--pyramid P(*,1),P(*,2) --at 2", "P, MEN"),
    ] {
        assert!(labels(&svg(model, flags)).contains(&label.to_owned()), "{flags}");
    }
    let folder = Folder::with(&[("m.dyn", model)]);
    assert!(
        ["--surface X", "--pyramid X", "--heatmap NOPE"]
            .iter()
            .all(|flags| folder.dynsim(&format!("plot m.dyn {flags}")).status == 1)
    );
}

#[test]
fn odd_values_and_long_labels_still_give_a_valid_picture() {
    for cards in [
        "A X.K=0",
        "A X.K=1E308*SIN(TIME.K)",
        "A X.K=1E-310*TIME.K",
        "A X.K=1+1E-15*TIME.K",
        "A X.K=TIME.K\nPLOT X(5,-5)",
        "A X.K=1\nC LENGTH=0",
        &format!("A X.K=1  {}", "word ".repeat(200)),
    ] {
        let length = if cards.contains("LENGTH") { "" } else { "/LENGTH=9" };
        let drawn = svg(&format!("{cards}\nSPEC DT=1{length}"), "");
        assert!(
            !drawn.contains("NaN")
                && !drawn.contains("inf")
                && labels(&drawn).iter().all(|label| label.len() < 250),
            "{cards}\n{drawn}"
        );
    }
}

#[test]
fn a_png_has_its_text_without_any_system_font() {
    let size = |title: &str| {
        let folder = Folder::with(&[("m.dyn", &format!("* {title}\nA X.K=1\nSPEC DT=1/LENGTH=1"))]);
        folder.output("plot m.dyn -o c.png");
        let bytes = std::fs::read(folder.path().join("c.png")).unwrap();
        assert!(bytes.starts_with(b"\x89PNG"));
        bytes.len()
    };
    assert!(size("A title with a good many letters in it") > size(".") + 2000);
}

#[test]
#[ignore = "needs chromium on the PATH"]
fn the_report_answers_to_the_pointer_in_a_browser() {
    const TRIAL: &str = r##"<script>
        const section = document.querySelector("#section-2");
        const area = section.querySelector(".area rect");
        area.scrollIntoView();
        const box = area.getBoundingClientRect();
        const point = () => {
            const place = { clientX: box.left + 0.3 * box.width, clientY: box.top + 50, bubbles: true };
            area.dispatchEvent(new PointerEvent("pointermove", place));
            return [...document.querySelectorAll("#readout b")].map((cell) => cell.textContent).join(" ");
        };
        const before = point();
        section.querySelector(".key").dispatchEvent(new MouseEvent("click"));
        const shown = [...section.querySelectorAll(".curve")].map((curve) => getComputedStyle(curve).display);
        const filter = document.querySelector("input");
        filter.value = "falling";
        filter.dispatchEvent(new Event("input"));
        const rows = [...filter.nextElementSibling.rows].filter((row) => !row.hidden).map((row) => row.cells[1].textContent);
        document.title = [before, point(), shown, rows, document.images.length].join("|");
    </script>"##;
    let folder = Folder::with(&[("m.dyn", HOSTILE)]);
    folder.write("report.html", folder.output("plot m.dyn --format html") + TRIAL);
    let mut browser = Command::new("chromium");
    browser.args([
        "--headless",
        "--disable-gpu",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--dump-dom",
    ]);
    // Chromium refuses to run as root with its sandbox on.
    if Command::new("id").arg("-u").output().is_ok_and(|own| own.stdout == b"0\n") {
        browser.arg("--no-sandbox");
    }
    let profile = format!("--user-data-dir={}", folder.path().join("profile").display());
    let page = Finished::from(
        browser.arg(profile).arg(folder.path().join("report.html")).output().unwrap(),
    )
    .out;
    let title = page.split("<title>").nth(1).and_then(|rest| rest.split("</title>").next());
    assert_eq!(title, Some("3 35 65|3 65|none,inline|A Y.K=100-X.K|0"));
}
