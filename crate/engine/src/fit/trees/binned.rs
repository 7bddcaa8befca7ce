//! The training rows as bytes.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::Bins;
use crate::prepare::{BLOCK_ROWS, Feature, Sample};
use crate::random::{Purpose, Seed};
use crate::{Host, Result};

/// On larger tables a seeded sample of this many rows sets the cuts.
const ROWS_FOR_CUTS: usize = 200_000;
const ROWS_PER_TASK: usize = 32 * BLOCK_ROWS;

/// The bins of this many features in one row are read as one word.
pub const WORD_FEATURES: usize = 4;
pub type Word = [u8; WORD_FEATURES];
/// This many words of a row are copied at once, whether or not they are all wanted.
pub const TILE_WORDS: usize = 8;
pub type Tile = [Word; TILE_WORDS];

pub struct Binned {
    pub bins: Arc<[Bins]>,
    pub rows: usize,
    /// Feature after feature, for work on a few features.
    by_column: Vec<u8>,
    /// Row after row, for histograms of all features: one cache line then serves them all.
    by_row: OnceLock<Vec<Word>>,
}

/// Bins feature after feature, where each feature starts `stride` after the one before.
#[derive(Clone, Copy)]
pub struct BinColumns<'a> {
    pub bins: &'a [u8],
    pub stride: usize,
}

impl Binned {
    pub fn new(sample: Sample, max_bins: usize, seed: i64, host: &dyn Host) -> Result<Self> {
        let rows = sample.rows;
        let drawn =
            (rows.len() > ROWS_FOR_CUTS).then(|| Seed::new(seed, Purpose::Cuts).draws().sample(rows, ROWS_FOR_CUTS));
        let sampled = drawn.as_deref().unwrap_or(rows);
        let mut by_column = vec![0; rows.len() * sample.features.len()];
        let bin_feature = |(feature, column): (&Feature, &mut [u8])| {
            let bins = Bins::learn(feature, rows, sampled, max_bins);
            column.par_chunks_mut(ROWS_PER_TASK).zip(rows.par_chunks(ROWS_PER_TASK)).try_for_each(|(out, rows)| {
                assign_rows(feature, &bins, rows, out);
                host.check_cancelled()
            })?;
            Ok(bins)
        };
        let features = sample.features.par_iter().zip(by_column.par_chunks_mut(rows.len()));
        let bins = features.map(bin_feature).collect::<Result<Vec<_>>>()?;
        Ok(Self { bins: bins.into(), rows: rows.len(), by_column, by_row: OnceLock::new() })
    }

    pub fn bytes(rows: usize, features: usize) -> u64 {
        rows as u64 * (features + features.next_multiple_of(WORD_FEATURES)) as u64
    }

    pub fn feature_count(&self) -> usize {
        self.bins.len()
    }

    pub fn column(&self, feature: usize) -> &[u8] {
        &self.by_column[feature * self.rows..][..self.rows]
    }

    pub fn columns_from(&self, row: usize) -> BinColumns<'_> {
        BinColumns { bins: &self.by_column[row..], stride: self.rows }
    }

    pub fn words_per_row(&self) -> usize {
        self.feature_count().div_ceil(WORD_FEATURES)
    }

    /// Ends with a spare tile. It is made when first needed, which a wide table's forest never does, and
    /// without the pool: a thread that waited there could take up a task that waits for this.
    pub fn words(&self) -> &[Word] {
        self.by_row.get_or_init(|| {
            const ROWS_IN_CACHE: usize = 512;
            let width = self.words_per_row();
            let mut words = vec![Word::default(); self.rows * width + TILE_WORDS];
            for (block, words) in words[..self.rows * width].chunks_mut(ROWS_IN_CACHE * width).enumerate() {
                for word in 0..width {
                    // The last word is filled up with copies of the last feature.
                    let feature = |lane: usize| (word * WORD_FEATURES + lane).min(self.feature_count() - 1);
                    let [a, b, c, d] = std::array::from_fn(|lane| &self.column(feature(lane))[block * ROWS_IN_CACHE..]);
                    for (row, (((a, b), c), d)) in words.chunks_exact_mut(width).zip(a.iter().zip(b).zip(c).zip(d)) {
                        row[word] = [*a, *b, *c, *d];
                    }
                }
            }
            words
        })
    }
}

pub fn assign_rows(feature: &Feature, bins: &Bins, rows: &[u32], out: &mut [u8]) {
    let mut values = [0.0; BLOCK_ROWS];
    for (rows, out) in rows.chunks(BLOCK_ROWS).zip(out.chunks_mut(BLOCK_ROWS)) {
        let values = &mut values[..rows.len()];
        feature.gather(rows, values);
        bins.assign(values, &mut out[..rows.len()]);
    }
}
