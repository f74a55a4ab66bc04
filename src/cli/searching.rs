//! What `fit` and `optimize` share.

use std::sync::atomic::{AtomicU64, Ordering};

use super::console;
use super::flags;
use super::progress::Progress;
use crate::model::Setting;
use crate::source::wording::number;
use crate::study::{Settings, Watcher};
use crate::{Run, Search, Solution};

#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub(super) struct SearchFlags {
    /// What may change, with its bounds: 'A(0,1)', 'B(0,*)', TABLE; repeatable [default: the FREE cards]
    #[arg(long, value_name = "NAME(LOW,HIGH)")]
    free: Vec<String>,
    /// Hold a free parameter at this value, or else at its own; repeatable
    #[arg(long, value_name = "NAME[=VALUE]")]
    fix: Vec<String>,
    /// Search from this many starts, drawn by --seed, and keep the best
    #[arg(long, value_name = "N", value_parser = starts, default_value_t = 1)]
    pub starts: u32,
    /// Search without gradients, for a few parameters that act through switches
    #[arg(long)]
    derivative_free: bool,
    /// The limit on the iterations from each start
    #[arg(long, value_name = "N", value_parser = flags::count, default_value_t = Settings::default().most_iterations)]
    max_iterations: u64,
}

impl SearchFlags {
    pub fn apply(&self, mut run: Run) -> Search {
        run.request
            .settings
            .extend(self.fix.iter().filter(|own| own.contains('=')).cloned().map(Setting::Card));
        let search = run.search().starts(self.starts as usize).max_iterations(self.max_iterations);
        let search = self.free.iter().fold(search, |search, own| search.free(own));
        let search = self
            .fix
            .iter()
            .fold(search, |search, own| search.fix(own.split('=').next().unwrap_or(own)));
        if self.derivative_free { search.derivative_free() } else { search }
    }
}

/// Shows the progress of the searches that `work` makes.
pub(super) fn watched<Done>(work: impl FnOnce(Watcher) -> Done) -> Done {
    let (progress, iterations) = (Progress::open_ended(), AtomicU64::new(0));
    work(&|value| {
        progress.show(iterations.fetch_add(1, Ordering::Relaxed) + 1, || {
            format!("objective {}", number(value))
        })
    })
}

fn starts(text: &str) -> Result<u32, &'static str> {
    let count = flags::count(text).ok().filter(|&count| count <= 1_000_000);
    count.map(|count| count as u32).ok_or("it must be a whole number from 1 to a million")
}

pub(super) fn rerun(solution: &Solution, label: &str) -> String {
    let (text, warnings) = solution.rerun(label);
    console::show(&warnings);
    let verdict = if solution.converged() { "" } else { ", not converged" };
    format!("\n# Objective {}{verdict}\n{text}", number(solution.objective()))
}
