//! Quantiles of a stream in bounded memory, after Manku, Rajagopalan and Lindsay (1998).
//!
//! A full buffer is sorted, and every second value moves up to one where it counts double. That
//! shifts any rank by at most its weight, so no share is off by more than levels/capacity.

#[derive(Clone, Default)]
pub(super) struct Sketch {
    /// Each with whether it keeps the odd values next. Taking turns lets the errors cancel.
    levels: Vec<(Vec<f64>, bool)>,
}

impl Sketch {
    /// The capacity must be even, and the same each time. It is exact until that many have come.
    pub fn add(&mut self, value: f64, capacity: usize) {
        match self.levels.first_mut() {
            Some((values, _)) if values.len() + 1 < capacity => values.push(value),
            _ => self.add_at(0, &mut std::iter::once(value), capacity),
        }
    }

    fn add_at(&mut self, level: usize, values: &mut dyn Iterator<Item = f64>, capacity: usize) {
        self.levels.resize_with(self.levels.len().max(level + 1), || {
            (Vec::with_capacity(capacity), false)
        });
        for value in values {
            self.levels[level].0.push(value);
            if self.levels[level].0.len() == capacity {
                let (mut full, is_odd) = std::mem::take(&mut self.levels[level]);
                // Above the first level a buffer is two sorted runs, which the stable sort only merges.
                if level == 0 {
                    full.sort_unstable_by(f64::total_cmp)
                } else {
                    full.sort_by(f64::total_cmp)
                }
                self.add_at(
                    level + 1,
                    &mut full.drain(..).skip(usize::from(is_odd)).step_by(2),
                    capacity,
                );
                self.levels[level] = (full, !is_odd);
            }
        }
    }

    pub fn is_exact(&self) -> bool {
        self.levels.len() <= 1
    }

    /// Between neighbours it interpolates, as spreadsheets and NumPy do. It must not be empty.
    pub fn quantiles<const COUNT: usize>(&self, shares: [f64; COUNT]) -> [f64; COUNT] {
        let weighted =
            self.levels.iter().zip(0..).flat_map(|((values, _), level)| {
                values.iter().map(move |&own| (own, 1_u64 << level))
            });
        let mut ranked: Vec<_> = weighted.collect();
        ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        (1..ranked.len()).for_each(|place| ranked[place].1 += ranked[place - 1].1);
        let at = |rank: f64| ranked[ranked.partition_point(|&(_, up_to)| up_to <= rank as u64)].0;
        shares.map(|share| {
            let rank = share * (ranked[ranked.len() - 1].1 - 1) as f64;
            at(rank.floor()) + rank.fract() * (at(rank.ceil()) - at(rank.floor()))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Sketch;

    #[test]
    fn ranks_stay_within_the_bound_in_any_order() {
        const COUNT: u64 = 100_003;
        for stride in [1, COUNT - 1, 7919] {
            let mut sketch = Sketch::default();
            (0..COUNT).for_each(|own| sketch.add((own * stride % COUNT) as f64, 256));
            let (shares, bound) = ([0.05, 0.5, 0.95], sketch.levels.len() as f64 / 256.0);
            assert!(!sketch.is_exact() && bound < 0.04);
            for (share, value) in shares.into_iter().zip(sketch.quantiles(shares)) {
                assert!((value / COUNT as f64 - share).abs() < bound / 4.0, "{share}: {value}");
            }
        }
    }
}
