//! Which training rows each tree of a forest drew.

use crate::random::{Purpose, Seed};
use crate::{Host, Result};

/// Of a larger table, a seeded sample of this many rows is scored out of bag.
const MOST_ROWS: usize = 1_000_000;

pub struct Bags {
    /// In the list of training rows, ascending.
    pub places: Vec<u32>,
    /// For each tree, a bit for each of the places.
    pub drawn: Vec<Vec<u64>>,
}

impl Bags {
    pub fn watched_places(rows: usize, seed: i64, host: &dyn Host) -> Result<Vec<u32>> {
        Seed::new(seed, Purpose::Scored).draws().places(MOST_ROWS, rows, host)
    }

    /// One tree's entry in [`Self::drawn`].
    pub fn bits(places: &[u32], repeats: &[u8]) -> Vec<u64> {
        let word =
            |places: &[u32]| places.iter().rev().fold(0, |word, at| word << 1 | u64::from(repeats[*at as usize] > 0));
        places.chunks(64).map(word).collect()
    }

    #[inline]
    pub fn has_drawn(&self, tree: usize, index: usize) -> bool {
        self.drawn[tree][index / 64] >> (index % 64) & 1 == 1
    }

    pub fn bytes(rows: usize, trees: usize) -> u64 {
        rows.min(MOST_ROWS) as u64 * (32 + trees as u64) / 8
    }
}
