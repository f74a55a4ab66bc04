//! `dynsim sweep`

use std::io::{self, Write};
use std::ops::{ControlFlow, Range};
use std::path::{Path, PathBuf};

use clap::ArgGroup;

use super::destination::Destination;
use super::flags::{self, RunFlags, SelectionFlags};
use super::inputs;
use super::outputs::{Form, Outputs, OutputsFlags, Presentation};
use super::progress::Progress;
use super::resources::ResourceFlags;
use super::{Failure, console};
use crate::engine::Sampling;
use crate::model::System;
use crate::report::{Conclusion, Figure, Findings, MemberFormat, Screen};
use crate::source::Diagnostic;
use crate::study::sweep::{self, IndexSums, Member, Scheme, Summarizer, Swings, Troubles};
use crate::{CompiledSweep, Design, Error, Sweep};

/// Simulate many members with varied parameters, for uncertainty and sensitivity
#[derive(clap::Args)]
#[command(group = ArgGroup::new("kind").args(["summary", "sobol", "tornado", "shard"]))]
#[command(after_help = "\
Examples:
  dynsim sweep world3 --vary 'NRI=uniform(5e11,2e12)' --vars POP -o fan.png
  dynsim sweep mine.dyn --vary 'RATE=grid(0,1,11)' --vary SIZE=1/2/5 -o members.csv
  dynsim sweep world3 --tornado --vars POP")]
pub(super) struct Command {
    /// A file, a library model, or - for standard input
    model: PathBuf,
    /// A list 1/2/5, grid(FIRST,LAST,COUNT), uniform(LOW,HIGH), loguniform(LOW,HIGH), normal(MEAN,SD[,LOW,HIGH]), lognormal(MU,SIGMA) or triangular(LOW,PEAK,HIGH); or SEED alone; repeatable [default: the VARY cards]
    #[arg(long, value_name = "NAME=SPREAD", help_heading = "Members")]
    vary: Vec<String>,
    /// How often to draw from the distributions [default: 1024]
    #[arg(long, value_name = "N", value_parser = flags::count, help_heading = "Members")]
    samples: Option<u64>,
    /// How to draw [default: random; with --sobol, sobol]
    #[arg(
        long,
        alias = "sampling",
        ignore_case = true,
        hide_possible_values = true,
        value_name = "random|lhs|sobol",
        help_heading = "Members"
    )]
    design: Option<Design>,
    /// Take each member from a row of this table, whose columns are named as the parameters
    #[arg(long, value_name = "FILE", conflicts_with_all = ["vary", "samples", "design", "sobol"], help_heading = "Members")]
    rows: Option<PathBuf>,
    /// Give only part I of N, counted from 0
    #[arg(long, value_name = "I/N", value_parser = shard, help_heading = "Members")]
    shard: Option<(u64, u64)>,
    /// Give the mean, spread and quantiles in CSV and JSON too, in place of every member
    #[arg(long, help_heading = "Analysis")]
    summary: bool,
    /// Give each parameter's first-order and total share of the variance
    #[arg(long, help_heading = "Analysis")]
    sobol: bool,
    /// Lower and raise each constant in turn, and rank them [default: by 10%]
    #[arg(long, value_name = "PERCENT", num_args = 0..=1, default_missing_value = "10", value_parser = percent, conflicts_with_all = ["vary", "samples", "design", "rows"], help_heading = "Analysis")]
    tornado: Option<f64>,
    #[command(flatten)]
    runs: RunFlags,
    #[command(flatten)]
    selection: SelectionFlags,
    #[command(flatten)]
    outputs: OutputsFlags,
    #[command(flatten)]
    resources: ResourceFlags,
}

enum Analysis {
    Nothing,
    Summary(Summarizer),
    Indices(IndexSums),
    Swings(Swings, f64),
}

struct Titled<'t>(&'t str, Conclusion<'t>);

