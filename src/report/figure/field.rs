//! Values over two dimensions, one of which may be time.

use super::axis::Axis;

#[derive(Clone)]
pub(super) struct Field {
    pub x: Dimension,
    pub y: Dimension,
    /// One row for each position of `y`.
    pub values: Vec<Vec<f64>>,
    pub unit: String,
    /// Further values that the scale must hold, so that several fields can share it.
    pub also_holds: Vec<f64>,
    /// The values are changes, so 0 is the middle of the colour scale.
    pub is_change: bool,
}

#[derive(Clone)]
pub(super) struct Dimension {
    pub title: String,
    /// In rising order.
    pub positions: Vec<f64>,
    /// One for each position, or none.
    pub names: Vec<String>,
}

impl Field {
    /// Averages neighbours until there are at most so many positions across and up.
    pub fn coarsened(&self, most_x: usize, most_y: usize) -> Self {
        let [across, up] = [(&self.x, most_x), (&self.y, most_y)]
            .map(|(own, most)| own.positions.len().div_ceil(most));
        let merged = |rows: &[Vec<f64>]| {
            let columns: Vec<_> =
                (0..rows[0].len()).map(|column| mean(rows.iter().map(|row| row[column]))).collect();
            averaged(&columns, across)
        };
        let values = self.values.chunks(up).map(merged).collect();
        Self {
            x: self.x.coarsened(across),
            y: self.y.coarsened(up),
            values,
            unit: self.unit.clone(),
            also_holds: self.also_holds.clone(),
            ..*self
        }
    }

    /// The axis of the values themselves.
    pub fn value_axis(&self) -> Axis {
        let values = self.values.iter().flatten().chain(&self.also_holds).copied();
        let mirrored = values.clone().filter(|_| self.is_change).map(|value| -value);
        Axis::around(self.unit.clone(), values.chain(mirrored), (None, None))
    }
}

impl Dimension {
    /// `margin` is the share of a cell that is added at each end.
    pub fn axis(&self, room: f64, margin: f64) -> Axis {
        let (first, last, count) =
            (self.positions[0], self.positions[self.positions.len() - 1], self.positions.len());
        let cell = if count > 1 { (last - first) / (count - 1) as f64 } else { 1.0 };
        let mut axis =
            Axis::between(self.title.clone(), first - margin * cell, last + margin * cell, room);
        if !self.names.is_empty() {
            let every = (count as f64 * 16.0 / room).ceil() as usize;
            axis.ticks = self
                .positions
                .iter()
                .copied()
                .zip(self.names.iter().cloned())
                .step_by(every.max(1))
                .collect();
        } else if cell >= 1.0 {
            axis.ticks.retain(|(tick, _)| tick.fract() == 0.0);
        }
        axis
    }

    fn coarsened(&self, by: usize) -> Self {
        let names = if by == 1 { self.names.clone() } else { Vec::new() };
        Self { title: self.title.clone(), positions: averaged(&self.positions, by), names }
    }
}

fn averaged(values: &[f64], by: usize) -> Vec<f64> {
    values.chunks(by).map(|chunk| mean(chunk.iter().copied())).collect()
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.map(|value| value / count).sum()
}
