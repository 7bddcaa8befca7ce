//! Many queries that differ in one term, for the price of one pass: the hours of a curve, the places of a field, or
//! the widths of a search. The other terms' weights are pooled by that term's slots.

use std::sync::{Arc, OnceLock};

use kernelwood_schema::Combine;
use wide::f64x4;

use super::nearness::decay;
use super::scan::Block;
use super::tally::FAINT;
use super::{Nearness, Scan, Tally};
use crate::Result;

pub struct Sweep {
    term: usize,
    /// The other terms of a product.
    factors: Vec<Arc<Nearness>>,
    /// What the other terms of a sum add.
    addend: Tally,
    pools: Pools,
    /// Made when the unscaled pools are not enough.
    scaled: OnceLock<Pools>,
}

#[derive(Clone)]
struct Pools {
    /// For each slot: weight, weight times target, squared weight, and rows.
    totals: Vec<f64x4>,
    /// Each slot's [`Tally::shift`]. Empty if they are all 0.
    shifts: Vec<f64>,
}

impl Sweep {
    pub fn new(scan: &Scan, term: usize, others: Vec<Arc<Nearness>>, combine: Combine) -> Result<Self> {
        let (factors, addend) = match combine {
            Combine::Sum if !others.is_empty() => (Vec::new(), scan.tally(&others, combine)?),
            _ => (others, Tally::EMPTY),
        };
        let totals = pool(scan, term, |block| block.weigh(&factors, Combine::Product))?;
        Ok(Self { term, factors, addend, pools: Pools { totals, shifts: Vec::new() }, scaled: OnceLock::new() })
    }

    /// `scan` is the one that it was made with. A sum's squares lack the products of its terms.
    pub fn tally(&self, scan: &Scan, own: &Nearness) -> Result<Tally> {
        let mut tally = mix(0.0, &self.pools.totals, own.weights().iter().copied());
        if !tally.is_sound() {
            let Pools { totals, shifts } = self.scaled(scan)?;
            let exponents = own.exponents().iter().zip(shifts).map(|(own, shift)| own + shift);
            let shift = exponents.clone().fold(f64::INFINITY, f64::min);
            let weights = exponents.map(|exponent| decay(exponent - shift));
            tally = if shift.is_finite() { mix(shift, totals, weights) } else { Tally::EMPTY };
        }
        Ok(tally.plus(self.addend))
    }

    /// Call this before several threads share it, or each may make the same passes.
    pub fn prepare(&self, scan: &Scan) -> Result<()> {
        self.scaled(scan).map(drop)
    }

    fn scaled(&self, scan: &Scan) -> Result<&Pools> {
        if let Some(pools) = self.scaled.get() {
            return Ok(pools);
        }
        let totals = || self.pools.totals.iter().map(|totals| totals.to_array());
        let pools = if totals().any(|[weight, _, _, rows]| rows > 0.0 && weight < FAINT) {
            self.pool_scaled(scan)?
        } else {
            let shifts = totals().map(|[.., rows]| if rows > 0.0 { 0.0 } else { f64::INFINITY }).collect();
            Pools { totals: self.pools.totals.clone(), shifts }
        };
        Ok(self.scaled.get_or_init(|| pools))
    }

    fn pool_scaled(&self, scan: &Scan) -> Result<Pools> {
        let axis = &scan.index.axes[self.term];
        let lower = |least: &mut Vec<f64>, mut block: Block| {
            block.find_exponents(&self.factors, Combine::Product);
            axis.slots.zip(block.cells, block.weights, |slot, exponent| least[slot] = least[slot].min(*exponent));
        };
        let lesser = |a: Vec<f64>, b| a.into_iter().zip(b).map(|(a, b)| a.min(b)).collect();
        let shifts = scan.fold(|| vec![f64::INFINITY; axis.values.len()], lower, lesser)?;
        let totals = pool(scan, self.term, |block| {
            block.find_exponents(&self.factors, Combine::Product);
            axis.slots.zip(block.cells.clone(), block.weights.iter_mut(), |slot, own| {
                *own = if own.is_finite() { decay(*own - shifts[slot]) } else { 0.0 };
            });
        })?;
        Ok(Pools { totals, shifts })
    }
}

fn pool(scan: &Scan, term: usize, weigh: impl Fn(&mut Block) + Sync) -> Result<Vec<f64x4>> {
    let axis = &scan.index.axes[term];
    let add = |totals: &mut Vec<f64x4>, mut block: Block| {
        weigh(&mut block);
        let cells = block.weights.iter().zip(block.counts).zip(block.sums);
        axis.slots.zip(block.cells, cells, |slot, ((&weight, &count), &sum)| {
            totals[slot] +=
                f64x4::from([weight, weight, weight * weight, 1.0]) * f64x4::from([count, sum, count, count]);
        });
    };
    let merge = |a: Vec<f64x4>, b: Vec<f64x4>| a.into_iter().zip(b).map(|(a, b)| a + b).collect();
    scan.fold(|| vec![f64x4::ZERO; axis.values.len()], add, merge)
}

/// Slot after slot, so that those of later rows, which are empty, change no bit.
fn mix(shift: f64, totals: &[f64x4], weights: impl Iterator<Item = f64>) -> Tally {
    let weighed = totals.iter().zip(weights).map(|(totals, own)| *totals * f64x4::from([own, own, own * own, 0.0]));
    let [weight, sum, squares, _] = weighed.fold(f64x4::ZERO, |all, next| all + next).to_array();
    Tally { shift, weight, sum, squares }
}
