//! The training rows as one byte for each feature: the index of the value's bin.
//!
//! They are always held by column, for partitioning and for histograms of a few features. Where histograms of all
//! features are wanted, a second copy is held by row, so that one cache line serves a whole row.

use std::sync::Arc;

use kernelwood_learn::dataset::{BLOCK_ROWS, Dataset, Feature};
use kernelwood_learn::encode::{Bins, Cuts, Encoder};
use kernelwood_learn::job::Job;
use kernelwood_table::parallel::each;
use kernelwood_table::watch::filled;
use kernelwood_table::{Result, SHORT_TABLES};

const ROWS_PER_TASK: usize = 32 * BLOCK_ROWS;
/// A table with more rows, and so few features that a second copy saves few cache misses, is held by column alone.
const MOST_NARROW_ROWS: usize = if SHORT_TABLES { 1000 } else { 1 << 22 };
const MOST_NARROW_FEATURES: usize = 8;

/// The bins of this many features in one row are read as one word.
pub const WORD_FEATURES: usize = 4;
pub type Word = [u8; WORD_FEATURES];
/// This many words of a row are copied at once, whether or not they are all wanted.
pub const TILE_WORDS: usize = 8;
pub type Tile = [Word; TILE_WORDS];

pub struct Binned {
    pub bins: Arc<Encoder<Cuts>>,
    pub rows: usize,
    /// Feature after feature, for work on a few features.
    by_column: Vec<u8>,
    /// Row after row, for histograms of all features: one cache line then serves them all. With the place of the first
    /// row, where a line starts. It ends with a spare tile.
    by_row: Option<(Vec<Word>, usize)>,
}

/// Bins feature after feature, where each feature starts `stride` after the one before.
#[derive(Clone, Copy)]
pub struct BinColumns<'a> {
    pub bins: &'a [u8],
    pub stride: usize,
}

impl Binned {
    /// `splits_on_all` says whether a split chooses among all the features.
    pub fn new(dataset: Dataset, max_bins: usize, splits_on_all: bool, job: Job) -> Result<Self> {
        let Dataset { features, rows, host, .. } = dataset;
        let bins = Encoder::for_trees(dataset, max_bins, job.follows_spark, job.seed)?;
        let mut by_column = filled(0, rows.len() * features.len(), host)?;
        let all = by_column.len() as f64;
        each(features.iter().zip(bins.iter()).zip(by_column.chunks_mut(rows.len())), |((feature, bins), column)| {
            each(column.chunks_mut(ROWS_PER_TASK).zip(rows.chunks(ROWS_PER_TASK)), |(out, rows)| {
                assign_rows(feature, bins, rows, out);
                job.advance(rows.len() as f64 / all)
            })
        })?;
        let mut binned = Self { bins: bins.into(), rows: rows.len(), by_column, by_row: None };
        if Self::is_also_by_row(rows.len(), features.len(), splits_on_all) {
            binned.by_row = Some(binned.transposed(job)?);
        }
        Ok(binned)
    }

    fn is_also_by_row(rows: usize, features: usize, splits_on_all: bool) -> bool {
        (splits_on_all || features <= size_of::<Tile>())
            && (rows <= MOST_NARROW_ROWS || features > MOST_NARROW_FEATURES)
    }

    pub fn bytes(rows: usize, features: usize, splits_on_all: bool) -> u64 {
        let by_row = if Self::is_also_by_row(rows, features, splits_on_all) { stride_of(features) } else { 0 };
        rows as u64 * (features + by_row * WORD_FEATURES) as u64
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

    /// From one row's words to the next's. A narrow table's rows are padded, so that none lies in two cache lines.
    pub fn row_stride(&self) -> usize {
        stride_of(self.feature_count())
    }

    pub fn words(&self) -> Option<&[Word]> {
        self.by_row.as_ref().map(|(words, first)| &words[*first..])
    }

    fn transposed(&self, job: Job) -> Result<(Vec<Word>, usize)> {
        const ROWS_IN_CACHE: usize = 1024;
        const LINE: usize = 64;
        let (width, stride) = (self.words_per_row(), self.row_stride());
        let mut words = filled(Word::default(), self.rows * stride + TILE_WORDS + LINE / WORD_FEATURES, job.host)?;
        let first = words.as_ptr().addr().wrapping_neg() % LINE / WORD_FEATURES;
        each(words[first..][..self.rows * stride].chunks_mut(ROWS_IN_CACHE * stride).enumerate(), |(block, words)| {
            for word in 0..width {
                // The last word is filled up with copies of the last feature.
                let feature = |lane: usize| (word * WORD_FEATURES + lane).min(self.feature_count() - 1);
                let [a, b, c, d] = std::array::from_fn(|lane| &self.column(feature(lane))[block * ROWS_IN_CACHE..]);
                for (row, (((a, b), c), d)) in words.chunks_exact_mut(stride).zip(a.iter().zip(b).zip(c).zip(d)) {
                    row[word] = [*a, *b, *c, *d];
                }
            }
            job.host.check_cancelled()
        })?;
        Ok((words, first))
    }
}

fn stride_of(features: usize) -> usize {
    let words = features.div_ceil(WORD_FEATURES);
    if words <= TILE_WORDS { words.next_power_of_two() } else { words }
}

pub fn assign_rows(feature: &Feature, bins: &Bins, rows: &[u32], out: &mut [u8]) {
    let mut values = [0.0; BLOCK_ROWS];
    for (rows, out) in rows.chunks(BLOCK_ROWS).zip(out.chunks_mut(BLOCK_ROWS)) {
        let values = &mut values[..rows.len()];
        feature.gather(rows, values);
        bins.assign(values, &mut out[..rows.len()]);
    }
}
