//! A population pyramid: one bar for each age, to the left and the right.

use super::axis::{Area, Axis, BOTTOM};
use super::field::Field;
use super::palette::{GRID, Pen};
use super::svg::{Anchor, Font, Svg};
use super::text;

/// The field's `y` is the age, and its `x` has the one or two sides. Gives the height that it takes.
pub(super) fn draw(svg: &mut Svg, field: &Field, width: f64, height: f64) -> f64 {
    const HEADING: f64 = 18.0;
    let field = field.coarsened(2, 120);
    let (ages, sides) = (field.y.axis(height, 0.5), field.x.positions.len());
    let area = Area { left: ages.breadth(), width: width - ages.breadth() - 16.0, height };
    let mut sizes =
        Axis::around(field.unit.clone(), field.also_holds.iter().copied(), (Some(0.0), None));
    if sides == 2 {
        sizes.scale.low = -sizes.scale.high;
        let every = sizes.ticks.len().div_ceil(4).max(1);
        let right: Vec<_> = sizes.ticks.iter().step_by(every).cloned().collect();
        sizes.ticks = right
            .iter()
            .skip(1)
            .rev()
            .map(|(tick, label)| (-tick, label.clone()))
            .chain(right.clone())
            .collect();
    }
    let across = |value: f64| area.left + area.width * sizes.scale.fraction(value);
    let thickness = height / field.values.len() as f64;
    let gap = (thickness * 0.12).min(3.0) * f64::from(thickness > 5.0);
    HEADING
        + svg.shifted((0.0, HEADING), |svg| {
            sizes.ticks.iter().for_each(|(tick, _)| {
                svg.line((across(*tick), 0.0), (across(*tick), height), GRID)
            });
            for side in 0..sides {
                let (direction, colour) =
                    (if side + 1 < sides { -1.0 } else { 1.0 }, Pen::nth(side).colour);
                svg.within("g", r#"shape-rendering="crispEdges""#, |svg| {
                    for (row, values) in field.values.iter().enumerate() {
                        let (base, tip) = (across(0.0), across(direction * values[side].max(0.0)));
                        let top = height - thickness * (row + 1) as f64;
                        svg.rectangle(
                            (base.min(tip), top + gap / 2.0),
                            ((tip - base).abs(), thickness - gap + 0.1),
                            colour,
                        );
                    }
                });
                let font = Font::LABEL.coloured(colour);
                let name = text::fitted(
                    field.x.names.get(side).map_or("", String::as_str),
                    font,
                    area.width / sides as f64 - 8.0,
                );
                svg.text(
                    (across(direction * sizes.scale.high / 2.0), -12.0),
                    &name,
                    font,
                    Anchor::Middle,
                );
            }
            ages.draw_upright(svg, area.left, height, -1.0);
            sizes.draw_below(svg, area);
            height + BOTTOM
        })
}
