//! Trees and their bins as a model.

use std::sync::Arc;

use kernelwood_schema::Notice;
use rayon::prelude::*;

use super::binned::{BinColumns, assign_rows};
use super::{Bins, Tree, Walker};
use crate::fit::{Model, pooling_notice};
use crate::prepare::Feature;
use crate::{Host, Result};

/// A block's bins stay in the second-level cache while every tree walks them.
const BLOCK_BYTES: usize = 256 << 10;

#[derive(Clone, Copy)]
pub enum Combine {
    Average,
    AddTo(f64),
}

/// The first `count` of some trees, read to at most `depth`. A grid's models share their trees.
pub struct Ensemble {
    pub bins: Arc<[Bins]>,
    pub trees: Arc<[Tree]>,
    pub count: usize,
    pub depth: usize,
    pub combine: Combine,
}

impl Model for Ensemble {
    fn predict(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<f64>> {
        let (start, divisor) = match self.combine {
            Combine::Average => (0.0, self.count as f64),
            Combine::AddTo(start) => (start, 1.0),
        };
        let mut predictions = vec![start; rows.len()];
        let block_rows = (rows.len() / (4 * rayon::current_num_threads())).min(BLOCK_BYTES / features.len());
        // Not a power of two, which would put every feature's bins in the same sets of the cache.
        let block_rows = block_rows.clamp(1024, Walker::MOST_ROWS) - 64;
        let scratch = || (Box::new(Walker::new()), vec![0; features.len() * block_rows]);
        let blocks = predictions.par_chunks_mut(block_rows).zip(rows.par_chunks(block_rows));
        blocks.try_for_each_init(scratch, |(walker, block), (predictions, rows)| {
            for ((feature, bins), out) in features.iter().zip(&*self.bins).zip(block.chunks_mut(block_rows)) {
                assign_rows(feature, bins, rows, out);
            }
            for tree in &self.trees[..self.count] {
                let answers =
                    walker.answers(tree, BinColumns { bins: block, stride: block_rows }, rows.len(), self.depth);
                predictions.iter_mut().zip(answers).for_each(|(prediction, answer)| *prediction += answer);
                host.check_cancelled()?;
            }
            predictions.iter_mut().for_each(|prediction| *prediction /= divisor);
            Ok(())
        })?;
        Ok(predictions)
    }

    fn bytes(&self) -> usize {
        self.trees.iter().map(Tree::bytes).chain(self.bins.iter().map(Bins::bytes)).sum()
    }

    fn ensemble(&self) -> Option<&Ensemble> {
        Some(self)
    }

    fn notices(&self, features: &[Feature]) -> Vec<Notice> {
        let notice = |(feature, bins): (&Feature, &Bins)| match bins {
            Bins::Levels(groups) => pooling_notice(feature, groups),
            Bins::Cuts { .. } => None,
        };
        let is_flat = self.trees[..self.count].iter().all(|tree| tree.node_count() == 1);
        let why = "No tree found a split, so every row gets the same answer. With few rows, lower min_leaf_rows.";
        let flat = (is_flat && self.depth > 0).then(|| Notice::new("no_splits", why));
        features.iter().zip(&*self.bins).filter_map(notice).chain(flat).collect()
    }
}
