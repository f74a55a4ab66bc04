//! Listing what a run is made of.

use super::{Error, Run};
use crate::model::{Extent, Kind};
use crate::study::starting_values;

/// One of the modeller's own variables, constants or tables.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Variable {
    /// In upper case.
    pub name: String,
    /// `level`, `rate`, `auxiliary`, `constant` or `table`.
    pub kind: &'static str,
    /// Empty if there is none.
    pub description: String,
    /// Empty if there is none.
    pub unit: String,
    /// The length of each dimension. A scalar has none.
    pub shape: Vec<usize>,
    /// The numbers of a constant or table. The last subscript changes fastest.
    pub values: Option<Vec<f64>>,
}

impl Run {
    /// Lists the run's variables, constants and tables, without simulating it.
    ///
    /// # Errors
    /// If the run has a fault.
    pub fn describe(&self) -> Result<Vec<Variable>, Error> {
        let (system, _) = self.build()?;
        let listed = || system.variable_ids().filter(|&id| system.is_output(id));
        let fixed = listed().filter(|&id| system[id].kind.is_fixed()).map(|id| system.whole(id));
        let values = starting_values(&system, &fixed.collect::<Vec<_>>(), self.request.limits);
        let mut values = values.map_err(|fault| Error::new(fault, &system.sources))?.into_iter();
        let describe = |own: &crate::model::Variable| Variable {
            name: own.name.clone(),
            kind: match own.kind {
                Kind::Level => "level",
                Kind::Rate => "rate",
                Kind::Constant => "constant",
                Kind::Table => "table",
                _ => "auxiliary",
            },
            description: own.description.clone(),
            unit: own.unit.clone(),
            shape: own.shape.extents.iter().copied().map(Extent::len).collect(),
            values: own.kind.is_fixed().then(|| values.by_ref().take(own.shape.len()).collect()),
        };
        Ok(listed().map(|id| &system[id]).map(describe).collect())
    }
}
