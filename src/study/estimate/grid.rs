//! Reads densities that are given at every point of a grid over time, position and perhaps age.

use super::cubic::FEWEST;
use crate::source::wording::{count, number};
use crate::source::{DataTable, Diagnostic, as_name};

/// The columns that the caller has named.
#[derive(Clone, Debug, Default)]
pub(crate) struct GridColumns {
    pub time: Option<String>,
    pub age: Option<String>,
    pub along: Option<String>,
    pub density: Option<String>,
    pub loss: Option<String>,
    pub known: Option<String>,
}

pub(crate) struct Axis {
    pub name: String,
    /// In rising order.
    pub values: Vec<f64>,
}

pub(super) struct Grid {
    pub time: Axis,
    pub age: Option<Axis>,
    pub position: Axis,
    /// By time, then age, then position.
    pub cells: Vec<Cell>,
}

#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub density: f64,
    /// The share that is lost in a unit of time.
    pub loss: f64,
    pub velocity: Option<f64>,
}

/// A cell with its time, age and position, and the row that it is from.
struct Entry {
    place: [f64; 3],
    row: usize,
    cell: Cell,
}

impl Grid {
    pub fn read(data: &DataTable, names: &GridColumns) -> Result<Self, Diagnostic> {
        let find = |name: &Option<String>| name.as_ref().map(|own| data.find(own)).transpose();
        let (time, age) = (find(&names.time)?.unwrap_or(0), find(&names.age)?);
        let (along, density) = (find(&names.along)?, find(&names.density)?);
        let (loss, known) = (find(&names.loss)?, find(&names.known)?);
        let (titles, named) = (data.titles(), [Some(time), age, along, density, loss, known]);
        let mut others = (0..titles.len()).filter(|&own| !named.contains(&Some(own)));
        let entry = |row, position, column| {
            let or_zero =
                |column: Option<usize>| column.map_or(Ok(0.0), |own| data.required_at(row, own));
            let velocity = known.map_or(Ok(None), |own| data.number_at(row, own))?;
            let cell =
                Cell { density: data.required_at(row, column)?, loss: or_zero(loss)?, velocity };
            Ok(Entry { place: [data.required_at(row, time)?, or_zero(age)?, position], row, cell })
        };

        let wide: Option<Vec<_>> =
            others.clone().map(|own| Some((position_in(titles[own])?, own))).collect();
        let (entries, position): (Result<Vec<_>, Diagnostic>, _) = match wide {
            Some(wide) if along.is_none() && wide.len() > 1 => {
                let cells =
                    |row| wide.iter().map(move |&(position, own)| entry(row, position, own));
                ((0..data.row_count()).flat_map(cells).collect(), "X".to_owned())
            }
            _ => {
                let (along, density) =
                    (along.or_else(|| others.next()), density.or_else(|| others.next()));
                let is_clear =
                    others.next().is_none() || (names.along.is_some() && names.density.is_some());
                let (along, density) =
                    along.zip(density).filter(|_| is_clear).ok_or_else(|| unclear(data))?;
                let cell = |row| entry(row, data.required_at(row, along)?, density);
                ((0..data.row_count()).map(cell).collect(), as_name(titles[along]))
            }
        };
        let names =
            [Some(as_name(titles[time])), age.map(|own| as_name(titles[own])), Some(position)];
        Self::assemble(entries?, names, data)
    }

    fn assemble(
        mut entries: Vec<Entry>,
        names: [Option<String>; 3],
        data: &DataTable,
    ) -> Result<Self, Diagnostic> {
        entries.sort_by(|a, b| a.place.partial_cmp(&b.place).expect("data are finite"));
        let describe = |place: [f64; 3]| {
            let parts = names
                .iter()
                .zip(place)
                .filter_map(|(name, own)| Some(format!("{} {}", name.as_ref()?, number(own))));
            parts.collect::<Vec<_>>().join(", ")
        };
        if let Some(pair) = entries.windows(2).find(|pair| pair[0].place == pair[1].place) {
            let problem = format!("gives a second density for {}", describe(pair[1].place));
            return Err(data
                .fault_at(pair[1].row, 0, &problem)
                .hint("If the rows differ in age, name that column with --age."));
        }
        let values = [0, 1, 2].map(|axis| {
            let mut values: Vec<_> = entries.iter().map(|own| own.place[axis]).collect();
            values.sort_by(f64::total_cmp);
            values.dedup();
            values
        });
        for (name, values) in names.iter().zip(&values).filter(|(_, values)| values.len() < FEWEST)
        {
            if let Some(name) = name {
                let found = count(values.len(), "value");
                let fault =
                    Diagnostic::error(format!("{name} has {found}, and a spline needs {FEWEST}."));
                return Err(fault.at(data.header_span(), "the columns"));
            }
        }
        let [times, ages, positions] = &values;
        let places = times.iter().flat_map(|&time| {
            ages.iter().flat_map(move |&age| positions.iter().map(move |&own| [time, age, own]))
        });
        let mut given = entries.iter().map(|own| own.place);
        if let Some(lacking) = places.into_iter().find(|&place| given.next() != Some(place)) {
            let fault =
                Diagnostic::error(format!("There is no density for {}.", describe(lacking)));
            return Err(fault.at(data.header_span(), "the grid must be whole"));
        }
        let mut axes =
            names.into_iter().zip(values).map(|(name, values)| Some(Axis { name: name?, values }));
        let [Some(time), age, Some(position)] = std::array::from_fn(|_| axes.next().flatten())
        else {
            unreachable!("only the age may lack a name");
        };
        Ok(Self { time, age, position, cells: entries.into_iter().map(|own| own.cell).collect() })
    }
}

/// The number in a title such as `25` or `FERTILITY(25)`.
fn position_in(title: &str) -> Option<f64> {
    let number = title
        .strip_suffix(')')
        .and_then(|own| own.split_once('('))
        .map_or(title, |(_, inner)| inner);
    DataTable::number_in(number)
}

fn unclear(data: &DataTable) -> Diagnostic {
    Diagnostic::error("It is not clear which columns hold the position and the density.")
        .at(data.header_span(), "the columns")
        .hint("Name them with --along and --density, or give each position a column, with its number as the title.")
}
