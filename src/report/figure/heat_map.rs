//! A field as coloured cells, with a colour bar.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::axis::{Area, Axis, BOTTOM};
use super::field::Field;
use super::palette::shade;
use super::svg::Svg;

/// Cells of one shade share a path, which keeps the file small. Even, so that a change of 0 has its own.
const SHADES: u32 = 120;
const BAR: f64 = 14.0;

/// Gives the height that it takes.
pub(super) fn draw(svg: &mut Svg, field: &Field, width: f64, height: f64) -> f64 {
    let field = field.coarsened(220, 160);
    let (y_axis, colours) = (field.y.axis(height, 0.5), field.value_axis());
    let left = y_axis.breadth();
    let area = Area { left, width: width - left - colours.breadth() - BAR - 18.0, height };
    let x_axis = field.x.axis(area.width, 0.5);
    let columns = edges(&field.x.positions, &x_axis, |fraction| area.left + fraction * area.width);
    let rows = edges(&field.y.positions, &y_axis, |fraction| height * (1.0 - fraction));

    let mut paths: BTreeMap<u32, String> = BTreeMap::new();
    for (values, row) in field.values.iter().zip(rows.windows(2)) {
        let shades: Vec<_> = values
            .iter()
            .map(|&value| (colours.scale.fraction(value) * f64::from(SHADES)).round() as u32)
            .collect();
        let mut start = 0;
        for run in shades.chunk_by(|a, b| a == b) {
            let (from, to) = (columns[start], columns[start + run.len()]);
            _ = write!(
                paths.entry(run[0]).or_default(),
                "M{from:.1} {:.1}H{to:.1}V{:.1}H{from:.1}z",
                row[0],
                row[1]
            );
            start += run.len();
        }
    }
    let colour = |level: u32| shade(f64::from(level) / f64::from(SHADES), field.is_change, 1.0);
    let bar = area.left + area.width + 18.0;
    svg.within("g", r#"shape-rendering="crispEdges""#, |svg| {
        paths.iter().for_each(|(&level, shape)| {
            svg.element("path", format!(r#"d="{shape}" fill="{}""#, colour(level)))
        });
        let band = height / f64::from(SHADES + 1);
        (0..=SHADES).for_each(|level| {
            svg.rectangle(
                (bar, height - band * f64::from(level + 1)),
                (BAR, band + 0.3),
                &colour(level),
            )
        });
    });
    y_axis.draw_upright(svg, area.left, height, -1.0);
    x_axis.draw_below(svg, area);
    colours.draw_upright(svg, bar + BAR, height, 1.0);
    height + BOTTOM
}

/// Where the cells meet, half way between their positions.
fn edges(positions: &[f64], axis: &Axis, place: impl Fn(f64) -> f64) -> Vec<f64> {
    let inner = positions.windows(2).map(|pair| axis.scale.fraction(pair[0].midpoint(pair[1])));
    [0.0].into_iter().chain(inner).chain([1.0]).map(place).collect()
}
