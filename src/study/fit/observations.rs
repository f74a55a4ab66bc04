//! Reads observations, and ties each to the steps of the run that it is compared with.

use std::ops::{Range, RangeInclusive};

use super::FitOptions;
use super::columns::{Pairing, Weight};
use crate::engine::Clock;
use crate::model::{Residual, Selection, System};
use crate::source::wording::number;
use crate::source::{DataTable, Diagnostic};

/// What is observed of one variable, in the order of time.
#[derive(Clone, Debug)]
pub(crate) struct Observed {
    pub name: String,
    pub selection: Selection,
    pub observations: Vec<Observation>,
}

#[derive(Clone, Debug)]
pub(crate) struct Observation {
    /// As the data have it: `1950`, `15-19` or `85+`.
    pub label: String,
    /// For a group, the mean time of its steps.
    pub time: f64,
    pub value: f64,
    pub weight: f64,
    /// The time that a group covers; else 1.
    pub width: f64,
    /// The model's counterpart is the sum of these shares of its values at these steps.
    pub shares: Vec<(u64, f64)>,
}

/// The times whose rows are used.
#[derive(Clone, Debug)]
pub(crate) struct TimeRange {
    pub times: RangeInclusive<f64>,
    /// The rows from the last time on are pooled into one group, and not left out.
    pub is_open: bool,
}

pub(super) fn observe(
    system: &System,
    end: f64,
    data: &DataTable,
    options: &FitOptions,
) -> Result<(Vec<Observed>, Vec<Diagnostic>), Diagnostic> {
    let (pairings, left_over) = options.matching.pair(system, data)?;
    let clock = Clock::new(system.start_time, system.dt);
    let residual = options.residual.unwrap_or(system.plan.residual);
    let mut reader = Reader {
        data,
        options,
        clock,
        last_step: clock.nearest_step(end),
        residual,
        warnings: data.misplaced_time().into_iter().chain(left_over).collect(),
    };
    let rows = reader.rows()?;
    let observed =
        pairings.into_iter().map(|own| reader.series(own, &rows)).collect::<Result<_, _>>()?;
    Ok((observed, reader.warnings))
}

struct Reader<'r> {
    data: &'r DataTable,
    options: &'r FitOptions,
    clock: Clock,
    last_step: f64,
    residual: Residual,
    warnings: Vec<Diagnostic>,
}

struct Row {
    number: usize,
    from: f64,
    /// Where the next group starts. It is infinite for an open one.
    until: Option<f64>,
}

