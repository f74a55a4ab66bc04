//! `dynsim graph`

use std::io;
use std::path::PathBuf;

use clap::ValueEnum;

use super::destination::write_whole;
use super::flags::{self, RunFlags};
use super::inputs::{self, Input};
use super::resources::ResourceFlags;
use super::{Failure, console};
use crate::Error;
use crate::report::{Diagram, png};
use crate::study::structure::Structure;

/// Draw a stock-and-flow diagram as SVG or PNG, or write it as DOT
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dynsim graph world2 -o world2.svg
  dynsim graph world3 --sector capital -o capital.png
  dynsim graph world3 --around LE --constants -o life.png")]
pub(super) struct Command {
    /// A file, a library model, or - for standard input
    model: PathBuf,
    /// Draw one of the sectors that `dynsim explain` lists
    #[arg(long, value_name = "NAME", conflicts_with = "around")]
    sector: Option<String>,
    /// Draw one variable's causes and uses
    #[arg(long, value_name = "VAR")]
    around: Option<String>,
    /// How many links away from it to go
    #[arg(long, value_name = "N", default_value_t = 2, requires = "around")]
    depth: usize,
    /// Draw the constants and tables too
    #[arg(long)]
    constants: bool,
    /// The kind of file [default: by its extension, else svg]
    #[arg(long, ignore_case = true, help_heading = "Output")]
    format: Option<Drawing>,
    /// Write to this file
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
    #[command(flatten)]
    runs: RunFlags,
    #[command(flatten)]
    resources: ResourceFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Drawing {
    Svg,
    Png,
    #[value(alias = "gv")]
    Dot,
}

impl Command {
    pub fn execute(&self) -> Result<(), Failure> {
        let (path, endings) = (flags::file(&self.output), ".svg, .png or .dot");
        let format = flags::form_of(self.format, path, endings)?.unwrap_or(Drawing::Svg);
        if format != Drawing::Dot {
            flags::need_file(path, endings)?;
        }
        let model = inputs::load_model(&self.model)?;
        let run = self.resources.apply(self.runs.only(&model)?);
        let (system, warnings) = run.build()?;
        run.protect(path)?;

        let structure = Structure::of(&system, run.request.limits);
        let mut diagram = match (&self.sector, &self.around) {
            (Some(name), _) => {
                Diagram::of_sector(&structure, name, self.constants).map_err(Failure::wrong_call)?
            }
            (_, Some(name)) => Diagram::around(
                &structure,
                system.find(name).map_err(Error::plain)?,
                self.depth,
                self.constants,
            ),
            _ => Diagram::whole(&structure, self.constants),
        };
        diagram.title =
            format!("{}: {}", model.title(), diagram.title).trim_matches([':', ' ']).to_owned();
        let bytes = match format {
            Drawing::Dot => diagram.to_dot().into_bytes(),
            Drawing::Svg => diagram.to_svg().map_err(Error::plain)?.into_bytes(),
            Drawing::Png => {
                png(&diagram.to_svg().map_err(Error::plain)?).map_err(io::Error::other)?
            }
        };
        write_whole(path, &bytes)?;
        console::conclude(warnings)?;
        self.runs.hint_at_one_other(&model);
        Ok(())
    }
}
