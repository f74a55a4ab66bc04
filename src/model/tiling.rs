//! The rectangular regions into which several cards divide one array.

use super::shape::Extent;

pub(super) type Region = Vec<Extent>;

/// Regions with a tag each, sorted so that overlaps are found without comparing all pairs.
pub(super) struct Tiling<Tag> {
    tiles: Vec<(Region, Tag)>,
    /// How far each tile and those before it reach along the first dimension.
    reach: Vec<i64>,
}

impl<Tag: Copy> Tiling<Tag> {
    pub fn new(tiles: impl IntoIterator<Item = (Region, Tag)>) -> Self {
        let mut tiles: Vec<_> = tiles.into_iter().collect();
        tiles.sort_by_key(|(region, _)| leading(region).first);
        let reach = tiles.iter().scan(i64::MIN, |furthest, (region, _)| {
            *furthest = leading(region).last.max(*furthest);
            Some(*furthest)
        });
        Self { reach: reach.collect(), tiles }
    }

    pub fn overlapping(&self, region: &[Extent]) -> impl Iterator<Item = (&[Extent], Tag)> {
        let Extent { first, last } = leading(region);
        let start = self.reach.partition_point(|&reach| reach < first);
        self.tiles[start..]
            .iter()
            .take_while(move |(tile, _)| leading(tile).first <= last)
            .filter(move |(tile, _)| overlap(tile, region).is_some())
            .map(|(tile, tag)| (&tile[..], *tag))
    }

    /// The parts of `region` that no tile covers.
    pub fn uncovered(&self, region: &[Extent]) -> Vec<Region> {
        self.overlapping(region).fold(vec![region.to_vec()], |parts, (tile, _)| {
            parts.into_iter().flat_map(|part| subtract(part, tile)).collect()
        })
    }
}

pub(super) fn overlap(a: &[Extent], b: &[Extent]) -> Option<Region> {
    a.iter().zip(b).map(|(a, b)| Some(a.meet(*b)).filter(|both| !both.is_empty())).collect()
}

fn subtract(mut region: Region, hole: &[Extent]) -> Vec<Region> {
    let Some(shared) = overlap(&region, hole) else {
        return vec![region];
    };
    let mut parts = Vec::new();
    for (dimension, cut) in shared.into_iter().enumerate() {
        let whole = region[dimension];
        for side in
            [Extent { last: cut.first - 1, ..whole }, Extent { first: cut.last + 1, ..whole }]
        {
            if !side.is_empty() {
                region[dimension] = side;
                parts.push(region.clone());
            }
        }
        region[dimension] = cut;
    }
    parts
}

fn leading(region: &[Extent]) -> Extent {
    region.first().copied().unwrap_or(Extent::only(0))
}
