//! Every arithmetic operation, defined once. Folding, scalar runs and vector kernels all
//! evaluate these same expressions, which is what makes their results bit-identical.
//!
//! A NaN passes through comparisons, choices, `MIN` and `MAX`, so that none can hide it.
//! A choice has the slopes of the branch that it takes, and a jump has none.

use crate::syntax::tree::Operator;

/// The most that any operation takes.
pub(crate) const OPERANDS: usize = 4;

/// Code that is generic over an operation, and so is compiled once for each.
pub(crate) trait Kernel {
    type Output;

    /// `evaluate` ignores the operands after the first `ARITY`.
    fn run<const ARITY: usize>(self, evaluate: impl Fn([f64; OPERANDS]) -> f64) -> Self::Output;
}

/// The same for code that also needs the slope of the result along each operand.
pub(crate) trait SlopeKernel {
    fn run<const ARITY: usize>(self, evaluate: impl Fn([f64; OPERANDS]) -> (f64, [f64; ARITY]));
}

/// What an operation asks of its operands' units, and makes of them.
pub(super) enum UnitRule {
    Same,
    Compares,
    Chooses,
    /// With the power of the second.
    Product(f64),
    Root,
    Raises,
    OfPure,
    /// Takes any, and gives a pure number.
    Pure,
}

