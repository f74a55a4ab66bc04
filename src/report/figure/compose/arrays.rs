//! Panels of whole arrays: heat maps, surfaces and pyramids.

use super::{Composer, Subject, View, caption, time_title, unit, with_unit};
use crate::engine::{Cadence, Recording, Sampling, Survey};
use crate::model::{Extent, Selection, System};
use crate::report::figure::field::{Dimension, Field};
use crate::report::figure::{Content, Panel};
use crate::source::Diagnostic;
use crate::source::wording::number;

/// With more moments than this, an array that has no room for time is drawn only at some of them.
const MOST_MOMENTS: usize = 12;

impl Composer<'_> {
    pub(super) fn array_panels(
        &mut self,
        run: &Subject,
        arrays: &[Selection],
        names_run: bool,
    ) -> Vec<Panel> {
        if let Some(empty) = arrays.iter().find(|own| own.len() == 0) {
            let name = &run.system[empty.variable].name;
            self.note(run, Diagnostic::error(format!("{name} has no elements to draw.")));
            return Vec::new();
        }
        let mut panels = match self.view {
            View::Pyramid => self.pyramids(run, arrays).unwrap_or_default(),
            _ => arrays
                .iter()
                .flat_map(|array| self.fields(run, array).unwrap_or_default())
                .collect(),
        };
        for panel in panels.iter_mut().filter(|_| names_run) {
            panel.title = format!("{}: {}", run.name, panel.title);
        }
        panels
    }

    /// A row of an array over time, or a plane of it at chosen times.
    fn fields(&mut self, run: &Subject, array: &Selection) -> Option<Vec<Panel>> {
        let (system, variable) = (&run.system, &run.system[array.variable]);
        let (title, unit) = (caption(&variable.name, variable), unit(variable).to_owned());
        let content = if self.view == View::Surface { Content::Surface } else { Content::HeatMap };
        let (arrays, end) = (std::slice::from_ref(array), |duration| system.start_time + duration);
        match dimensions(system, array)[..] {
            [ref y] => {
                let intervals = if self.view == View::Surface { 60.0 } else { 200.0 };
                let recording = self.record_array(run, arrays, |duration| {
                    Sampling::Period(Cadence::round_period(duration / intervals, system.dt))
                })?;
                let x = Dimension {
                    title: time_title(system),
                    positions: recording.times.clone(),
                    names: Vec::new(),
                };
                let values = (0..array.len()).map(|element| recording.series(element)).collect();
                let mut field = Field {
                    x,
                    y: y.clone(),
                    values,
                    unit,
                    also_holds: Vec::new(),
                    is_change: false,
                };
                if self.relative {
                    since_start(&mut field);
                }
                Some(vec![Panel { title, content: content(field) }])
            }
            [ref x, ref y] => {
                let recording = self
                    .record_array(run, arrays, |duration| Sampling::Times(vec![end(duration)]))?;
                let extremes = extremes(&recording);
                let panel = |row| {
                    let field = Field {
                        x: x.clone(),
                        y: y.clone(),
                        values: transposed(recording.row(row), y.positions.len()),
                        unit: unit.clone(),
                        also_holds: extremes.to_vec(),
                        is_change: false,
                    };
                    let title = format!("{title} at time {}", number(recording.times[row]));
                    Panel { title, content: content(field) }
                };
                Some(moments(&recording).map(panel).collect())
            }
            _ => {
                let need = "that takes an array with one or two free subscripts";
                self.refuse(run, format!("{} cannot be drawn like this: {need}.", variable.name))
            }
        }
    }

    /// One array, two of one length, or one whose other dimension has the two sides.
    fn pyramids(&mut self, run: &Subject, arrays: &[Selection]) -> Option<Vec<Panel>> {
        let (system, variable) = (&run.system, &run.system[arrays.first()?.variable]);
        let shapes: Vec<_> = arrays.iter().map(|array| dimensions(system, array)).collect();
        let named = |array: &Selection| side_name(system, array);
        let (ages, names, sides_come_first) = match shapes.iter().map(Vec::as_slice).collect::<Vec<_>>()[..] {
            [[ages]] => (ages, vec![named(&arrays[0])], true),
            [[ages], [_]] if arrays[0].len() == arrays[1].len() => (ages, arrays.iter().map(named).collect(), true),
            [[ages, sides]] if sides.positions.len() == 2 => (ages, sides.names.clone(), false),
            [[sides, ages]] if sides.positions.len() == 2 => (ages, sides.names.clone(), true),
            _ => return self.refuse(run, "A pyramid takes one array over age, two of one length, or one over age and two sexes.".to_owned()),
        };
        let recording = self.record_array(run, arrays, |duration| {
            Sampling::Times(vec![system.start_time, system.start_time + duration])
        })?;
        let also_holds = extremes(&recording).to_vec();
        let panel = |row| {
            let cells = recording.row(row);
            let values = if sides_come_first {
                transposed(cells, ages.positions.len())
            } else {
                cells.chunks(2).map(<[_]>::to_vec).collect()
            };
            let x = Dimension {
                title: String::new(),
                positions: [0.0, 1.0][..cells.len() / ages.positions.len()].to_vec(),
                names: names.clone(),
            };
            let field = Field {
                x,
                y: ages.clone(),
                values,
                unit: unit(variable).to_owned(),
                also_holds: also_holds.clone(),
                is_change: false,
            };
            Panel {
                title: format!("At time {}", number(recording.times[row])),
                content: Content::Pyramid(field),
            }
        };
        Some(moments(&recording).map(panel).collect())
    }

    /// At the caller's times, or else at those that `usual` chooses from the run's duration.
    fn record_array(
        &mut self,
        run: &Subject,
        arrays: &[Selection],
        usual: impl Fn(f64) -> Sampling,
    ) -> Option<Recording> {
        let survey =
            Survey::take(&run.system, run.limits).map_err(|fault| self.note(run, fault)).ok()?;
        let sampling = self.sampling.clone().unwrap_or_else(|| usual(survey.duration));
        self.record(run, arrays, sampling)
            .map(|(_, recording)| recording)
            .filter(|recording| !recording.times.is_empty())
    }

    fn refuse<T>(&mut self, run: &Subject, message: String) -> Option<T> {
        self.note(
            run,
            Diagnostic::error(message)
                .hint("Fix the other subscripts and leave * for the free ones, as in P(*,1)."),
        );
        None
    }
}