impl Command {
    pub fn execute(&self) -> Result<(), Failure> {
        let (mut outputs, model) = (self.outputs.plan(false)?, inputs::load_model(&self.model)?);
        let run = self.resources.apply(self.selection.apply(self.runs.only(&model)?));
        outputs.protect(&run)?;
        let sweep = self.members(run.sweep(), &outputs)?;
        let lists_members = !self.summary && !self.sobol && self.tornado.is_none();
        let streams = outputs.take(|form| match form {
            Form::Csv if lists_members => Some(MemberFormat::Csv),
            Form::Json if lists_members => Some(MemberFormat::Json),
            _ => None,
        });
        if self.shard.is_some() && !outputs.is_empty() {
            let fault = Diagnostic::error("A shard is only a part, so it has no summary.");
            return Err(Failure::wrong_call(
                fault.hint("Write its members with -o FILE.csv, or --format csv."),
            ));
        }

        let compiled = self.compile(&sweep, !streams.is_empty())?;
        let (sweep, mut troubles) = (&compiled.inner, Troubles::default());
        let mut analysis = self
            .analysis(sweep, !outputs.is_empty())
            .map_err(|fault| Error::new(fault, &sweep.columns.system.sources))?;
        self.simulate(sweep, &streams, |members| {
            members.iter().for_each(|own| troubles.add(own, sweep));
            analysis.add(members);
        })?;
        if let Some(findings) = analysis.finish() {
            outputs.write(&Titled(
                model.title(),
                Conclusion { sweep, troubles: &troubles, findings },
            ))?;
        }
        console::conclude(compiled.messages(&troubles))?;
        self.runs.hint_at_one_other(&model);
        Ok(())
    }

    fn members(&self, sweep: Sweep, outputs: &Outputs) -> Result<Sweep, Failure> {
        let Some(path) = &self.rows else {
            let sweep = self.vary.iter().fold(sweep, |sweep, own| sweep.vary(own));
            return Ok(self
                .samples
                .into_iter()
                .fold(sweep.design(self.design.unwrap_or(Design::Random)), Sweep::samples));
        };
        let data = inputs::load_data(path)?;
        outputs.protect(&data)?;
        let mut columns: Vec<_> = data
            .table
            .titles()
            .into_iter()
            .enumerate()
            .filter(|(_, own)| !own.is_empty() && !own.eq_ignore_ascii_case("SAMPLE"))
            .collect();
        columns.sort_by_key(|(_, title)| title.eq_ignore_ascii_case("SEED"));
        let cells = (0..data.table.row_count())
            .flat_map(|row| columns.iter().map(move |(column, _)| (row, *column)));
        let values = cells
            .map(|(row, column)| match data.table.group_end(row) {
                Some(_) if column == 0 => {
                    Err(data.table.fault_at(row, 0, "is a range, not a number"))
                }
                _ => data.table.required_at(row, column),
            })
            .collect::<Result<Vec<_>, _>>();
        Ok(sweep.rows(
            &columns.iter().map(|(_, title)| *title).collect::<Vec<_>>(),
            values.map_err(|fault| data.error(fault))?,
        ))
    }

    fn compile(&self, sweep: &Sweep, lists_members: bool) -> Result<CompiledSweep, Error> {
        let (scheme, sampling) = match self.tornado {
            Some(percent) => (Scheme::OneByOne(percent / 100.0), Sampling::Final),
            None if self.sobol => (
                Scheme::Saltelli {
                    samples: self.samples,
                    design: self.design.unwrap_or(Design::Sobol),
                },
                Sampling::Final,
            ),
            None => (sweep.scheme(), Sampling::Saved),
        };
        sweep.compile_as(
            &scheme,
            if lists_members { System::outputs } else { System::highlights },
            sampling,
        )
    }

    fn analysis(&self, sweep: &sweep::Sweep, is_wanted: bool) -> Result<Analysis, Diagnostic> {
        Ok(match self.tornado {
            _ if !is_wanted => Analysis::Nothing,
            Some(percent) => Analysis::Swings(Swings::default(), percent),
            None if self.sobol => Analysis::Indices(IndexSums::new(sweep)?),
            None => Analysis::Summary(Summarizer::new(sweep)?),
        })
    }

