//! Where the weight of one prediction lies.

use std::sync::Arc;

use kernelwood_schema::{Combine, FAR_WIDTHS};

use super::scan::Block;
use super::{Nearness, Scan, Tally};
use crate::Result;
use crate::few::SortFew;

pub struct Anatomy {
    pub tally: Tally,
    /// The weight that is far away in each of the index's terms.
    pub far: Vec<f64>,
    /// The weight of one row of a cell, and the cell. Heaviest first, and on a tie the earliest.
    pub heaviest: Vec<(f64, usize)>,
    /// What a cell must outweigh to be among them.
    bar: f64,
}

impl Anatomy {
    pub fn of(scan: &Scan, terms: &[Arc<Nearness>], combine: Combine, wanted: usize) -> Result<Self> {
        let combine = if terms.is_empty() { Combine::Product } else { combine };
        let plain = Self::gather(scan, terms, wanted, 0.0, |block| block.weigh(terms, combine))?;
        if plain.tally.is_sound() {
            return Ok(plain);
        }
        let shift = scan.scaled_tally(terms, combine)?.shift;
        Self::gather(scan, terms, wanted, shift, |block| {
            block.find_exponents(terms, combine);
            block.weigh_exponents(terms, combine, shift);
        })
    }

    fn gather(
        scan: &Scan,
        terms: &[Arc<Nearness>],
        wanted: usize,
        shift: f64,
        weigh: impl Fn(&mut Block) + Sync,
    ) -> Result<Self> {
        let far = vec![0.0; scan.index.axes.len()];
        let empty = || Self { tally: Tally::at(shift), far: far.clone(), heaviest: Vec::new(), bar: 0.0 };
        let add = |all: &mut Self, mut block: Block| {
            weigh(&mut block);
            all.tally = all.tally.plus(block.tally(shift));
            for (weight, cell) in block.weights.iter().zip(block.cells.clone()) {
                if *weight > all.bar {
                    all.heaviest.push((*weight, cell));
                    if all.heaviest.len() > 2 * wanted {
                        all.keep_heaviest(wanted);
                    }
                }
            }
            for term in terms {
                let (exponents, mut far) = (term.exponents(), 0.0);
                let cells = block.weights.iter().zip(block.counts);
                term.bell.axis.slots.zip(block.cells.clone(), cells, |slot, (weight, count)| {
                    // Multiplied, since a branch here could not be foreseen.
                    far += weight * count * f64::from(u8::from(exponents[slot] > FAR_WIDTHS * FAR_WIDTHS));
                });
                all.far[term.bell.term] += far;
            }
        };
        let merge = |mut all: Self, next: Self| {
            all.tally = all.tally.plus(next.tally);
            all.far.iter_mut().zip(next.far).for_each(|(all, next)| *all += next);
            all.heaviest.extend(next.heaviest);
            all
        };
        let mut all = scan.fold(empty, add, merge)?;
        all.keep_heaviest(wanted);
        Ok(all)
    }

    fn keep_heaviest(&mut self, wanted: usize) {
        self.heaviest.sort_few_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        self.heaviest.truncate(wanted);
        self.bar = self.heaviest.last().map_or(f64::INFINITY, |lightest| lightest.0);
    }
}
