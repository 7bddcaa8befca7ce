//! LIBSVM's sequential minimal optimisation (Fan, Chen and Lin, 2005), for a Gaussian kernel.
//!
//! It maximises `Σ aim × weight − weightᵀ K weight / 2`, where the weights sum to 0 and each lies within its bounds.

use kernelwood_learn::algebra::{decay, squared_distance};
use kernelwood_table::parallel::each;
use kernelwood_table::watch::unwatched;
use kernelwood_table::{Host, Result};

/// How far from optimal the worst pair may be, as in scikit-learn.
const TOLERANCE: f64 = 1e-3;
const LEAST_CURVATURE: f64 = 1e-12;
const FEWEST_STEPS: usize = 200_000;
const STEPS_PER_VARIABLE: usize = 100;
const CELLS_PER_TASK: usize = 1 << 16;

#[derive(Clone, Copy)]
pub struct Variable {
    pub aim: f64,
    pub least: f64,
    pub most: f64,
}

pub struct Solution {
    /// One for each point.
    pub weights: Vec<f64>,
    pub bias: f64,
    /// For each of the first variables, the decision at its point.
    pub decisions: Vec<f64>,
    pub has_converged: bool,
}

/// The kernel between some points. Its rows are kept within a budget, as `f32`.
pub struct Gram<'a> {
    points: Vec<&'a [f64]>,
    gamma: f64,
    rows: Vec<Vec<f32>>,
    /// The points whose rows are kept, oldest first.
    kept: std::collections::VecDeque<usize>,
    most_kept: usize,
}

impl<'a> Gram<'a> {
    pub fn new(points: Vec<&'a [f64]>, gamma: f64, budget: usize) -> Self {
        let (rows, most_kept) = (vec![Vec::new(); points.len()], (budget / (4 * points.len())).max(3));
        Self { points, gamma, rows, kept: Default::default(), most_kept }
    }

    /// Makes one point's row, and keeps that of `spared`.
    fn make(&mut self, point: usize, spared: usize) {
        if !self.rows[point].is_empty() {
            return;
        }
        let mut row = Vec::new();
        if self.kept.len() == self.most_kept {
            self.kept.rotate_left(usize::from(self.kept[0] == spared));
            row = self.kept.pop_front().map(|oldest| std::mem::take(&mut self.rows[oldest])).unwrap_or_default();
        }
        row.resize(self.points.len(), 0.0);
        let (own, gamma) = (self.points[point], self.gamma);
        let stretch = CELLS_PER_TASK / (own.len() + 32) + 1;
        let fill = |(cells, others): (&mut [f32], &[&[f64]])| {
            cells
                .iter_mut()
                .zip(others)
                .for_each(|(cell, other)| *cell = decay(gamma * squared_distance(own, other)) as f32);
            Ok(())
        };
        unwatched(|_| each(row.chunks_mut(stretch).zip(self.points.chunks(stretch)), fill));
        self.rows[point] = row;
        self.kept.push_back(point);
    }
}

/// The variables go through the points once, or for regression twice.
pub fn solve(gram: &mut Gram, variables: &[Variable], host: &dyn Host) -> Result<Solution> {
    let points = gram.points.len();
    let mut weights = vec![0.0; variables.len()];
    let mut slopes: Vec<f64> = variables.iter().map(|variable| variable.aim).collect();
    let mut has_converged = false;
    for _ in 0..FEWEST_STEPS.max(STEPS_PER_VARIABLE * variables.len()) {
        host.check_cancelled()?;
        let Some((rising, falling)) = choose_pair(gram, variables, &weights, &slopes) else {
            has_converged = true;
            break;
        };
        gram.make(falling % points, rising % points);
        let (up, down) = (&gram.rows[rising % points], &gram.rows[falling % points]);
        let rooms = [variables[rising].most - weights[rising], weights[falling] - variables[falling].least];
        let step = ((slopes[rising] - slopes[falling]) / curvature(up[falling % points])).min(rooms[0]).min(rooms[1]);
        weights[rising] = if step == rooms[0] { variables[rising].most } else { weights[rising] + step };
        weights[falling] = if step == rooms[1] { variables[falling].least } else { weights[falling] - step };
        for slopes in slopes.chunks_mut(points) {
            for ((slope, up), down) in slopes.iter_mut().zip(up).zip(down) {
                *slope -= step * (f64::from(*up) - f64::from(*down));
            }
        }
    }
    let bias = bias(variables, &weights, &slopes);
    let decisions = (0..points).map(|at| variables[at].aim - slopes[at] + bias).collect();
    let weights = (0..points).map(|point| weights[point..].iter().step_by(points).sum()).collect();
    Ok(Solution { weights, bias, decisions, has_converged })
}

fn curvature(kernel: f32) -> f64 {
    (2.0 - 2.0 * f64::from(kernel)).max(LEAST_CURVATURE)
}

/// The weight that would gain most by rising, and the one whose fall beside it gains most. `None` at the optimum.
fn choose_pair(gram: &mut Gram, variables: &[Variable], weights: &[f64], slopes: &[f64]) -> Option<(usize, usize)> {
    let points = gram.points.len();
    let (mut rising, mut steepest) = (None, f64::NEG_INFINITY);
    for (at, ((variable, weight), slope)) in variables.iter().zip(weights).zip(slopes).enumerate() {
        if *slope >= steepest && *weight < variable.most {
            (rising, steepest) = (Some(at), *slope);
        }
    }
    let rising = rising?;
    gram.make(rising % points, rising % points);
    let kernels = gram.rows[rising % points].iter().cycle();
    let (mut falling, mut best, mut widest) = (0, 0.0, 0.0);
    for (at, (((variable, weight), slope), kernel)) in
        variables.iter().zip(weights).zip(slopes).zip(kernels).enumerate()
    {
        let gap = steepest - slope;
        if gap > 0.0 && *weight > variable.least {
            widest = gap.max(widest);
            let gain = gap * gap / curvature(*kernel);
            if gain >= best {
                (falling, best) = (at, gain);
            }
        }
    }
    (widest >= TOLERANCE).then_some((rising, falling))
}

/// The mean slope of the weights that are within their bounds, or with none, the middle of what the others allow.
fn bias(variables: &[Variable], weights: &[f64], slopes: &[f64]) -> f64 {
    let slopes_where = |test: fn(&Variable, f64) -> bool| {
        variables
            .iter()
            .zip(weights)
            .zip(slopes)
            .filter(move |((it, weight), _)| test(it, **weight))
            .map(|(_, slope)| *slope)
    };
    let free = || slopes_where(|it, weight| it.least < weight && weight < it.most);
    match free().count() {
        0 => {
            let lower = slopes_where(|it, weight| weight < it.most).fold(f64::MIN, f64::max);
            lower.midpoint(slopes_where(|it, weight| weight > it.least).fold(f64::MAX, f64::min))
        }
        count => free().sum::<f64>() / count as f64,
    }
}
