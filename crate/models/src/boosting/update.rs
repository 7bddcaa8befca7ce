//! Takes a new tree's leaf values off every training row's running value.

use std::sync::atomic::{AtomicU64, Ordering};

use kernelwood_learn::dataset::BLOCK_ROWS;
use kernelwood_table::parallel::{FromOwnEnd, each, each_in_lanes};
use kernelwood_table::{Host, Result};
use kernelwood_trees::{Binned, Leaf, Tree, Walker};

/// The values of this many rows stay in a core's cache while every leaf visits them.
const ROWS_PER_UPDATE: usize = 1 << 14;

/// Takes each leaf's value off its rows' residuals, and gives the largest that is left.
pub fn subtract_leaves(residuals: &mut [f64], leaves: &[Leaf], host: &dyn Host) -> Result<f64> {
    let largest = Largest::default();
    each(FromOwnEnd(residuals.chunks_mut(ROWS_PER_UPDATE).enumerate()), |(chunk, residuals)| {
        let first = chunk * ROWS_PER_UPDATE;
        for leaf in leaves {
            let from = leaf.rows.partition_point(|row| (*row as usize) < first);
            for row in &leaf.rows[from..] {
                let Some(residual) = residuals.get_mut(*row as usize - first) else { break };
                *residual -= leaf.leaf_value;
            }
        }
        largest.note(residuals);
        host.check_cancelled()
    })?;
    Ok(largest.get())
}

/// The same where some rows took no part in growing the tree, and must be walked down it.
pub fn subtract_by_walking(residuals: &mut [f64], tree: &Tree, binned: &Binned, host: &dyn Host) -> Result<f64> {
    let largest = Largest::default();
    each_in_lanes(
        residuals.chunks_mut(BLOCK_ROWS).enumerate(),
        usize::MAX,
        Walker::new,
        |walker, (block, residuals)| {
            let bins = binned.columns_from(block * BLOCK_ROWS);
            let nodes = walker.walk(tree, bins, residuals.len(), usize::MAX);
            residuals.iter_mut().zip(nodes).for_each(|(residual, node)| *residual -= tree.leaf_value(*node));
            largest.note(residuals);
            host.check_cancelled()
        },
    )?;
    Ok(largest.get())
}

/// The largest magnitude that any thread has met. Magnitudes are in the order of their bits.
#[derive(Default)]
pub struct Largest(AtomicU64);

impl Largest {
    pub fn note(&self, values: &[f64]) {
        self.0.fetch_max(largest_magnitude(values).to_bits(), Ordering::Relaxed);
    }

    pub fn get(self) -> f64 {
        f64::from_bits(self.0.into_inner())
    }
}

fn largest_magnitude(values: &[f64]) -> f64 {
    // Independent lanes and a plain comparison, which the compiler turns into SIMD.
    let mut lanes = [0.0; 8];
    let (whole, rest) = values.as_chunks::<8>();
    for chunk in whole {
        for lane in 0..8 {
            lanes[lane] = if lanes[lane] < chunk[lane].abs() { chunk[lane].abs() } else { lanes[lane] };
        }
    }
    lanes.iter().chain(rest).fold(0.0, |largest, value| value.abs().max(largest))
}
