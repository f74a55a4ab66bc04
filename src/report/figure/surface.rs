//! A field as a lit surface, in perspective.

use super::axis::Axis;
use super::field::Field;
use super::palette::{GRID, MUTED, shade};
use super::svg::{Anchor, Font, Point, Svg, path};
use super::text;

/// Fractions of the x axis, the y axis and the value axis.
type Place = [f64; 3];

/// The box's sides along those three.
const SIDES: Place = [1.0, 1.25, 0.62];
const TURN: f64 = 0.72;
const TILT: f64 = 0.5;
const DISTANCE: f64 = 4.5;
const LIGHT: Place = [-0.35, -0.6, 0.72];

/// The corner at (0, 0) is on the left, that at (0, 1) in front, and that at (1, 1) on the right.
struct Camera {
    zoom: f64,
    centre: Point,
}

/// Gives the height that it takes.
pub(super) fn draw(svg: &mut Svg, field: &Field, width: f64, height: f64) -> f64 {
    let field = field.coarsened(64, 100);
    let (x_axis, mut y_axis, z_axis) =
        (field.x.axis(width * 0.35, 0.0), field.y.axis(width * 0.4, 0.0), field.value_axis());
    let total = |rows: &[Vec<f64>]| rows.iter().flatten().sum::<f64>();
    let half = field.values.len() / 2;
    // The higher half goes to the back, where it hides nothing.
    if !field.is_change
        && total(&field.values[field.values.len() - half..]) > total(&field.values[..half])
    {
        std::mem::swap(&mut y_axis.scale.low, &mut y_axis.scale.high);
    }
    let camera = Camera::fitting(z_axis.breadth() + 10.0, width - 60.0, height - 50.0);
    draw_walls(svg, &camera, [&x_axis, &y_axis, &z_axis]);

    let corner = |row: usize, column: usize| {
        [
            x_axis.scale.fraction(field.x.positions[column]),
            y_axis.scale.fraction(field.y.positions[row]),
            z_axis.scale.fraction(field.values[row][column]),
        ]
    };
    let cells = (1..field.y.positions.len())
        .flat_map(|row| (1..field.x.positions.len()).map(move |column| (row, column)));
    let mut tiles: Vec<_> = cells
        .map(|(r, c)| [corner(r - 1, c - 1), corner(r - 1, c), corner(r, c), corner(r, c - 1)])
        .collect();

    tiles.sort_by(|a, b| distance(b).total_cmp(&distance(a)));
    svg.within(
        "g",
        r#"stroke="currentColor" fill="currentColor" stroke-width="0.7" stroke-linejoin="round""#,
        |svg| {
            for facet in tiles.into_iter().flat_map(facets) {
                let colour = shade(
                    facet.iter().map(|own| own[2] / 4.0).sum(),
                    field.is_change,
                    brightness(facet),
                );
                svg.element(
                    "path",
                    format!(
                        r#"d="{}z" color="{colour}""#,
                        path(facet.map(|own| camera.project(own)))
                    ),
                );
            }
        },
    );

    draw_edge(svg, &camera, &y_axis, |along| [0.0, along, 0.0], (-0.6, 0.8));
    draw_edge(svg, &camera, &x_axis, |along| [along, 1.0, 0.0], (0.7, 0.7));
    draw_edge(svg, &camera, &z_axis, |along| [0.0, 0.0, along], (-1.0, 0.0));
    height
}

/// A twisted tile is folded along its more level diagonal, so that a diagonal ridge has no teeth.
/// A triangle repeats a corner. The further half comes first.
fn facets([a, b, c, d]: [Place; 4]) -> Vec<[Place; 4]> {
    let mut halves = match (a[2] - c[2], b[2] - d[2]) {
        _ if (a[2] + c[2] - b[2] - d[2]).abs() < 0.002 => return vec![[a, b, c, d]],
        (first, second) if first.abs() < second.abs() => vec![[a, b, c, c], [a, c, d, d]],
        _ => vec![[a, b, d, d], [b, c, d, d]],
    };
    halves.sort_by(|one, other| distance(other).total_cmp(&distance(one)));
    halves
}

/// From the viewer, along the floor.
fn distance(tile: &[Place; 4]) -> f64 {
    tile[..3].iter().map(|&[x, y, _]| view([x, y, 0.0])[2]).sum()
}

