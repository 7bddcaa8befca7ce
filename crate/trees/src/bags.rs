//! Which training rows each tree of a forest drew.

use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::{Host, Result};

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

    /// Of `count` places from `first`, a multiple of 64, visits those that a tree did not draw. It counts from `first`.
    #[inline]
    pub fn for_each_left_out(&self, tree: usize, first: usize, count: usize, mut visit: impl FnMut(usize)) {
        for (word, start) in self.drawn[tree][first / 64..].iter().zip((0..count).step_by(64)) {
            let mut left_out = !word & u64::MAX >> 64_usize.saturating_sub(count - start);
            while left_out != 0 {
                visit(start + left_out.trailing_zeros() as usize);
                left_out &= left_out - 1;
            }
        }
    }

    pub fn bytes(rows: usize, trees: usize) -> u64 {
        rows.min(MOST_ROWS) as u64 * (32 + trees as u64) / 8
    }
}

/// A share of the rows, rounded, and at least one.
pub fn drawn_rows(rows: usize, share: f64) -> usize {
    ((rows as f64 * share).round() as usize).max(1)
}
