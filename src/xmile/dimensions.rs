//! The dimensions of arrays. Positions count from 1, as in XMILE.

use std::collections::HashMap;

use super::names::{Namer, canonical};
use super::xml::Element;
use crate::source::{Diagnostic, Span, limits};

#[derive(Default)]
pub(super) struct Dimensions {
    pub list: Vec<Dimension>,
    by_name: HashMap<String, usize>,
}

pub(super) struct Dimension {
    /// Its index on cards.
    pub index: String,
    pub len: usize,
    /// The subscript of the first position on cards.
    pub first: i64,
    /// The elements' canonical names and their spellings on cards. Both are empty if they have none.
    names: Vec<String>,
    pub spellings: Vec<String>,
    positions: HashMap<String, usize>,
    pub span: Span,
}

impl Dimensions {
    pub fn read(root: &Element, namer: &mut Namer) -> Result<Self, Diagnostic> {
        let declared = root.all("dimensions").flat_map(|own| own.all("dim"));
        let mut all = Self::default();
        for element in declared {
            let name = element.required("name")?;
            if all.by_name.insert(canonical(name), all.list.len()).is_some() {
                return Err(element.fault(format!("The dimension {name} is declared twice.")));
            }
            all.list.push(Dimension::read(element, namer.spell(name))?);
        }
        // On cards an element's name stands for one number, but a subrange gives it another.
        let (mut namer, mut spelt) = (namer.clone(), HashMap::new());
        for dimension in &mut all.list {
            for (position, spelling) in dimension.spellings.iter_mut().enumerate() {
                let key = (canonical(spelling), position);
                *spelling = spelt.entry(key).or_insert_with(|| namer.spell(spelling)).clone();
            }
        }
        Ok(all)
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.by_name.get(&canonical(name)).copied()
    }

    /// Those that a variable lists.
    pub fn of(&self, variable: &Element) -> Result<Vec<usize>, Diagnostic> {
        let find = |own: &Element| {
            let name = own.required("name")?;
            self.find(name).ok_or_else(|| own.fault(format!("There is no dimension named {name}.")))
        };
        variable.all("dimensions").flat_map(|own| own.all("dim")).map(find).collect()
    }

    /// The position of `Dimension.Element`, or of an element that has the same one everywhere.
    pub fn position_of(&self, name: &str) -> Option<usize> {
        let qualified = name
            .split_once('.')
            .and_then(|(dimension, element)| self.list[self.find(dimension)?].position(element));
        qualified.or_else(|| {
            let mut found =
                self.list.iter().filter_map(|own| own.positions.get(&canonical(name)).copied());
            found.next().filter(|&first| found.all(|own| own == first))
        })
    }
}

impl Dimension {
    fn read(element: &Element, index: String) -> Result<Self, Diagnostic> {
        let spellings = element.all("elem").map(|own| own.required("name").map(str::to_owned));
        let mut spellings = spellings.collect::<Result<Vec<_>, _>>()?;
        let whole = |name| {
            element
                .attribute(name)
                .and_then(|own| own.trim().parse::<i64>().ok())
                .filter(|own| own.unsigned_abs() <= limits::SUBSCRIPT as u64)
        };
        let len =
            if spellings.is_empty() { whole("size").unwrap_or(0) } else { spellings.len() as i64 };
        if len < 1 {
            return Err(element.fault("A dimension needs elements, or a size from 1 to a billion."));
        }
        let names: Vec<_> = spellings.iter().map(|own| canonical(own)).collect();
        let positions: HashMap<_, _> = names.iter().cloned().zip(1..).collect();
        if positions.len() < names.len() {
            return Err(element.fault("Two elements of this dimension have the same name."));
        }
        let first = whole("dynsim:first");
        if first.is_some()
            || names.iter().zip(1..).all(|(name, position)| name.parse() == Ok(position))
        {
            spellings.clear();
        }
        Ok(Self {
            index,
            len: len as usize,
            first: first.unwrap_or(1),
            names,
            spellings,
            positions,
            span: element.span,
        })
    }

    /// Of an element's name or number.
    pub fn position(&self, element: &str) -> Option<usize> {
        let name = canonical(element);
        self.positions
            .get(&name)
            .copied()
            .or_else(|| name.parse().ok().filter(|own| (1..=self.len).contains(own)))
    }

    /// The position here of another dimension's element: by its name, or else by its number.
    pub fn counterpart(&self, other: &Self, position: usize) -> Option<usize> {
        let is_alike = self.len == other.len || self.names.is_empty() || other.names.is_empty();
        self.namesake(other, position).or((is_alike && position <= self.len).then_some(position))
    }

    pub fn namesake(&self, other: &Self, position: usize) -> Option<usize> {
        self.positions.get(other.names.get(position - 1)?).copied()
    }

    /// As a subscript on a card.
    pub fn subscript(&self, position: usize) -> String {
        self.spellings
            .get(position - 1)
            .cloned()
            .unwrap_or_else(|| (self.first + position as i64 - 1).to_string())
    }
}
