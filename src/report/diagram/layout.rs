//! Places a diagram's parts in the cells of a grid, so that none overlap, by simulated annealing.
//!
//! It wants short links that cross nothing, and straight pipes that run from left to right.

use rayon::prelude::*;

use super::{Diagram, Link};
use crate::model::scramble;

pub(super) type Cell = (i32, i32);

/// A cell's width over its height.
const ASPECT: f64 = 1.7;
/// The pairs of a link with another or with a part that may be looked at, which bounds the time.
const EFFORT: usize = 60_000_000;

struct Layout<'l> {
    links: &'l [Link],
    /// For each node, the links at it.
    touching: Vec<Vec<usize>>,
    cells: Vec<Cell>,
    /// Whether crossings count yet. They cost most of the time, and matter only once the parts are near.
    is_fine: bool,
    draws: u64,
}

/// The same diagram always gets the same places. The least column and row are 0.
pub(super) fn place(diagram: &Diagram) -> Vec<Cell> {
    let count = diagram.nodes.len();
    let mut touching = vec![Vec::new(); count];
    for (number, link) in diagram.links.iter().enumerate() {
        [link.from, link.to].into_iter().for_each(|end| touching[end].push(number));
    }
    let columns = (count as f64 * 1.7).sqrt().ceil() as i32 + 1;
    let size = (columns, columns + columns / 3);
    let moves = (EFFORT / (16 * (count + diagram.links.len()).max(1))).min(4000 * count);
    let attempt = |seed: u64| {
        let cells = (0..count as i32).map(|own| (own % columns, own / columns)).collect();
        let mut layout = Layout {
            links: &diagram.links,
            touching: touching.clone(),
            cells,
            is_fine: false,
            draws: seed << 40,
        };
        layout.anneal(size, 1500 * count, [60.0, 3.0]);
        layout.is_fine = true;
        layout.anneal(size, moves, [9.0, 0.4]);
        ((0..count).map(|node| layout.cost_at(node)).sum::<f64>(), layout.cells)
    };
    let attempts: Vec<_> = (0..2).into_par_iter().map(attempt).collect();
    let (_, mut cells) =
        attempts.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    let least = cells.iter().fold(size, |least, own| (least.0.min(own.0), least.1.min(own.1)));
    cells.iter_mut().for_each(|own| *own = (own.0 - least.0, own.1 - least.1));
    cells
}

