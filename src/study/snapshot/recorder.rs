//! Simulates a run for its snapshot: every variable, at as many times as keep the file small.

use std::collections::HashMap;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::{RunSnapshot, Trace};
use crate::engine::{Cadence, Sampling, Simulator, Survey};
use crate::model::{Kind, System, VariableId, mix_text, point_at};
use crate::source::Diagnostic;
use crate::source::limits::Limits;
use crate::source::rounding::round_to_digits;
use crate::study::{ResultTable, Series, Tolerance};

/// The values that one run's snapshot aims to stay within.
const VALUES: usize = 3500;
const FEWEST_INTERVALS: usize = 5;
/// A larger array is kept as its sum and some evenly spaced elements.
const LARGEST_WHOLE_ARRAY: usize = 128;
const SAMPLED_ELEMENTS: usize = 8;
const TRACE_INTERVALS: f64 = 1000.0;

pub(crate) struct Recorder {
    simulator: Simulator,
    rows: Vec<Row>,
    /// The time from the start to the end of what is recorded.
    duration: f64,
    /// `SNAPSHOT_END`
    end: f64,
}

/// One series: an element, or the sum of several.
struct Row {
    name: String,
    variable: VariableId,
    columns: Range<usize>,
    digest: String,
}

/// The error is the fault that stopped the run.
type Recorded<T> = Result<T, Diagnostic>;

impl Recorder {
    pub fn new(system: &Arc<System>, limits: Limits) -> Recorded<Self> {
        let mut outputs = system.public_variables();
        let mut rows = Vec::new();
        let mut width = 0;
        for output in &outputs {
            rows.extend(rows_of(system, output.variable, width));
            width += output.len();
        }
        outputs.extend(
            (system[System::SNAPSHOT_END].kind == Kind::Constant)
                .then(|| system.whole(System::SNAPSHOT_END)),
        );
        let simulator = Simulator::new(Arc::clone(system), &outputs, Sampling::EveryStep, limits)?;
        let end = simulator.fixed_output(width).unwrap_or(f64::INFINITY).max(system.start_time);
        let duration = Survey::take(system, limits)?.duration.min(end - system.start_time);
        Ok(Self { simulator, rows, duration, end })
    }

    fn system(&self) -> &System {
        &self.simulator.system
    }

    /// A new snapshot.
    pub fn record(&self, name: String) -> Recorded<RunSnapshot> {
        let system = self.system();
        let changing = self.rows.iter().filter(|row| !system[row.variable].kind.is_fixed()).count();
        let intervals = (VALUES / changing.max(1)).max(FEWEST_INTERVALS);
        let period = Cadence::round_period(self.duration / intervals as f64, system.dt);
        let mut cadence = Cadence::default();
        let mut table = self.table(|time| cadence.is_due(time, system.dt, period))?;
        let mut trace = None;
        if period > 1.5 * system.dt {
            let period = Cadence::round_period(self.duration / TRACE_INTERVALS, system.dt);
            let sums =
                self.trace(&table, period)?.into_iter().map(|(_, sum)| round_to_digits(sum, 12));
            trace = Some(Trace { period, sums: sums.collect() });
        } else {
            table.series.iter_mut().for_each(|series| series.mean = None);
        }
        Ok(RunSnapshot { name, table, trace })
    }

    /// The run at the steps nearest to some times, and at its end.
    pub fn at(&self, times: &[f64]) -> Recorded<ResultTable> {
        let (half_step, mut pending) = (self.system().dt / 2.0, times);
        self.table(|time| {
            let reached = pending.partition_point(|&own| own <= time + half_step);
            pending.split_off(..reached).is_some_and(|due| !due.is_empty())
        })
    }

    /// When this run first leaves the snapshot's trace.
    pub fn departure(&self, old: &RunSnapshot, tolerance: Tolerance) -> Option<f64> {
        let trace = old.trace.as_ref()?;
        let new = self.trace(&old.table, trace.period).ok()?;
        let threshold = tolerance.relative.max(1e-9);
        new.into_iter()
            .zip(&trace.sums)
            .find(|((_, new), old)| (new - *old).abs() > threshold)
            .map(|((time, _), _)| time)
    }

