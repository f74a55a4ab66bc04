//! Draws a placed diagram: pipes below, then information links, then the parts with their words.

use super::layout::Cell;
use super::{Diagram, Link, Node, Shape};
use crate::report::figure::palette::{INK, MUTED};
use crate::report::figure::svg::{Anchor, Font, Point, Svg, path};
use crate::report::figure::text;

const CELL: Point = (150.0, 92.0);
const MARGIN: f64 = 20.0;
const WORDS: f64 = 108.0;
/// How far an arc's control point may lie to its left, the best first.
const BENDS: [f64; 10] = [12.0, -12.0, 30.0, -30.0, 52.0, -52.0, 85.0, -85.0, 120.0, -120.0];
const LINK: &str = "#0072b2";
const FAINT: &str = "#8a8a8a";
const SMALL: Font = Font { size: 9.0, is_bold: false, colour: MUTED };

/// A node with its words set.
struct Placed<'p> {
    node: &'p Node,
    centre: Point,
    lines: Vec<(String, Font)>,
    width: f64,
    /// The words' middle, and half the width and height of the node with them.
    middle: Point,
    reach: Point,
}

pub(super) fn draw(diagram: &Diagram, cells: &[Cell]) -> String {
    let mut svg = Svg::new(false);
    let (columns, rows) =
        cells.iter().fold((3, 1), |size, own| (size.0.max(own.0 + 1), size.1.max(own.1 + 1)));
    let (width, top) = (
        2.0 * MARGIN + CELL.0 * f64::from(columns),
        if diagram.title.is_empty() { MARGIN } else { 36.0 },
    );
    svg.text(
        (MARGIN, MARGIN + 8.0),
        &text::fitted(&diagram.title, Font::TITLE, width - 2.0 * MARGIN),
        Font::TITLE,
        Anchor::Start,
    );
    let centre = |cell: &Cell| {
        (MARGIN + CELL.0 * (f64::from(cell.0) + 0.5), top + CELL.1 * (f64::from(cell.1) + 0.5))
    };
    let nodes: Vec<_> = diagram
        .nodes
        .iter()
        .zip(cells)
        .map(|(node, cell)| Placed::new(node, centre(cell)))
        .collect();

    let (pipes, links): (Vec<&Link>, Vec<_>) =
        diagram.links.iter().partition(|own| own.sign.is_none());
    for pair in pipes.chunks(2) {
        pipe(&mut svg, [pair[0].from, pair[0].to, pair[1].to].map(|own| &nodes[own]));
    }
    for link in links {
        let joins_the_same =
            |own: &&Link| [(own.from, own.to), (own.to, own.from)].contains(&(link.from, link.to));
        let is_beside_another = diagram.links.iter().filter(joins_the_same).count() > 1;
        information(&mut svg, link, &route(link, &nodes, is_beside_another));
    }
    nodes.iter().for_each(|own| own.draw(&mut svg));
    svg.finish(&diagram.title, width, top + CELL.1 * f64::from(rows) + MARGIN)
}

impl<'p> Placed<'p> {
    fn new(node: &'p Node, centre: Point) -> Self {
        let font = Font {
            size: 11.5,
            is_bold: node.shape != Shape::Constant,
            colour: if node.is_outside { FAINT } else { INK },
        };
        let is_long = text::width(&node.name, font) > WORDS;
        let (name, font) = if is_long {
            (node.name.replace('_', " "), Font { size: 10.0, ..font })
        } else {
            (node.name.clone(), font)
        };
        let mut lines: Vec<_> =
            text::wrap(&name, font, WORDS, 3).into_iter().map(|own| (own, font)).collect();
        let small = SMALL.coloured(if node.is_outside { FAINT } else { MUTED });
        lines.extend(
            text::wrap(&node.description, small, WORDS, 2)
                .into_iter()
                .map(|own| (own, small))
                .take(3 - lines.len()),
        );
        let width = lines.iter().map(|(own, font)| text::width(own, *font)).fold(0.0, f64::max);
        let height: f64 = lines.iter().map(|(_, font)| 1.2 * font.size).sum();
        let (drop, reach) = match node.shape {
            Shape::Stock => (0.0, (WORDS / 2.0 + 4.0, 24.0)),
            Shape::Cloud => (0.0, (17.0, 11.0)),
            Shape::Valve => (12.0 + height / 2.0, (9.0, 11.0)),
            _ => (0.0, (width / 2.0 + 4.0, height / 2.0 + 3.0)),
        };
        Self { node, centre, lines, width, middle: (centre.0, centre.1 + drop), reach }
    }

    /// Whether a point lies on the node or its words.
    fn covers(&self, point: Point) -> bool {
        let is_within = |centre: Point, reach: Point| {
            (point.0 - centre.0).abs() <= reach.0 && (point.1 - centre.1).abs() <= reach.1
        };
        is_within(self.centre, self.reach)
            || is_within(
                self.middle,
                (self.width / 2.0 + 3.0, (self.middle.1 - self.centre.1 - 9.0).max(0.0)),
            )
    }

