//! A fit to any number of rows under one distance: its width, its λ, its tree and its leaves.

use kernelwood_learn::algebra::squared_distance;

use kernelwood_learn::job::Job;
use kernelwood_learn::saved::require;
use kernelwood_schema::{KernelRidgeParams, KernelShape};
use kernelwood_table::parallel::{in_lanes, lanes_within};
use kernelwood_table::sort::select_number;
use kernelwood_table::{Host, Result};
use serde::{Deserialize, Serialize};

use super::distance::Distance;
use super::examples::{Examples, Judged, picked};
use super::leaf::{Kernel, Leaf, System};
use super::leaves::{Share, Tree};
use crate::held_back::{downhill, round_value};

const ROWS_FOR_WIDTH: usize = 200;
/// As steps of [`round_value`]: from 1e-6 to 100, starting at 0.1.
const LAMBDAS: std::ops::RangeInclusive<i32> = -12..=4;
const FIRST_LAMBDA: i32 = -2;
/// So many leaves choose λ, and so many give scores for the calibration.
const CHOOSING_LEAVES: usize = 2;
const JUDGING_LEAVES: usize = 8;

/// Model files hold it.
#[derive(Serialize, Deserialize)]
pub struct Fit {
    pub kernel: Kernel,
    pub lambda: f64,
    tree: Tree,
    pub leaves: Vec<Leaf>,
}

impl Fit {
    /// With some rows' leave-one-out scores. `first_lambda` is that of the fit under the plain distance.
    pub fn new(
        examples: &Examples,
        distance: &Distance,
        params: &KernelRidgeParams,
        first_lambda: Option<f64>,
        job: Job,
    ) -> Result<(Self, Judged)> {
        let Job { host, .. } = job;
        let (points, width) = (distance.stretch(&examples.points, host)?, distance.rank());
        let kernel =
            Kernel { shape: params.kernel, width: params.width.or(usual_width(&points, width, params.kernel, host)?) };
        let (tree, shares) = Tree::grow(&points, width, params.leaf_rows, host)?;
        let system = |Share { own, borrowed }: &Share| {
            let places: Vec<u32> = borrowed.iter().map(|(_, place)| *place).chain(own.iter().copied()).collect();
            let (points, targets) =
                (picked(&points, width, &places), picked(&examples.targets, examples.outputs, &places));
            System::new(
                Examples { points, width, targets, weights: picked(&examples.weights, 1, &places), ..*examples },
                own.len(),
                kernel,
                host,
            )
        };

        // The leaves that choose are spread over the tree, and their winning fits are kept.
        let choosing: Vec<usize> = match shares.len() {
            ..=CHOOSING_LEAVES => vec![0],
            _ => (0..CHOOSING_LEAVES).map(|at| (2 * at + 1) * shares.len() / (2 * CHOOSING_LEAVES)).collect(),
        };
        let systems = choosing.iter().map(|leaf| system(&shares[*leaf])).collect::<Result<Vec<_>>>()?;
        let attempt = |step: i32| {
            let solved = systems
                .iter()
                .map(|it| it.solve(params.lambda.or(round_value(step)), first_lambda.is_none(), host))
                .collect::<Result<Vec<_>>>()?;
            Ok((solved.iter().map(|(_, judged)| judged.squared_error()).sum(), solved))
        };
        // A learnt distance has seen the rows that are left out, so they would always ask for less λ than is good.
        let (start, allowed) = match LAMBDAS.into_iter().find(|step| Some(round_value(*step)) == first_lambda) {
            _ if params.lambda.stated().is_some() => (0, 0..=0),
            Some(first) => (first, first..=first),
            None => (FIRST_LAMBDA, LAMBDAS),
        };
        let (step, solved) = downhill(start, allowed, attempt)?;
        let lambda = params.lambda.or(round_value(step));
        drop(systems);

        let lanes = lanes_within(job.budget / 2, 16 * (params.leaf_rows.min(examples.len()) as u64).pow(2));
        let solve = |(): &mut (), leaf: usize| {
            let judges = first_lambda.is_none()
                && examples.are_classes
                && leaf.is_multiple_of(shares.len().div_ceil(JUDGING_LEAVES));
            let fitted = (!choosing.contains(&leaf)).then(|| system(&shares[leaf])?.solve(lambda, judges, host));
            job.advance(1.0 / shares.len() as f64).and(fitted.transpose())
        };
        let (mut chosen, mut leaves, mut all) = (solved.into_iter(), Vec::new(), Judged::default());
        for (leaf, judged) in
            in_lanes(shares.len(), lanes, || (), solve)?.into_iter().filter_map(|it| it.or_else(|| chosen.next()))
        {
            leaves.push(leaf);
            all.scores.extend(judged.scores);
            all.targets.extend(judged.targets);
            all.weights.extend(judged.weights);
        }
        Ok((Self { kernel, lambda, tree, leaves }, all))
    }

    /// Of points that are stretched already.
    pub fn predict(&self, points: &[f64], host: &dyn Host) -> Result<Vec<f64>> {
        let (width, outputs) = (self.leaves[0].points.len() / self.leaves[0].rows(), self.leaves[0].means.len());
        let mut places = vec![Vec::new(); self.leaves.len()];
        points.chunks_exact(width).zip(0..).for_each(|(point, place)| places[self.tree.leaf_of(point)].push(place));
        let mut all = vec![0.0; points.len() / width * outputs];
        for (leaf, places) in self.leaves.iter().zip(&places).filter(|(_, places)| !places.is_empty()) {
            let scores = leaf.predict(self.kernel, &picked(points, width, places), host)?;
            for (place, scores) in places.iter().zip(scores.chunks_exact(outputs)) {
                all[*place as usize * outputs..][..outputs].copy_from_slice(scores);
            }
        }
        Ok(all)
    }

    /// For one from a file.
    pub fn check(&self, width: usize, outputs: usize) -> Result<()> {
        let is_sound = |leaf: &Leaf| {
            let rows = leaf.points.len() / width;
            rows > 0
                && [leaf.points.len(), leaf.weights.len(), leaf.means.len()] == [rows * width, rows * outputs, outputs]
        };
        require(self.leaves.iter().all(is_sound))?;
        self.tree.check(width, self.leaves.len())
    }
}

/// A few times the median distance between different points. So wide a Laplace kernel still has its sharp peak, and
/// also follows a trend across the whole table.
fn usual_width(points: &[f64], width: usize, shape: KernelShape, host: &dyn Host) -> Result<f64> {
    let sample: Vec<&[f64]> = points.chunks_exact(width).take(ROWS_FOR_WIDTH).collect();
    let pairs = (0..sample.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let mut squares: Vec<f64> =
        pairs.map(|(a, b)| squared_distance(sample[a], sample[b])).filter(|it| it.is_normal()).collect();
    if squares.is_empty() {
        return Ok(1.0);
    }
    let middle = squares.len() / 2;
    select_number(&mut squares, middle, host)?;
    Ok(squares[middle].sqrt() * if shape == KernelShape::Laplace { 5.0 } else { 2.5 })
}
