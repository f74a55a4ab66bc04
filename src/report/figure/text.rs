//! Measures and fits text. DejaVu Sans is wide, so the fonts that a viewer falls back on fit too.

use skrifa::instance::{LocationRef, Size};
use skrifa::{FontRef, MetadataProvider};

use super::svg::Font;

pub(in crate::report) fn font_data(is_bold: bool) -> &'static [u8] {
    if is_bold { dejavu::sans::bold() } else { dejavu::sans::regular() }
}

pub(in crate::report) fn width(text: &str, font: Font) -> f64 {
    advances(text, font).into_iter().sum()
}

pub(in crate::report) fn widest<'a>(
    texts: impl IntoIterator<Item = &'a String>,
    font: Font,
) -> f64 {
    texts.into_iter().map(|text| width(text, font)).fold(0.0, f64::max)
}

/// Cut short with an ellipsis, if it is wider than `room`.
pub(in crate::report) fn fitted(text: &str, font: Font, room: f64) -> String {
    if width(text, font) <= room {
        return text.to_owned();
    }
    let mut used = font.size;
    let fits = |(_, advance): &(char, f64)| {
        used += advance;
        used <= room
    };
    text.chars()
        .zip(advances(text, font))
        .take_while(fits)
        .map(|(character, _)| character)
        .chain(['…'])
        .collect()
}

pub(in crate::report) fn wrap(text: &str, font: Font, room: f64, most_lines: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        let is_last = lines.len() == most_lines;
        match lines.last_mut() {
            Some(line) if is_last || width(&format!("{line} {word}"), font) <= room => {
                line.extend([" ", word])
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines.iter().map(|line| fitted(line, font, room)).collect()
}

fn advances(text: &str, font: Font) -> Vec<f64> {
    let face = FontRef::new(font_data(font.is_bold)).expect("the built-in font is valid");
    let (glyphs, metrics) =
        (face.charmap(), face.glyph_metrics(Size::new(font.size as f32), LocationRef::default()));
    let advance = |character| glyphs.map(character).and_then(|glyph| metrics.advance_width(glyph));
    text.chars().map(|character| advance(character).map_or(font.size, f64::from)).collect()
}