impl Layout<'_> {
    fn anneal(&mut self, size: Cell, moves: usize, [hot, cold]: [f64; 2]) {
        for done in 0..moves {
            let heat = hot * libm::pow(cold / hot, done as f64 / moves as f64);
            let (node, reach) = (
                self.draw(self.cells.len() as i32) as usize,
                if self.draw(4) == 0 { 3 } else { 1 },
            );
            let shift = (self.draw(2 * reach + 1) - reach, self.draw(2 * reach + 1) - reach);
            let mut moved = if self.draw(3) == 0 { self.piped_to(node) } else { vec![node] };
            let shifted = |(x, y): Cell, by: i32| (x + by * shift.0, y + by * shift.1);
            let mut targets: Vec<_> =
                moved.iter().map(|&own| shifted(self.cells[own], 1)).collect();
            if shift == (0, 0)
                || targets
                    .iter()
                    .any(|&(x, y)| !(0..size.0).contains(&x) || !(0..size.1).contains(&y))
            {
                continue;
            }
            // Whatever is in the way goes to a cell that is left free.
            let mut freed: Vec<_> = moved
                .iter()
                .map(|&own| self.cells[own])
                .filter(|own| !targets.contains(own))
                .collect();
            let displaced: Vec<_> = (0..self.cells.len())
                .filter(|own| targets.contains(&self.cells[*own]) && !moved.contains(own))
                .collect();
            targets.extend(freed.drain(..displaced.len()));
            moved.extend(displaced);

            let before = self.exchange(&moved, &mut targets);
            let after: f64 = moved.iter().map(|&own| self.cost_at(own)).sum();
            if after - before
                > -heat * libm::log((f64::from(self.draw(1 << 20)) + 0.5) / f64::from(1 << 20))
            {
                moved.iter().zip(targets).for_each(|(&own, cell)| self.cells[own] = cell);
            }
        }
    }

    /// Swaps the nodes' cells with these, and gives their cost before that.
    fn exchange(&mut self, nodes: &[usize], cells: &mut [Cell]) -> f64 {
        let before = nodes.iter().map(|&own| self.cost_at(own)).sum();
        nodes.iter().zip(cells).for_each(|(&own, cell)| std::mem::swap(&mut self.cells[own], cell));
        before
    }

    fn draw(&mut self, below: i32) -> i32 {
        self.draws += 1;
        (scramble(self.draws) % below as u64) as i32
    }

    /// All that pipes join to a node.
    fn piped_to(&self, node: usize) -> Vec<usize> {
        let (mut found, mut next) = (vec![node], 0);
        while let Some(&own) = found.get(next) {
            for link in self.touching[own]
                .iter()
                .map(|&link| self.links[link])
                .filter(|link| link.sign.is_none())
            {
                let other = link.from + link.to - own;
                found.extend((!found.contains(&other)).then_some(other));
            }
            next += 1;
        }
        found
    }

    fn cost_at(&self, node: usize) -> f64 {
        let own: f64 = self.touching[node].iter().map(|&link| self.cost_of(self.links[link])).sum();
        let links = if self.is_fine { self.links } else { &[] };
        own + links
            .iter()
            .filter(|link| self.passes(**link, node))
            .map(|link| obstruction(*link))
            .sum::<f64>()
    }

    fn cost_of(&self, link: Link) -> f64 {
        let (from, to) = (self.cells[link.from], self.cells[link.to]);
        let (across, down) = (f64::from(to.0 - from.0), f64::from(to.1 - from.1));
        let length = ((across * ASPECT).powi(2) + down * down).sqrt();
        let shape = match (link.sign, to.0 - from.0, to.1 - from.1) {
            (Some(_), ..) => length * (1.0 + 0.12 * length),
            (None, 1, 0) => 0.0,
            (None, 0, -1 | 1) | (None, -1, 0) => 7.0,
            (None, ..) => 6.0 + 7.0 * length,
        };
        if !self.is_fine {
            return shape;
        }
        let crossed = self
            .links
            .iter()
            .filter(|other| crosses([from, to], [self.cells[other.from], self.cells[other.to]]));
        let passed = (0..self.cells.len()).filter(|&node| self.passes(link, node)).count();
        shape
            + crossed
                .map(|other| if link.sign.and(other.sign).is_some() { 2.0 } else { 4.0 })
                .sum::<f64>()
            + obstruction(link) * passed as f64
    }

    /// Whether a link runs over the words of a node that is neither of its ends.
    fn passes(&self, link: Link, node: usize) -> bool {
        let (from, to, cell) = (self.cells[link.from], self.cells[link.to], self.cells[node]);
        let is_between = (from.0.min(to.0)..=from.0.max(to.0)).contains(&cell.0)
            && (from.1.min(to.1)..=from.1.max(to.1)).contains(&cell.1);
        is_between
            && cell != from
            && cell != to
            && 100 * side([from, to], cell).abs()
                < 42 * (to.1 - from.1).abs() + 30 * (to.0 - from.0).abs()
    }
}

fn obstruction(link: Link) -> f64 {
    if link.sign.is_some() { 9.0 } else { 40.0 }
}

fn side([from, to]: [Cell; 2], cell: Cell) -> i32 {
    (to.0 - from.0) * (cell.1 - from.1) - (to.1 - from.1) * (cell.0 - from.0)
}

fn crosses(a: [Cell; 2], b: [Cell; 2]) -> bool {
    side(a, b[0]) * side(a, b[1]) < 0 && side(b, a[0]) * side(b, a[1]) < 0
}
