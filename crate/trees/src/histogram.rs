//! The sums of a node's rows, bin by bin. Most of a tree's time is spent here.
//!
//! A node's rows lie scattered over the table, so the cost is in cache misses. Rows are taken a block at a time: first
//! their targets and bins are fetched in loops that do nothing else, and then they are added up. The bins are read by
//! row where that copy exists and pays, and otherwise by column. Threads share the rows of a narrow table, and the
//! features of a wide one. The sums are exact, so how the work is shared changes no bit.

use std::sync::{Mutex, PoisonError};

use kernelwood_learn::encode::{BINS, MISSING};
use kernelwood_table::parallel::{FromOwnEnd, each};
use kernelwood_table::{Host, Result, SHORT_TABLES};

use super::binned::{Binned, TILE_WORDS, Tile, WORD_FEATURES, Word};
use super::targets::{Sums, Targets};

/// Indexed by a byte, so no bound needs checking.
pub type FeatureHistogram = [Sums; BINS];
/// One for each feature, in whole words.
pub type Histogram = Vec<FeatureHistogram>;

const EMPTY: FeatureHistogram = [Sums::ZERO; BINS];
/// Rows are copied together this many at a time. A word's histograms stay in the first-level cache for a block.
const BLOCK: usize = 1024;
/// Below this many cells, waking another thread costs more than it saves.
const CELLS_PER_TASK: usize = if SHORT_TABLES { 1 << 11 } else { 1 << 15 };

/// Makes histograms, and keeps those that are given back, so that growing a tree doesn't allocate.
pub struct HistogramPool<'a> {
    binned: &'a Binned,
    host: &'a dyn Host,
    spare: Vec<Histogram>,
    /// One for each thread that shares a node's rows.
    parts: Vec<Histogram>,
}