/// The floor and the two walls behind the surface.
fn draw_walls(svg: &mut Svg, camera: &Camera, [x_axis, y_axis, z_axis]: [&Axis; 3]) {
    let fractions = |axis: &Axis| {
        axis.ticks
            .iter()
            .map(|(tick, _)| axis.scale.fraction(*tick))
            .chain([0.0, 1.0])
            .collect::<Vec<_>>()
    };
    let lines = (fractions(x_axis)
        .into_iter()
        .map(|x| [[x, 1.0, 0.0], [x, 0.0, 0.0], [x, 0.0, 1.0]]))
    .chain(fractions(y_axis).into_iter().map(|y| [[0.0, y, 0.0], [1.0, y, 0.0], [1.0, y, 1.0]]))
    .chain(fractions(z_axis).into_iter().map(|z| [[0.0, 0.0, z], [1.0, 0.0, z], [1.0, 1.0, z]]));
    for line in lines {
        svg.element(
            "path",
            format!(
                r#"d="{}" fill="none" stroke="{GRID}""#,
                path(line.map(|own| camera.project(own)))
            ),
        );
    }
}

/// An axis along an edge of the box, with its labels in the direction `outwards`.
fn draw_edge(
    svg: &mut Svg,
    camera: &Camera,
    axis: &Axis,
    place: impl Fn(f64) -> Place,
    outwards: Point,
) {
    let beside = |along: f64, distance: f64| {
        let (x, y) = camera.project(place(along));
        (x + outwards.0 * distance, y + outwards.1 * distance)
    };
    let anchor = if outwards.0 < 0.0 { Anchor::End } else { Anchor::Start };
    svg.line(beside(0.0, 0.0), beside(1.0, 0.0), MUTED);
    for (tick, label) in &axis.ticks {
        let along = axis.scale.fraction(*tick);
        svg.line(beside(along, 0.0), beside(along, 5.0), MUTED);
        svg.text(
            beside(along, if outwards.1 == 0.0 { 8.0 } else { 15.0 }),
            label,
            Font::TICK,
            anchor,
        );
    }
    let font = Font::LABEL.coloured(MUTED);
    match outwards.1 {
        0.0 => svg.text(
            beside(0.5, axis.breadth() + 2.0),
            &text::fitted(&axis.title, font, camera.zoom * 0.6),
            font,
            Anchor::Upright,
        ),
        _ => svg.text(
            beside(0.5, 34.0 + axis.label_width()),
            &text::fitted(&axis.title, font, camera.zoom * 0.4),
            font,
            anchor,
        ),
    }
}

/// By the angle between a tile and the light, so that ridges show.
fn brightness([first, second, third, fourth]: [Place; 4]) -> f64 {
    let diagonal =
        |from: Place, to: Place| [0, 1, 2].map(|side| (to[side] - from[side]) * SIDES[side]);
    let (a, b) = (diagonal(first, third), diagonal(second, fourth));
    let normal = [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
    let length = normal.iter().map(|own| own * own).sum::<f64>().sqrt().copysign(normal[2]);
    let facing: f64 = normal.iter().zip(LIGHT).map(|(own, light)| own / length * light).sum();
    (0.68 + 0.38 * facing).clamp(0.45, 1.05)
}

/// Rightwards, upwards and away from the viewer.
fn view(place: Place) -> Place {
    let [x, y, z] = [0, 1, 2].map(|side| (place[side] - 0.5) * SIDES[side]);
    let (right, away) =
        (x * libm::sin(TURN) + y * libm::cos(TURN), x * libm::cos(TURN) - y * libm::sin(TURN));
    [
        right,
        z * libm::cos(TILT) + away * libm::sin(TILT),
        away * libm::cos(TILT) - z * libm::sin(TILT),
    ]
}

impl Camera {
    /// Centres the box between `left` and `right`, above `bottom`.
    fn fitting(left: f64, right: f64, bottom: f64) -> Self {
        let unit = Self { zoom: 1.0, centre: (0.0, 0.0) };
        let corners =
            (0..8).map(|bits| unit.project([1, 2, 4].map(|bit| f64::from(bits & bit != 0))));
        let (low, high) =
            corners.fold(((0.0, 0.0), (0.0, 0.0)), |(low, high): (Point, Point), (x, y)| {
                ((x.min(low.0), y.min(low.1)), (x.max(high.0), y.max(high.1)))
            });
        let zoom = ((right - left) / (high.0 - low.0)).min(bottom / (high.1 - low.1));
        Self { zoom, centre: (left.midpoint(right) - zoom * low.0.midpoint(high.0), -zoom * low.1) }
    }

    fn project(&self, place: Place) -> Point {
        let [right, up, away] = view(place);
        let size = self.zoom * DISTANCE / (DISTANCE + away);
        (self.centre.0 + size * right, self.centre.1 - size * up)
    }
}
