//! Charts as SVG. Text is measured with a built-in font, so that nothing overlaps.

mod axis;
mod bars;
mod compose;
mod field;
mod heat_map;
mod legend;
mod lines;
pub(super) mod palette;
mod png;
mod pyramid;
mod surface;
pub(super) mod svg;
pub(super) mod text;
mod thinning;

pub(crate) use compose::{
    Composer, Subject, View, densities_figure, drift_figure, fit_figure, old_against_new,
    policy_figure,
};
pub(crate) use png::png;

use self::bars::BarChart;
use self::field::Field;
use self::legend::Key;
use self::lines::LineChart;
use self::svg::{Anchor, Font, Svg};

const WIDTH: f64 = 960.0;
const MARGIN: f64 = 20.0;
const GAP: f64 = 24.0;

/// A heading, and panels in a grid.
#[derive(Default)]
pub(crate) struct Figure {
    pub title: String,
    pub subtitle: String,
    panels: Vec<Panel>,
    /// For panels that share their keys.
    legend: Vec<Key>,
    columns: usize,
}

struct Panel {
    title: String,
    content: Content,
}

enum Content {
    Lines(LineChart),
    Bars(BarChart),
    HeatMap(Field),
    Surface(Field),
    Pyramid(Field),
}

impl Figure {
    /// `is_live` adds the values that the HTML report shows under the pointer.
    pub fn to_svg(&self, is_live: bool) -> String {
        let mut svg = Svg::new(is_live);
        let inner = WIDTH - 2.0 * MARGIN;
        let mut top = MARGIN;
        for (text, font) in [(&self.title, Font::TITLE), (&self.subtitle, Font::SUBTITLE)] {
            for line in text::wrap(text, font, inner, 3) {
                svg.text((MARGIN, top + font.size / 2.0), &line, font, Anchor::Start);
                top += font.size * 1.45;
            }
        }
        top += legend::draw(&mut svg, &self.legend, (MARGIN, top + 4.0), inner)
            + if self.legend.is_empty() { 6.0 } else { 18.0 };

        let columns = self.columns.clamp(1, self.panels.len().max(1));
        let width = (inner - GAP * (columns - 1) as f64) / columns as f64;
        let height = if columns == 1 {
            400.0
        } else {
            (width * 0.55).max(if self.panels.len() <= 3 { 260.0 } else { 190.0 })
        };
        for row in self.panels.chunks(columns) {
            let title_lines =
                row.iter().map(|panel| panel.title_lines(width).len()).max().unwrap_or(0);
            let draw = |(panel, column): (&Panel, u8)| {
                let left = MARGIN + f64::from(column) * (width + GAP);
                svg.shifted((left, top), |svg| panel.draw(svg, title_lines, width, height))
            };
            top += row.iter().zip(0..).map(draw).fold(0.0, f64::max) + GAP;
        }
        svg.finish(&self.title, WIDTH, top - GAP + MARGIN)
    }
}

impl Panel {
    fn lines(title: &str, chart: LineChart) -> Self {
        Self { title: title.to_owned(), content: Content::Lines(chart) }
    }

    fn title_lines(&self, width: f64) -> Vec<String> {
        text::wrap(&self.title, Font::HEADING, width, 2)
    }

    /// Gives the height that it takes. `height` is that of the plotting area alone.
    fn draw(&self, svg: &mut Svg, title_lines: usize, width: f64, height: f64) -> f64 {
        const LINE: f64 = 17.0;
        for (line, number) in self.title_lines(width).iter().zip(0..) {
            svg.text((0.0, 8.0 + LINE * f64::from(number)), line, Font::HEADING, Anchor::Start);
        }
        let top = 12.0 + LINE * title_lines as f64;
        top + svg.shifted((0.0, top), |svg| match &self.content {
            Content::Lines(chart) => chart.draw(svg, width, height),
            Content::Bars(chart) => chart.draw(svg, width),
            Content::HeatMap(field) => heat_map::draw(svg, field, width, height),
            Content::Surface(field) => surface::draw(svg, field, width, width * 0.62),
            Content::Pyramid(field) => pyramid::draw(svg, field, width, height.max(340.0)),
        })
    }
}
