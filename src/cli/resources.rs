//! The flags for threads and limits, and work that is spread over those threads.

use std::num::NonZeroUsize;

use clap::Args;
use rayon::prelude::*;

use super::flags::count;
use crate::Run;
use crate::source::limits::{Limits, useful_threads};

#[derive(Args)]
#[command(next_help_heading = "Resources")]
pub(super) struct ResourceFlags {
    /// How many runs to work on at once [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// The limit on the steps of a run
    #[arg(long, value_name = "N", value_parser = count, default_value_t = Limits::DEFAULT.steps)]
    max_steps: u64,
    /// The limit on array elements, and on results kept in memory
    #[arg(long, value_name = "N", value_parser = count, default_value_t = Limits::DEFAULT.elements)]
    max_elements: u64,
    /// For benchmarks; not part of the stable interface
    #[arg(long, hide = true)]
    without_avx512: bool,
}

impl ResourceFlags {
    pub fn apply(&self, mut run: Run) -> Run {
        run.request.limits.avoids_avx512 = self.without_avx512;
        run.max_steps(self.max_steps).max_elements(self.max_elements)
    }

    /// Does work that may spread over the threads. With one task, none is started.
    pub fn install<Done: Send>(&self, tasks: usize, work: impl FnOnce() -> Done + Send) -> Done {
        let pool =
            || rayon::ThreadPoolBuilder::new().num_threads(self.threads().min(tasks)).build().ok();
        match (tasks > 1).then(pool).flatten() {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    pub fn threads(&self) -> usize {
        self.threads
            .or_else(|| std::thread::available_parallelism().ok())
            .map_or(1, |own| useful_threads(own.get()))
    }

    /// Does the work for each item, in parallel, and keeps their order.
    pub fn map<Item: Sync, Done: Send>(
        &self,
        items: &[Item],
        work: impl Fn(&Item) -> Done + Sync,
    ) -> Vec<Done> {
        if items.len() > 1 && self.threads() > 1 {
            self.install(items.len(), || items.par_iter().map(&work).collect())
        } else {
            items.iter().map(work).collect()
        }
    }
}
