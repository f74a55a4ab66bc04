//! What the fuzzers in `.fuzz/` call, and the seeded tests below. Any bytes must give a result or a
//! message that can be drawn.

use crate::source::{DataTable, Diagnostic, FileId, Origin, SourceFile, Sources, render};
use crate::study::{Snapshot, read_results};
use crate::syntax::{format, parse_file};
use crate::{Model, Run};

/// Cuts the bytes into cards, and lays them out again. That must leave as many cards.
pub fn cards(bytes: &[u8]) {
    let Some((file, mut sources)) = read(bytes) else { return };
    let cards = parse_file(file, &sources);
    if cards.iter().all(|card| card.faults.is_empty()) {
        let tidy = format::format(file, &sources[file].text);
        let tidy = sources.add(SourceFile::new(ORIGIN, &tidy));
        let again = parse_file(tidy, &sources);
        assert!(
            again.len() == cards.len()
                && again.iter().all(|card| card.faults.iter().all(|own| !own.is_error()))
        );
    }
}

/// Parses the bytes as the statement of each kind of card.
pub fn parser(bytes: &[u8]) {
    for card_type in
        ["L ", "C ", "T ", "FOR ", "PLOT ", "PRINT ", "CHECK ", "FREE ", "VARY ", "MACRO "]
    {
        if let Some((file, sources)) = read(&[card_type.as_bytes(), bytes].concat()) {
            draw(parse_file(file, &sources).into_iter().flat_map(|card| card.faults), &sources);
        }
    }
}

/// Compiles and simulates the first runs, within small limits.
pub fn compiler(bytes: &[u8]) {
    let Ok(file) = SourceFile::read(ORIGIN, bytes) else { return };
    let runs = Model::new(file)
        .runs()
        .take(2)
        .map(|run| run.max_steps(50).max_elements(2000))
        .collect::<Vec<_>>();
    for outcome in runs.iter().map(Run::simulate) {
        _ = outcome
            .as_ref()
            .map_or_else(|error| error.to_string(), |own| format!("{:?}", own.warnings()));
    }
    _ = format!("{:?}", Model::lints(&runs, true));
}

/// Does the same with what an XMILE file is translated into.
pub fn xmile(bytes: &[u8]) {
    if bytes.starts_with(b"<") {
        compiler(bytes);
    }
}

/// Reads a table in each way that the commands do. No number may be infinite.
pub fn table(bytes: &[u8]) {
    let Some((file, sources)) = read(bytes) else { return };
    let table = match DataTable::read(file, &sources) {
        Ok(table) => table,
        Err(fault) => return draw([fault], &sources),
    };
    draw(read_results(&table).err(), &sources);
    for (column, title) in table.titles().into_iter().enumerate().take(8) {
        let values = table.column(column);
        assert!(values.iter().flatten().all(|own| own.is_finite()));
        let faults = [
            values.err(),
            table.series(column).err(),
            table.find(title).err(),
            table.doubtful_entry(column),
        ];
        draw(faults.into_iter().flatten(), &sources);
    }
}

/// Reads a snapshot. What is read is written, and read again.
pub fn snapshot(bytes: &[u8]) {
    let Some((file, mut sources)) = read(bytes) else { return };
    match Snapshot::parse(file, &sources) {
        Ok(snapshot) => {
            let again = sources.add(SourceFile::new(ORIGIN, &snapshot.to_text()));
            draw(Snapshot::parse(again, &sources).err(), &sources);
        }
        Err(fault) => draw([fault], &sources),
    }
}

/// A file in the library can name no file on the disk.
const ORIGIN: Origin = Origin::Library("std/fuzzed");

fn read(bytes: &[u8]) -> Option<(FileId, Sources)> {
    let mut sources = Sources::default();
    Some((sources.add(SourceFile::read(ORIGIN, bytes).ok()?), sources))
}

fn draw(faults: impl IntoIterator<Item = Diagnostic>, sources: &Sources) {
    faults.into_iter().take(5).for_each(|fault| _ = render(&fault, sources, false));
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::Index;
    use proptest::test_runner::RngSeed;

    type Reader = fn(&[u8]);

    const SAMPLES: [(Reader, &str); 6] = [
        (super::cards, include_str!("../tests/peers/meanings.dyn")),
        (super::parser, "X.K(A)=(DT)(Y.JK-1E-3)/TABHL(T,Z.K**2,0,1,.5) a text (kg)\nX +1"),
        (super::compiler, include_str!("../tests/peers/meanings.dyn")),
        (super::table, "Title;\n\nage;\"a\nb\";c\n0-4;1.234;5%\n5+;0,5;NA\nSource"),
        (
            super::snapshot,
            "dynsim snapshot,1\nrun,a\nvariable,cards,mean,0,1\nX,x0,,1,2\ntrace,,1,2\nend",
        ),
        (super::xmile, include_str!("../tests/seed.xmile")),
    ];

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1972), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn damaged_files_give_results_or_messages(moves in prop::collection::vec(any::<[Index; 2]>(), 1..6)) {
            for (read, sample) in SAMPLES {
                let mut bytes = sample.as_bytes().to_vec();
                for [from, to] in &moves {
                    let byte = bytes.remove(from.index(bytes.len()));
                    bytes.insert(to.index(bytes.len()), byte);
                }
                read(&bytes);
            }
        }
    }
}
