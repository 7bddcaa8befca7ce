//! Where the weight of one prediction lies.

use std::sync::Arc;

use kernelwood_schema::{Combine, FAR_WIDTHS};
use kernelwood_table::Result;
use wide::f64x2;

use super::nearness::Nearness;
use super::scan::{CellBlock, Scan};
use super::tally::Tally;

pub struct Anatomy {
    pub tally: Tally,
    /// The weight that is far away in each of the index's terms.
    pub far: Vec<f64>,
    /// The weight of one row of a cell, and the cell. Heaviest first, and on a tie the earliest.
    pub heaviest: Vec<(f64, usize)>,
}

/// Two weighings' anatomies, side by side.
#[derive(Clone)]
struct Findings {
    /// The rows, and the sum of their targets.
    plain: f64x2,
    /// As in a [`Tally`].
    weight: f64x2,
    sum: f64x2,
    squares: f64x2,
    far: Vec<f64x2>,
    heaviest: [Vec<(f64, usize)>; 2],
    /// What a cell must outweigh to be among them.
    bars: [f64; 2],
}

impl Anatomy {
    /// The rows' plain mean, and the anatomies of the sum and the product. One pass finds them, unless weights
    /// underflow.
    pub fn both(scan: &Scan, terms: &[Arc<Nearness>], wanted: usize) -> Result<(Option<f64>, [Self; 2])> {
        let plain = Findings::of(scan, terms, wanted, |block| {
            block.weigh_both(terms);
            // With no term to go by, all rows weigh the same.
            block.pairs.iter_mut().take_while(|_| terms.is_empty()).for_each(|pair| *pair = f64x2::ONE);
        })?;
        let [rows, sum] = plain.plain.to_array();
        let anatomy = |lane: usize, combine: Combine| -> Result<Self> {
            let unscaled = plain.anatomy(lane, 0.0);
            if unscaled.tally.is_sound() || rows == 0.0 {
                return Ok(unscaled);
            }
            let shift = scan.scaled_tally(terms, combine)?.shift;
            let scaled = Findings::of(scan, terms, wanted, |block| {
                block.find_exponents(terms, combine);
                block.weigh_exponents(terms, combine, shift);
                block.pairs.clear();
                block.pairs.extend(block.weights.iter().map(|weight| f64x2::splat(*weight)));
            })?;
            Ok(scaled.anatomy(0, shift))
        };
        Ok(((rows > 0.0).then(|| sum / rows), [anatomy(0, Combine::Sum)?, anatomy(1, Combine::Product)?]))
    }
}

impl Findings {
    fn of(scan: &Scan, terms: &[Arc<Nearness>], wanted: usize, weigh: impl Fn(&mut CellBlock) + Sync) -> Result<Self> {
        let [plain, weight, sum, squares] = [f64x2::ZERO; 4];
        let far = vec![f64x2::ZERO; scan.index.axes.len()];
        let empty = Self { plain, weight, sum, squares, far, heaviest: Default::default(), bars: [0.0; 2] };
        let add = |all: &mut Self, mut block: CellBlock| {
            weigh(&mut block);
            all.add(block, terms, wanted);
        };
        let merge = |mut all: Self, next: Self| {
            (all.plain, all.weight) = (all.plain + next.plain, all.weight + next.weight);
            (all.sum, all.squares) = (all.sum + next.sum, all.squares + next.squares);
            all.far.iter_mut().zip(next.far).for_each(|(all, next)| *all += next);
            all.heaviest.iter_mut().zip(next.heaviest).for_each(|(all, next)| all.extend(next));
            all
        };
        let mut all = scan.fold(0, || empty.clone(), add, merge)?;
        (0..2).for_each(|lane| all.keep_heaviest(lane, wanted));
        Ok(all)
    }

    fn add(&mut self, block: CellBlock, terms: &[Arc<Nearness>], wanted: usize) {
        let (mut plain, mut most) = (f64x2::ZERO, f64x2::ZERO);
        let (mut weight, mut sum, mut squares) = (f64x2::ZERO, f64x2::ZERO, f64x2::ZERO);
        for ((&pair, &count), &targets) in block.pairs.iter().zip(block.counts).zip(block.sums) {
            plain += f64x2::from([count, targets]);
            let weighed = pair * f64x2::splat(count);
            (weight, sum, squares) = (weight + weighed, sum + pair * f64x2::splat(targets), squares + weighed * pair);
            most = most.fast_max(pair);
        }
        (self.plain, self.weight) = (self.plain + plain, self.weight + weight);
        (self.sum, self.squares) = (self.sum + sum, self.squares + squares);
        for lane in 0..2 {
            let cells = if most.as_array()[lane] > self.bars[lane] { block.cells.clone() } else { 0..0 };
            for (cell, weight) in cells.zip(block.pairs.iter().map(|pair| pair.as_array()[lane])) {
                if weight > self.bars[lane] {
                    self.heaviest[lane].push((weight, cell));
                    if self.heaviest[lane].len() > 2 * wanted {
                        self.keep_heaviest(lane, wanted);
                    }
                }
            }
        }
        for term in terms {
            // Two sums take turns, so that an addition need not wait for the one before.
            let (exponents, mut far) = (term.exponents(), (f64x2::ZERO, f64x2::ZERO));
            term.bell.axis.slots.zip(
                block.cells.clone(),
                block.pairs.iter().zip(block.counts),
                |slot, (pair, count)| {
                    let is_far = f64x2::splat(exponents[slot]).simd_gt(f64x2::splat(FAR_WIDTHS * FAR_WIDTHS));
                    far = (far.1, far.0 + ((*pair * f64x2::splat(*count)) & is_far));
                },
            );
            self.far[term.bell.term] += far.0 + far.1;
        }
    }

    fn keep_heaviest(&mut self, lane: usize, wanted: usize) {
        self.heaviest[lane].sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        self.heaviest[lane].truncate(wanted);
        self.bars[lane] = self.heaviest[lane].last().map_or(f64::INFINITY, |lightest| lightest.0);
    }

    fn anatomy(&self, lane: usize, shift: f64) -> Anatomy {
        let [weight, sum, squares] = [self.weight, self.sum, self.squares].map(|both| both.as_array()[lane]);
        let far = self.far.iter().map(|both| both.as_array()[lane]).collect();
        Anatomy { tally: Tally { shift, weight, sum, squares }, far, heaviest: self.heaviest[lane].clone() }
    }
}
