//! Snapshots as text. Users keep these files, so every version must stay readable.
//! docs/testing.md describes the format.

use csv::StringRecord;

use super::{RunSnapshot, Snapshot, Trace};
use crate::source::limits::Limits;
use crate::source::wording::{exact, from_spreadsheet, spreadsheet_text};
use crate::source::{Diagnostic, FileId, Sources, Span};
use crate::study::Series;

const MARK: &str = "dynsim snapshot";
const VERSION: u32 = 1;

// The first cells of the rows that are no variable's. Names are in upper case, so none can clash.
const RUN: &str = "run";
const HEADER: [&str; 3] = ["variable", "cards", "mean"];
const TRACE: &str = "trace";
const END: &str = "end";

impl Snapshot {
    pub fn is_snapshot(text: &str) -> bool {
        text.trim_start_matches('"').starts_with(MARK)
    }

    /// Whether a text is at most a damaged snapshot, such as one with a merge's marks in it.
    pub fn may_replace(text: &str) -> bool {
        let is_ours =
            MARK.starts_with(text.trim_end()) || text.lines().take(2).any(Self::is_snapshot);
        is_ours && !Self::is_from_the_future(text)
    }

    fn is_from_the_future(text: &str) -> bool {
        let version =
            text.lines().next().and_then(|line| line.split(',').nth(1)?.parse::<u32>().ok());
        Self::is_snapshot(text) && version > Some(VERSION)
    }

    pub fn to_text(&self) -> String {
        let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
        let mut write = |words: &[&str], numbers: &[Option<f64>]| {
            let numbers = numbers.iter().map(|number| number.map_or(String::new(), exact));
            writer
                .write_record(words.iter().map(|&word| word.to_owned()).chain(numbers))
                .expect("writing to memory cannot fail");
        };
        let present = |numbers: &[f64]| numbers.iter().copied().map(Some).collect::<Vec<_>>();
        write(&[MARK, &VERSION.to_string()], &[]);
        for RunSnapshot { name, table, trace } in &self.runs {
            write(&[RUN, &spreadsheet_text(name)], &[]);
            write(&HEADER, &present(&table.times));
            for Series { name, values, mean, digest } in &table.series {
                let is_steady = values.iter().all(|value| *value == values[0]);
                let values = if is_steady { &values[..values.len().min(1)] } else { values };
                write(&[name, digest], &[&[*mean], values].concat());
            }
            if let Some(Trace { period, sums }) = trace {
                write(&[TRACE, ""], &present(&[&[*period], &sums[..]].concat()));
            }
        }
        write(&[END], &[]);
        String::from_utf8_lossy(&writer.into_inner().expect("writing to memory cannot fail"))
            .into_owned()
    }

    pub fn parse(file: FileId, sources: &Sources) -> Result<Self, Diagnostic> {
        let (text, name) = (&sources[file].text, &sources[file].origin);
        if Self::is_from_the_future(text) {
            return Err(Diagnostic::error(format!("{name} was written by a newer dynsim."))
                .hint("Upgrade dynsim to read it."));
        }
        let damaged = |problem: &str| {
            Diagnostic::error(format!("The snapshot {name} cannot be read: {problem}."))
                .hint("Restore it from version control, or write it anew with --update.")
        };
        if !Self::may_replace(text) {
            return Err(Diagnostic::error(format!(
                "{name} is not a snapshot, so it is left alone."
            ))
            .hint("Move it away, and write the snapshot with --update."));
        }
        if !Self::is_snapshot(text) {
            return Err(damaged("its first line is not that of a snapshot"));
        }
        let mut snapshot = Self::default();
        let mut reader = csv::ReaderBuilder::new().flexible(true).from_reader(text.as_bytes());
        for mut record in reader.records().flatten() {
            // A spreadsheet pads every row to the longest.
            record.truncate(
                (0..record.len())
                    .rfind(|&cell| !record[cell].is_empty())
                    .map_or(1, |last| last + 1),
            );
            if &record[0] == END {
                return Ok(snapshot);
            }
            if snapshot.add(&record).is_none() {
                let start = record.position().map_or(0, |position| position.byte() as usize);
                let end = start + text[start..].find([',', '\n']).unwrap_or(0);
                return Err(damaged("a row is damaged").at(Span::new(file, start, end), "this one"));
            }
        }
        Err(damaged("its end is cut off"))
    }

    fn add(&mut self, record: &StringRecord) -> Option<()> {
        let numbers = |first: usize| {
            record.iter().skip(first).map(|cell| cell.parse().ok()).collect::<Option<Vec<f64>>>()
        };
        match &record[0] {
            "" if record.len() == 1 => {}
            RUN => {
                let name = from_spreadsheet(record.get(1)?);
                self.runs.push(RunSnapshot { name: name.to_owned(), ..RunSnapshot::default() });
            }
            TRACE => {
                let numbers = numbers(2)?;
                let (&period, sums) = numbers.split_first()?;
                self.runs.last_mut()?.trace = Some(Trace { period, sums: sums.to_vec() });
            }
            first if first == HEADER[0] => {
                let table =
                    &mut self.runs.last_mut().filter(|run| run.table.times.is_empty())?.table;
                table.times = numbers(3).filter(|times| times.is_sorted_by(|a, b| a < b))?;
            }
            name => {
                let table = &mut self.runs.last_mut()?.table;
                // A steady row is short, but takes as much memory as any.
                if ((table.series.len() * table.times.len()) as u64) > Limits::DEFAULT.elements {
                    return None;
                }
                let values = match numbers(3)?[..] {
                    [steady] => vec![Some(steady); table.times.len()],
                    ref each => each.iter().copied().map(Some).collect(),
                };
                let mean = Some(record.get(2)?)
                    .filter(|cell| !cell.is_empty())
                    .map(str::parse)
                    .transpose()
                    .ok()?;
                let series =
                    Series { name: name.to_owned(), values, mean, digest: record[1].to_owned() };
                (series.values.len() == table.times.len() && !table.times.is_empty())
                    .then(|| table.series.push(series))?;
            }
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::source::{Origin, SourceFile};
    use crate::study::ResultTable;

    fn parse(text: &str) -> Result<Snapshot, Diagnostic> {
        let mut sources = Sources::default();
        Snapshot::parse(
            sources.add(SourceFile::new(Origin::Unsaved(String::new()), text)),
            &sources,
        )
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn text_gives_back_every_bit_and_no_cut_text_passes(
            name in "[=a-z\",][a-z, \"]{0,5}[a-z]",
            values in prop::collection::vec(prop::num::f64::NORMAL, 1..5),
            cut in 0.0..1.0,
        ) {
            let series = Series { name: "P(1,2)".into(), values: values.iter().copied().map(Some).collect(), mean: Some(values[0]), digest: "x0".into() };
            let table = ResultTable { times: (0..values.len()).map(|step| step as f64 / 3.0).collect(), series: vec![series] };
            let snapshot = Snapshot { runs: vec![RunSnapshot { name, table, trace: Some(Trace { period: 0.1, sums: values }) }] };
            let text = snapshot.to_text();
            prop_assert_eq!(parse(&text).unwrap(), snapshot);
            prop_assert!(parse(&text[..((text.len() - 1) as f64 * cut) as usize]).is_err());
        }
    }
}