/// Each line gives an operation's value, and then its slopes, which may use that value.
macro_rules! operations {
    ($(
        $(#[$doc:meta])*
        $variant:ident ($($operand:ident),+) = $value:expr, |$result:pat_param| $slopes:expr;
    )+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum Operation {
            $($(#[$doc])* $variant),+
        }

        impl Operation {
            pub fn arity(self) -> usize {
                match self {
                    $(Self::$variant => [$(stringify!($operand)),+].len()),+
                }
            }

            #[inline(always)]
            pub fn with<K: Kernel>(self, kernel: K) -> K::Output {
                match self {
                    $(Self::$variant => kernel.run::<{ [$(stringify!($operand)),+].len() }>(
                        #[inline(always)]
                        |[$($operand,)+ ..]| $value,
                    )),+
                }
            }

            #[inline(always)]
            pub fn with_slopes(self, kernel: impl SlopeKernel) {
                match self {
                    $(Self::$variant => kernel.run::<{ [$(stringify!($operand)),+].len() }>(
                        #[inline(always)]
                        |[$($operand,)+ ..]| {
                            let value: f64 = $value;
                            let $result = value;
                            (value, $slopes)
                        },
                    )),+
                }
            }
        }
    };
}

operations! {
    Copy(a) = a, |_| [1.0];
    Negate(a) = -a, |_| [-1.0];
    Add(a, b) = a + b, |_| [1.0, 1.0];
    Subtract(a, b) = a - b, |_| [1.0, -1.0];
    Multiply(a, b) = a * b, |_| [b, a];
    Divide(a, b) = a / b, |quotient| [1.0 / b, -quotient / b];
    Power(a, b) = if b == 2.0 { a * a } else { libm::pow(a, b) }, |power| power_slopes(a, b, power);
    /// The remainder, with the sign of the divisor.
    Modulo(a, b) = modulo(a, b), |rest| [1.0, ((rest - a) / b).round()];
    Minimum(a, b) = if (a < b) | a.is_nan() { a } else { b }, |_| either(a < b);
    Maximum(a, b) = if (a > b) | a.is_nan() { a } else { b }, |_| either(a > b);

    Less(a, b) = truth(a < b, a, b), |_| [0.0; 2];
    LessOrEqual(a, b) = truth(a <= b, a, b), |_| [0.0; 2];
    Equal(a, b) = truth(a == b, a, b), |_| [0.0; 2];
    NotEqual(a, b) = truth(a != b, a, b), |_| [0.0; 2];
    And(a, b) = if a == 0.0 { 0.0 } else { truth(b != 0.0, a, b) }, |_| [0.0; 2];
    Or(a, b) = if a.abs() > 0.0 { 1.0 } else { truth(b != 0.0, a, b) }, |_| [0.0; 2];
    Select(test, yes, no) = {
        let otherwise = if test == 0.0 { no } else { test };
        if test.abs() > 0.0 { yes } else { otherwise }
    }, |_| if test == 0.0 { [0.0, 0.0, 1.0] } else { [0.0, 1.0, 0.0] };

    Absolute(a) = a.abs(), |_| [if a < 0.0 { -1.0 } else { 1.0 }];
    Sign(a) = if a == 0.0 { 0.0 } else { a.signum() }, |_| [0.0];
    Floor(a) = a.floor(), |_| [0.0];
    Ceiling(a) = a.ceil(), |_| [0.0];
    Round(a) = a.round(), |_| [0.0];
    SquareRoot(a) = a.sqrt(), |root| [0.5 / root];
    Exp(a) = libm::exp(a), |exp| [exp];
    Log(a) = libm::log(a), |_| [1.0 / a];
    Log10(a) = libm::log10(a), |_| [std::f64::consts::LOG10_E / a];
    Sin(a) = libm::sin(a), |_| [libm::cos(a)];
    Cos(a) = libm::cos(a), |_| [-libm::sin(a)];
    Tan(a) = libm::tan(a), |tan| [1.0 + tan * tan];
    Asin(a) = libm::asin(a), |_| [1.0 / (1.0 - a * a).sqrt()];
    Acos(a) = libm::acos(a), |_| [-1.0 / (1.0 - a * a).sqrt()];
    Atan(a) = libm::atan(a), |_| [1.0 / (1.0 + a * a)];
    Atan2(y, x) = libm::atan2(y, x), |_| [x, -y].map(|side| side / (x * x + y * y));
    Sinh(a) = libm::sinh(a), |_| [libm::cosh(a)];
    Cosh(a) = libm::cosh(a), |_| [libm::sinh(a)];
    Tanh(a) = libm::tanh(a), |tanh| [1.0 - tanh * tanh];

    /// A draw from 0 to 1, exclusive, that depends on every bit of both arguments.
    /// It also serves as the key of a further draw.
    Uniform(key, counter) = uniform(key, counter), |_| [0.0; 2];
    Normal(key, counter) = normal(key, counter), |_| [0.0; 2];

    // Several operations in one instruction, each rounded as it would be alone.
    MultiplyMultiply(a, b, c) = a * b * c, |_| [b * c, a * c, a * b];
    MultiplyAdd(a, b, c) = a * b + c, |_| [b, a, 1.0];
    MultiplyDivide(a, b, c) = a * b / c, |value| [b, a, -value].map(|own| own * (1.0 / c));
    SubtractMultiply(a, b, c) = (a - b) * c, |_| [c, -c, a - b];
    SubtractDivide(a, b, c) = (a - b) / c, |value| [1.0, -1.0, -value].map(|own| own * (1.0 / c));
    SubtractProduct(a, b, c) = c - a * b, |_| [-b, -a, 1.0];
    AddAdd(a, b, c) = a + b + c, |_| [1.0; 3];
    AddScaledDifference(a, b, c, d) = d + (a - b) * c, |_| [c, -c, a - b, 1.0];
    SubtractScaledDifference(a, b, c, d) = d - (a - b) * c, |_| [-c, c, b - a, 1.0];
}

impl Operation {
    /// The operation behind an operator, and its operands.
    pub fn of<T: Copy>(operator: Operator, left: T, right: T) -> (Self, [T; 3]) {
        let operation = match operator {
            Operator::Greater => return (Self::Less, [right, left, right]),
            Operator::GreaterOrEqual => return (Self::LessOrEqual, [right, left, right]),
            Operator::Add => Self::Add,
            Operator::Subtract => Self::Subtract,
            Operator::Multiply => Self::Multiply,
            Operator::Divide => Self::Divide,
            Operator::Power => Self::Power,
            Operator::Less => Self::Less,
            Operator::LessOrEqual => Self::LessOrEqual,
            Operator::Equal => Self::Equal,
            Operator::NotEqual => Self::NotEqual,
            Operator::And => Self::And,
            Operator::Or => Self::Or,
        };
        (operation, [left, right, left])
    }

    /// For the operations that equations use, which take at most three operands.
    pub fn apply(self, operands: [f64; 3]) -> f64 {
        struct Once([f64; 3]);
        impl Kernel for Once {
            type Output = f64;

            fn run<const ARITY: usize>(self, evaluate: impl Fn([f64; OPERANDS]) -> f64) -> f64 {
                evaluate([self.0[0], self.0[1], self.0[2], f64::NAN])
            }
        }
        self.with(Once(operands))
    }

    pub(super) fn unit_rule(self) -> UnitRule {
        use Operation::*;
        match self {
            Copy | Negate | Absolute | Floor | Ceiling | Round | Add | Subtract | Modulo
            | Minimum | Maximum => UnitRule::Same,
            Less | LessOrEqual | Equal | NotEqual | Atan2 => UnitRule::Compares,
            Select => UnitRule::Chooses,
            Multiply => UnitRule::Product(1.0),
            Divide => UnitRule::Product(-1.0),
            SquareRoot => UnitRule::Root,
            Power => UnitRule::Raises,
            Exp | Log | Log10 | Sin | Cos | Tan | Asin | Acos | Atan | Sinh | Cosh | Tanh => {
                UnitRule::OfPure
            }
            _ => UnitRule::Pure,
        }
    }

    /// The slope of the result along each operand.
    pub fn slopes(self, [a, b, c]: [f64; 3]) -> [f64; OPERANDS] {
        struct Once<'o>(&'o mut [f64; OPERANDS]);
        impl SlopeKernel for Once<'_> {
            fn run<const ARITY: usize>(
                self,
                evaluate: impl Fn([f64; OPERANDS]) -> (f64, [f64; ARITY]),
            ) {
                let (_, slopes) = evaluate(std::mem::take(self.0));
                self.0[..ARITY].copy_from_slice(&slopes);
            }
        }
        let mut values = [a, b, c, f64::NAN];
        self.with_slopes(Once(&mut values));
        values
    }

    /// Whether the result is sure to be NaN or infinite when this operand is.
    pub fn passes_faults_of(self, operand: usize) -> bool {
        use Operation::*;
        match self {
            Copy | Negate | Add | Subtract | Multiply | Absolute | SquareRoot | Log => true,
            Divide => operand == 0,
            _ => false,
        }
    }
}

#[inline(always)]
fn truth(holds: bool, a: f64, b: f64) -> f64 {
    let answer = if holds { 1.0 } else { 0.0 };
    if a.is_nan() | b.is_nan() { f64::NAN } else { answer }
}

#[inline(always)]
fn either(is_first: bool) -> [f64; 2] {
    if is_first { [1.0, 0.0] } else { [0.0, 1.0] }
}

fn power_slopes(base: f64, exponent: f64, power: f64) -> [f64; 2] {
    let lowered = if power.is_normal() { power / base } else { libm::pow(base, exponent - 1.0) };
    [
        if exponent == 0.0 { 0.0 } else { exponent * lowered },
        if power == 0.0 { 0.0 } else { power * libm::log(base) },
    ]
}

fn modulo(a: f64, b: f64) -> f64 {
    let remainder = libm::fmod(a, b);
    if remainder != 0.0 && (remainder < 0.0) != (b < 0.0) { remainder + b } else { remainder }
}

fn uniform(key: f64, counter: f64) -> f64 {
    let bits = scramble(scramble(key.to_bits()) ^ counter.to_bits());
    ((bits >> 12) as f64 + 0.5) / (1u64 << 52) as f64
}

/// The Box-Muller transform of two uniform draws.
fn normal(key: f64, counter: f64) -> f64 {
    let first = uniform(key, counter);
    libm::sqrt(-2.0 * libm::log(first)) * libm::cos(std::f64::consts::TAU * uniform(first, key))
}

/// Mixes text into a hash that is the same in every release.
pub(crate) fn mix_text(hash: u64, text: &str, ending: u64) -> u64 {
    text.bytes().map(u64::from).chain([ending]).fold(hash, |hash, part| scramble(hash ^ part))
}

/// One step of SplitMix64 (Steele, Lea and Flood). Stored results depend on these constants.
pub(crate) fn scramble(bits: u64) -> u64 {
    let bits = bits.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
