//! Listings as they come out of a book or a PDF.

use crate::support::{Folder, check, check_fails, simulate, warnings};

const CARDS: [&str; 5] =
    ["L X.K=X.J+DT*F.JK", "N X=8", "R F.KL=-X.K*SHARE/2", "C SHARE=10E-1", "SPEC DT=1/LENGTH=2"];

fn listing(line: impl Fn(usize, &str) -> String) -> String {
    CARDS.iter().enumerate().map(|(place, card)| line(10 * (place + 1), card)).collect()
}

#[test]
fn margins_page_breaks_and_printers_signs_change_nothing() {
    for text in [
        listing(|number, card| format!("{number:4} {card}\n")),
        listing(|number, card| format!("{number}: {card}\n")),
        listing(|number, card| format!("{card:72}WLD{number:05}\n")),
        listing(|number, card| format!("{card:72}{number:08}\n")),
        listing(|_, card| format!("{card}\x0c")),
        listing(|_, card| format!("\x0c\u{200e}{card}\n")),
        listing(|_, card| card.replace('-', "−").replace('*', "∗") + "\n"),
        listing(|_, card| card.replace('-', "–").replace('*', "×").replace("/2", "÷2") + "\n"),
    ] {
        check(&text, "X", &[8., 4., 2.]);
        let folder = Folder::with(&[("m.dyn", &text), ("clean.dyn", &CARDS.join("\n"))]);
        folder.output("fmt .");
        let cards = |name| folder.read(name).replace("\n\n", "\n").trim().to_owned();
        assert_eq!(cards("m.dyn"), cards("clean.dyn"));
    }
}

#[test]
fn a_full_card_is_parted_from_its_serial_number_whatever_the_margin() {
    let full = format!("N X={:0>68}", 8);
    for margin in ["", " 12  ", "    "] {
        let card = |card: &str| card.replace("N X=8", &full);
        let text = listing(|number, own| format!("{margin}{:72}{number:08}\n", card(own)));
        check(&text, "X", &[8., 4., 2.]);
    }
}

#[test]
fn a_long_card_among_short_ones_keeps_its_end() {
    let card = format!("{:>72}+1234567", "A X.K=1").replace("=1+", "=10");
    check(&format!("{card}\nSPEC DT=1/LENGTH=0"), "X", &[101_234_567.]);
}

#[test]
fn a_dash_may_open_a_description() {
    check("A X.K=5 — the stock\nA Y.K=9 — X.K\nSPEC DT=1/LENGTH=0", "Y", &[4.]);
}

#[test]
fn curly_quotation_marks_name_files() {
    let folder = Folder::with(&[
        ("m.dyn", "INCLUDE “my part”\nSPEC DT=1/LENGTH=0"),
        ("my part.dyn", "A X.K=SERIES(“d.csv”,„live births“)"),
        ("d.csv", "t,live births\n0,7"),
    ]);
    assert_eq!(folder.output("run m.dyn --format csv"), "TIME,X\n0,7\n");
}

#[test]
fn what_is_in_doubt_is_said() {
    check_fails("A X.K=2·5\nSPEC DT=1/LENGTH=0", "Multiply with *");
    let results = simulate("T Q=0/0,5/1\nA X.K=Q(2)\nSPEC DT=1/LENGTH=0");
    assert_eq!(warnings(&results), ["This comma parts two values, as the slashes do."]);
    let swept = Folder::with(&[]).dynsim("sweep growth --vary DEER=2,5/3,5 --vars DEER --at 0");
    assert!(swept.messages.contains("This comma parts two values"), "{}", swept.messages);
}
