//! Progress on standard error. It shows only on a terminal, and only once the work proves slow.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const PATIENCE: Duration = Duration::from_millis(300);

/// It is cleared when it is dropped.
pub(super) struct Progress(ProgressBar);

impl Progress {
    /// For iterations whose number is not known beforehand.
    pub fn open_ended() -> Self {
        Self::new(ProgressBar::no_length(), "{spinner} {elapsed}  iteration {human_pos}  {msg}")
    }

    pub fn of_members(total: u64) -> Self {
        Self::new(
            ProgressBar::new(total),
            "{wide_bar} {human_pos} of {human_len} members, {eta} left {msg}",
        )
    }

    fn new(bar: ProgressBar, template: &str) -> Self {
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        Self(bar.with_style(style).with_finish(ProgressFinish::AndClear))
    }

    /// `done` counts all the work so far.
    pub fn show(&self, done: u64, remark: impl FnOnce() -> String) {
        if !self.0.is_hidden() && self.0.elapsed() > PATIENCE {
            self.0.set_position(done);
            self.0.set_message(remark());
        }
    }
}
