//! The best split of a node on one feature, by squared error or, with hessians, by the second-order gain.
//!
//! It goes through the occupied bins in order, keeping the sums of the left side; the right side's are the total minus
//! those. Each cut is tried with the missing values on either side. A category's levels are first sorted by their mean
//! target, and then cut like a number.

use std::ops::Range;

use kernelwood_learn::encode::{BINS, MISSING};
use kernelwood_table::random::Seed;

use super::histogram::Occupied;
use super::targets::Sums;
use super::tree::{BinSet, Rule};

#[derive(Clone, Copy)]
pub struct Split {
    pub gain: f64,
    pub feature: u32,
    pub rule: Rule,
    pub left: Sums,
}

impl Split {
    /// The rule that parts a node's `lower` bins from its `upper` ones, and the sums of the rows that it sends left.
    /// `of_lower` includes the rows with missing values if that side takes them; `takes_missing` is `None` if there are
    /// none, and `missing` is their weight.
    #[inline]
    pub fn rule(
        is_category: bool,
        (lower, upper): (&[u8], &[u8]),
        (takes_missing, missing): (Option<bool>, f64),
        of_lower: Sums,
        total: Sums,
    ) -> (Rule, Sums) {
        let missing_left = takes_missing.unwrap_or(2.0 * of_lower.as_array()[1] >= total.as_array()[1]);
        if !is_category {
            let bin = if upper.is_empty() { MISSING - 1 } else { lower[lower.len() - 1] };
            return (Rule::UpTo { bin, missing_left }, of_lower);
        }
        // The set is the side without missing values. A level that training never saw goes with most rows that have one.
        let (own, sums) = if missing_left { (upper, total - of_lower) } else { (lower, of_lower) };
        let takes_unseen = takes_missing.is_some() && 2.0 * sums.as_array()[1] > total.as_array()[1] - missing;
        (Rule::Among(if takes_unseen { BinSet::of(own).with_unseen() } else { BinSet::of(own) }), sums)
    }
}

#[derive(Clone, Copy)]
pub struct Splitter {
    /// Both are in the steps that [`Sums`] count weight in.
    pub min_leaf_weight: f64,
    pub lambda: f64,
    pub cuts: CutDraw,
}

/// A node's seed, if its cuts are random.
#[derive(Clone, Copy)]
pub struct CutDraw(pub Option<Seed>);

impl CutDraw {
    /// Which of a feature's `places` may be cut at: all, or a random one.
    #[inline]
    pub fn among(self, feature: u32, places: usize) -> Range<usize> {
        match self.0 {
            Some(seed) if places > 0 => {
                let place = seed.child(feature as usize).draws().below(places);
                place..place + 1
            }
            _ => 0..places,
        }
    }
}

/// A cut after the occupied bin at `place`.
#[derive(Clone, Copy)]
struct Cut {
    gain: f64,
    place: usize,
    takes_missing: bool,
}

impl Splitter {
    /// The fall in squared error, or 0 if a side would be too small. Swapping the sides changes no bit.
    #[inline]
    pub fn gain(self, left: Sums, total: Sums) -> f64 {
        let ([left_sum, left_rows], [sum, rows]) = (left.to_array(), total.to_array());
        let [right_sum, right_rows] = (total - left).to_array();
        if left_rows < self.min_leaf_weight || right_rows < self.min_leaf_weight {
            0.0
        } else if self.lambda == 0.0 {
            // In this form equal means give exactly 0, so rounding never splits a pure node.
            let difference = left_sum * right_rows - right_sum * left_rows;
            difference * difference / (left_rows * right_rows * rows)
        } else {
            let score = |sum: f64, rows: f64| sum * sum / (rows + self.lambda);
            score(left_sum, left_rows) + score(right_sum, right_rows) - score(sum, rows)
        }
    }

    /// Replaces `best` only with a greater gain, so a tie goes to the first feature and the lowest cut.
    pub fn improve(self, best: &mut Option<Split>, feature: u32, is_category: bool, bins: &mut Occupied, total: Sums) {
        if is_category {
            order_by_mean(bins);
        }
        let Some(cut) = self.best_cut(feature, bins, total, best.as_ref().map_or(0.0, |best| best.gain)) else {
            return;
        };
        let missing = if cut.takes_missing { bins.missing } else { Sums::ZERO };
        let left = bins.sums[..=cut.place].iter().fold(missing, |left, sums| left + *sums);
        let takes_missing = (bins.missing.as_array()[1] > 0.0).then_some(cut.takes_missing);
        let (rule, left) = Split::rule(
            is_category,
            bins.bins[..bins.len].split_at(cut.place + 1),
            (takes_missing, bins.missing.as_array()[1]),
            left,
            total,
        );
        *best = Some(Split { gain: cut.gain, feature, rule, left });
    }

    fn best_cut(self, feature: u32, bins: &Occupied, total: Sums, to_beat: f64) -> Option<Cut> {
        let has_missing = bins.missing.as_array()[1] > 0.0;
        let mut best = Cut { gain: to_beat, place: 0, takes_missing: false };

        // Only with missing values does a cut after the last bin leave anything on the right.
        let places = if has_missing { bins.len } else { bins.len.saturating_sub(1) };
        let places = self.cuts.among(feature, places);
        let mut left = bins.sums[..places.start].iter().fold(Sums::ZERO, |left, sums| left + *sums);
        for (place, sums) in places.clone().zip(&bins.sums[places]) {
            left += *sums;
            let mut cut = Cut { gain: self.gain(left, total), place, takes_missing: false };
            if has_missing {
                let gain = self.gain(left + bins.missing, total);
                if gain > cut.gain {
                    cut = Cut { gain, place, takes_missing: true };
                }
            }
            if cut.gain > best.gain {
                best = cut;
            }
        }
        (best.gain > to_beat).then_some(best)
    }
}

/// With levels in the order of their means, the best of all subsets is a prefix (Fisher, 1958).
fn order_by_mean(bins: &mut Occupied) {
    // Most nodes have few levels, and should not pay for clearing room for all.
    if bins.len <= 16 { order_in::<16>(bins) } else { order_in::<BINS>(bins) }
}

fn order_in<const ROOM: usize>(bins: &mut Occupied) {
    let mut levels = [(0.0, 0, Sums::ZERO); ROOM];
    let levels = &mut levels[..bins.len];
    for (level, (bin, sums)) in levels.iter_mut().zip(bins.bins.iter().zip(&bins.sums)) {
        let [sum, rows] = sums.to_array();
        *level = (sum / rows, *bin, *sums);
    }
    levels.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    for (place, (_, bin, sums)) in levels.iter().enumerate() {
        (bins.bins[place], bins.sums[place]) = (*bin, *sums);
    }
}
