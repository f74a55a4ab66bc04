//! Writes SVG elements. All text passes through here, and is escaped.

use std::fmt::{Display, Write};

use super::palette::{INK, MUTED};
use crate::report::markup::escape;

pub(in crate::report) type Point = (f64, f64);

pub(in crate::report) struct Svg {
    body: String,
    pub is_live: bool,
}

#[derive(Clone, Copy)]
pub(in crate::report) struct Font {
    pub size: f64,
    pub is_bold: bool,
    pub colour: &'static str,
}

#[derive(Clone, Copy)]
pub(in crate::report) enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and reading from the bottom up.
    Upright,
}

impl Font {
    pub const TITLE: Self = Self { size: 18.0, is_bold: true, colour: INK };
    pub const SUBTITLE: Self = Self { size: 13.0, is_bold: false, colour: MUTED };
    pub const HEADING: Self = Self { size: 13.0, is_bold: false, colour: INK };
    pub const LABEL: Self = Self { size: 12.0, is_bold: false, colour: INK };
    pub const TICK: Self = Self { size: 11.0, is_bold: false, colour: MUTED };

    pub fn coloured(self, colour: &'static str) -> Self {
        Self { colour, ..self }
    }
}

impl Svg {
    pub fn new(is_live: bool) -> Self {
        Self { body: String::new(), is_live }
    }

    /// `attributes` must hold no user's text that is not escaped.
    pub fn element(&mut self, name: &str, attributes: impl Display) {
        _ = writeln!(self.body, "<{name} {attributes}/>");
    }

    pub fn within<T>(
        &mut self,
        name: &str,
        attributes: impl Display,
        draw: impl FnOnce(&mut Self) -> T,
    ) -> T {
        _ = writeln!(self.body, "<{name} {attributes}>");
        let drawn = draw(self);
        _ = writeln!(self.body, "</{name}>");
        drawn
    }

    pub fn shifted<T>(&mut self, (x, y): Point, draw: impl FnOnce(&mut Self) -> T) -> T {
        self.within("g", format!(r#"transform="translate({x:.0} {y:.0})""#), draw)
    }

    /// The point is at the middle of the text's height.
    pub fn text(&mut self, (x, y): Point, text: &str, font: Font, anchor: Anchor) {
        let drop = 0.35 * font.size;
        let place = match anchor {
            Anchor::Start => format!(r#"x="{x:.1}" y="{:.1}""#, y + drop),
            Anchor::Middle => format!(r#"x="{x:.1}" y="{:.1}" text-anchor="middle""#, y + drop),
            Anchor::End => format!(r#"x="{x:.1}" y="{:.1}" text-anchor="end""#, y + drop),
            Anchor::Upright => format!(
                r#"transform="translate({:.1} {y:.1}) rotate(-90)" text-anchor="middle""#,
                x + drop
            ),
        };
        let weight = if font.is_bold { r#" font-weight="bold""# } else { "" };
        _ = writeln!(
            self.body,
            r#"<text {place} font-size="{}" fill="{}"{weight}>{}</text>"#,
            font.size,
            font.colour,
            escape(text)
        );
    }

    pub fn line(&mut self, from: Point, to: Point, colour: &str) {
        self.element("path", format!(r#"d="{}" stroke="{colour}""#, path([from, to])));
    }

    pub fn rectangle(&mut self, (x, y): Point, (width, height): Point, fill: &str) {
        self.element(
            "rect",
            format!(
                r#"x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" fill="{fill}""#
            ),
        );
    }

    pub fn finish(self, title: &str, width: f64, height: f64) -> String {
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\" \
             font-family=\"DejaVu Sans, Verdana, sans-serif\" role=\"img\">\n<desc>{}</desc>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{}</svg>\n",
            escape(title),
            self.body
        )
    }
}

/// The `d` of a path through some points.
pub(in crate::report) fn path(points: impl IntoIterator<Item = Point>) -> String {
    let mut text = String::new();
    for (x, y) in points {
        _ = write!(text, "{}{x:.1} {y:.1}", if text.is_empty() { "M" } else { " " });
    }
    text
}
