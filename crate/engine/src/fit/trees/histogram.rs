//! The sums of a node's rows, bin by bin. Most of a tree's time is spent here.

use rayon::prelude::*;

use super::binned::{TILE_WORDS, Tile, WORD_FEATURES, Word};
use super::bins::{BINS, MISSING};
use super::targets::Sums;
use super::{Binned, Targets};
use crate::unrolled::unrolled;

/// Indexed by a byte, so no bound needs checking.
pub type FeatureHistogram = [Sums; BINS];
/// One for each feature, in whole words.
pub type Histogram = Vec<FeatureHistogram>;

const EMPTY: FeatureHistogram = [Sums::ZERO; BINS];
/// Rows are copied together this many at a time. A word's histograms stay in the first-level cache for a block.
const BLOCK: usize = 1024;
/// Below this many cells, waking another thread costs more than it saves.
const CELLS_PER_TASK: usize = 1 << 16;

/// Makes histograms, and keeps those that are given back, so that growing a tree doesn't allocate.
pub struct HistogramPool<'a> {
    binned: &'a Binned,
    spare: Vec<Histogram>,
    /// One for each thread that shares a node's rows.
    parts: Vec<Histogram>,
}

impl<'a> HistogramPool<'a> {
    pub fn new(binned: &'a Binned) -> Self {
        Self { binned, spare: Vec::new(), parts: Vec::new() }
    }

    pub fn bytes_each(features: usize) -> usize {
        features.next_multiple_of(WORD_FEATURES) * size_of::<FeatureHistogram>()
    }

    fn take(&mut self, features: usize) -> Histogram {
        let mut histogram = self.spare.pop().unwrap_or_default();
        histogram.resize(features, EMPTY);
        histogram
    }

    pub fn give_back(&mut self, histogram: Histogram) {
        self.spare.push(histogram);
    }

    pub fn of_all_features(&mut self, rows: &[u32], targets: &Targets) -> Histogram {
        let (words, width) = (self.binned.words(), self.binned.words_per_row());
        let mut histogram = self.take(width * WORD_FEATURES);
        if width <= TILE_WORDS {
            self.share_rows(&mut histogram, rows, |out, rows| fill_tile(out, words, width, rows, targets));
            return histogram;
        }
        // A wider table is shared out among the threads by feature, in tiles of equal width.
        let tile_words = width.div_ceil(width.div_ceil(TILE_WORDS));
        histogram.par_chunks_mut(tile_words * WORD_FEATURES).enumerate().for_each(|(tile, out)| {
            fill_tile(out, &words[tile * tile_words..], width, rows, targets);
        });
        histogram
    }

    pub fn of_features(&mut self, features: &[u32], rows: &[u32], targets: &Targets) -> Histogram {
        let binned = self.binned;
        let mut histogram = self.take(features.len());
        histogram.fill(EMPTY);
        // Rows that lie far apart miss the cache in every column, but only once in a narrow table's rows.
        if binned.words_per_row() <= TILE_WORDS && rows.len() < binned.rows / 8 {
            fill_by_row(&mut histogram, binned, features, rows, targets);
        } else {
            fill_by_column(&mut histogram, binned, features, rows, targets);
        }
        histogram
    }

    /// Gives each thread a stretch of the rows and a histogram of its own, then adds those up.
    fn share_rows(
        &mut self,
        histogram: &mut Histogram,
        rows: &[u32],
        fill: impl Fn(&mut [FeatureHistogram], &[u32]) + Sync,
    ) {
        let tasks = (rows.len().saturating_mul(histogram.len()) / CELLS_PER_TASK).min(rayon::current_num_threads());
        if tasks < 2 {
            return fill(histogram, rows);
        }
        let stretch = rows.len().div_ceil(tasks);
        let helpers = rows.len().div_ceil(stretch) - 1;
        if self.parts.len() < helpers {
            self.parts.resize(helpers, vec![EMPTY; histogram.len()]);
        }
        let parts = &mut self.parts[..helpers];
        let outs = rayon::iter::once(&mut *histogram).chain(parts.par_iter_mut());
        outs.zip(rows.par_chunks(stretch)).for_each(|(out, rows)| fill(out, rows));
        for part in parts {
            histogram.as_flattened_mut().iter_mut().zip(part.as_flattened()).for_each(|(sums, more)| *sums += *more);
        }
    }
}

/// Turns a parent's histogram into that of one child, given the other's.
pub fn subtract(parent: &mut Histogram, child: &Histogram) {
    parent.as_flattened_mut().iter_mut().zip(child.as_flattened()).for_each(|(sums, less)| *sums -= *less);
}

