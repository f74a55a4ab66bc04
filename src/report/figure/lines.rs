//! Curves over time or over another variable, on one or more scales.

use super::axis::{Area, Axis, BOTTOM, Limits};
use super::legend::{self, Key};
use super::palette::Pen;
use super::svg::{Point, Svg, path};
use crate::report::markup::escape;
use crate::report::numbers::compact;
use crate::source::wording::number;

/// Lines along the edge of the area are not cut in half.
const BLEED: f64 = 4.0;

pub(super) struct LineChart {
    pub x_title: String,
    pub x_is_time: bool,
    pub scales: Vec<Group>,
    pub has_legend: bool,
}

/// Curves that share a scale.
#[derive(Default)]
pub(super) struct Group {
    /// Its limits and values must then be above 0.
    pub is_logarithmic: bool,
    pub title: String,
    pub limits: Limits,
    pub curves: Vec<Line>,
    /// Further values that the scale must hold, so that several charts can share it.
    pub also_holds: Vec<f64>,
}

pub(super) struct Line {
    pub key: Key,
    pub points: Vec<Point>,
}

impl LineChart {
    /// It has a legend if it has several curves.
    pub fn on_one_scale(x_title: &str, y_title: &str, curves: Vec<Line>) -> Self {
        Self {
            x_title: x_title.to_owned(),
            x_is_time: true,
            has_legend: curves.len() > 1,
            scales: vec![Group { title: y_title.to_owned(), curves, ..Group::default() }],
        }
    }

    pub fn keys(&self) -> Vec<Key> {
        self.curves().map(|curve| curve.key.clone()).collect()
    }

    fn curves(&self) -> impl Iterator<Item = &Line> + Clone {
        self.scales.iter().flat_map(|group| &group.curves)
    }

    /// Gives the height that it takes.
    pub fn draw(&self, svg: &mut Svg, width: f64, height: f64) -> f64 {
        const BETWEEN_AXES: f64 = 8.0;
        let axes: Vec<_> =
            self.scales.iter().map(|group| group.axis(self.scales.len() > 1)).collect();
        // Axes go to the left and the right in turn.
        let room = |side: usize| {
            axes.iter().skip(side).step_by(2).map(|axis| axis.breadth() + BETWEEN_AXES).sum::<f64>()
        };
        let (left, right) = (room(0) - BETWEEN_AXES, (room(1) - BETWEEN_AXES).max(16.0));
        let area = Area { left, width: (width - left - right).max(40.0), height };
        let x_axis = self.x_axis(area.width);
        if let [only] = &axes[..] {
            only.draw_grid(svg, area);
        }
        let mut edges = [area.left, area.left + area.width];
        for (axis, side) in axes.iter().zip([0, 1].into_iter().cycle()) {
            let outwards = [-1.0, 1.0][side];
            axis.draw_upright(svg, edges[side], height, outwards);
            edges[side] += outwards * (axis.breadth() + BETWEEN_AXES);
        }
        x_axis.draw_below(svg, area);
        self.draw_curves(svg, area, &x_axis, &axes);
        let keys = if self.has_legend { self.keys() } else { Vec::new() };
        let start = if width > 600.0 { area.left.min(60.0) } else { 0.0 };
        height + BOTTOM + legend::draw(svg, &keys, (start, height + BOTTOM + 4.0), width - start)
    }

    fn x_axis(&self, room: f64) -> Axis {
        let lines = self.curves().filter(|curve| !self.x_is_time || !curve.key.pen.is_dotted);
        let xs = lines.flat_map(|curve| &curve.points).map(|point| point.0);
        if !self.x_is_time {
            return Axis::around(self.x_title.clone(), xs, (None, None));
        }
        let [first, last] =
            [xs.clone().reduce(f64::min), xs.reduce(f64::max)].map(Option::unwrap_or_default);
        Axis::between(self.x_title.clone(), first, last, room)
    }

    fn draw_curves(&self, svg: &mut Svg, area: Area, x_axis: &Axis, axes: &[Axis]) {
        let (width, height) = (area.width + 2.0 * BLEED, area.height + 2.0 * BLEED);
        // An inner svg element clips, without an id that would have to be unique in a report.
        let frame = format!(
            r#"class="area" x="{:.1}" y="{}" width="{width:.1}" height="{height:.1}""#,
            area.left - BLEED,
            -BLEED
        );
        svg.within("svg", frame, |svg| {
            if svg.is_live {
                let title = escape(&self.x_title);
                svg.element("rect", format!(r#"width="{width:.1}" height="{height:.1}" fill="transparent" data-title="{title}" data-is-time="{}""#, self.x_is_time));
            }
            for (curve, axis) in self.scales.iter().zip(axes).flat_map(|(group, axis)| group.curves.iter().map(move |own| (own, axis))) {
                let along = |fraction: f64, length: f64| BLEED + fraction.clamp(-100.0, 100.0) * length;
                let place = |&(x, y): &Point| (along(x_axis.scale.fraction(x), area.width), along(1.0 - axis.fraction(y), area.height));
                curve.draw(svg, curve.points.iter().map(place));
            }
        });
    }
}

impl Group {
    /// Among several axes, one that serves a single colour takes it.
    fn axis(&self, is_one_of_several: bool) -> Axis {
        let values = self.curves.iter().flat_map(|curve| &curve.points).map(|point| point.1);
        let values = values.chain(self.also_holds.iter().copied());
        let around = if self.is_logarithmic { Axis::in_decades } else { Axis::around };
        let mut axis = around(self.title.clone(), values, self.limits);
        if let Some(first) = self.curves.first().map(|curve| curve.key.pen.colour)
            && is_one_of_several
            && self.curves.iter().all(|curve| curve.key.pen.colour == first)
        {
            axis.colour = first;
        }
        axis
    }
}

impl Line {
    pub fn new(label: &str, pen: Pen, points: Vec<Point>) -> Self {
        Self { key: Key { label: label.to_owned(), pen }, points }
    }

    fn draw(&self, svg: &mut Svg, places: impl Iterator<Item = Point>) {
        let pen =
            if self.points.len() == 1 { self.key.pen.for_observations() } else { self.key.pen };
        let shape = if pen.is_dotted {
            places.map(|own| path([own]) + "h0.01").collect()
        } else {
            path(places)
        };
        let mut attributes = format!(
            r#"class="curve" data-series="{}" d="{shape}" {}"#,
            escape(&self.key.label),
            pen.attributes()
        );
        if svg.is_live && pen.filling.is_none() {
            let values: Vec<_> = self
                .points
                .iter()
                .map(|&(x, y)| format!("{} {}", number(x), compact(y, 6)))
                .collect();
            attributes += &format!(r#" data-values="{}""#, values.join(" "));
        }
        svg.element("path", attributes);
    }
}
