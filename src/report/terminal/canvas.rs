//! A grid of characters to draw on. Braille patterns give each cell two by four dots.

use super::Screen;

pub(super) struct Canvas {
    pub width: usize,
    pub height: usize,
    cells: Vec<Cell>,
}

#[derive(Clone, Copy, Default)]
struct Cell {
    dots: u8,
    letter: Option<char>,
    /// The curve whose colour the cell takes.
    curve: usize,
}

impl Canvas {
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, height, cells: vec![Cell::default(); width * height] }
    }

    /// Joins two points, given in fractions of the width and height from the lower left.
    /// Gives the cells that the line passes through; what lies outside is left out.
    pub fn line(&mut self, curve: usize, from: (f64, f64), to: (f64, f64)) -> Vec<(usize, usize)> {
        const BITS: [[u8; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];
        let Some((from, to)) = clipped(from, to) else {
            return Vec::new();
        };
        // The ends of the scale lie in the middle of their rows, level with the ticks.
        let (across, down) = ((self.width * 2 - 1) as f64, (self.height * 4 - 4) as f64);
        let dot = |(x, y): (f64, f64)| (x * across, (1.0 - y) * down + 1.5);
        let (from, to) = (dot(from), dot(to));
        let steps = (to.0 - from.0).abs().max((to.1 - from.1).abs()).ceil().max(1.0);
        let mut visited = Vec::new();
        for along in (0..=steps as usize).map(|step| step as f64 / steps) {
            let [x, y] = [(from.0, to.0), (from.1, to.1)]
                .map(|(a, b)| (a + (b - a) * along).round() as usize);
            let (column, row) = ((x / 2).min(self.width - 1), (y / 4).min(self.height - 1));
            let cell = &mut self.cells[row * self.width + column];
            *cell = Cell { dots: cell.dots | BITS[y % 4][x % 2], curve, ..*cell };
            visited.push((column, row));
        }
        visited
    }

    /// Puts a curve's letter in a cell, unless one is in it or beside it.
    pub fn mark(&mut self, curve: usize, letter: char, (column, row): (usize, usize)) -> bool {
        let row = &mut self.cells[row * self.width..][..self.width];
        let is_free =
            row[column.saturating_sub(1)..].iter().take(3).all(|cell| cell.letter.is_none());
        if is_free {
            row[column] = Cell { letter: Some(letter), curve, dots: 0 };
        }
        is_free
    }

    pub fn row(&self, row: usize, screen: Screen) -> String {
        let draw = |cell: &Cell| match (cell.letter, cell.dots) {
            (Some(letter), _) => screen.tinted(cell.curve, &screen.bold(&letter.to_string())),
            (None, 0) => " ".to_owned(),
            (None, dots) => screen
                .tinted(cell.curve, &String::from_iter(char::from_u32(0x2800 + u32::from(dots)))),
        };
        self.cells[row * self.width..][..self.width].iter().map(draw).collect()
    }
}

/// The part of a line between the heights 0 and 1.
fn clipped(from: (f64, f64), to: (f64, f64)) -> Option<((f64, f64), (f64, f64))> {
    const SLACK: f64 = 0.005;
    let inside = |(x, y): (f64, f64), other: (f64, f64)| {
        let edge = y.clamp(-SLACK, 1.0 + SLACK);
        let along = if edge == y { 0.0 } else { (edge - y) / (other.1 - y) };
        (0.0..=1.0).contains(&along).then_some((x + (other.0 - x) * along, edge.clamp(0.0, 1.0)))
    };
    inside(from, to).zip(inside(to, from))
}
