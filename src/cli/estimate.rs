//! `dynsim estimate`

use std::path::PathBuf;

use super::inputs;
use super::outputs::{OutputsFlags, Presentation};
use super::{Failure, console, flags};
use crate::Message;
use crate::report::{self, Figure, Screen};
use crate::study::estimate::{
    Densities, DensityOptions, Drift, End, GridColumns, densities, drift,
};

/// Estimate a smooth density from groups, or a velocity from densities over time
#[derive(clap::Subcommand)]
pub(super) enum Command {
    Density(DensityCommand),
    Drift(DriftCommand),
}

/// Split grouped counts or rates smoothly, keeping each group's total
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dynsim estimate density census.csv -o single-years.csv
  dynsim estimate density fertility.csv --rates -o fertility.png")]
pub(super) struct DensityCommand {
    /// The groups, as 15-19 or by where they start, and then a column for each series
    #[arg(value_name = "FILE")]
    data: PathBuf,
    /// The values are means over their groups, and not totals
    #[arg(long)]
    rates: bool,
    /// The width of the parts
    #[arg(long, value_name = "WIDTH", value_parser = flags::period, default_value_t = 1.0)]
    step: f64,
    /// Where the last group ends [default: by its label, else as wide as the one before]
    #[arg(long, value_name = "X", value_parser = flags::time, allow_hyphen_values = true)]
    until: Option<f64>,
    /// How the density ends [default: zero, if the last group is a thin tail]
    #[arg(long, ignore_case = true)]
    end: Option<End>,
    #[command(flatten)]
    outputs: OutputsFlags,
}

/// Recover the velocity that moves a density, and separate it into terms a(t)·d(x)
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dynsim estimate drift fertility.csv -o shift.png
  dynsim estimate drift incomes.csv --age AGE --along INCOME --density PEOPLE --loss DEATH_RATE")]
pub(super) struct DriftCommand {
    /// Rows of time, position and density; or of time and a column for each position
    #[arg(value_name = "FILE")]
    data: PathBuf,
    /// The time [default: the first column]
    #[arg(long, value_name = "COLUMN")]
    time: Option<String>,
    /// The position, along which the density drifts
    #[arg(long, value_name = "COLUMN")]
    along: Option<String>,
    /// The density
    #[arg(long, value_name = "COLUMN")]
    density: Option<String>,
    /// An age, which rises with the time
    #[arg(long, value_name = "COLUMN")]
    age: Option<String>,
    /// The share that is lost in a unit of time
    #[arg(long, value_name = "COLUMN")]
    loss: Option<String>,
    /// The velocity at the first or last position [default: 0 at the first]
    #[arg(long, value_name = "COLUMN")]
    known: Option<String>,
    #[command(flatten)]
    outputs: OutputsFlags,
}

impl Command {
    pub fn execute(self) -> Result<(), Failure> {
        match self {
            Self::Density(DensityCommand { data, rates, step, until, end, outputs }) => {
                let (outputs, data) = (outputs.plan(false)?, inputs::load_data(&data)?);
                outputs.protect(&data)?;
                let options = DensityOptions { are_rates: rates, step, until, end };
                let (found, warnings) =
                    densities(&data.table, options).map_err(|fault| data.error(fault))?;
                outputs.write(&found)?;
                console::conclude(Message::all(warnings, &data.sources))
            }
            Self::Drift(DriftCommand { data, time, along, density, age, loss, known, outputs }) => {
                let (outputs, data) = (outputs.plan(false)?, inputs::load_data(&data)?);
                outputs.protect(&data)?;
                let columns = GridColumns { time, age, along, density, loss, known };
                outputs.write(&drift(&data.table, &columns).map_err(|fault| data.error(fault))?)
            }
        }
    }
}

impl Presentation for Densities {
    fn title(&self) -> String {
        "Density from groups".to_owned()
    }

    fn table(&self, screen: Screen) -> String {
        report::describe_densities(self, screen)
    }

    fn csv(&self) -> String {
        report::densities_csv(self)
    }

    fn json(&self) -> String {
        report::densities_json(self)
    }

    fn figure(&self) -> Result<Figure, Failure> {
        Ok(report::densities_figure(self))
    }
}

impl Presentation for Drift {
    fn title(&self) -> String {
        format!("Drift along {}", self.position.name)
    }

    fn table(&self, screen: Screen) -> String {
        report::describe_drift(self, screen)
    }

    fn csv(&self) -> String {
        report::drift_csv(self)
    }

    fn json(&self) -> String {
        report::drift_json(self)
    }

    fn figure(&self) -> Result<Figure, Failure> {
        Ok(report::drift_figure(self))
    }
}