    /// The text of the members is made on the threads that simulate them.
    fn simulate(
        &self,
        sweep: &sweep::Sweep,
        streams: &[(Option<&Path>, MemberFormat)],
        mut take: impl FnMut(Vec<Member>),
    ) -> io::Result<()> {
        let numbers = self.numbers(sweep.members.count);
        let mut files = streams
            .iter()
            .map(|(path, _)| Destination::open(*path))
            .collect::<io::Result<Vec<_>>>()?;
        let mut write = |texts: &mut dyn Iterator<Item = Vec<u8>>| {
            files.iter_mut().zip(texts).try_for_each(|(file, text)| file.write_all(&text))
        };
        write(&mut streams.iter().map(|(_, format)| format.head(sweep).into_bytes()))?;

        let is_quiet = console::is_terminal() && streams.iter().any(|(path, _)| path.is_none());
        let (progress, mut done) =
            ((!is_quiet).then(|| Progress::of_members(numbers.end - numbers.start)), 0);
        let prepare = |members: Vec<Member>| {
            (
                streams
                    .iter()
                    .map(|(_, format)| format.body(sweep, &members, numbers.start))
                    .collect::<Vec<_>>(),
                members,
            )
        };
        let consume = |(texts, members): (Vec<Vec<u8>>, Vec<Member>)| {
            done += members.len() as u64;
            progress.iter().for_each(|own| own.show(done, String::new));
            take(members);
            write(&mut texts.into_iter()).map_or_else(ControlFlow::Break, ControlFlow::Continue)
        };
        if let ControlFlow::Break(cause) =
            sweep.run(numbers.clone(), self.resources.threads(), prepare, consume)
        {
            return Err(cause);
        }
        write(&mut streams.iter().map(|(_, format)| format.tail().into()))?;
        files.into_iter().try_for_each(Destination::commit)
    }

    fn numbers(&self, count: u64) -> Range<u64> {
        let (part, parts) = self.shard.unwrap_or((0, 1));
        let edge = |part: u64| (u128::from(count) * u128::from(part) / u128::from(parts)) as u64;
        edge(part)..edge(part + 1)
    }
}

impl Analysis {
    fn add(&mut self, members: Vec<Member>) {
        match self {
            Self::Nothing => {}
            Self::Summary(own) => own.add(&members),
            Self::Indices(own) => members.into_iter().for_each(|member| own.add(member)),
            Self::Swings(own, _) => members.into_iter().for_each(|member| own.add(member)),
        }
    }

    fn finish(self) -> Option<Findings> {
        match self {
            Self::Nothing => None,
            Self::Summary(own) => Some(Findings::Summary(own.finish())),
            Self::Indices(own) => Some(Findings::Indices(own.finish())),
            Self::Swings(own, percent) => Some(Findings::Tornadoes(own.finish(), percent)),
        }
    }
}

impl Presentation for Titled<'_> {
    fn title(&self) -> String {
        self.0.to_owned()
    }

    fn table(&self, screen: Screen) -> String {
        format!("{}\n{}", screen.bold(self.0), self.1.describe(screen)).trim_start().to_owned()
    }

    fn csv(&self) -> String {
        self.1.csv()
    }

    fn json(&self) -> String {
        self.1.json()
    }

    fn figure(&self) -> Result<Figure, Failure> {
        Ok(self.1.figure())
    }
}

fn shard(text: &str) -> Result<(u64, u64), &'static str> {
    let numbers = text
        .split_once('/')
        .and_then(|(part, parts)| part.trim().parse().ok().zip(parts.trim().parse().ok()));
    numbers.filter(|(part, parts)| part < parts).ok_or("write I/N with I from 0 to N-1, as in 0/4")
}

fn percent(text: &str) -> Result<f64, &'static str> {
    flags::period(text.trim_end_matches('%'))
        .map_err(|_| "it must be a number above 0. Name the model before this flag")
}
