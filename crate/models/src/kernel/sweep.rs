//! Many queries that differ in one term, for the price of one pass: the hours of a curve, the places of a field, or
//! the widths of a search. The other terms' weights are pooled by that term's slots.

use std::sync::{Arc, OnceLock};

use kernelwood_learn::algebra::decay;
use kernelwood_schema::Combine;
use kernelwood_table::Result;
use wide::{f64x2, f64x4};

use super::nearness::Nearness;
use super::scan::{CellBlock, Scan};
use super::tally::{FAINT, Tally};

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

    /// For the sum and for the product, in one pass. It is quickest where the term's slots come in runs.
    pub fn both(scan: &Scan, term: usize, others: Vec<Arc<Nearness>>) -> Result<[Self; 2]> {
        // Rows and targets: as they are, and times each weight. Then the rows times each squared weight.
        type Sums = [f64x2; 4];
        const NOTHING: Sums = [f64x2::ZERO; 4];
        let plus = |a: Sums, b: Sums| [a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]];
        let axis = &scan.index.axes[term];
        let add = |totals: &mut Vec<Sums>, mut block: CellBlock| {
            block.weigh_both(&others);
            let (mut current, mut run) = (0, NOTHING);
            let cells = block.pairs.iter().zip(block.counts).zip(block.sums);
            axis.slots.zip(block.cells, cells, |slot, ((&pair, &count), &sum)| {
                if slot != current {
                    totals[current] = plus(totals[current], run);
                    (current, run) = (slot, NOTHING);
                }
                let (own, [of_sum, of_product]) = (f64x2::from([count, sum]), pair.to_array());
                run = plus(
                    run,
                    [
                        own,
                        own * f64x2::splat(of_sum),
                        own * f64x2::splat(of_product),
                        pair * pair * f64x2::splat(count),
                    ],
                );
            });
            totals[current] = plus(totals[current], run);
        };
        let merge = |a: Vec<Sums>, b: Vec<Sums>| a.into_iter().zip(b).map(|(a, b)| plus(a, b)).collect();
        let totals =
            scan.fold(size_of::<Sums>() * axis.values.len(), || vec![NOTHING; axis.values.len()], add, merge)?;
        let pools = |pick: fn([[f64; 2]; 4]) -> [f64; 4]| Pools {
            totals: totals.iter().map(|sums| pick(sums.map(f64x2::to_array)).into()).collect(),
            shifts: Vec::new(),
        };
        let of_sum = pools(|[[rows, sum], ..]| [rows, sum, rows, rows]);
        let of_product = pools(|[[rows, _], _, [weight, sum], [_, squares]]| [weight, sum, squares, rows]);
        let [_, [weight, sum], _, [squares, _]] = totals.iter().copied().fold(NOTHING, plus).map(f64x2::to_array);
        let addend = match (Tally { shift: 0.0, weight, sum, squares }) {
            _ if others.is_empty() => Tally::EMPTY,
            plain if plain.is_sound() => plain,
            _ => scan.scaled_tally(&others, Combine::Sum)?,
        };
        let sweep = |factors, addend, pools| Self { term, factors, addend, pools, scaled: OnceLock::new() };
        Ok([sweep(Vec::new(), addend, of_sum), sweep(others, Tally::EMPTY, of_product)])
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
        let lower = |least: &mut Vec<f64>, mut block: CellBlock| {
            block.find_exponents(&self.factors, Combine::Product);
            axis.slots.zip(block.cells, block.weights, |slot, exponent| least[slot] = least[slot].min(*exponent));
        };
        let lesser = |a: Vec<f64>, b| a.into_iter().zip(b).map(|(a, b)| a.min(b)).collect();
        let shifts =
            scan.fold(size_of::<f64>() * axis.values.len(), || vec![f64::INFINITY; axis.values.len()], lower, lesser)?;
        let totals = pool(scan, self.term, |block| {
            block.find_exponents(&self.factors, Combine::Product);
            axis.slots.zip(block.cells.clone(), block.weights.iter_mut(), |slot, own| {
                *own = if own.is_finite() { decay(*own - shifts[slot]) } else { 0.0 };
            });
        })?;
        Ok(Pools { totals, shifts })
    }
}

fn pool(scan: &Scan, term: usize, weigh: impl Fn(&mut CellBlock) + Sync) -> Result<Vec<f64x4>> {
    let axis = &scan.index.axes[term];
    let add = |totals: &mut Vec<f64x4>, mut block: CellBlock| {
        weigh(&mut block);
        let cells = block.weights.iter().zip(block.counts).zip(block.sums);
        axis.slots.zip(block.cells, cells, |slot, ((&weight, &count), &sum)| {
            totals[slot] +=
                f64x4::from([weight, weight, weight * weight, 1.0]) * f64x4::from([count, sum, count, count]);
        });
    };
    let merge = |a: Vec<f64x4>, b: Vec<f64x4>| a.into_iter().zip(b).map(|(a, b)| a + b).collect();
    scan.fold(size_of::<f64x4>() * axis.values.len(), || vec![f64x4::ZERO; axis.values.len()], add, merge)
}

/// Slot after slot, so that those of later rows, which are empty, change no bit.
fn mix(shift: f64, totals: &[f64x4], weights: impl Iterator<Item = f64>) -> Tally {
    let weighed = totals.iter().zip(weights).map(|(totals, own)| *totals * f64x4::from([own, own, own * own, 0.0]));
    let [weight, sum, squares, _] = weighed.fold(f64x4::ZERO, |all, next| all + next).to_array();
    Tally { shift, weight, sum, squares }
}
