//! `dynsim run`

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use super::destination::Destination;
use super::flags::{Format, OutputFlags, RunFlags, SelectionFlags};
use super::inputs::{self, Input};
use super::resources::ResourceFlags;
use super::watch::WatchFlag;
use super::{Failure, console};
use crate::engine::Sampling;
use crate::model::System;
use crate::report::{CsvWriter, JsonRun, Page, Screen, write_json};
use crate::source::Diagnostic;
use crate::source::limits::{Limits, WRITTEN_OVER_KEPT};
use crate::{CompiledRun, Error, Message, Model, Run};

/// Simulate a model, and show its tables and charts or write its results
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dynsim run world3
  dynsim run world3 --run double-resources --vars POP,FPC --every 10
  dynsim run mine.dyn --set BIRTH_RATE=.03 -o results.csv")]
pub(super) struct Command {
    /// A file, a library model, or - for standard input
    model: PathBuf,
    #[command(flatten)]
    runs: RunFlags,
    #[command(flatten)]
    selection: SelectionFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    watch: WatchFlag,
    #[command(flatten)]
    resources: ResourceFlags,
}

/// A run without faults in its cards.
struct Sound {
    run: Run,
    system: Arc<System>,
}

impl Command {
    pub fn execute(&self) -> Result<(), Failure> {
        self.watch.repeat(|| vec![self.model.clone()], || self.simulate())
    }

    fn simulate(&self) -> Result<(), Failure> {
        let format = self.output.format()?;
        let model = inputs::load_model(&self.model)?;
        let runs = self.runs.choose(&model)?.into_iter();
        let runs: Vec<_> =
            runs.map(|run| self.resources.apply(self.selection.apply(run))).collect();
        let mut findings = Findings { names_runs: runs.len() > 1, messages: Vec::new() };
        let mut sound = Vec::new();
        for (run, built) in runs.iter().zip(self.resources.map(&runs, Run::build)) {
            if let Some((system, warnings)) = findings.unless_failed(run, built) {
                findings.messages.extend(warnings);
                sound.push(Sound { run: run.clone(), system });
            }
        }
        model.protect(self.output.path())?;
        if sound.is_empty() {
            return console::conclude(findings.messages);
        }

        let mut destination = Destination::open(self.output.path())?;
        match format {
            Format::Table => self.write_pages(&model, &sound, &mut destination, &mut findings)?,
            Format::Csv => self.write_csv(&sound, &mut destination, &mut findings)?,
            Format::Json => self.write_json(&model, &sound, &mut destination, &mut findings)?,
        }
        destination.flush()?;
        console::conclude(findings.messages)?;
        destination.commit()?;
        self.runs.hint_at_others(&model);
        Ok(())
    }

    fn write_pages(
        &self,
        model: &Model,
        runs: &[Sound],
        out: &mut Destination,
        findings: &mut Findings,
    ) -> io::Result<()> {
        let screen = console::screen(self.output.path().is_none());
        let mut sections = Vec::new();
        for (Sound { run, .. }, page) in
            runs.iter().zip(self.resources.map(runs, |own| own.page(screen)))
        {
            if let Some((parts, messages)) = findings.unless_failed(run, page) {
                findings.add(run, messages);
                sections.extend(heading(model, run).map(|heading| screen.bold(&heading) + "\n"));
                sections.extend(parts);
            }
        }
        out.write_all(sections.join("\n").as_bytes())
    }

