//! Finds the elements that a reference to an array means.
//!
//! Cards have only subscripts that are linear in indices and never out of range. Anything else
//! is worked out here, for one element of the left side at a time.

use super::catalog::Kind;
use super::dimensions::Dimension;
use super::equation::{Expression, Form, Subscript};
use super::names::canonical;
use super::phrase::{EQUALS, PLUS, Phrase};
use super::site::{At, Axis, Obstacle, Site, Slice, Written};
use crate::source::{Diagnostic, Span, wording};

enum Pick {
    At(At),
    /// By the standard, such an element is 0.
    Outside,
    /// Known only in a run.
    Computed(Phrase),
}

impl Site<'_> {
    pub fn read(&self, variable: usize, subscripts: &[Subscript], span: Span) -> Written {
        let own = &self.context.catalog.variables[variable];
        if own.kind == Kind::Table {
            let fault = Diagnostic::error(format!(
                "{} is a graphical function, so it needs an input.",
                own.name
            ));
            return Err(fault.at(span, "not called").into());
        }
        self.element(variable, &self.picks(variable, subscripts, span)?, Vec::new(), span)
    }

    /// The element with this number, counted through all dimensions.
    pub fn read_flat(&self, variable: usize, number: Phrase, span: Span) -> Written {
        let lengths: Vec<_> = self.context.catalog.variables[variable]
            .dimensions
            .iter()
            .map(|&own| self.dimension(own).len)
            .collect();
        let element = |rank| {
            let picks: Vec<_> = positions_at(&lengths, rank)
                .into_iter()
                .map(|own| Pick::At(At::Position(own)))
                .collect();
            self.element(variable, &picks, Vec::new(), span)
        };
        self.choose(&number, volume(&lengths), element, span)
    }

    /// `None` outside the array.
    pub fn positions(
        &self,
        variable: usize,
        subscripts: &[Subscript],
        span: Span,
    ) -> Written<Option<Vec<usize>>> {
        let position = |pick| match pick {
            Pick::At(At::Position(position)) => Ok(Some(position)),
            Pick::At(At::Index(_)) => Err(Obstacle::NeedsElements),
            Pick::Outside => Ok(None),
            Pick::Computed(_) => {
                Err(super::not_covered("choosing a graphical function during a run", span).into())
            }
        };
        self.picks(variable, subscripts, span)?.into_iter().map(position).collect()
    }

    /// For each of a reference's dimensions, the slice that it is, if any, and where that starts.
    pub fn slices_of(
        &self,
        variable: usize,
        subscripts: &[Subscript],
        span: Span,
    ) -> Written<Vec<Option<(Slice, usize)>>> {
        let (own, all) =
            (&self.context.catalog.variables[variable], &self.context.catalog.dimensions);
        if !subscripts.is_empty() && subscripts.len() != own.dimensions.len() {
            let message =
                format!("{} has {}.", own.name, wording::count(own.dimensions.len(), "dimension"));
            return Err(Diagnostic::error(message)
                .at(span, format!("{} given here", subscripts.len()))
                .into());
        }
        let mut slices: Vec<Option<(Slice, usize)>> = Vec::new();
        for (place, &dimension) in own.dimensions.iter().enumerate() {
            let whole = |dimension: usize| (dimension, 1, self.dimension(dimension).len);
            let found = match subscripts.get(place) {
                None | Some(Subscript::All(None)) => Some(whole(dimension)),
                Some(Subscript::All(Some(name))) => {
                    let unknown = || {
                        Diagnostic::error(format!("There is no dimension named {name}."))
                            .at(span, "used here")
                    };
                    Some(whole(all.find(name).ok_or_else(unknown)?))
                }
                Some(Subscript::Range(first, last)) => {
                    match [self.fixed(first, dimension)?, self.fixed(last, dimension)?] {
                        [Some(first), Some(last)] if 1.0 <= first && first <= last => {
                            Some((dimension, first as usize, (last - first + 1.0) as usize))
                        }
                        _ => {
                            return Err(Diagnostic::error(
                                "A range must rise from one fixed element to another.",
                            )
                            .at(span, "here")
                            .into());
                        }
                    }
                }
                Some(Subscript::Value(value)) => value
                    .as_name()
                    .and_then(|name| all.find(name))
                    .filter(|&named| matches!(self.along(named, 0, span), Err(Obstacle::Fault(_))))
                    .map(whole),
                Some(Subscript::Axis(_)) => None,
            };
            slices.push(found.map(|(dimension, first, len)| {
                let occurrence = slices
                    .iter()
                    .flatten()
                    .filter(|(own, _)| (own.dimension, own.len) == (dimension, len))
                    .count();
                (Slice { dimension, len, occurrence }, first)
            }));
        }
        Ok(slices)
    }

    pub fn dimension(&self, number: usize) -> &Dimension {
        &self.context.catalog.dimensions.list[number]
    }

    fn picks(&self, variable: usize, subscripts: &[Subscript], span: Span) -> Written<Vec<Pick>> {
        let (dimensions, mut named) =
            (&self.context.catalog.variables[variable].dimensions, Vec::new());
        let mut picks = Vec::new();
        for (place, slice) in self.slices_of(variable, subscripts, span)?.into_iter().enumerate() {
            let (dimension, subscript) = (dimensions[place], subscripts.get(place));
            let running = slice.and_then(|(own, first)| {
                Some((self.slices.as_ref()?.iter().find(|(other, _)| *other == own)?, first))
            });
            let (from, at) = match (running, slice, subscript) {
                (Some(((own, at), first)), ..) => (own.dimension, at.shifted(first - 1)?),
                (_, Some((_, first)), Some(Subscript::Range(..))) => (
                    dimension,
                    self.axis(place.min(self.axes.len().saturating_sub(1)) + 1, span)?
                        .at
                        .shifted(first - 1)?,
                ),
                (_, Some((own, _)), _) => {
                    (own.dimension, self.along(own.dimension, own.occurrence, span)?)
                }
                (.., Some(Subscript::Axis(number))) => {
                    self.axis(*number, span).map(|own| (own.dimension, own.at.clone()))?
                }
                (.., Some(Subscript::Value(value))) => match value
                    .as_name()
                    .and_then(|name| self.context.catalog.dimensions.find(name))
                {
                    Some(own) => {
                        named.push(own);
                        (
                            own,
                            self.along(
                                own,
                                named.iter().filter(|&&other| other == own).count() - 1,
                                span,
                            )?,
                        )
                    }
                    None => {
                        picks.push(self.valued(value, dimension)?);
                        continue;
                    }
                },
                _ => unreachable!("every other subscript is a slice"),
            };
            picks.push(match at {
                At::Index(_) if from == dimension => Pick::At(at),
                At::Index(_) => return Err(Obstacle::NeedsElements),
                At::Position(own) => self
                    .dimension(dimension)
                    .counterpart(self.dimension(from), own)
                    .map_or(Pick::Outside, |own| Pick::At(At::Position(own))),
            });
        }
        Ok(picks)
    }

    /// Where the left side is along a dimension, or along one that shares its elements.
    fn along(&self, dimension: usize, occurrence: usize, span: Span) -> Written<At> {
        let mut same = self.axes.iter().filter(|axis| axis.dimension == dimension);
        if let Some(axis) = same.clone().nth(occurrence).or_else(|| same.next()) {
            return Ok(axis.at.clone());
        }
        for Axis { dimension: other, at } in &self.axes {
            let (own, other) = (self.dimension(dimension), self.dimension(*other));
            match *at {
                At::Index(_)
                    if (1..=other.spellings.len())
                        .any(|position| own.namesake(other, position).is_some()) =>
                {
                    return Err(Obstacle::NeedsElements);
                }
                At::Position(position) if let Some(found) = own.namesake(other, position) => {
                    return Ok(At::Position(found));
                }
                _ => {}
            }
        }
        let message = format!(
            "This runs over {}, but the variable that it defines does not.",
            self.dimension(dimension).index
        );
        Err(Diagnostic::error(message)
            .at(span, "more than one value")
            .hint("Choose an element, or put it in SUM(...).")
            .into())
    }

    fn axis(&self, number: usize, span: Span) -> Result<&Axis, Diagnostic> {
        let fault = || {
            Diagnostic::error("The variable that this defines has too few dimensions for it.")
                .at(span, "here")
        };
        self.axes.get(number.wrapping_sub(1)).ok_or_else(fault)
    }

    fn valued(&self, value: &Expression, dimension: usize) -> Written<Pick> {
        Ok(match self.fixed(value, dimension)?.map(f64::floor) {
            Some(own) if (1.0..=self.dimension(dimension).len as f64).contains(&own) => {
                Pick::At(At::Position(own as usize))
            }
            Some(_) => Pick::Outside,
            None => Pick::Computed(self.write(value)?),
        })
    }

    /// The value of a subscript that is made of numbers, elements and dimensions.
    fn fixed(&self, value: &Expression, dimension: usize) -> Written<Option<f64>> {
        let all = &self.context.catalog.dimensions;
        Ok(match (&value.form, value.as_name()) {
            (_, Some(name)) if let Some(position) = self.dimension(dimension).position(name) => {
                Some(position as f64)
            }
            (_, Some(name)) if let Some(named) = all.find(name) => {
                match self.along(named, 0, value.span)? {
                    At::Position(position) => Some(position as f64),
                    At::Index(_) => return Err(Obstacle::NeedsElements),
                }
            }
            (_, Some(name)) if self.variable(name).is_none() && canonical(name) != "TIME" => {
                all.position_of(name).map(|own| own as f64)
            }
            (Form::Chain(first, rest), _) => {
                let mut total = self.fixed(first, dimension)?;
                for ((sign, _), next) in rest {
                    total =
                        total.zip(self.fixed(next, dimension)?).and_then(|(a, b)| match *sign {
                            "+" => Some(a + b),
                            "-" => Some(a - b),
                            "*" => Some(a * b),
                            _ => None,
                        });
                }
                total
            }
            _ => value.as_number(),
        })
    }

    fn element(
        &self,
        variable: usize,
        picks: &[Pick],
        mut chosen: Vec<String>,
        span: Span,
    ) -> Written {
        let own = &self.context.catalog.variables[variable];
        while let Some((pick, &dimension)) =
            picks.get(chosen.len()).zip(own.dimensions.get(chosen.len()))
        {
            let dimension = self.dimension(dimension);
            chosen.push(match pick {
                Pick::At(at) => at.subscript(dimension),
                Pick::Outside => return Ok(Phrase::number(0.0)),
                Pick::Computed(number) => {
                    let element = |rank: usize| {
                        self.element(
                            variable,
                            picks,
                            [&chosen[..], &[dimension.subscript(rank + 1)]].concat(),
                            span,
                        )
                    };
                    return self.choose(number, dimension.len, element, span);
                }
            });
        }
        Ok(Phrase::atom(subscripted(&format!("{}{}", own.name, self.suffix(own.kind)), &chosen)))
    }

    /// The one of `count` values whose number, from 1, a run computes.
    fn choose(
        &self,
        number: &Phrase,
        count: usize,
        value: impl Fn(usize) -> Written,
        span: Span,
    ) -> Written {
        self.spend(count.saturating_mul(number.text.len()), span)?;
        let term = |rank: usize| -> Written {
            let test = Phrase::call("FLOOR", [number.clone()])
                .join(EQUALS, Phrase::number(rank as f64 + 1.0));
            Ok(Phrase::call("IF", [test, value(rank)?, Phrase::number(0.0)]))
        };
        (1..count).try_fold(term(0)?, |sum: Phrase, rank| Ok(sum.join(PLUS, term(rank)?)))
    }
}

impl At {
    pub fn subscript(&self, dimension: &Dimension) -> String {
        match self {
            Self::Index(index) => index.clone(),
            Self::Position(position) => dimension.subscript(*position),
        }
    }

    fn shifted(&self, by: usize) -> Written<Self> {
        match self {
            Self::Position(position) => Ok(Self::Position(position + by)),
            Self::Index(index) if index == "*" => Ok(self.clone()),
            Self::Index(_) => Err(Obstacle::NeedsElements),
        }
    }
}

pub(super) fn subscripted(name: &str, subscripts: &[String]) -> String {
    if subscripts.is_empty() {
        name.to_owned()
    } else {
        format!("{name}({})", subscripts.join(", "))
    }
}

pub(super) fn volume(lengths: &[usize]) -> usize {
    lengths.iter().fold(1, |volume, &len| volume.saturating_mul(len))
}

/// The element with this rank, where the last position changes fastest.
pub(super) fn positions_at(lengths: &[usize], rank: usize) -> Vec<usize> {
    (0..lengths.len())
        .map(|place| rank / volume(&lengths[place + 1..]) % lengths[place] + 1)
        .collect()
}
