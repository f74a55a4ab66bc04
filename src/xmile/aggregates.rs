//! The functions of whole arrays. A plain sum stays one, and the others are written out.

use super::equation::{Expression, Form};
use super::functions::AGGREGATES;
use super::names::canonical;
use super::phrase::{BELOW, EQUALS, MINUS, OVER, PLUS, Phrase, Rank, TIMES};
use super::references::{positions_at, volume};
use super::site::{At, Obstacle, Site, Slice, Written};
use crate::source::{Diagnostic, Span};

impl Site<'_> {
    pub fn aggregate(&self, name: &str, arguments: &[Expression], span: Span) -> Written {
        if let ("SIZE", [only]) = (name, arguments) {
            let dimension =
                only.as_name().and_then(|own| self.context.catalog.dimensions.find(own));
            let size =
                dimension.map_or_else(|| self.size(only), |own| Ok(self.dimension(own).len))?;
            return Ok(Phrase::number(size as f64));
        }
        if let ("SUM" | "MEAN", [only]) = (name, arguments)
            && let Some(sum) = self.plain_sum(only)?
        {
            return Ok(if name == "SUM" {
                sum
            } else {
                sum.join(OVER, Phrase::number(self.size(only)? as f64))
            });
        }
        let (arrays, rank) = match (name, arguments) {
            ("RANK", [array, rank]) => (std::slice::from_ref(array), Some(self.write(rank)?)),
            ("RANK" | "SIZE", _) => {
                return Err(
                    super::not_covered(&format!("{name} with these arguments"), span).into()
                );
            }
            _ => (arguments, None),
        };
        let mut values = Vec::new();
        for argument in arrays {
            // Beside others, an array that the left side runs over too stands for one element.
            match (arrays.len() > 1).then(|| self.write(argument)) {
                Some(Ok(value)) => values.push(value),
                Some(Err(Obstacle::NeedsElements)) => return Err(Obstacle::NeedsElements),
                _ => values.extend(self.elements(argument)?),
            }
        }
        let (count, sum) = (Phrase::number(values.len() as f64), |values| joined(values, PLUS));
        if matches!(name, "STDDEV" | "RANK") {
            self.spend(
                values
                    .len()
                    .saturating_mul(values.iter().chain(&rank).map(|own| own.text.len()).sum()),
                span,
            )?;
        }
        Ok(match (name, rank) {
            (_, Some(rank)) => ranked(&values, &rank),
            ("SUM", _) => sum(values),
            ("PROD", _) => joined(values, TIMES),
            ("MEAN", _) => sum(values).join(OVER, count),
            ("STDDEV", _) => {
                let mean = sum(values.clone()).join(OVER, count.clone());
                let square = |own: Phrase| {
                    own.join(MINUS, mean.clone()).join(("**", Rank::Power), Phrase::number(2.0))
                };
                Phrase::call(
                    "SQRT",
                    [sum(values.into_iter().map(square).collect()).join(OVER, count)],
                )
            }
            _ => extreme(name, values),
        })
    }

    fn size(&self, argument: &Expression) -> Written<usize> {
        Ok(volume(&self.slices_in(argument)?.iter().map(|own| own.len).collect::<Vec<_>>()))
    }

    /// `None` unless stars, which cards pair by position, can say it.
    fn plain_sum(&self, argument: &Expression) -> Written<Option<Phrase>> {
        let slices = self.slices_in(argument)?;
        let is_whole = slices.iter().all(|own| own.len == self.dimension(own.dimension).len);
        let is_paired =
            slices.len() == 1 || (slices.len() > 1 && matches!(argument.form, Form::Name(..)));
        if !is_whole || !is_paired || has_call(argument) || self.slices.is_some() {
            return Ok(None);
        }
        let slices = Some(slices.into_iter().map(|own| (own, At::Index("*".to_owned()))).collect());
        let value = Self { slices, ..self.clone() }.write(argument).ok();
        Ok(value
            .filter(|own| own.text.contains("*,") || own.text.contains("*)"))
            .map(|own| Phrase::call("SUM", [own])))
    }

    fn elements(&self, argument: &Expression) -> Written<Vec<Phrase>> {
        let slices = self.slices_in(argument)?;
        let lengths: Vec<_> = slices.iter().map(|own| own.len).collect();
        self.spend(volume(&lengths), argument.span)?;
        let element = |rank| {
            let positions = positions_at(&lengths, rank).into_iter().map(At::Position);
            let slices = if slices.is_empty() {
                self.slices.clone()
            } else {
                Some(slices.iter().copied().zip(positions).collect())
            };
            Self { slices, ..self.clone() }.write(argument)
        };
        (0..volume(&lengths)).map(element).collect()
    }

    /// Once each, without those of the functions of whole arrays inside it.
    fn slices_in(&self, expression: &Expression) -> Written<Vec<Slice>> {
        let (mut slices, mut pending) = (Vec::new(), vec![expression]);
        while let Some(part) = pending.pop() {
            match &part.form {
                Form::Name(name, subscripts) if let Some(variable) = self.variable(name) => {
                    for (slice, _) in
                        self.slices_of(variable, subscripts, part.span)?.into_iter().flatten()
                    {
                        slices.extend((!slices.contains(&slice)).then_some(slice));
                    }
                }
                Form::Call(name, arguments)
                    if arguments.len() == 1 && AGGREGATES.contains(&&canonical(name)[..]) => {}
                _ => pending.extend(part.parts().into_iter().rev()),
            }
        }
        if slices.len() > crate::source::limits::DIMENSIONS {
            return Err(Diagnostic::error("This runs over too many dimensions.")
                .at(expression.span, "here")
                .into());
        }
        Ok(slices)
    }
}

fn has_call(expression: &Expression) -> bool {
    matches!(expression.form, Form::Call(..)) || expression.parts().into_iter().any(has_call)
}

fn joined(values: Vec<Phrase>, sign: (&str, Rank)) -> Phrase {
    values.into_iter().reduce(|left, right| left.join(sign, right)).unwrap_or_default()
}

/// In halves, so that the calls stay shallow.
fn extreme(name: &str, mut values: Vec<Phrase>) -> Phrase {
    if values.len() < 2 {
        return values.pop().unwrap_or_default();
    }
    let later = values.split_off(values.len() / 2);
    Phrase::call(name, [extreme(name, values), extreme(name, later)])
}

/// The position of the value that has this rank from the least. Of equals, the earlier comes first.
fn ranked(values: &[Phrase], rank: &Phrase) -> Phrase {
    let term = |(place, own): (usize, &Phrase)| {
        let comes_first = |(other, value): (usize, &Phrase)| {
            value
                .clone()
                .join(if other <= place { ("<=", Rank::Comparison) } else { BELOW }, own.clone())
        };
        let own_rank = values
            .iter()
            .enumerate()
            .map(comes_first)
            .fold(Phrase::number(0.0), |sum, own| sum.join(PLUS, own));
        Phrase::call(
            "IF",
            [
                own_rank.join(EQUALS, rank.clone()),
                Phrase::number(place as f64 + 1.0),
                Phrase::number(0.0),
            ],
        )
    };
    joined(values.iter().enumerate().map(term).collect(), PLUS)
}
