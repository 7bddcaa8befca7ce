//! Gradient boosting with squared error, in LightGBM's style or Spark's.

use std::sync::Arc;

use kernelwood_schema::Params;
use rayon::prelude::*;

use super::trees::{
    Binned, Combine, Ensemble, FeatureDraw, Grid, Grower, Leaf, Limits, Targets, Tree, Walker, for_each_family,
    share_of,
};
use super::{Deliver, Job, Learner, group_apart_from};
use crate::Result;
use crate::prepare::{BLOCK_ROWS, Sample};
use crate::random::{Purpose, Seed};

/// A shorter run is the start of a longer one.
/// Scaling keeps the order of a feature's values, so it changes no tree.
const NESTED: &[&str] = &["trees", "scale"];
/// The residuals of this many rows stay in a core's cache while every leaf visits them.
const ROWS_PER_UPDATE: usize = 1 << 14;

pub struct Boosting;

impl Learner for Boosting {
    fn fit(&self, sample: Sample, points: &[Params], job: Job, deliver: Deliver) -> Result<()> {
        for_each_family(self, sample, points, NESTED, job, |binned, family, job| {
            let (start, trees) = boost(sample, binned, &points[family[0]], most_trees(points, family), job)?;
            let trees: Arc<[Tree]> = trees.into();
            family.iter().try_for_each(|&index| {
                let (bins, trees, count) = (binned.bins.clone(), trees.clone(), points[index].count("trees"));
                deliver(
                    index,
                    Arc::new(Ensemble { bins, trees, count, depth: usize::MAX, combine: Combine::AddTo(start) }),
                )
            })
        })
    }

    fn effort(&self, points: &[Params]) -> f64 {
        let families = group_apart_from(points, 0..points.len(), NESTED);
        families.iter().map(|family| 5.0 + 4.0 * most_trees(points, family) as f64).sum()
    }

    fn peak_bytes(&self, sample: Sample, params: &Params) -> u64 {
        super::trees::peak_bytes(sample, params.count("trees"), Limits::of(params))
    }
}

fn most_trees(points: &[Params], family: &[usize]) -> usize {
    family.iter().map(|index| points[*index].count("trees")).fold(0, usize::max)
}

/// The value that predictions start from, and the trees whose answers are added to it.
fn boost(sample: Sample, binned: &Binned, params: &Params, count: usize, job: Job) -> Result<(f64, Vec<Tree>)> {
    let rows = sample.rows.len();
    let (rate, is_spark_style) = (params.number("learning_rate"), params.flag("spark_style"));
    let drawn = share_of(rows, params.number("subsample"));
    let mean = sample.target_mean();
    let start = if is_spark_style { 0.0 } else { mean };

    let mut residuals = sample.targets();
    let mut largest = residuals.iter().fold(0.0, |largest: f64, target| largest.max((target - mean).abs()));
    residuals.iter_mut().for_each(|residual| *residual -= start);

    let mut grower = Grower::new(binned, Limits::of(params), job.host).keeping_leaves();
    let mut is_drawn = Vec::new();
    let mut trees = Vec::with_capacity(count);
    for index in 0..count {
        // Spark's first tree fits the target itself, and its loss is not halved, which doubles the gradient.
        let (centre, weight) = match (is_spark_style, index) {
            (true, 0) => (mean, 1.0),
            (true, _) => (0.0, 2.0 * rate),
            (false, _) => (0.0, rate),
        };
        let repeats = (drawn < rows).then(|| {
            is_drawn.clear();
            is_drawn
                .extend(Seed::new(job.seed, Purpose::TreeRows).child(index).draws().choose(drawn, rows).map(u8::from));
            &is_drawn[..]
        });
        let targets = Targets { values: &residuals, repeats, grid: Grid::new(centre, largest, drawn) };
        let tree = grower.grow(&targets, FeatureDraw::all(), weight)?;
        largest = if drawn < rows {
            subtract_answers(&mut residuals, &tree, binned)
        } else {
            subtract_leaves(&mut residuals, &grower.leaves())
        };
        trees.push(tree);
        job.advance(1.0 / count as f64)?;
    }
    Ok((start, trees))
}

/// Takes each leaf's answer off its rows' residuals, and gives the largest that is left.
fn subtract_leaves(residuals: &mut [f64], leaves: &[Leaf]) -> f64 {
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
fn subtract_answers(residuals: &mut [f64], tree: &Tree, binned: &Binned) -> f64 {
    let update = |walker: &mut Walker, (block, residuals): (usize, &mut [f64])| {
        let bins = binned.columns_from(block * BLOCK_ROWS);
        let answers = walker.answers(tree, bins, residuals.len(), usize::MAX);
        residuals.iter_mut().zip(answers).for_each(|(residual, answer)| *residual -= answer);
        largest_magnitude(residuals)
    };
    residuals.par_chunks_mut(BLOCK_ROWS).enumerate().map_init(Walker::new, update).reduce(|| 0.0, f64::max)
}

fn largest_magnitude(values: &[f64]) -> f64 {
    // Independent lanes and a plain comparison, which the compiler turns into SIMD.
    let mut lanes = [0.0; 8];
    let (whole, rest) = values.as_chunks::<8>();
    for chunk in whole {
        for (lane, value) in lanes.iter_mut().zip(chunk) {
            *lane = if *lane < value.abs() { value.abs() } else { *lane };
        }
    }
    lanes.iter().chain(rest).fold(0.0, |largest, value| value.abs().max(largest))
}
