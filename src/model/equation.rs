//! One equation, with its names resolved and its macro calls replaced by variables.

use std::sync::Arc;

use super::ids::{CallId, VariableId};
use super::shape::{Affine, Extent};
use super::tiling::Region;
use super::{Interpolation, Operation};
use crate::source::Span;

/// Defines `variable(target)` at every point of `axes`. A scalar's equation has no axes.
#[derive(Clone, Debug)]
pub(crate) struct Equation {
    pub variable: VariableId,
    pub axes: Vec<Extent>,
    /// Each is a constant, or an axis plus a constant.
    pub target: Vec<Affine>,
    /// Operands come before their uses, and the last term is the value.
    pub terms: Vec<Term>,
    /// Combines the values along the axes that `target` does not use.
    pub reduction: Option<Reduction>,
    /// Where a reduction leaves some elements out, the first and last value of its axis that count.
    pub window: Option<Box<[Affine; 2]>>,
    pub span: Span,
    /// The macro call whose body this is from.
    pub call: Option<CallId>,
}

/// A position in [`Equation::terms`].
pub(crate) type TermId = usize;

#[derive(Clone, Debug)]
pub(crate) enum Term {
    Number(f64),
    Index(Affine),
    /// One of a list of numbers.
    Entry {
        values: Arc<[f64]>,
        place: Affine,
    },
    /// The input with this number, which each simulation gives anew.
    Input(Affine),
    Read(Read),
    /// Unused operands repeat the first.
    Apply(Operation, [TermId; 3]),
    Lookup(Box<Lookup>),
    /// Is `value`, and warns if `observed` leaves the range of the watch with this number.
    Watch {
        value: TermId,
        observed: TermId,
        watch: usize,
    },
    /// What `value` was `steps` steps ago, or at the start if that is later.
    Past {
        value: TermId,
        steps: TermId,
    },
    Seed,
    StepNumber,
}

#[derive(Clone, Debug)]
pub(crate) struct Read {
    pub variable: VariableId,
    pub subscripts: Vec<Affine>,
    /// Reads a rate's value of the step before.
    pub lagged: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Lookup {
    pub interpolation: Interpolation,
    /// The table's first entry.
    pub first: Read,
    /// The dimension along which the other entries lie.
    pub along: usize,
    pub count: usize,
    pub position: TermId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reduction {
    Sum,
    Product,
}

impl Reduction {
    pub fn operation(self) -> Operation {
        match self {
            Self::Sum => Operation::Add,
            Self::Product => Operation::Multiply,
        }
    }

    pub fn identity(self) -> f64 {
        match self {
            Self::Sum => 0.0,
            Self::Product => 1.0,
        }
    }
}

impl Equation {
    /// The elements that this equation defines.
    pub fn region(&self) -> Region {
        region(&self.target, &self.axes)
    }

    /// The same equation for a part of its region.
    pub(super) fn restricted(&self, part: &[Extent]) -> Self {
        Self { axes: narrowed(&self.target, &self.axes, part), ..self.clone() }
    }

    /// The values of the axes at which `element` is defined, if this equation defines it.
    pub fn point_of(&self, element: &[i64]) -> Option<Vec<i64>> {
        point_of(&self.target, &self.axes, element)
    }

    pub fn is_vacuous(&self) -> bool {
        self.axes.iter().any(|axis| axis.is_empty())
    }

    pub fn reads(&self) -> impl Iterator<Item = &Read> {
        self.terms.iter().filter_map(Term::read)
    }

    /// Each read, with the elements that it can touch.
    pub(super) fn footprints(&self) -> impl Iterator<Item = (&Read, Region)> {
        self.terms.iter().filter(|_| !self.is_vacuous()).filter_map(|term| {
            let read = term.read()?;
            let mut touched = region(&read.subscripts, &self.axes);
            if let Term::Lookup(lookup) = term {
                touched[lookup.along].last += lookup.count as i64 - 1;
            }
            Some((read, touched))
        })
    }

    /// How far one of this equation's reads can lie from the subscript `own`, along a dimension.
    pub(super) fn offsets(&self, read: &Read, dimension: usize, own: &Affine) -> Extent {
        let subscript = &read.subscripts[dimension];
        let from_own = |subscript: &Affine| subscript.plus(-1, own).range(&self.axes);
        if let Some([first, last]) = self.window.as_deref()
            && *subscript == Affine::axis(self.axes.len() - 1)
        {
            return Extent { first: from_own(first).first, last: from_own(last).last };
        }
        let entries = self.terms.iter().find_map(|term| match term {
            Term::Lookup(lookup)
                if std::ptr::eq(&lookup.first, read) && lookup.along == dimension =>
            {
                Some(lookup.count)
            }
            _ => None,
        });
        let offsets = from_own(subscript);
        Extent { last: offsets.last + entries.map_or(0, |count| count as i64 - 1), ..offsets }
    }

    /// The term `C` of an equation that reads `X.J+C`.
    pub fn addend(&self) -> Option<TermId> {
        let &Term::Apply(Operation::Add, [own, addend, _]) = self.terms.last()? else {
            return None;
        };
        matches!(&self.terms[own], Term::Read(read) if self.is_own_element(read)).then_some(addend)
    }

    pub(super) fn is_own_element(&self, read: &Read) -> bool {
        read.variable == self.variable && read.subscripts == self.target
    }
}

pub(super) fn region(subscripts: &[Affine], axes: &[Extent]) -> Region {
    let range = |subscript: &Affine| match subscript.as_axis() {
        Some(axis) => axes[axis].shifted(subscript.constant),
        None => subscript.range(axes),
    };
    subscripts.iter().map(range).collect()
}

/// The axes on which `target` covers just `part`.
pub(super) fn narrowed(target: &[Affine], axes: &[Extent], part: &[Extent]) -> Vec<Extent> {
    let mut axes = axes.to_vec();
    for (subscript, extent) in target.iter().zip(part) {
        if let Some(axis) = subscript.as_axis() {
            axes[axis] = extent.shifted(-subscript.constant);
        }
    }
    axes
}

pub(super) fn point_of(target: &[Affine], axes: &[Extent], element: &[i64]) -> Option<Vec<i64>> {
    let mut point: Vec<_> = axes.iter().map(|axis| axis.first).collect();
    for (subscript, &value) in target.iter().zip(element) {
        match subscript.as_axis() {
            Some(axis) if axes[axis].contains(value - subscript.constant) => {
                point[axis] = value - subscript.constant;
            }
            None if subscript.constant == value => {}
            _ => return None,
        }
    }
    (target.len() == element.len()).then_some(point)
}

impl Term {
    pub fn read(&self) -> Option<&Read> {
        match self {
            Self::Read(read) => Some(read),
            Self::Lookup(lookup) => Some(&lookup.first),
            _ => None,
        }
    }

    pub(super) fn read_mut(&mut self) -> Option<&mut Read> {
        match self {
            Self::Read(read) => Some(read),
            Self::Lookup(lookup) => Some(&mut lookup.first),
            _ => None,
        }
    }
}
