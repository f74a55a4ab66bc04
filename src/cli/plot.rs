//! `dynsim plot`

use std::path::{Path, PathBuf};

use clap::{ArgGroup, ValueEnum};

use super::destination::write_whole;
use super::flags::{self, RunFlags, SelectionFlags};
use super::inputs::{self, Input};
use super::resources::ResourceFlags;
use super::watch::WatchFlag;
use super::{Failure, console};
use crate::report::{Composer, Diagram, Document, Subject, View, png};
use crate::study::structure::Structure;
use crate::{Message, Model, Run};

/// With more runs than this, a chart of all together is a tangle.
const MOST_RUNS_COMPARED: usize = 7;

/// Draw a model's charts as SVG or PNG, or as an HTML report
#[derive(clap::Args)]
#[command(group = ArgGroup::new("view").args(["against", "heatmap", "surface", "pyramid"]))]
#[command(group = ArgGroup::new("array").args(["heatmap", "surface", "pyramid"]).conflicts_with_all(["variables", "data"]))]
#[command(after_help = "\
Examples:
  dynsim plot world3 -o world3.svg
  dynsim plot world3 --run standard --run double-resources -o both.png
  dynsim plot queens --surface POPULATION -o boom.png
  dynsim plot urban -o report.html")]
pub(super) struct Command {
    /// A file, a library model, or - for standard input
    model: PathBuf,
    /// Draw against this variable instead of time
    #[arg(long, value_name = "VAR", help_heading = "Charts")]
    against: Option<String>,
    /// Draw an array as colours, over time or over two subscripts
    #[arg(long, value_name = "VAR", alias = "heat-map", help_heading = "Charts")]
    heatmap: Option<String>,
    /// Draw an array as a surface in perspective
    #[arg(long, value_name = "VAR", help_heading = "Charts")]
    surface: Option<String>,
    /// Draw a population pyramid of one or two arrays, at the start and end or at --at
    #[arg(long, value_name = "VAR[,VAR]", help_heading = "Charts")]
    pyramid: Option<String>,
    /// Show an array over time as its change since the start
    #[arg(long, help_heading = "Charts")]
    relative: bool,
    /// Give each run its own chart, instead of overlaying them
    #[arg(long, help_heading = "Charts")]
    side_by_side: bool,
    /// Add observations, from columns that are named as the variables
    #[arg(long, value_name = "FILE", help_heading = "Charts")]
    data: Option<PathBuf>,
    #[command(flatten)]
    runs: RunFlags,
    #[command(flatten)]
    selection: SelectionFlags,
    /// The kind of file [default: by its extension, else svg]
    #[arg(long, ignore_case = true, help_heading = "Output")]
    format: Option<Picture>,
    /// Write to this file
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
    #[command(flatten)]
    watch: WatchFlag,
    #[command(flatten)]
    resources: ResourceFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Picture {
    Svg,
    Png,
    #[value(alias = "htm")]
    Html,
}

impl Command {
    pub fn execute(&self) -> Result<(), Failure> {
        self.watch.repeat(
            || [&self.model].into_iter().chain(&self.data).cloned().collect(),
            || self.draw(),
        )
    }

