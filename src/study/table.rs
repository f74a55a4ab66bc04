//! Results by name, from a model, a snapshot or another tool.

use crate::engine::{Columns, Recording};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ResultTable {
    /// In rising order.
    pub times: Vec<f64>,
    pub series: Vec<Series>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Series {
    pub name: String,
    /// One for each time. `None` is a gap.
    pub values: Vec<Option<f64>>,
    /// Over every step, where not every step is among the times.
    pub mean: Option<f64>,
    /// Stands for the text of its cards. Empty where that is not known.
    pub digest: String,
}

impl ResultTable {
    pub fn from_recording(columns: &Columns, recording: &Recording) -> Self {
        let series = |column| Series {
            name: columns.name(column),
            values: recording.series(column).into_iter().map(Some).collect(),
            ..Series::default()
        };
        Self { times: recording.times.clone(), series: (0..columns.len()).map(series).collect() }
    }

    /// The row at a time, which may have been printed with few digits.
    pub fn row_at(&self, time: f64) -> Option<usize> {
        let after = self.times.partition_point(|&own| own < time);
        let around = &self.times[after.saturating_sub(1)..self.times.len().min(after + 1)];
        let spacing = self
            .times
            .windows(2)
            .nth(after.saturating_sub(1).min(self.times.len().saturating_sub(2)));
        let slack = spacing.map_or(1e-9 * time.abs(), |pair| 0.01 * (pair[1] - pair[0]));
        let near = around.iter().position(|own| (own - time).abs() <= slack)?;
        Some(after.saturating_sub(1) + near)
    }
}

impl Series {
    /// The largest magnitude among its values.
    pub fn size(&self) -> f64 {
        self.values.iter().flatten().fold(0.0, |size, value| value.abs().max(size))
    }
}
