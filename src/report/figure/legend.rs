//! Legends, in as many columns as fit.

use super::palette::Pen;
use super::svg::{Anchor, Font, Point, Svg, path};
use super::text;
use crate::report::markup::escape;

const SAMPLE: f64 = 30.0;
const LINE: f64 = 19.0;

/// Its label also ties it to its curves, so that the HTML report can switch them off.
#[derive(Clone)]
pub(super) struct Key {
    pub label: String,
    pub pen: Pen,
}

/// Gives the height that it takes.
pub(super) fn draw(svg: &mut Svg, keys: &[Key], (left, top): Point, width: f64) -> f64 {
    let column_width =
        (text::widest(keys.iter().map(|key| &key.label), Font::LABEL) + SAMPLE + 22.0).min(width);
    let rows = keys.len().div_ceil((width / column_width) as usize);
    for (number, key) in keys.iter().enumerate() {
        let (x, y) = (
            left + (number / rows) as f64 * column_width,
            top + ((number % rows) as f64 + 0.5) * LINE,
        );
        let ends = if key.pen.is_dotted { [11.0, 11.1] } else { [0.0, SAMPLE - 8.0] };
        svg.within("g", format!(r#"class="key" data-series="{}""#, escape(&key.label)), |svg| {
            let sample = match key.pen.filling {
                Some(_) => format!("M{x:.1} {:.1}h22v11h-22z", y - 5.5),
                None => path(ends.map(|end| (x + end, y))),
            };
            svg.element("path", format!(r#"d="{sample}" {}"#, key.pen.attributes()));
            svg.text(
                (x + SAMPLE, y),
                &text::fitted(&key.label, Font::LABEL, column_width - SAMPLE),
                Font::LABEL,
                Anchor::Start,
            );
        });
    }
    rows as f64 * LINE
}