    fn draw(&self) -> Result<(), Failure> {
        let (format, model) = (self.format()?, inputs::load_model(&self.model)?);
        let data = self.data.as_deref().map(inputs::load_data).transpose()?;
        data.iter().try_for_each(|own| own.protect(self.path()))?;
        let observations = data.as_ref().map(inputs::results_in).transpose()?;
        let takes_all = format == Picture::Html && !self.runs.is_explicit();
        let runs = if takes_all {
            model.runs().map(|run| self.runs.apply(run)).collect()
        } else {
            self.runs.choose(&model)?
        };
        let (view, runs) = self.with_view(runs);
        let (mut subjects, mut messages) = (Vec::new(), Vec::new());
        for (run, built) in runs.iter().zip(self.resources.map(&runs, Run::build)) {
            let (system, warnings) = match built {
                Ok(built) => built,
                Err(error) => {
                    messages.extend_from_slice(error.messages());
                    continue;
                }
            };
            messages.extend(warnings);
            let name = if model.runs().len() == 1 || !run.label().is_empty() {
                run.label().to_owned()
            } else {
                run.number().to_string()
            };
            subjects.push(Subject { name, system, limits: run.request.limits });
        }
        model.protect(self.path())?;
        if subjects.len() < runs.len() && (subjects.is_empty() || !takes_all) {
            return console::conclude(messages);
        }

        let mut composer = Composer {
            view,
            side_by_side: self.side_by_side,
            relative: self.relative,
            sampling: runs[0].sampling.clone(),
            observations: observations
                .as_ref()
                .and_then(|tables| tables.first())
                .map(|(_, table)| table),
            findings: Vec::new(),
        };
        let text = match format {
            Picture::Html => self.report(&model, &subjects, &mut composer),
            _ => {
                let mut figure = composer.compose(&subjects);
                figure.title = model.title().to_owned();
                figure.to_svg(false)
            }
        };
        let is_drawn = !composer.findings.iter().any(|(_, finding)| finding.is_error());
        messages.extend(
            composer
                .findings
                .into_iter()
                .flat_map(|(system, finding)| Message::all([finding], &system.sources)),
        );
        if is_drawn {
            let bytes = if format == Picture::Png {
                png(&text).map_err(std::io::Error::other)?
            } else {
                text.into_bytes()
            };
            write_whole(self.path(), &bytes)?;
        }
        console::conclude(messages)?;
        if !takes_all {
            self.runs.hint_at_others(&model);
        }
        Ok(())
    }

    /// The variables of a view are requested first, before those of `--vars`.
    fn with_view(&self, runs: Vec<Run>) -> (View, Vec<Run>) {
        let views = [
            (View::Against, &self.against),
            (View::HeatMap, &self.heatmap),
            (View::Surface, &self.surface),
            (View::Pyramid, &self.pyramid),
        ];
        let chosen = views.into_iter().find_map(|(view, names)| Some((view, names.as_ref()?)));
        let prepare = |run| {
            let mut run = self.resources.apply(self.selection.apply(run));
            run.request.variables.splice(..0, chosen.map(|(_, names)| names.clone()));
            run
        };
        (chosen.map_or(View::OverTime, |(view, _)| view), runs.into_iter().map(prepare).collect())
    }

    fn report(&self, model: &Model, runs: &[Subject], composer: &mut Composer) -> String {
        let title = if model.title().is_empty() {
            self.model.display().to_string()
        } else {
            model.title().to_owned()
        };
        let mut document = Document::new(&title);
        if (2..=MOST_RUNS_COMPARED).contains(&runs.len()) {
            document.begin_section("The runs compared");
            document.add_figure(&composer.compose(runs));
        }
        for run in runs {
            document.begin_section(if run.name.is_empty() { "Results" } else { &run.name });
            document
                .add_figure(&composer.compose(&[Subject { name: String::new(), ..run.clone() }]));
            document.add_equations(&run.system, Some(&runs[0].system));
        }
        let diagrams = Diagram::for_report(&Structure::of(&runs[0].system, runs[0].limits));
        if !diagrams.is_empty() {
            document.begin_section("Structure");
            diagrams.iter().for_each(|own| document.add_diagram(own));
        }
        document.begin_section("Equations");
        document.add_equations(&runs[0].system, None);
        document.finish()
    }

    fn path(&self) -> Option<&Path> {
        flags::file(&self.output)
    }

    fn format(&self) -> Result<Picture, Failure> {
        let endings = ".svg, .png or .html";
        flags::need_file(self.path(), endings)?;
        Ok(flags::form_of(self.format, self.path(), endings)?.unwrap_or(Picture::Svg))
    }
}
