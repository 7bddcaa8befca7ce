//! One pass over a range of cells.
//!
//! A query's weight for a cell is looked up in one small table for each term, and the terms are added or multiplied.
//! Cells are weighed a block at a time. A long pass is cut into stripes of a fixed length, whose totals are merged in
//! order, so that the sum does not depend on the threads.

use std::ops::Range;
use std::sync::Arc;

use kernelwood_learn::algebra::decay;
use kernelwood_schema::{Combine, TermKind};
use kernelwood_table::{Host, Result, parallel};
use wide::f64x2;

use super::index::{BLOCK, Index};
use super::nearness::Nearness;
use super::tally::Tally;

/// One thread takes this many cells at a time. Shorter passes don't use the pool.
/// The sums' last bits depend on it, so only this crate's tests shorten it.
const STRIPE: usize = if cfg!(test) { 2 * BLOCK } else { 1 << 20 };

/// What the totals of the stripes that await merging may take.
const WAVE_BYTES: usize = 256 << 20;

#[derive(Clone)]
pub struct Scan<'a> {
    pub index: &'a Index,
    pub cells: Range<usize>,
    pub omitted: Option<Omitted>,
    pub host: &'a dyn Host,
}

#[derive(Clone, Copy)]
pub enum Omitted {
    Row { cell: usize, target: f64 },
    Slot { term: usize, slot: usize },
}

/// Some cells, with room for a weight for each.
pub struct CellBlock<'a> {
    pub cells: Range<usize>,
    pub counts: &'a [f64],
    pub sums: &'a [f64],
    pub weights: &'a mut [f64],
    /// Room for the weights under the sum and under the product, side by side.
    pub pairs: &'a mut Vec<f64x2>,
}

impl<'a> Scan<'a> {
    pub fn new(index: &'a Index, cells: Range<usize>, host: &'a dyn Host) -> Self {
        Self { index, cells, omitted: None, host }
    }

    pub fn tally(&self, terms: &[Arc<Nearness>], combine: Combine) -> Result<Tally> {
        // With no term to go by, all rows weigh the same.
        let combine = if terms.is_empty() { Combine::Product } else { combine };
        // Numbers seldom repeat, so one `exp` for each cell is less than one for each slot of several terms.
        let numbers = terms.iter().filter(|term| term.bell.axis.kind == TermKind::Number).count();
        if numbers < 2 || combine == Combine::Sum {
            let add = |tally: &mut Tally, mut block: CellBlock| {
                block.weigh(terms, combine);
                *tally = tally.plus(block.tally(0.0));
            };
            let tally = self.fold(0, || Tally::at(0.0), add, Tally::plus)?;
            if tally.is_sound() {
                return Ok(tally);
            }
        }
        self.scaled_tally(terms, combine)
    }

    /// With the largest weight scaled to about 1.
    pub fn scaled_tally(&self, terms: &[Arc<Nearness>], combine: Combine) -> Result<Tally> {
        let add = |tally: &mut Tally, mut block: CellBlock| {
            block.find_exponents(terms, combine);
            let shift = block.weights.iter().fold(tally.shift, |least, next| if *next < least { *next } else { least });
            if shift.is_finite() {
                block.weigh_exponents(terms, combine, shift);
                *tally = tally.plus(block.tally(shift));
            }
        };
        self.fold(0, || Tally::EMPTY, add, Tally::plus)
    }

    /// Blocks and stripes have fixed borders and are merged in order, so the threads change nothing.
    pub fn fold<T: Send>(
        &self,
        bytes_each: usize,
        empty: impl Fn() -> T + Sync,
        add: impl Fn(&mut T, CellBlock) + Sync,
        merge: impl Fn(T, T) -> T,
    ) -> Result<T> {
        let of_stripe = |stripe: &Range<usize>| {
            self.host.check_cancelled()?;
            let mut total = empty();
            self.for_each_block(stripe.clone(), |block| add(&mut total, block));
            Ok(total)
        };
        if self.cells.end <= STRIPE {
            return of_stripe(&self.cells);
        }
        let (stripes, mut total): (Vec<_>, _) = (pieces(self.cells.clone(), STRIPE).collect(), empty());
        for wave in stripes.chunks((WAVE_BYTES / bytes_each.max(1)).clamp(1, 8 * rayon::current_num_threads())) {
            total = parallel::map(wave.len(), |stripe| of_stripe(&wave[stripe]))?.into_iter().fold(total, &merge);
        }
        Ok(total)
    }

    fn for_each_block(&self, cells: Range<usize>, mut visit: impl FnMut(CellBlock)) {
        let (mut weights, mut pairs) = (vec![0.0; cells.len().min(BLOCK)], Vec::new());
        let [mut all_counts, mut all_sums, mut kept_counts, mut kept_sums] = [const { Vec::new() }; 4];
        for cells in pieces(cells, BLOCK) {
            let mut counts = self.index.counts.of(cells.clone(), &mut all_counts);
            let mut sums = self.index.sums.of(cells.clone(), &mut all_sums);
            let is_elsewhere =
                |omitted: &Omitted| matches!(omitted, Omitted::Row { cell, .. } if !cells.contains(cell));
            if let Some(omitted) = self.omitted.filter(|omitted| !is_elsewhere(omitted)) {
                counts.clone_into(&mut kept_counts);
                sums.clone_into(&mut kept_sums);
                match omitted {
                    Omitted::Row { cell, target } => {
                        kept_counts[cell - cells.start] -= 1.0;
                        kept_sums[cell - cells.start] -= target;
                    }
                    Omitted::Slot { term, slot } => {
                        self.index.axes[term].slots.zip(cells.clone(), 0..BLOCK, |own, place| {
                            if own == slot {
                                (kept_counts[place], kept_sums[place]) = (0.0, 0.0);
                            }
                        });
                    }
                }
                (counts, sums) = (&kept_counts, &kept_sums);
            }
            visit(CellBlock { weights: &mut weights[..cells.len()], pairs: &mut pairs, cells, counts, sums });
        }
    }
}