    fn table(&self, mut is_due: impl FnMut(f64) -> bool) -> Recorded<ResultTable> {
        let series = |row: &Row| Series {
            name: row.name.clone(),
            digest: row.digest.clone(),
            ..Series::default()
        };
        let mut table =
            ResultTable { times: Vec::new(), series: self.rows.iter().map(series).collect() };
        let mut keep = |time: f64, values: &[f64]| {
            if table.times.last() != Some(&time) {
                table.times.push(time);
                table
                    .series
                    .iter_mut()
                    .zip(values)
                    .for_each(|(series, &value)| series.values.push(Some(value)));
            }
        };
        // Magnitudes are averaged, so that swings do not cancel to a sum of rounding errors.
        let (mut totals, mut steps) = (vec![0.0; self.rows.len()], 0.0);
        let (mut last_time, mut last_values) = (0.0, Vec::new());
        self.each_step(|time, values| {
            totals.iter_mut().zip(values).for_each(|(total, value)| *total += value.abs());
            (steps, last_time) = (steps + 1.0, time);
            values.clone_into(&mut last_values);
            if is_due(time) || steps == 1.0 {
                keep(time, values);
            }
        })?;
        keep(last_time, &last_values);
        for ((series, total), row) in table.series.iter_mut().zip(totals).zip(&self.rows) {
            series.mean = Some(total / steps).filter(|mean: &f64| {
                mean.is_finite() && !self.system()[row.variable].kind.is_fixed()
            });
        }
        Ok(table)
    }

    /// Sums the changing variables of `reference`, each over its size there and times a weight from 1 to 2.
    fn trace(&self, reference: &ResultTable, period: f64) -> Recorded<Vec<(f64, f64)>> {
        let sizes = reference
            .series
            .iter()
            .filter_map(|series| Some((&series.name, series.size().max(series.mean?))));
        let sizes: HashMap<_, _> = sizes.collect();
        let weight = |row: &Row| {
            let size = sizes.get(&row.name).map(|&size| if size > 0.0 { size } else { 1.0 });
            size.map_or(0.0, |size| {
                (1.0 + (mix_text(0, &row.name, 0) % 1024) as f64 / 1024.0) / size
            })
        };
        let weights: Vec<_> = self.rows.iter().map(weight).collect();
        let (mut cadence, mut sums) = (Cadence::default(), Vec::new());
        self.each_step(|time, values| {
            if cadence.is_due(time, self.system().dt, period) {
                sums.push((
                    time,
                    values.iter().zip(&weights).map(|(value, weight)| value * weight).sum(),
                ));
            }
        })?;
        Ok(sums)
    }

    /// Gives each row's value at each step. The run goes on past `SNAPSHOT_END`, so that its faults show.
    fn each_step(&self, mut visit: impl FnMut(f64, &[f64])) -> Recorded<()> {
        let mut values = vec![0.0; self.rows.len()];
        let outcome = self.simulator.run(&[], &mut |_, time, outputs: &[f64]| {
            if time <= self.end {
                values
                    .iter_mut()
                    .zip(&self.rows)
                    .for_each(|(value, row)| *value = outputs[row.columns.clone()].iter().sum());
                visit(time, &values);
            }
            ControlFlow::Continue(())
        });
        outcome.into_iter().find(Diagnostic::is_error).map_or(Ok(()), Err)
    }
}

fn rows_of(system: &System, id: VariableId, first_column: usize) -> Vec<Row> {
    let (variable, digest) = (&system[id], digest(system, id));
    let (shape, count) = (&variable.shape, variable.shape.len());
    let row = |name, offsets: Range<usize>| Row {
        name,
        variable: id,
        columns: first_column + offsets.start..first_column + offsets.end,
        digest: digest.clone(),
    };
    let element = |offset| {
        row(shape.label(&variable.name, &point_at(&shape.extents, offset)), offset..offset + 1)
    };
    if count <= LARGEST_WHOLE_ARRAY {
        return (0..count).map(element).collect();
    }
    let sampled =
        (0..SAMPLED_ELEMENTS).map(|sample| element(sample * (count - 1) / (SAMPLED_ELEMENTS - 1)));
    [row(format!("SUM({}(*))", variable.name), 0..count)].into_iter().chain(sampled).collect()
}

/// Stands for the text of a variable's cards and tables, whatever its layout and order.
fn digest(system: &System, variable: VariableId) -> String {
    let makeup = system.makeup(variable);
    let tables = makeup.inputs.into_iter().filter(|&input| system[input].kind == Kind::Table);
    let cards = makeup.cards.into_iter().chain(tables.flat_map(|table| system.cards_of(table)));
    let hash = |span| {
        mix_text(
            0,
            &system.sources.text(span).split_whitespace().collect::<String>().to_uppercase(),
            0,
        )
    };
    // The letter keeps a spreadsheet from reading it as a number.
    format!("x{:06x}", cards.map(hash).fold(0, u64::wrapping_add) & 0xff_ffff)
}