/// Calls `add` with each block of the rows: their first tiles in `words`, and their sums.
#[inline]
fn for_each_block(
    words: &[Word],
    width: usize,
    rows: &[u32],
    targets: &Targets,
    mut add: impl FnMut(&[Tile], &[Sums]),
) {
    let mut sums = [Sums::ZERO; BLOCK];
    let mut tiles = [Tile::default(); BLOCK];
    for rows in rows.chunks(BLOCK) {
        targets.gather_with(rows, &mut sums, |place, row| {
            tiles[place % BLOCK].copy_from_slice(&words[row * width..][..TILE_WORDS]);
        });
        add(&tiles[..rows.len()], &sums);
    }
}

fn fill_tile(out: &mut [FeatureHistogram], words: &[Word], width: usize, rows: &[u32], targets: &Targets) {
    out.fill(EMPTY);
    let (out, _) = out.as_chunks_mut::<WORD_FEATURES>();
    for_each_block(words, width, rows, targets, |tiles, sums| {
        for (word, histograms) in (0..TILE_WORDS).zip(out.iter_mut()) {
            for (tile, sums) in tiles.iter().zip(sums) {
                // One load and some shifts are faster than four loads.
                let (bins, sums) = (u32::from_le_bytes(tile[word]), *sums);
                unrolled!(lane in [0, 1, 2, 3] => histograms[lane][usize::from((bins >> (8 * lane)) as u8)] += sums);
            }
        }
    });
}

fn fill_by_row(out: &mut [FeatureHistogram], binned: &Binned, features: &[u32], rows: &[u32], targets: &Targets) {
    for_each_block(binned.words(), binned.words_per_row(), rows, targets, |tiles, sums| {
        for (histogram, feature) in out.iter_mut().zip(features) {
            let feature = *feature as usize % size_of::<Tile>();
            for (tile, sums) in tiles.iter().zip(sums) {
                histogram[usize::from(tile.as_flattened()[feature])] += *sums;
            }
        }
    });
}

fn fill_by_column(out: &mut [FeatureHistogram], binned: &Binned, features: &[u32], rows: &[u32], targets: &Targets) {
    let mut sums = [Sums::ZERO; BLOCK];
    for rows in rows.chunks(BLOCK) {
        targets.gather(rows, &mut sums);
        for (histogram, feature) in out.iter_mut().zip(features) {
            let column = binned.column(*feature as usize);
            for (row, sums) in rows.iter().zip(&sums) {
                histogram[usize::from(column[*row as usize])] += *sums;
            }
        }
    }
}

/// The bins of one feature that a node has rows in, ascending: all that the splitter needs.
pub struct Occupied {
    pub bins: [u8; BINS],
    pub sums: [Sums; BINS],
    pub len: usize,
    pub missing: Sums,
    /// All zero between uses.
    tally: FeatureHistogram,
}

impl Occupied {
    pub fn new() -> Self {
        Self { bins: [0; BINS], sums: EMPTY, len: 0, missing: Sums::ZERO, tally: EMPTY }
    }

    pub fn read_histogram(&mut self, histogram: &FeatureHistogram, bin_count: usize) {
        let mut len = 0;
        for (bin, sums) in histogram[..bin_count].iter().enumerate() {
            (self.bins[len % BINS], self.sums[len % BINS]) = (bin as u8, *sums);
            len += usize::from(sums.as_array()[1] > 0.0);
        }
        (self.len, self.missing) = (len, histogram[usize::from(MISSING)]);
    }

    /// For a node with few rows: marks the bins that they touch, and visits no others.
    pub fn read_rows(&mut self, column: &[u8], rows: &[u32], sums: &[Sums]) {
        let mut touched = [0_u64; BINS / 64];
        for (row, sums) in rows.iter().zip(sums) {
            let bin = usize::from(column[*row as usize]);
            self.tally[bin] += *sums;
            touched[bin / 64] |= 1 << (bin % 64);
        }
        self.missing = std::mem::take(&mut self.tally[usize::from(MISSING)]);
        touched[usize::from(MISSING) / 64] &= !(1 << (MISSING % 64));
        let mut len = 0;
        marked_bins(touched).for_each(|bin| {
            (self.bins[len % BINS], self.sums[len % BINS]) = (bin, std::mem::take(&mut self.tally[usize::from(bin)]));
            len += 1;
        });
        self.len = len;
    }
}

/// Ascending.
#[inline]
pub fn marked_bins(marks: [u64; BINS / 64]) -> impl Iterator<Item = u8> {
    marks.into_iter().enumerate().flat_map(|(word, mut bits)| {
        std::iter::from_fn(move || {
            let bin = (bits != 0).then(|| (word * 64) as u8 + bits.trailing_zeros() as u8);
            bits &= bits.wrapping_sub(1);
            bin
        })
    })
}
