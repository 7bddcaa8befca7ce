//! The sums of a node's rows, bin by bin. Most of a tree's time is spent here.

use rayon::prelude::*;

use super::binned::{WORD_FEATURES, Word};
use super::bins::{BINS, MISSING};
use super::targets::Sums;
use super::{Binned, Targets};

/// Indexed by a byte, so no bound needs checking.
pub type FeatureHistogram = [Sums; BINS];
/// One for each feature, in whole words.
pub type Histogram = Vec<FeatureHistogram>;

const EMPTY: FeatureHistogram = [Sums::ZERO; BINS];
/// A block's sums and one word's histograms fit in the first-level cache together.
const BLOCK: usize = 512;
/// How many words of a row are fetched together. Wider tables are shared out among threads by feature.
const TILE_WORDS: usize = 16;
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
        if width > TILE_WORDS {
            histogram.par_chunks_mut(TILE_WORDS * WORD_FEATURES).enumerate().for_each(|(tile, out)| {
                fill_by_row(out, &words[tile * TILE_WORDS..], width, rows, targets);
            });
        } else {
            self.share_rows(&mut histogram, rows, |out, rows| fill_by_row(out, words, width, rows, targets));
        }
        histogram
    }

    pub fn of_features(&mut self, features: &[u32], rows: &[u32], targets: &Targets) -> Histogram {
        let binned = self.binned;
        let mut histogram = self.take(features.len());
        fill_by_column(&mut histogram, binned, features, rows, targets);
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

/// Copies a block of rows together first, so that their cache misses overlap, then adds it word by word.
fn fill_by_row(out: &mut [FeatureHistogram], words: &[Word], width: usize, rows: &[u32], targets: &Targets) {
    out.fill(EMPTY);
    let (out, _) = out.as_chunks_mut::<WORD_FEATURES>();
    let mut sums = [Sums::ZERO; BLOCK];
    let mut block = [[Word::default(); BLOCK]; TILE_WORDS];
    for rows in rows.chunks(BLOCK) {
        targets.gather(rows, &mut sums);
        for (place, row) in (0..BLOCK).zip(rows) {
            for (copies, word) in block.iter_mut().zip(&words[*row as usize * width..][..out.len()]) {
                copies[place] = *word;
            }
        }
        for (histograms, copies) in out.iter_mut().zip(&block) {
            add_words(histograms, &copies[..rows.len()], &sums);
        }
    }
}

#[inline]
fn add_words(histograms: &mut [FeatureHistogram; WORD_FEATURES], words: &[Word], sums: &[Sums]) {
    for (word, sums) in words.iter().zip(sums) {
        for (histogram, bin) in histograms.iter_mut().zip(word) {
            histogram[usize::from(*bin)] += *sums;
        }
    }
}

fn fill_by_column(out: &mut [FeatureHistogram], binned: &Binned, features: &[u32], rows: &[u32], targets: &Targets) {
    out.fill(EMPTY);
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
        for (word, mut bits) in touched.into_iter().enumerate() {
            while bits != 0 {
                let bin = (word * 64 + bits.trailing_zeros() as usize) % BINS;
                (self.bins[len % BINS], self.sums[len % BINS]) = (bin as u8, std::mem::take(&mut self.tally[bin]));
                len += 1;
                bits &= bits - 1;
            }
        }
        self.len = len;
    }
}
