//! Index ranges, subscripts and the shapes of arrays. A scalar is an array with no dimensions.

use std::sync::Arc;

use crate::source::limits;

/// The whole numbers from `first` to `last`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Extent {
    pub first: i64,
    pub last: i64,
}

/// A subscript: a constant plus multiples of an equation's indices.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Affine {
    pub constant: i64,
    /// One for each axis, with no zeros at the end.
    factors: Vec<i64>,
}

/// An array's dimensions. Elements are stored with the last subscript changing fastest.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shape {
    pub extents: Vec<Extent>,
    pub names: Vec<Option<Arc<ElementNames>>>,
    /// The name of the widest index that defines each dimension, and its length.
    pub indices: Vec<(String, usize)>,
}

#[derive(Debug)]
pub(crate) struct ElementNames {
    pub first: i64,
    pub names: Vec<String>,
}

impl Extent {
    pub fn only(value: i64) -> Self {
        Self { first: value, last: value }
    }

    pub fn len(self) -> usize {
        usize::try_from(self.last - self.first + 1).unwrap_or(0)
    }

    pub fn is_empty(self) -> bool {
        self.last < self.first
    }

    pub fn contains(self, value: i64) -> bool {
        (self.first..=self.last).contains(&value)
    }

    pub fn meet(self, other: Self) -> Self {
        Self { first: self.first.max(other.first), last: self.last.min(other.last) }
    }

    pub fn hull(self, other: Self) -> Self {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ => Self { first: self.first.min(other.first), last: self.last.max(other.last) },
        }
    }

    pub fn shifted(self, by: i64) -> Self {
        Self { first: self.first + by, last: self.last + by }
    }
}

/// The number of points in a region, or `usize::MAX` if there are more.
pub(crate) fn volume(region: &[Extent]) -> usize {
    region.iter().fold(1, |volume, extent| volume.saturating_mul(extent.len()))
}

/// Every point of a region, in storage order.
pub(crate) fn points(region: &[Extent]) -> impl Iterator<Item = Vec<i64>> {
    (0..volume(region)).map(move |rank| point_at(region, rank))
}

pub(crate) fn point_at(region: &[Extent], mut rank: usize) -> Vec<i64> {
    let mut point = vec![0; region.len()];
    for (coordinate, extent) in point.iter_mut().zip(region).rev() {
        *coordinate = extent.first + (rank % extent.len()) as i64;
        rank /= extent.len();
    }
    point
}

impl Affine {
    pub fn constant(constant: i64) -> Self {
        Self { constant, factors: Vec::new() }
    }

    pub fn axis(axis: usize) -> Self {
        let mut factors = vec![0; axis];
        factors.push(1);
        Self { constant: 0, factors }
    }

    pub fn factor(&self, axis: usize) -> i64 {
        self.factors.get(axis).copied().unwrap_or(0)
    }

    /// Each axis that the subscript moves with, and by how much.
    pub fn factors(&self) -> impl Iterator<Item = (usize, i64)> {
        self.factors.iter().copied().enumerate().filter(|&(_, factor)| factor != 0)
    }

    pub fn as_constant(&self) -> Option<i64> {
        self.factors.is_empty().then_some(self.constant)
    }

    /// The axis of a subscript of the form index plus constant.
    pub fn as_axis(&self) -> Option<usize> {
        let mut factors = self.factors();
        factors.next().filter(|&(_, factor)| factor == 1 && factors.next().is_none()).map(|f| f.0)
    }

    /// `self + times * other`.
    pub fn plus(&self, times: i64, other: &Self) -> Self {
        let add = |own: i64, theirs: i64| own.saturating_add(times.saturating_mul(theirs));
        let axes = self.factors.len().max(other.factors.len());
        let mut factors: Vec<_> = (0..axes).map(|a| add(self.factor(a), other.factor(a))).collect();
        while factors.pop_if(|last| *last == 0).is_some() {}
        Self { constant: add(self.constant, other.constant), factors }
    }

    pub fn shifted(&self, by: i64) -> Self {
        self.plus(by, &Self::constant(1))
    }

    pub fn is_within_limit(&self) -> bool {
        let size = |number: &i64| number.unsigned_abs();
        size(&self.constant).max(self.factors.iter().map(size).fold(0, u64::saturating_add))
            <= limits::SUBSCRIPT as u64
    }

    pub fn at(&self, point: &[i64]) -> i64 {
        self.factors().map(|(axis, factor)| factor * point[axis]).sum::<i64>() + self.constant
    }

    /// The lowest and highest value as the indices run over `axes`.
    pub fn range(&self, axes: &[Extent]) -> Extent {
        self.factors().fold(Extent::only(self.constant), |range, (axis, factor)| {
            let (a, b) = (factor * axes[axis].first, factor * axes[axis].last);
            Extent { first: range.first + a.min(b), last: range.last + a.max(b) }
        })
    }
}

impl Shape {
    pub fn of(extents: Vec<Extent>) -> Self {
        Self {
            names: vec![None; extents.len()],
            indices: vec![Default::default(); extents.len()],
            extents,
        }
    }

    pub fn rank(&self) -> usize {
        self.extents.len()
    }

    pub fn is_scalar(&self) -> bool {
        self.extents.is_empty()
    }

    pub fn len(&self) -> usize {
        volume(&self.extents)
    }

    /// How far apart in storage two neighbours along a dimension are.
    pub fn stride(&self, dimension: usize) -> usize {
        volume(&self.extents[dimension + 1..])
    }

    /// The place in storage of the element that `subscripts` pick.
    pub fn address(&self, subscripts: &[Affine]) -> Affine {
        subscripts.iter().enumerate().fold(Affine::default(), |address, (dimension, subscript)| {
            let from_first = subscript.shifted(-self.extents[dimension].first);
            address.plus(self.stride(dimension) as i64, &from_first)
        })
    }

    pub fn offset(&self, element: &[i64]) -> usize {
        let step = |offset, (extent, value): (&Extent, &i64)| {
            offset * extent.len() + (value - extent.first) as usize
        };
        self.extents.iter().zip(element).fold(0, step)
    }

    /// `P`, `P(3)`, `P(OLD)` or `P(3,5)`.
    pub fn label(&self, name: &str, element: &[i64]) -> String {
        let subscripts: Vec<_> = (0..self.rank())
            .zip(element)
            .map(|(own, &value)| self.subscript_label(own, value))
            .collect();
        if subscripts.is_empty() {
            name.to_owned()
        } else {
            format!("{name}({})", subscripts.join(","))
        }
    }

    /// An element's name in one dimension, or else its number.
    pub fn subscript_label(&self, dimension: usize, value: i64) -> String {
        let named = |own: &Arc<ElementNames>| {
            own.names.get(usize::try_from(value - own.first).ok()?).cloned()
        };
        self.names[dimension].as_ref().and_then(named).unwrap_or_else(|| value.to_string())
    }
}
