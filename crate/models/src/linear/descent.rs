//! Minimises a smooth convex function plus a lasso penalty: by Newton's method where that is affordable and there is
//! no lasso, and otherwise by OWL-QN (Andrew and Gao, 2007), which is L-BFGS kept within one orthant at a time.

use std::collections::VecDeque;

use kernelwood_learn::algebra::{Matrix, dot, least_norm};
use kernelwood_table::{Host, Result};

const MOST_NEWTON_STEPS: usize = 60;
const MOST_QUASI_STEPS: usize = 600;
const MOST_HALVINGS: usize = 60;
const REMEMBERED_STEPS: usize = 12;
/// The gradient at which it stops, and the one that is good enough if it can't get there.
const SETTLED: f64 = 1e-10;
const NEARLY_SETTLED: f64 = 1e-5;

pub trait Objective {
    fn at(&self, point: &[f64], with_curvature: bool) -> Result<Local>;
}

pub struct Local {
    pub value: f64,
    pub gradient: Vec<f64>,
    pub curvature: Option<Matrix>,
}

pub enum Ending {
    Settled,
    /// The slope has vanished, but only because the least value lies infinitely far away.
    Receding,
    Unsettled,
}

pub fn peak_bytes(coefficients: usize) -> u64 {
    coefficients as u64 * 8 * (2 * REMEMBERED_STEPS as u64 + 24)
}

/// `lasso` has each coordinate's penalty.
pub fn descend(
    objective: &dyn Objective,
    point: &mut Vec<f64>,
    lasso: &[f64],
    may_use_newton: bool,
    host: &dyn Host,
) -> Result<Ending> {
    let is_newton = may_use_newton && lasso.iter().all(|penalty| *penalty == 0.0);
    let penalty = |point: &[f64]| point.iter().zip(lasso).map(|(value, lasso)| lasso * value.abs()).sum::<f64>();
    let (mut here, mut history, mut stalls) = (objective.at(point, is_newton)?, History::default(), 0);
    for _ in 0..if is_newton { MOST_NEWTON_STEPS } else { MOST_QUASI_STEPS } {
        let downhill = steepest_descent(point, &here.gradient, lasso);
        let mut direction = match &here.curvature {
            Some(curvature) => least_norm(&|a, b| curvature[a][b], &downhill, host)?,
            None => history.scaled(&downhill),
        };
        if largest(&downhill) <= SETTLED || stalls == 3 {
            let is_receding = if is_newton { largest(&direction) > 1e-4 } else { here.value < 1e-6 };
            return Ok(if is_receding { Ending::Receding } else { Ending::Settled });
        }
        // A coefficient leaves 0 only downhill, and stops at 0 where it would change its sign.
        let sign = |at: usize| if point[at] == 0.0 { downhill[at] } else { point[at] };
        for at in (0..point.len()).filter(|at| lasso[*at] > 0.0 && point[*at] == 0.0) {
            direction[at] *= f64::from(direction[at] * downhill[at] > 0.0);
        }
        let value = here.value + penalty(point);
        let mut taken = None;
        for length in std::iter::successors(Some(1.0), |length| Some(length / 2.0)).take(MOST_HALVINGS) {
            let moved = |at: usize| match point[at] + length * direction[at] {
                moved if lasso[at] > 0.0 && moved * sign(at) <= 0.0 => 0.0,
                moved => moved,
            };
            let next: Vec<f64> = (0..point.len()).map(moved).collect();
            let (step, there) = (difference(&next, point), objective.at(&next, is_newton)?);
            let fall = value - (there.value + penalty(&next));
            // Near the end, a true fall is smaller than the rounding of the value.
            if fall >= 1e-4 * dot(&downhill, &step).max(0.0) - 1e-14 * value {
                stalls = if fall <= 1e-14 * value && largest(&downhill) < NEARLY_SETTLED { stalls + 1 } else { 0 };
                taken = Some((next, step, there));
                break;
            }
        }
        let Some((next, step, there)) = taken else { break };
        history.remember(step, difference(&there.gradient, &here.gradient));
        (*point, here) = (next, there);
    }
    let is_near = largest(&steepest_descent(point, &here.gradient, lasso)) <= NEARLY_SETTLED;
    Ok(if is_near { Ending::Settled } else { Ending::Unsettled })
}

fn steepest_descent(point: &[f64], gradient: &[f64], lasso: &[f64]) -> Vec<f64> {
    let downhill = |((value, slope), lasso): ((&f64, &f64), &f64)| match *value == 0.0 {
        true => -(slope.abs() - lasso).max(0.0).copysign(*slope),
        false => -(slope + lasso.copysign(*value)),
    };
    point.iter().zip(gradient).zip(lasso).map(downhill).collect()
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

/// The latest steps and how each changed the gradient, oldest first.
#[derive(Default)]
struct History(VecDeque<(Vec<f64>, Vec<f64>)>);

impl History {
    fn remember(&mut self, step: Vec<f64>, change: Vec<f64>) {
        if dot(&step, &change) > 0.0 {
            self.0.drain(..usize::from(self.0.len() == REMEMBERED_STEPS));
            self.0.push_back((step, change));
        }
    }

    /// Times the inverse of the curvature that the steps suggest.
    fn scaled(&self, direction: &[f64]) -> Vec<f64> {
        let add =
            |sum: &mut [f64], factor: f64, more: &[f64]| sum.iter_mut().zip(more).for_each(|(a, b)| *a += factor * b);
        let (mut direction, mut shares) = (direction.to_vec(), Vec::new());
        for (step, change) in self.0.iter().rev() {
            shares.push(dot(step, &direction) / dot(step, change));
            add(&mut direction, -shares[shares.len() - 1], change);
        }
        let scale = self.0.back().map_or(1.0, |(step, change)| dot(step, change) / dot(change, change));
        direction.iter_mut().for_each(|value| *value *= scale);
        for ((step, change), share) in self.0.iter().zip(shares.into_iter().rev()) {
            let excess = share - dot(change, &direction) / dot(step, change);
            add(&mut direction, excess, step);
        }
        direction
    }
}