/// The range, cut at every multiple of `size`.
fn pieces(range: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    let piece = move |number: usize| (number * size).max(range.start)..((number + 1) * size).min(range.end);
    (range.start / size..range.end.div_ceil(size)).map(piece).filter(|piece| !piece.is_empty())
}

impl CellBlock<'_> {
    pub fn tally(&self, shift: f64) -> Tally {
        Tally::of(shift, self.weights, self.counts, self.sums)
    }

    /// Unscaled, so they may underflow.
    pub fn weigh(&mut self, terms: &[Arc<Nearness>], combine: Combine) {
        match combine {
            Combine::Product => self.combine(terms, Nearness::weights, 1.0, |all, own| all * own),
            Combine::Sum => self.combine(terms, Nearness::weights, 0.0, |all, own| all + own),
        }
    }

    /// The same for both at once, into [`Self::pairs`].
    pub fn weigh_both(&mut self, terms: &[Arc<Nearness>]) {
        let (of_sum, of_product): (f64x2, f64x2) = (bytemuck::cast([!0_u64, 0]), bytemuck::cast([0, !0_u64]));
        self.pairs.clear();
        self.pairs.resize(self.cells.len(), f64x2::from([0.0, 1.0]));
        for term in terms {
            let table = term.weights();
            term.bell.axis.slots.zip(self.cells.clone(), self.pairs.iter_mut(), |slot, pair| {
                let own = f64x2::splat(table[slot]);
                *pair = ((*pair + own) & of_sum) | ((*pair * own) & of_product);
            });
        }
    }

    /// In place of each weight, the exponent that rules it: infinite where no row is left.
    pub fn find_exponents(&mut self, terms: &[Arc<Nearness>], combine: Combine) {
        match combine {
            Combine::Product => self.combine(terms, Nearness::exponents, 0.0, |all, own| all + own),
            Combine::Sum => self.combine(terms, Nearness::exponents, f64::INFINITY, f64::min),
        }
        for (exponent, count) in self.weights.iter_mut().zip(self.counts) {
            *exponent = if *count == 0.0 { f64::INFINITY } else { *exponent };
        }
    }

    /// Turns those exponents, none of which is below `shift`, into weights.
    pub fn weigh_exponents(&mut self, terms: &[Arc<Nearness>], combine: Combine, shift: f64) {
        match combine {
            Combine::Product => self.weights.iter_mut().for_each(|exponent| *exponent = decay(*exponent - shift)),
            Combine::Sum => {
                self.combine(terms, Nearness::exponents, 0.0, |all, own| all + decay((own - shift).max(0.0)));
            }
        }
    }

    #[inline]
    fn combine(
        &mut self,
        terms: &[Arc<Nearness>],
        table_of: fn(&Nearness) -> &[f64],
        start: f64,
        join: impl Fn(f64, f64) -> f64,
    ) {
        self.weights.fill(start);
        for term in terms {
            let (slots, table) = (&term.bell.axis.slots, table_of(term));
            slots.zip(self.cells.clone(), self.weights.iter_mut(), |slot, all| *all = join(*all, table[slot]));
        }
    }
}

#[cfg(test)]
mod tests {
    use kernelwood_learn::dataset::{Feature, Target};
    use kernelwood_learn::job::Job;
    use kernelwood_schema::{ColumnType, Kind, ModelSpec, param};
    use kernelwood_table::{Column, MemoryHost};
    use serde_json::json;

    use super::*;

    #[test]
    fn every_stripe_counts_once_on_any_threads() {
        let rows: Vec<u32> = (0..3 * STRIPE as u32 + 7).collect();
        let values: Vec<f64> = rows.iter().map(|row| f64::from(*row).sqrt()).collect();
        let column = Arc::new(Column::from_numbers(ColumnType::Number, &values));
        let (features, target, host) =
            ([Feature::new("x", column.clone())], Target::Numbers(column), MemoryHost::new([]));
        let mut spec = ModelSpec::new(Kind::Kernel);
        spec.state(param::TERMS.name, vec![json!([{"kind": "number", "column": "x", "width": 1e9}])]);
        let predict = || {
            let job = Job {
                seed: 1,
                follows_spark: false,
                is_shown: false,
                budget: 1 << 28,
                host: &host,
                share: 1.0,
                on_done: &|_| (),
            };
            let model =
                crate::fit_one(Kind::Kernel, target.dataset(&features, &rows, &host), &spec.grid_params()[0], job);
            model.unwrap().predict(&features, &[0], &host).unwrap()[0]
        };
        let [one, three] = [1, 3]
            .map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(predict));
        assert_eq!(one, three);
        // So wide a kernel weighs all rows alike.
        assert!((one - values.iter().sum::<f64>() / values.len() as f64).abs() < 1e-6);
    }
}
