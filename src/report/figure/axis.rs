//! Axes: round ticks, compact labels, and their drawing.

use super::palette::{GRID, MUTED};
use super::svg::{Anchor, Font, Svg};
use super::text;
use crate::report::scale::Scale;
use crate::source::rounding::{exponent, round_steps, round_to_digits};

/// The room below a plotting area for its horizontal axis.
pub(super) const BOTTOM: f64 = 42.0;
const TICK: f64 = 4.0;

pub(super) type Limits = (Option<f64>, Option<f64>);

#[derive(Clone)]
pub(super) struct Axis {
    pub title: String,
    pub scale: Scale,
    pub ticks: Vec<(f64, String)>,
    pub colour: &'static str,
    /// The scale and the ticks are then powers of ten.
    is_logarithmic: bool,
}

/// A plotting area, whose top is at 0.
#[derive(Clone, Copy)]
pub(super) struct Area {
    pub left: f64,
    pub width: f64,
    pub height: f64,
}

impl Axis {
    /// Reaches out to round numbers on each side that has no limit.
    pub fn around(title: String, values: impl Iterator<Item = f64>, limits: Limits) -> Self {
        let (least, most) = Scale::extremes(values, limits);
        let span = (most / 2.0 - least / 2.0).abs() * 2.0;
        let divides = |step: &f64| {
            [least, most].iter().all(|end| (end / step - (end / step).round()).abs() < 1e-9)
                && span / step > 2.5
        };
        let exact = round_steps(span / 6.0, &[1.0, 2.0, 2.5, 4.0, 5.0, 8.0])
            .find(divides)
            .filter(|_| limits.0.and(limits.1).is_some());
        let step =
            exact.or_else(|| round_steps(span / 6.0, &[1.0, 2.0, 2.5, 5.0]).next()).unwrap_or(span);
        let outwards = |end: f64, rounded: f64| {
            if rounded.is_finite() { round_to_digits(rounded, 14) } else { end }
        };
        let low = limits.0.unwrap_or(outwards(least, (least / step + 1e-6).floor() * step));
        let high = limits.1.unwrap_or(outwards(most, (most / step - 1e-6).ceil() * step));
        let scale = Scale { low, high };
        Self::with_ticks(title, scale, &scale.multiples_of(step))
    }

    /// A logarithmic axis that reaches out to powers of ten.
    pub fn in_decades(title: String, values: impl Iterator<Item = f64>, limits: Limits) -> Self {
        let (least, most) = values.fold((f64::MAX, f64::MIN_POSITIVE), |(least, most), own| {
            (own.min(least), own.max(most))
        });
        let low = libm::log10(limits.0.unwrap_or(least)).floor() as i32;
        let high = (libm::log10(limits.1.unwrap_or(most)).ceil() as i32).max(low + 1);
        let label = |power: i32| match power {
            -4..4 => round_to_digits(libm::exp10(f64::from(power)), 1).to_string(),
            _ => format!("1e{power}").replace('-', "−"),
        };
        let powers = (low..=high).step_by((high - low) as usize / 9 + 1);
        let ticks = powers.map(|power| (f64::from(power), label(power))).collect();
        let scale = Scale { low: f64::from(low), high: f64::from(high) };
        Self { title, scale, ticks, colour: MUTED, is_logarithmic: true }
    }

    /// 0 at the low end and 1 at the high.
    pub fn fraction(&self, value: f64) -> f64 {
        self.scale.fraction(if self.is_logarithmic {
            libm::log10(value.max(f64::MIN_POSITIVE))
        } else {
            value
        })
    }

    /// Ends where its values do, as an axis of time should.
    pub fn between(title: String, low: f64, high: f64, room: f64) -> Self {
        let scale = if low < high {
            Scale { low, high }
        } else {
            Scale { low: low - 1.0, high: high + 1.0 }
        };
        Self::with_ticks(title, scale, &scale.ticks((room / 55.0).clamp(2.0, 10.0) as usize))
    }

    fn with_ticks(title: String, scale: Scale, ticks: &[f64]) -> Self {
        let largest = scale.low.abs().max(scale.high.abs());
        let (power, suffix) = match exponent(largest) {
            -3..4 => (0, String::new()),
            power @ 4..15 => {
                (power / 3 * 3, ["k", "M", "B", "T"][power as usize / 3 - 1].to_owned())
            }
            power => (power, format!("e{power}")),
        };
        let label = |tick: f64| match tick {
            0.0 => "0".to_owned(),
            _ => format!("{}{suffix}", round_to_digits(tick / libm::exp10(f64::from(power)), 12))
                .replacen('-', "−", 2),
        };
        Self {
            title,
            scale,
            ticks: ticks.iter().map(|&tick| (tick, label(tick))).collect(),
            colour: MUTED,
            is_logarithmic: false,
        }
    }

    pub fn label_width(&self) -> f64 {
        text::widest(self.ticks.iter().map(|(_, label)| label), Font::TICK)
    }

    /// The room that it takes beside a plotting area.
    pub fn breadth(&self) -> f64 {
        TICK + 4.0 + self.label_width() + if self.title.is_empty() { 0.0 } else { 21.0 }
    }

    /// `outwards` is -1 for an axis on the left, and 1 on the right.
    pub fn draw_upright(&self, svg: &mut Svg, x: f64, height: f64, outwards: f64) {
        svg.line((x, 0.0), (x, height), self.colour);
        for (tick, label) in &self.ticks {
            let y = height * (1.0 - self.scale.fraction(*tick));
            svg.line((x, y), (x + outwards * TICK, y), self.colour);
            let anchor = if outwards < 0.0 { Anchor::End } else { Anchor::Start };
            svg.text((x + outwards * (TICK + 3.0), y), label, Font::TICK, anchor);
        }
        let font = Font::LABEL.coloured(self.colour);
        let centre = (x + outwards * (self.breadth() - 7.0), height / 2.0);
        svg.text(centre, &text::fitted(&self.title, font, height + 16.0), font, Anchor::Upright);
    }

    pub fn draw_below(&self, svg: &mut Svg, Area { left, width, height }: Area) {
        svg.line((left, height), (left + width, height), MUTED);
        let every = ((self.label_width() + 8.0) * self.ticks.len().saturating_sub(1) as f64
            / width)
            .ceil()
            .max(1.0);
        for (number, (tick, label)) in self.ticks.iter().enumerate() {
            let x = left + width * self.scale.fraction(*tick);
            svg.line((x, height), (x, height + TICK), MUTED);
            if number % every as usize == 0 {
                svg.text((x, height + 14.0), label, Font::TICK, Anchor::Middle);
            }
        }
        let font = Font::LABEL.coloured(MUTED);
        svg.text(
            (left + width / 2.0, height + 33.0),
            &text::fitted(&self.title, font, width),
            font,
            Anchor::Middle,
        );
    }

    pub fn draw_grid(&self, svg: &mut Svg, Area { left, width, height }: Area) {
        for y in self.ticks.iter().map(|(tick, _)| height * (1.0 - self.scale.fraction(*tick))) {
            svg.line((left, y), (left + width, y), GRID);
        }
    }
}