    fn write_csv(
        &self,
        runs: &[Sound],
        out: &mut Destination,
        findings: &mut Findings,
    ) -> io::Result<()> {
        let compiled = runs.iter().zip(self.resources.map(runs, Sound::compile_for_writing));
        let compiled: Vec<_> = compiled
            .filter_map(|(own, compiled)| {
                Some((&own.run, findings.unless_failed(&own.run, compiled)?))
            })
            .collect();
        let columns: Vec<_> = compiled.iter().map(|(_, compiled)| &*compiled.columns).collect();
        let mut csv = match columns[..] {
            [] => return Ok(()),
            [only] if !findings.names_runs => CsvWriter::new(out, only)?,
            _ => CsvWriter::for_runs(out, &columns)?,
        };
        for (run, compiled) in &compiled {
            csv.begin_run(&run.name(), &compiled.columns);
            let mut written = Ok(());
            let outcome = compiled.simulator.stream(|time, values| {
                written = csv.row(time, values);
                if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
            written?;
            findings.add(run, compiled.messages(outcome));
        }
        csv.finish()
    }

    fn write_json(
        &self,
        model: &Model,
        runs: &[Sound],
        out: &mut Destination,
        findings: &mut Findings,
    ) -> io::Result<()> {
        let mut finished = Vec::new();
        for (own, results) in
            runs.iter().zip(self.resources.map(runs, |own| own.compile()?.simulate(&[])))
        {
            if let Some(results) = findings.unless_failed(&own.run, results) {
                findings.add(&own.run, results.warnings().to_vec());
                finished.push((&own.run, results));
            }
        }
        let entries = finished.iter().map(|(run, own)| {
            JsonRun::new(run.number(), run.label(), &own.columns, &own.recording)
        });
        write_json(out, model.title(), &entries.collect::<Vec<_>>())
    }
}

impl Sound {
    fn compile(&self) -> Result<CompiledRun, Error> {
        let sampling = self.run.sampling.clone().unwrap_or(Sampling::Saved);
        self.run.compile_outputs(&self.system, &self.system.outputs(), sampling, Vec::new())
    }

    fn compile_for_writing(&self) -> Result<CompiledRun, Error> {
        let compiled = self.compile()?;
        let limit = self.run.request.limits.elements.max(Limits::DEFAULT.elements);
        let (values, limit) =
            (compiled.simulator.least_values(), limit.saturating_mul(WRITTEN_OVER_KEPT));
        if values <= limit {
            return Ok(compiled);
        }
        let fault = Diagnostic::error(format!(
            "The output would have {values} values, which is past the limit of {limit}."
        ));
        Err(Error::plain(
            fault.hint("Ask for less with --vars, --every or --at, or raise --max-elements."),
        ))
    }

    /// The tables and charts, as far as the run got, and what it had to say.
    fn page(&self, screen: Screen) -> Result<(Vec<String>, Vec<Message>), Error> {
        let Self { run, system } = self;
        let page = Page::plan(system, run.sampling.as_ref(), run.request.limits);
        let mut page = page.map_err(|fault| Error::new(fault, &system.sources))?;
        let compiled = run.compile_outputs(
            system,
            &page.outputs,
            run.sampling.clone().unwrap_or_default(),
            Vec::new(),
        )?;
        let outcome = compiled
            .simulator
            .run(&[], &mut |_, time, row: &[f64]| page.take_row(time, system.dt, row));
        let parts =
            if page.fault().is_some() { Vec::new() } else { page.draw(&compiled.columns, screen) };
        Ok((
            parts,
            compiled.messages(page.warnings.iter().cloned().chain(outcome).chain(page.fault())),
        ))
    }
}

fn heading(model: &Model, run: &Run) -> Option<String> {
    let run = match (model.runs().len(), run.label()) {
        (1, "") => String::new(),
        (1, label) => format!("Run {label}"),
        (count, "") => format!("Run {} of {count}", run.number()),
        (count, label) => format!("Run {} of {count}: {label}", run.number()),
    };
    Some(format!("{}\n{run}", model.title()).trim().to_owned()).filter(|text| !text.is_empty())
}

/// The messages of all the runs. One run's fault does not stop the others.
struct Findings {
    names_runs: bool,
    messages: Vec<Message>,
}

impl Findings {
    fn unless_failed<T>(&mut self, run: &Run, outcome: Result<T, Error>) -> Option<T> {
        outcome.map_err(|error| self.add(run, error.messages().to_vec())).ok()
    }

    fn add(&mut self, run: &Run, mut messages: Vec<Message>) {
        for message in messages.iter_mut().filter(|_| self.names_runs) {
            message.diagnostic.hints.push(format!("Met in run {}.", run.name()));
        }
        self.messages.extend(messages);
    }
}
