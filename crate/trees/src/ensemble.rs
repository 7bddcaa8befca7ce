//! Trees and their bins as a model.

use std::sync::Arc;

use kernelwood_learn::algebra::probabilities;
use kernelwood_learn::dataset::{Feature, TargetKind};
use kernelwood_learn::encode::{Cuts, Encoder};
use kernelwood_schema::{Notice, ParamSpec};
use kernelwood_table::parallel::each_in_lanes;
use kernelwood_table::{Host, Result};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::bags::Bags;
use super::binned::{BinColumns, assign_rows};
use super::tree::{Tree, Walker};

/// A block's bins stay in the second-level cache while every tree walks them.
const BLOCK_BYTES: usize = 256 << 10;

/// How the trees' leaf values make a row's outputs. Model files hold it.
#[derive(Clone, Serialize, Deserialize)]
pub enum Combine {
    Average,
    AddTo(f64),
    /// A leaf value is the share of the second of two classes.
    AverageOfSecond,
    /// Nodes have the shares of this many classes.
    AverageShares(usize),
    /// The scores to start from: the log odds of the second class, or with more classes one for each. The trees add to
    /// them in turn.
    AddToScores(Vec<f64>),
    /// The trees add to the logarithm of the prediction, which starts here.
    AddToLog(f64),
}

impl Combine {
    pub fn target(&self) -> TargetKind {
        match self {
            Self::Average | Self::AddTo(_) | Self::AddToLog(_) => TargetKind::Numbers,
            Self::AverageOfSecond => TargetKind::Classes(2),
            Self::AverageShares(classes) => TargetKind::Classes(*classes),
            Self::AddToScores(starts) => TargetKind::Classes(starts.len().max(2)),
        }
    }

    /// A row's sums before any tree.
    fn starts(&self) -> Vec<f64> {
        match self {
            Self::Average | Self::AverageOfSecond => vec![0.0],
            Self::AddTo(start) | Self::AddToLog(start) => vec![*start],
            Self::AverageShares(classes) => vec![0.0; *classes],
            Self::AddToScores(starts) => starts.clone(),
        }
    }

    fn averages(&self) -> bool {
        !matches!(self, Self::AddTo(_) | Self::AddToScores(_) | Self::AddToLog(_))
    }
}

/// The first `count` of some trees, read to at most `depth`. A grid's models share their trees.
#[derive(Clone)]
pub struct Ensemble {
    pub bins: Arc<Encoder<Cuts>>,
    pub trees: Arc<[Tree]>,
    pub count: usize,
    pub depth: usize,
    pub combine: Combine,
    pub bags: Option<Arc<Bags>>,
    /// Boosting's account of what was left to it.
    pub stopping: Option<Arc<Stopping>>,
}

/// How boosting came to its rounds and its other settings.
pub struct Stopping {
    pub notice: Option<Notice>,
    pub chosen: Vec<(ParamSpec, Value)>,
}

impl Ensemble {
    /// With `bags`, the rows are those at its places, and each is left to the trees that did not draw it.
    pub fn outputs(
        &self,
        features: &[Feature],
        rows: &[u32],
        bags: Option<&Bags>,
        host: &dyn Host,
    ) -> Result<Vec<f64>> {
        let starts = self.combine.starts();
        let (width, mut sums) = (starts.len(), starts.repeat(rows.len()));
        let block_rows = (rows.len() / (4 * rayon::current_num_threads())).min(BLOCK_BYTES / features.len());
        // Not a power of two, which would put every feature's bins in the same sets of the cache.
        let block_rows = block_rows.clamp(1024, Walker::MOST_ROWS) / 64 * 64 - 64;
        let is_plain = width == 1 && !matches!(self.combine, Combine::AverageShares(_));
        let scratch = || (Box::new(Walker::new()), vec![0; features.len() * block_rows], vec![0.0; block_rows]);
        let blocks = sums.chunks_mut(block_rows * width).zip(rows.chunks(block_rows)).enumerate();
        each_in_lanes(blocks, usize::MAX, scratch, |(walker, block, voters), (number, (sums, rows))| {
            for ((feature, bins), out) in features.iter().zip(self.bins.iter()).zip(block.chunks_mut(block_rows)) {
                assign_rows(feature, bins, rows, out);
            }
            voters.fill(if bags.is_some() { 0.0 } else { self.count as f64 });
            for (index, tree) in self.trees[..self.count].iter().enumerate() {
                let nodes = walker.walk(tree, BinColumns { bins: block, stride: block_rows }, rows.len(), self.depth);
                match bags {
                    None if is_plain => {
                        sums.iter_mut().zip(nodes).for_each(|(sum, node)| *sum += tree.leaf_value(*node))
                    }
                    None => self.add(index, reached(sums, nodes, width)),
                    Some(bags) if is_plain => bags.for_each_left_out(index, number * block_rows, rows.len(), |row| {
                        voters[row] += 1.0;
                        sums[row] += tree.leaf_value(nodes[row]);
                    }),
                    Some(bags) => bags.for_each_left_out(index, number * block_rows, rows.len(), |row| {
                        voters[row] += 1.0;
                        self.add(index, reached(&mut sums[row * width..][..width], &nodes[row..=row], width));
                    }),
                }
                host.check_cancelled()?;
            }
            for (sums, voters) in sums.chunks_exact_mut(width).zip(&*voters).filter(|_| self.combine.averages()) {
                sums.iter_mut().for_each(|sum| *sum /= voters);
            }
            Ok(())
        })?;
        Ok(match &self.combine {
            Combine::AverageOfSecond => sums.into_iter().flat_map(|second| [1.0 - second, second]).collect(),
            Combine::AddToScores(_) => probabilities(sums, self.combine.target().outputs()),
            Combine::AddToLog(_) => sums.into_iter().map(libm::exp).collect(),
            _ => sums,
        })
    }

    /// Adds one tree's leaf values to the sums of the rows that reached these nodes.
    #[inline]
    fn add<'a>(&self, index: usize, reached: impl Iterator<Item = (&'a mut [f64], &'a u32)>) {
        let (tree, place) = (&self.trees[index], index % self.trees_per_round());
        match self.combine {
            Combine::AverageShares(_) => reached.for_each(|(sums, node)| {
                tree.shares(*node).iter().for_each(|(class, share)| sums[usize::from(*class)] += share);
            }),
            _ => reached.for_each(|(sums, node)| sums[place] += tree.leaf_value(*node)),
        }
    }

    pub fn trees_per_round(&self) -> usize {
        if let Combine::AddToScores(starts) = &self.combine { starts.len() } else { 1 }
    }
}

#[inline]
fn reached<'a>(sums: &'a mut [f64], nodes: &'a [u32], width: usize) -> impl Iterator<Item = (&'a mut [f64], &'a u32)> {
    sums.chunks_mut(width).zip(nodes)
}
