//! Doubles that start on a cache line, so that no vector load straddles two.

use std::ops::{Deref, DerefMut};

const PER_LINE: usize = 8;

pub(super) struct Aligned {
    storage: Vec<f64>,
    start: usize,
    len: usize,
}

impl Aligned {
    pub fn zeros(len: usize) -> Self {
        let storage = vec![0.0; len + PER_LINE];
        let start = storage.as_ptr().align_offset(PER_LINE * size_of::<f64>()).min(PER_LINE);
        Self { storage, start, len }
    }
}

impl Deref for Aligned {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.storage[self.start..][..self.len]
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.storage[self.start..][..self.len]
    }
}