impl Reader<'_> {
    fn rows(&self) -> Result<Vec<Row>, Diagnostic> {
        let row = |number| {
            Ok(Row {
                number,
                from: self.data.required_at(number, 0)?,
                until: self.data.group_end(number),
            })
        };
        let mut rows =
            (0..self.data.row_count()).map(row).collect::<Result<Vec<_>, Diagnostic>>()?;
        rows.sort_by(|a, b| a.from.total_cmp(&b.from));
        if self.options.is_grouped {
            let mut starts: Vec<_> = rows.iter().map(|row| row.from).collect();
            starts.dedup();
            starts.extend(starts.last_chunk().map(|[before, last]| 2.0 * last - before));
            for row in &mut rows {
                row.until = row
                    .until
                    .or(starts.get(starts.partition_point(|&own| own <= row.from)).copied());
            }
        }
        if let Some(TimeRange { times, is_open }) = &self.options.range {
            rows.retain(|row| times.contains(&row.from) || (*is_open && row.from > *times.end()));
        }
        Ok(rows)
    }

    fn series(&mut self, pairing: Pairing, rows: &[Row]) -> Result<Observed, Diagnostic> {
        let pooled_from = self
            .options
            .range
            .as_ref()
            .filter(|range| range.is_open)
            .map(|range| *range.times.end());
        let (mut observations, mut pool) = (Vec::new(), Vec::new());
        for row in rows {
            match self.observation(&pairing, row)? {
                Some(own) if pooled_from.is_some_and(|from| row.from >= from) => pool.push(own),
                Some((observation, _)) => observations.push(observation),
                None => {}
            }
        }
        observations
            .extend(pooled_from.and_then(|from| pooled(&pool, format!("{}+", number(from)))));
        if observations.is_empty() {
            let (title, place) = (
                self.data.titles()[pairing.column],
                if self.options.range.is_some() { " in the range" } else { "" },
            );
            return Err(Diagnostic::error(format!("The column {title} has no values{place}."))
                .at(self.data.header_span(), "named here"));
        }
        Ok(Observed { name: pairing.name, selection: pairing.selection, observations })
    }

    /// With the size that the row has in a pool: its exposure, or else its width.
    fn observation(
        &mut self,
        pairing: &Pairing,
        row: &Row,
    ) -> Result<Option<(Observation, f64)>, Diagnostic> {
        let data = self.data;
        let Some(events) = data.number_at(row.number, pairing.column)? else { return Ok(None) };
        let amount = |column| match data.required_at(row.number, column)? {
            amount if amount < 0.0 => Err(data.fault_at(row.number, column, "is below 0")),
            amount => Ok(amount),
        };
        let weight = match pairing.weight {
            Weight::Number(weight) => weight,
            Weight::Column(column) => amount(column)?,
        };
        let exposure = pairing.exposure.map(amount).transpose()?;
        let value = match (exposure, pairing.exposure) {
            (Some(0.0), _) if events == 0.0 => return Ok(None),
            (Some(0.0), Some(column)) => {
                return Err(data.fault_at(row.number, column, "is 0, but there are events"));
            }
            _ => events / exposure.unwrap_or(1.0),
        };
        if weight == 0.0 {
            return Ok(None);
        }
        if self.residual == Residual::Logarithmic && value <= 0.0 {
            let fault = data.fault_at(row.number, pairing.column, "has no logarithm");
            if value < 0.0 {
                return Err(fault.hint("Choose --residual abs."));
            }
            let hint = "It counts as 1e-15, and may rule the fit. Leave the cell empty, or choose --residual rel.";
            self.warnings.push(fault.into_warning().hint(hint));
        }
        let shares = self.shares(row)?;
        let (time, width) = match row.until {
            Some(_) => (
                shares.iter().map(|&(step, share)| share * self.clock.time(step)).sum(),
                shares.len() as f64 * self.clock.dt,
            ),
            None => (row.from, 1.0),
        };
        let label = data.text(row.number, 0).to_owned();
        Ok(Some((
            Observation { label, time, value, weight, width, shares },
            exposure.unwrap_or(width),
        )))
    }

    /// A time between steps is interpolated, and a group is the mean of its steps.
    fn shares(&self, row: &Row) -> Result<Vec<(u64, f64)>, Diagnostic> {
        let first = self.clock.position(row.from);
        let last = match row.until {
            Some(f64::INFINITY) => self.last_step.max(first.ceil()),
            Some(until) => self.clock.position(until).ceil() - 1.0,
            None => first.ceil(),
        };
        if first < 0.0 || last.max(first) > self.last_step {
            let [start, end] = [0, self.last_step as u64].map(|step| number(self.clock.time(step)));
            let fault = self.data.fault_at(
                row.number,
                0,
                &format!("lies outside the run, which lasts from {start} to {end}"),
            );
            return Err(fault.hint(
                "Choose rows with --range FROM,TO, or change the run with --set LENGTH=TIME.",
            ));
        }
        if row.until.is_some() && last >= first {
            let steps = first.ceil() as u64..=last as u64;
            let share = 1.0 / steps.clone().count() as f64;
            return Ok(steps.map(|step| (step, share)).collect());
        }
        let around = [(first as u64, 1.0 - first.fract()), (first as u64 + 1, first.fract())];
        Ok(around.into_iter().filter(|&(_, share)| share > 0.0).collect())
    }
}

/// Both the data and the model are averaged by the members' sizes.
fn pooled(members: &[(Observation, f64)], label: String) -> Option<Observation> {
    let total: f64 = members.iter().map(|(_, size)| size).sum();
    let mean = |of: fn(&Observation) -> f64| {
        members.iter().map(|(own, size)| of(own) * size / total).sum()
    };
    let shares = members.iter().flat_map(|(own, size)| {
        own.shares.iter().map(move |&(step, share)| (step, share * size / total))
    });
    (!members.is_empty()).then(|| Observation {
        label,
        time: mean(|own| own.time),
        value: mean(|own| own.value),
        weight: mean(|own| own.weight),
        width: members.iter().map(|(own, _)| own.width).sum(),
        shares: shares.collect(),
    })
}

impl Observed {
    /// From the first step that is observed to the last.
    pub fn steps(&self) -> Range<usize> {
        let steps =
            || self.observations.iter().flat_map(|own| &own.shares).map(|&(step, _)| step as usize);
        steps().min().unwrap_or(0)..steps().max().map_or(0, |last| last + 1)
    }
}