impl<'a> HistogramPool<'a> {
    pub fn new(binned: &'a Binned, host: &'a dyn Host) -> Self {
        Self { binned, host, spare: Vec::new(), parts: Vec::new() }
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

    /// `features` must be sorted in ascending order, because ties between splits go to the first.
    pub fn of(&mut self, features: &[u32], rows: &[u32], targets: &Targets) -> Result<Histogram> {
        let (binned, width) = (self.binned, self.binned.words_per_row());
        let stride = binned.row_stride();
        match binned.words() {
            Some(words) if features.len() == binned.feature_count() && width <= TILE_WORDS => {
                self.share_rows(width * WORD_FEATURES, rows, &|out, rows| add_tile(out, words, stride, rows, targets))
            }
            Some(words) if features.len() == binned.feature_count() => self.share_features(words, rows, targets),
            // Rows that lie far apart miss the cache in every column, but only once in a narrow table's rows.
            Some(words) if width <= TILE_WORDS && rows.len() < binned.rows / 8 => {
                self.share_rows(features.len(), rows, &|out, rows| {
                    add_by_row(out, words, stride, features, rows, targets)
                })
            }
            _ => {
                self.share_rows(features.len(), rows, &|out, rows| add_by_column(out, binned, features, rows, targets))
            }
        }
    }

    /// In tiles of equal width.
    fn share_features(&mut self, words: &[Word], rows: &[u32], targets: &Targets) -> Result<Histogram> {
        let (width, host) = (self.binned.words_per_row(), self.host);
        let (mut histogram, tile_words) =
            (self.take(width * WORD_FEATURES), width.div_ceil(width.div_ceil(TILE_WORDS)));
        each(histogram.chunks_mut(tile_words * WORD_FEATURES).enumerate(), |(tile, out)| {
            out.fill(EMPTY);
            rows.chunks(64 * BLOCK).try_for_each(|rows| {
                add_tile(out, &words[tile * tile_words..], width, rows, targets);
                host.check_cancelled()
            })
        })?;
        Ok(histogram)
    }

    /// Each thread adds stretches of the rows to a histogram of its own, and then those are added up.
    fn share_rows(
        &mut self,
        features: usize,
        rows: &[u32],
        add: &(dyn Fn(&mut [FeatureHistogram], &[u32]) + Sync),
    ) -> Result<Histogram> {
        let (mut histogram, host) = (self.take(features), self.host);
        histogram.fill(EMPTY);
        let (least, threads) = ((CELLS_PER_TASK / features).max(BLOCK / 2), rayon::current_num_threads());
        let helpers = (rows.len() / least).clamp(1, threads) - 1;
        if rows.len() < 2 * least {
            add(&mut histogram, rows);
            return Ok(histogram);
        }
        self.parts.resize_with(helpers.max(self.parts.len()), Histogram::new);
        self.parts.iter_mut().for_each(Histogram::clear);
        let stretches = Mutex::new(FromOwnEnd(rows.chunks((rows.len() / (32 * threads)).clamp(least, 64 * least))));
        let next = || stretches.lock().unwrap_or_else(PoisonError::into_inner).next();
        let mut outs = std::iter::once(&mut histogram).chain(&mut self.parts);
        each((0..helpers + 1).map(|_| outs.next()), |out| {
            let out = out.expect("there is a part for each helper");
            while let Some(rows) = next() {
                // A helper that comes too late has nothing to clear or to add up.
                out.resize(features, EMPTY);
                add(out, rows);
                host.check_cancelled()?;
            }
            Ok(())
        })?;
        for part in &self.parts {
            histogram.as_flattened_mut().iter_mut().zip(part.as_flattened()).for_each(|(sums, more)| *sums += *more);
        }
        Ok(histogram)
    }
}

/// Turns a parent's histogram into that of one child, given the other's.
pub fn subtract(parent: &mut Histogram, child: &Histogram) {
    parent.as_flattened_mut().iter_mut().zip(child.as_flattened()).for_each(|(sums, less)| *sums -= *less);
}

/// Calls `add` with each block of the rows: their first tiles in `words`, and their sums.
fn for_each_block(
    words: &[Word],
    stride: usize,
    rows: &[u32],
    targets: &Targets,
    add: &mut dyn FnMut(&[Tile], &[Sums]),
) {
    let mut sums = [Sums::ZERO; BLOCK];
    let mut tiles = [Tile::default(); BLOCK];
    for rows in rows.chunks(BLOCK) {
        match stride > TILE_WORDS / 2 {
            true => fetch::<TILE_WORDS>(words, stride, rows, &mut tiles),
            false => fetch::<{ TILE_WORDS / 2 }>(words, stride, rows, &mut tiles),
        }
        targets.gather(rows, &mut sums);
        add(&tiles[..rows.len()], &sums);
    }
}

#[inline(never)]
fn fetch<const WORDS: usize>(words: &[Word], stride: usize, rows: &[u32], tiles: &mut [Tile]) {
    let last = words.len() - WORDS;
    for (tile, row) in tiles.iter_mut().zip(rows) {
        // No row is past the last. Saying so spares two checks.
        tile[..WORDS].copy_from_slice(&words[(*row as usize * stride).min(last)..][..WORDS]);
    }
}

fn add_tile(out: &mut [FeatureHistogram], words: &[Word], stride: usize, rows: &[u32], targets: &Targets) {
    let (out, _) = out.as_chunks_mut::<WORD_FEATURES>();
    for_each_block(words, stride, rows, targets, &mut |tiles, sums| {
        for (word, histograms) in (0..TILE_WORDS).zip(out.iter_mut()) {
            for (tile, sums) in tiles.iter().zip(sums) {
                // One load and some shifts are faster than four loads.
                let (bins, sums) = (u32::from_le_bytes(tile[word]), *sums);
                for lane in 0..4 {
                    histograms[lane][usize::from((bins >> (8 * lane)) as u8)] += sums;
                }
            }
        }
    });
}

fn add_by_row(
    out: &mut [FeatureHistogram],
    words: &[Word],
    stride: usize,
    features: &[u32],
    rows: &[u32],
    targets: &Targets,
) {
    for_each_block(words, stride, rows, targets, &mut |tiles, sums| {
        let place = |feature: u32| feature as usize % size_of::<Tile>();
        let ((fours, rest), (drawn_fours, drawn_rest)) =
            (out[..features.len()].as_chunks_mut::<4>(), features.as_chunks::<4>());
        for (histograms, &[a, b, c, d]) in fours.iter_mut().zip(drawn_fours) {
            let places = [place(a), place(b), place(c), place(d)];
            for (tile, sums) in tiles.iter().zip(sums) {
                for lane in 0..4 {
                    histograms[lane][usize::from(tile.as_flattened()[places[lane]])] += *sums;
                }
            }
        }
        for (histogram, feature) in rest.iter_mut().zip(drawn_rest) {
            for (tile, sums) in tiles.iter().zip(sums) {
                histogram[usize::from(tile.as_flattened()[place(*feature)])] += *sums;
            }
        }
    });
}

fn add_by_column(out: &mut [FeatureHistogram], binned: &Binned, features: &[u32], rows: &[u32], targets: &Targets) {
    let mut sums = [Sums::ZERO; BLOCK];
    for rows in rows.chunks(BLOCK) {
        targets.gather(rows, &mut sums);
        // Where most rows share a bin, each addition waits for the one before. Four features in step hide that wait.
        let ((fours, rest), (drawn_fours, drawn_rest)) =
            (out[..features.len()].as_chunks_mut::<4>(), features.as_chunks::<4>());
        for (histograms, features) in fours.iter_mut().zip(drawn_fours) {
            let column = |lane: usize| binned.column(features[lane] as usize);
            let columns = [column(0), column(1), column(2), column(3)];
            for (row, sums) in rows.iter().zip(&sums) {
                for lane in 0..4 {
                    histograms[lane][usize::from(columns[lane][*row as usize])] += *sums;
                }
            }
        }
        for (histogram, feature) in rest.iter_mut().zip(drawn_rest) {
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