    fn draw(&self, svg: &mut Svg) {
        let ((x, y), colour) = (self.centre, if self.node.is_outside { FAINT } else { INK });
        let outline = |fill: &str| format!(r#"fill="{fill}" stroke="{colour}" stroke-width="1.3""#);
        match self.node.shape {
            Shape::Stock => {
                let ((across, down), fill) =
                    (self.reach, if self.node.is_outside { "#fff" } else { "#fdf3d8" });
                svg.element(
                    "rect",
                    format!(
                        r#"x="{:.1}" y="{:.1}" width="{}" height="{}" {}"#,
                        x - across,
                        y - down,
                        2.0 * across,
                        2.0 * down,
                        outline(fill)
                    ),
                );
            }
            Shape::Valve => svg.element(
                "path",
                format!(r#"d="M{:.1} {:.1}h14l-14 20h14z" {}"#, x - 7.0, y - 10.0, outline("#fff")),
            ),
            Shape::Cloud => svg.element(
                "path",
                format!(
                    r#"d="M{:.1} {:.1}a7 7 0 0 1 0-14a9 9 0 0 1 17-3a8.5 8.5 0 0 1 3 17z" {}"#,
                    x - 10.0,
                    y + 9.0,
                    outline("#fff")
                ),
            ),
            Shape::Auxiliary | Shape::Constant => {}
        }
        let mut top =
            self.middle.1 - self.lines.iter().map(|(_, font)| 0.6 * font.size).sum::<f64>();
        for (line, font) in &self.lines {
            let width = text::width(line, *font) + 2.0;
            if self.node.shape != Shape::Stock {
                svg.rectangle((x - width / 2.0, top), (width, 1.2 * font.size), "#fff");
            }
            svg.text((x, top + 0.6 * font.size), line, *font, Anchor::Middle);
            top += 1.2 * font.size;
        }
    }
}

fn pipe(svg: &mut Svg, [from, valve, to]: [&Placed; 3]) {
    let along = |share: f64| between(valve.centre, to.centre, share);
    let tip = along(steps().find(|&share| to.covers(along(share))).unwrap_or(1.0));
    let direction = unit(valve.centre, to.centre);
    let shape =
        path([from.centre, valve.centre, (tip.0 - 9.0 * direction.0, tip.1 - 9.0 * direction.1)]);
    for (colour, width) in [(INK, 6), ("#fff", 4)] {
        svg.element(
            "path",
            format!(r#"d="{shape}" fill="none" stroke="{colour}" stroke-width="{width}""#),
        );
    }
    arrowhead(svg, tip, direction, 12.0, INK);
}

/// The flattest arc that keeps clear of other parts, and of a pipe or link between the same two.
fn route(link: &Link, nodes: &[Placed], is_beside_another: bool) -> Vec<Point> {
    let (from, to) = (&nodes[link.from], &nodes[link.to]);
    let (middle, (across, down)) =
        (between(from.centre, to.centre, 0.5), unit(from.centre, to.centre));
    let involves_valve = from.node.shape == Shape::Valve || to.node.shape == Shape::Valve;
    // A valve's words are below it, so the arc goes above.
    let side = if involves_valve && across < 0.0 { -1.0 } else { 1.0 };
    let arc = |bend: &f64| -> Vec<Point> {
        let control = (middle.0 + side * bend * down, middle.1 - side * bend * across);
        let at = |share: f64| {
            between(between(from.centre, control, share), between(control, to.centre, share), share)
        };
        steps()
            .map(at)
            .skip_while(|&own| from.covers(own))
            .take_while(|&own| !to.covers(own))
            .collect()
    };
    let hidden = |points: &Vec<Point>| {
        points.iter().step_by(4).filter(|&&point| nodes.iter().any(|own| own.covers(point))).count()
    };
    let bends = BENDS.iter().filter(|bend| !is_beside_another || **bend > 50.0);
    bends.map(arc).min_by_key(hidden).unwrap_or_default()
}

fn information(svg: &mut Svg, link: &Link, points: &[Point]) {
    let [first, .., before, tip] = points[..] else { return };
    let shown = [first].into_iter().chain(points.iter().copied().step_by(8)).chain([before]);
    svg.element(
        "path",
        format!(r#"d="{}" fill="none" stroke="{LINK}" stroke-width="1.1""#, path(shown)),
    );
    let direction = unit(before, tip);
    arrowhead(svg, tip, direction, 7.0, LINK);
    let mark = link.sign.map_or("", |own| own.choose(["+", "−", "±", ""]));
    let place = (
        tip.0 - 11.0 * direction.0 + 7.0 * direction.1,
        tip.1 - 11.0 * direction.1 - 7.0 * direction.0,
    );
    svg.text(place, mark, Font { size: 10.0, is_bold: true, colour: LINK }, Anchor::Middle);
}

fn arrowhead(svg: &mut Svg, tip: Point, (across, down): Point, length: f64, colour: &str) {
    let corner = |side: f64| {
        (
            tip.0 - length * (across - 0.5 * side * down),
            tip.1 - length * (down + 0.5 * side * across),
        )
    };
    svg.element(
        "path",
        format!(r#"d="{}z" fill="{colour}""#, path([corner(1.0), tip, corner(-1.0)])),
    );
}

fn steps() -> impl Iterator<Item = f64> {
    (0..=200).map(|step| f64::from(step) / 200.0)
}

fn between(from: Point, to: Point, share: f64) -> Point {
    (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1))
}

fn unit(from: Point, to: Point) -> Point {
    let length = (to.0 - from.0).hypot(to.1 - from.1);
    ((to.0 - from.0) / length, (to.1 - from.1) / length)
}
