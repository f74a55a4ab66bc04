//! Named rows of horizontal bars.

use super::axis::{Area, Axis, BOTTOM};
use super::legend::Key;
use super::palette::{GRID, INK};
use super::svg::{Anchor, Font, Svg};
use super::text;

const THICKNESS: f64 = 11.0;
const GAP: f64 = 8.0;

pub(super) struct BarChart {
    pub title: String,
    /// Where every bar starts.
    pub base: f64,
    /// One for each bar of a row.
    pub keys: Vec<Key>,
    pub rows: Vec<(String, Vec<Bar>)>,
}

/// One whose end is NaN is left out.
pub(super) struct Bar {
    pub end: f64,
    /// Half the length of its whisker.
    pub margin: f64,
}

impl BarChart {
    /// Gives the height that it takes.
    pub fn draw(&self, svg: &mut Svg, width: f64) -> f64 {
        let pitch = THICKNESS * self.keys.len() as f64 + GAP;
        let left = text::widest(self.rows.iter().map(|(name, _)| name), Font::LABEL)
            .min(width * 0.45)
            + 10.0;
        let area =
            Area { left, width: width - left - 20.0, height: pitch * self.rows.len() as f64 + GAP };
        let ends = self
            .rows
            .iter()
            .flat_map(|(_, bars)| bars)
            .flat_map(|own| [own.end - own.margin, own.end + own.margin]);
        let axis = Axis::around(
            self.title.clone(),
            ends.filter(|own| own.is_finite()).chain([self.base]),
            (None, None),
        );
        let across = |value: f64| area.left + area.width * axis.fraction(value);
        axis.ticks.iter().for_each(|(tick, _)| {
            svg.line((across(*tick), 0.0), (across(*tick), area.height), GRID)
        });
        for ((name, bars), row) in self.rows.iter().zip(0..) {
            let top = GAP + pitch * f64::from(row);
            svg.text(
                (left - 8.0, top + (pitch - GAP) / 2.0),
                &text::fitted(name, Font::LABEL, left - 9.0),
                Font::LABEL,
                Anchor::End,
            );
            for ((bar, key), place) in
                bars.iter().zip(&self.keys).zip(0..).filter(|((bar, _), _)| bar.end.is_finite())
            {
                let (top, [from, to]) =
                    (top + THICKNESS * f64::from(place), [self.base, bar.end].map(across));
                svg.rectangle(
                    (from.min(to), top),
                    ((to - from).abs(), THICKNESS - 1.0),
                    key.pen.colour,
                );
                if bar.margin > 0.0 {
                    let middle = top + THICKNESS / 2.0 - 0.5;
                    svg.line(
                        (across(bar.end - bar.margin), middle),
                        (across(bar.end + bar.margin), middle),
                        INK,
                    );
                }
            }
        }
        svg.line((across(self.base), 0.0), (across(self.base), area.height), INK);
        axis.draw_below(svg, area);
        area.height + BOTTOM
    }
}
