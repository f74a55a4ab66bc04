//! Each operation in XMILE's terms. Those that the standard lacks are written out.

use super::Exporter;
use super::document::Entry;
use super::place::Place;
use crate::model::Operation::{self, *};
use crate::source::Diagnostic;
use crate::xmile::phrase::{BELOW, EQUALS, MINUS, OVER, PLUS, Phrase, Rank, TIMES};

#[derive(Clone)]
pub(super) enum Value {
    Number(f64),
    Text(Phrase),
    /// Not every tool takes a truth for a number.
    Condition(Phrase),
}

impl Value {
    pub fn into_phrase(self) -> Phrase {
        match self {
            Self::Number(value) => Phrase::number(value),
            Self::Text(text) => text,
            Self::Condition(test) => choice(test, Phrase::number(1.0), Phrase::number(0.0)),
        }
    }

    fn into_condition(self) -> Phrase {
        match self {
            Self::Condition(test) => test,
            other => other.into_phrase().join(("<>", Rank::Comparison), Phrase::number(0.0)),
        }
    }

    fn as_number(&self) -> Option<f64> {
        if let Self::Number(value) = self { Some(*value) } else { None }
    }
}

impl Exporter<'_> {
    pub fn apply(
        &mut self,
        operation: Operation,
        mut operands: Vec<Value>,
        place: &Place,
    ) -> Option<Value> {
        let numbers: [_; 3] =
            std::array::from_fn(|own| operands.get(own).map_or(Some(0.0), Value::as_number));
        let condition = |sign, [a, b]: [Phrase; 2]| Value::Condition(a.join(sign, b));
        Some(match (operation, numbers) {
            (Uniform | Normal, _) => Value::Text(self.draw(operation, place)),
            (_, [Some(a), Some(b), Some(c)]) if operation.apply([a, b, c]).is_finite() => {
                Value::Number(operation.apply([a, b, c]))
            }
            (Multiply, [Some(1.0), ..]) => operands.swap_remove(1),
            (Select, [Some(test), ..]) => operands.swap_remove(if test == 0.0 { 2 } else { 1 }),
            (Select, _) => {
                let test = operands.remove(0).into_condition();
                let [yes, no] = two(operands, Value::into_phrase);
                Value::Text(choice(test, yes, no))
            }
            (And, _) => condition(("AND", Rank::And), two(operands, Value::into_condition)),
            (Or, _) => condition(("OR", Rank::Or), two(operands, Value::into_condition)),
            (Less, _) => condition(BELOW, two(operands, Value::into_phrase)),
            (LessOrEqual, _) => {
                condition(("<=", Rank::Comparison), two(operands, Value::into_phrase))
            }
            (Equal, _) => condition(EQUALS, two(operands, Value::into_phrase)),
            (NotEqual, _) => condition(("<>", Rank::Comparison), two(operands, Value::into_phrase)),
            _ => {
                Value::Text(self.arithmetic(operation, two(operands, Value::into_phrase), place)?)
            }
        })
    }

    /// A phrase that is short enough to be written several times.
    pub fn shared(&mut self, phrase: Phrase, place: &Place) -> Option<Phrase> {
        if phrase.text.len() <= 40 {
            return Some(phrase);
        }
        place.point.as_ref()?;
        let name = format!("{}_PART", self.stem(place.equation.variable));
        Some(self.add_helper(Entry::auxiliary(&name, phrase.text)))
    }

    fn arithmetic(
        &mut self,
        operation: Operation,
        [a, b]: [Phrase; 2],
        place: &Place,
    ) -> Option<Phrase> {
        let call = |name, argument| Phrase::call(name, [argument]);
        Some(match operation {
            Copy => a,
            Negate => a.negated(),
            Add => a.join(PLUS, b),
            Subtract => a.join(MINUS, b),
            Multiply => a.join(TIMES, b),
            Divide => a.join(OVER, b),
            Power => a.join(("^", Rank::Power), b),
            Modulo => {
                Phrase::atom(format!("({} mod {})", a.above(Rank::Power), b.above(Rank::Power)))
            }
            Minimum => Phrase::call("MIN", [a, b]),
            Maximum => Phrase::call("MAX", [a, b]),
            Absolute => call("ABS", a),
            Floor => call("INT", a),
            Ceiling => call("INT", a.negated()).negated(),
            SquareRoot => call("SQRT", a),
            Exp => call("EXP", a),
            Log => call("LN", a),
            Log10 => call("LOG10", a),
            Sin => call("SIN", a),
            Cos => call("COS", a),
            Tan => call("TAN", a),
            Asin => call("ARCSIN", a),
            Acos => call("ARCCOS", a),
            Atan => call("ARCTAN", a),
            _ => written_out(operation, self.shared(a, place)?, self.shared(b, place)?),
        })
    }

    fn draw(&mut self, distribution: Operation, place: &Place) -> Phrase {
        let warning = Diagnostic::warning(
            "XMILE does not fix random draws, so other tools will make other ones.",
        );
        self.warn(warning.at(place.equation.span, "drawn here"), place);
        Phrase::atom(if distribution == Uniform { "RANDOM(0, 1)" } else { "NORMAL(0, 1)" })
    }
}

fn written_out(operation: Operation, a: Phrase, b: Phrase) -> Phrase {
    let (number, call) = (Phrase::number, |name, argument| Phrase::call(name, [argument]));
    let is_negative = |own: &Phrase| own.clone().join(BELOW, number(0.0));
    let signed = |size: Phrase| choice(is_negative(&a), size.clone().negated(), size);
    let halves = |sign| {
        call("EXP", a.clone()).join(sign, call("EXP", a.clone().negated())).join(OVER, number(2.0))
    };
    match operation {
        Sign => choice(a.clone().join(EQUALS, number(0.0)), number(0.0), signed(number(1.0))),
        Round => signed(call("INT", call("ABS", a.clone()).join(PLUS, number(0.5)))),
        Sinh => halves(MINUS),
        Cosh => halves(PLUS),
        Tanh => {
            let decay = call("EXP", number(-2.0).join(TIMES, call("ABS", a.clone())));
            signed(number(1.0).join(MINUS, decay.clone()).join(OVER, number(1.0).join(PLUS, decay)))
        }
        Atan2 => {
            let (angle, pi) =
                (call("ARCTAN", a.clone().join(OVER, b.clone())), std::f64::consts::PI);
            let upright =
                choice(a.clone().join(EQUALS, number(0.0)), number(0.0), signed(number(pi / 2.0)));
            let turned = angle.join(PLUS, choice(is_negative(&b), signed(number(pi)), number(0.0)));
            choice(b.join(EQUALS, number(0.0)), upright, turned)
        }
        _ => unreachable!("equations hold no fused operations"),
    }
}

pub(super) fn choice(test: Phrase, yes: Phrase, no: Phrase) -> Phrase {
    let [test, yes, no] = [test, yes, no].map(|own| own.above(Rank::Choice));
    Phrase { text: format!("IF {test} THEN {yes} ELSE {no}"), rank: Rank::Choice }
}

/// The second is empty for an operation of one.
fn two(operands: Vec<Value>, convert: fn(Value) -> Phrase) -> [Phrase; 2] {
    let mut phrases = operands.into_iter().map(convert);
    std::array::from_fn(|_| phrases.next().unwrap_or_default())
}
