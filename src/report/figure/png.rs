//! Rasterises a figure with the built-in font.

use resvg::{tiny_skia, usvg};

use super::text::font_data;

/// Pixels for each unit of the SVG, which is sharp enough to print.
const SCALE: f32 = 2.0;
/// A larger picture is drawn at a smaller scale, down to the least at which its text can be read.
const MOST_PIXELS: f32 = 1e8;
const LEAST_SCALE: f32 = 0.75;

pub(crate) fn png(svg: &str) -> Result<Vec<u8>, String> {
    let mut fonts = usvg::fontdb::Database::new();
    [false, true].into_iter().for_each(|is_bold| fonts.load_font_data(font_data(is_bold).to_vec()));
    let fonts = usvg::FontdbResolver::new(move || fonts);
    let resolvers = usvg::Resolvers { font: &fonts, ..usvg::Resolvers::default() };
    let tree = usvg::Tree::from_str(svg, &usvg::Options::default(), &resolvers)
        .map_err(|cause| cause.to_string())?;
    let scale = (MOST_PIXELS / (tree.size().width() * tree.size().height())).sqrt().min(SCALE);
    if scale < LEAST_SCALE {
        return Err("the picture is past the limit of 100 million pixels; write SVG, or draw less"
            .to_owned());
    }
    let [width, height] =
        [tree.size().width(), tree.size().height()].map(|side| (side * scale).ceil() as u32);
    let mut pixels = tiny_skia::Pixmap::new(width, height).ok_or("the picture is too large")?;
    resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixels.as_mut());
    pixels.encode_png().map_err(|cause| cause.to_string())
}
