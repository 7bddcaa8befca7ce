//! Takes a new tree's answers off every training row's running value.

use rayon::prelude::*;

use crate::fit::trees::{Binned, Leaf, Tree, Walker};
use crate::prepare::BLOCK_ROWS;
use crate::unrolled::unrolled;

/// The values of this many rows stay in a core's cache while every leaf visits them.
const ROWS_PER_UPDATE: usize = 1 << 14;

/// Takes each leaf's answer off its rows' residuals, and gives the largest that is left.
pub fn subtract_leaves(residuals: &mut [f64], leaves: &[Leaf]) -> f64 {
    let update = |(chunk, residuals): (usize, &mut [f64])| {
        let first = chunk * ROWS_PER_UPDATE;
        for leaf in leaves {
            let from = leaf.rows.partition_point(|row| (*row as usize) < first);
            for row in &leaf.rows[from..] {
                let Some(residual) = residuals.get_mut(*row as usize - first) else { break };
                *residual -= leaf.answer;
            }
        }
        largest_magnitude(residuals)
    };
    residuals.par_chunks_mut(ROWS_PER_UPDATE).enumerate().map(update).reduce(|| 0.0, f64::max)
}

/// The same where some rows took no part in growing the tree, and must be walked down it.
pub fn subtract_answers(residuals: &mut [f64], tree: &Tree, binned: &Binned) -> f64 {
    let update = |walker: &mut Walker, (block, residuals): (usize, &mut [f64])| {
        let bins = binned.columns_from(block * BLOCK_ROWS);
        let nodes = walker.walk(tree, bins, residuals.len(), usize::MAX);
        residuals.iter_mut().zip(nodes).for_each(|(residual, node)| *residual -= tree.answer(*node));
        largest_magnitude(residuals)
    };
    residuals.par_chunks_mut(BLOCK_ROWS).enumerate().map_init(Walker::new, update).reduce(|| 0.0, f64::max)
}

pub fn largest_magnitude(values: &[f64]) -> f64 {
    // Independent lanes and a plain comparison, which the compiler turns into SIMD.
    let mut lanes = [0.0; 8];
    let (whole, rest) = values.as_chunks::<8>();
    for chunk in whole {
        unrolled!(lane in [0, 1, 2, 3, 4, 5, 6, 7] => {
            lanes[lane] = if lanes[lane] < chunk[lane].abs() { chunk[lane].abs() } else { lanes[lane] }
        });
    }
    lanes.iter().chain(rest).fold(0.0, |largest, value| value.abs().max(largest))
}
