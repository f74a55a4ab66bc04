//! Decides which columns of the data are compared with which variables.

use std::collections::HashMap;

use crate::model::{Extent, Selection, System, points};
use crate::source::wording::{closest, list};
use crate::source::{DataTable, Diagnostic, as_name};

/// What the caller says of the columns. Each pair starts with a variable's name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Matching {
    /// With a column, or with two as `EVENTS/EXPOSURE`.
    pub columns: Vec<(String, String)>,
    /// With a number or a column.
    pub weights: Vec<(String, String)>,
    /// Whether the other columns are left out, whatever their names.
    pub is_complete: bool,
}

pub(super) struct Pairing {
    pub name: String,
    /// One element.
    pub selection: Selection,
    pub column: usize,
    pub exposure: Option<usize>,
    pub weight: Weight,
}

#[derive(Clone, Copy)]
pub(super) enum Weight {
    Number(f64),
    Column(usize),
}

impl Matching {
    /// Also gives a warning if any column is left over.
    pub(super) fn pair(
        &self,
        system: &System,
        data: &DataTable,
    ) -> Result<(Vec<Pairing>, Option<Diagnostic>), Diagnostic> {
        let (elements, titles) = (Elements::of(system), data.titles());
        let mut pairings = Vec::new();
        for (name, columns) in &self.columns {
            let (column, exposure) =
                match columns.split_once('/').filter(|_| data.find(columns).is_err()) {
                    Some((events, exposure)) => {
                        (data.find(events.trim())?, Some(data.find(exposure.trim())?))
                    }
                    None => (data.find(columns)?, None),
                };
            pairings.push(Pairing { exposure, ..elements.named(name)?.paired_with(column) });
        }
        let weights = self
            .weights
            .iter()
            .map(|(name, weight)| Ok((elements.named(name)?, Weight::read(weight, data)?)));
        let weights = weights.collect::<Result<Vec<_>, Diagnostic>>()?;

        let mut used: Vec<_> =
            pairings.iter().flat_map(|own| [Some(own.column), own.exposure]).flatten().collect();
        used.extend(weights.iter().filter_map(|(_, weight)| match weight {
            Weight::Column(column) => Some(*column),
            Weight::Number(_) => None,
        }));
        let (explicit, mut unused) = (pairings.len(), Vec::new());
        for column in (1..titles.len())
            .filter(|own| !self.is_complete && !used.contains(own) && !titles[*own].is_empty())
        {
            let is_open =
                |own: &&Element| pairings[..explicit].iter().all(|other| other.name != own.name);
            match elements.0.get(&as_name(titles[column])).filter(is_open) {
                Some(element) => pairings.push(element.paired_with(column)),
                None => unused.push(titles[column]),
            }
        }
        for (element, weight) in weights {
            let mut weighted =
                pairings.iter_mut().filter(|own| own.name == element.name).peekable();
            if weighted.peek().is_none() {
                return Err(Diagnostic::error(format!(
                    "{} has a weight, but no column of data.",
                    element.name
                )));
            }
            weighted.for_each(|own| own.weight = weight);
        }
        // Who names some columns means to leave the others out, unless a title looks like a slip.
        unused.retain(|title| explicit == 0 || elements.nearest(title).is_some());
        let left_over = elements.left_over(&unused, pairings.is_empty(), system);
        match left_over {
            Some(fault) if fault.is_error() => Err(fault.at(data.header_span(), "the columns")),
            warning => Ok((pairings, warning.map(|own| own.at(data.header_span(), "the columns")))),
        }
    }
}

impl Weight {
    fn read(text: &str, data: &DataTable) -> Result<Self, Diagnostic> {
        match text.trim().parse::<f64>() {
            Ok(weight) if weight.is_finite() && weight >= 0.0 => Ok(Self::Number(weight)),
            Ok(_) => Err(Diagnostic::error(format!("A weight must be 0 or above, not {text}."))),
            Err(_) => data.find(text).map(Self::Column),
        }
    }
}

/// What can be observed, by its name without punctuation.
struct Elements(HashMap<String, Element>);

struct Element {
    name: String,
    selection: Selection,
}

impl Elements {
    /// No file has a column for each element of a larger array.
    const LARGEST_ARRAY: usize = 100_000;

    fn of(system: &System) -> Self {
        let mut elements = HashMap::new();
        let observable =
            system.variable_ids().filter(|&id| system.is_output(id) && !system[id].kind.is_fixed());
        for variable in observable.filter(|&id| system[id].shape.len() <= Self::LARGEST_ARRAY) {
            for point in points(&system[variable].shape.extents) {
                let name = system[variable].shape.label(&system[variable].name, &point);
                let selection =
                    Selection { variable, region: point.into_iter().map(Extent::only).collect() };
                elements.insert(as_name(&name), Element { name, selection });
            }
        }
        Self(elements)
    }

    fn named(&self, name: &str) -> Result<&Element, Diagnostic> {
        self.0.get(&as_name(name)).ok_or_else(|| {
            Diagnostic::error(format!(
                "The model has no variable {name} that data could be compared with."
            ))
            .suggest(self.nearest(name))
            .hint("It must change over the run, and be one number, such as POP or P(3).")
        })
    }

    fn nearest(&self, name: &str) -> Option<&str> {
        closest(name, self.0.values().map(|own| own.name.as_str()))
    }

    fn left_over(&self, titles: &[&str], is_all: bool, system: &System) -> Option<Diagnostic> {
        let finding = match titles {
            _ if is_all => Diagnostic::error("No column of the data has the name of a variable."),
            [] => return None,
            [only] => Diagnostic::warning(format!(
                "The column {only} is left out, as no variable has its name."
            )),
            _ => Diagnostic::warning(format!(
                "The columns {} are left out, as no variables have their names.",
                list(titles.iter().take(12), "and")
            )),
        };
        let slip = titles.iter().find_map(|title| Some((self.nearest(title)?.to_owned(), *title)));
        let first_output = system.outputs().first().and_then(|own| system.labels(own).next());
        let (name, title) =
            slip.unwrap_or((first_output.unwrap_or_default(), titles.first().unwrap_or(&"COLUMN")));
        Some(finding.hint(format!("The first column is the time. Pair another with a variable as in --match {name}={title}.")))
    }
}

impl Element {
    fn paired_with(&self, column: usize) -> Pairing {
        let (name, selection) = (self.name.clone(), self.selection.clone());
        Pairing { name, selection, column, exposure: None, weight: Weight::Number(1.0) }
    }
}