/// Those along which a selection has more than one element.
fn dimensions(system: &System, array: &Selection) -> Vec<Dimension> {
    let shape = &system[array.variable].shape;
    let dimension = |(own, extent): (usize, &Extent)| {
        let subscripts = extent.first..=extent.last;
        let names = subscripts
            .clone()
            .filter(|_| shape.names[own].is_some())
            .map(|value| shape.subscript_label(own, value));
        let index = &shape.indices[own].0;
        let title = if index.is_empty() {
            "Subscript".to_owned()
        } else {
            index.chars().take(1).chain(index.to_lowercase().chars().skip(1)).collect()
        };
        Dimension {
            title,
            names: names.collect(),
            positions: subscripts.map(|value| value as f64).collect(),
        }
    };
    array.region.iter().enumerate().filter(|(_, extent)| extent.len() > 1).map(dimension).collect()
}

/// The variable's caption, with the subscripts that are fixed.
fn side_name(system: &System, array: &Selection) -> String {
    let variable = &system[array.variable];
    let fixed = array.region.iter().enumerate().filter(|(_, extent)| extent.len() == 1);
    let name = fixed.fold(variable.name.clone(), |name, (own, extent)| {
        format!("{name}, {}", variable.shape.subscript_label(own, extent.first))
    });
    caption(&name, variable)
}

fn moments(recording: &Recording) -> impl Iterator<Item = usize> + use<> {
    (0..recording.times.len()).step_by(recording.times.len().div_ceil(MOST_MOMENTS))
}

/// Over all the moments that are drawn.
fn extremes(recording: &Recording) -> [f64; 2] {
    let values = moments(recording).flat_map(|row| recording.row(row));
    values.fold([f64::MAX, f64::MIN], |[least, most], value| [value.min(least), value.max(most)])
}

/// Turns runs of `length` values into `length` rows.
fn transposed(cells: &[f64], length: usize) -> Vec<Vec<f64>> {
    (0..length).map(|row| cells.iter().skip(row).step_by(length).copied().collect()).collect()
}

/// In percent, unless some element starts at 0.
fn since_start(field: &mut Field) {
    let in_percent = field.values.iter().all(|row| row[0] != 0.0);
    for row in &mut field.values {
        let start = row[0];
        row.iter_mut().for_each(|value| {
            *value =
                if in_percent { 100.0 * (*value - start) / start.abs() } else { *value - start }
        });
    }
    field.unit = with_unit("Change since the start", if in_percent { "%" } else { &field.unit });
    field.is_change = true;
}
