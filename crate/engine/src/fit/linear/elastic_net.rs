//! Minimises `bᵀCb / 2 − cᵀb + lasso |b|₁ + ridge |b|² / 2`, given the correlations `C` and `c`.

use super::matrix::{Matrix, dot, least_norm};
use crate::{Host, Result};

const PATH_STEPS: usize = 60;
const SWEEPS_PER_STEP: usize = 16;
const MOST_SWEEPS: usize = 1 << 14;
/// How far the optimality conditions may be off, in correlations.
const TOLERANCE: f64 = 1e-10;

pub struct Solution {
    pub coefficients: Vec<f64>,
    pub has_converged: bool,
}

pub fn solve(correlations: &Matrix, with_target: &[f64], lasso: f64, ridge: f64, host: &dyn Host) -> Result<Solution> {
    let net = Net { correlations, with_target, lasso, ridge };
    let solved = |coefficients| Ok(Solution { coefficients, has_converged: true });
    if lasso == 0.0 {
        return solved(least_norm(&|a, b| net.curvature(a, b), with_target, host)?);
    }
    let mut descent = Descent { coefficients: vec![0.0; with_target.len()], pulls: with_target.to_vec() };
    // Coming down from a penalty that zeroes everything keeps few coefficients in play on a wide table.
    let strongest = with_target.iter().fold(0.0, |strongest: f64, pull| strongest.max(pull.abs()));
    let path = std::iter::successors(Some(strongest), |stronger| Some(stronger * 0.75)).take(PATH_STEPS);
    for lasso in path.take_while(|stronger| *stronger > lasso) {
        host.check_cancelled()?;
        (0..SWEEPS_PER_STEP).for_each(|_| Net { lasso, ..net }.sweep(&mut descent));
    }
    // Coordinate descent soon finds which coefficients are 0, but on correlated columns it then
    // crawls. So now and then the rest are solved for exactly.
    for sweep in 1..=MOST_SWEEPS {
        host.check_cancelled()?;
        net.sweep(&mut descent);
        if sweep >= 8 && sweep.is_power_of_two() {
            let exact = net.solve_with_signs_of(&descent.coefficients, host)?;
            if net.is_optimal(&exact) {
                return solved(exact);
            }
            if net.is_optimal(&descent.coefficients) {
                return solved(descent.coefficients);
            }
        }
    }
    Ok(Solution { coefficients: descent.coefficients, has_converged: false })
}

struct Descent {
    coefficients: Vec<f64>,
    /// `c − Cb`, kept up to date so that a coefficient that stays at 0 costs nothing.
    pulls: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Net<'a> {
    correlations: &'a Matrix,
    with_target: &'a [f64],
    lasso: f64,
    ridge: f64,
}

impl Net<'_> {
    fn curvature(&self, a: usize, b: usize) -> f64 {
        self.correlations[a][b] + if a == b { self.ridge } else { 0.0 }
    }

    /// How fast the smooth part of the objective falls as this coefficient rises.
    fn pull(&self, coefficients: &[f64], column: usize) -> f64 {
        self.with_target[column] - dot(&self.correlations[column], coefficients) - self.ridge * coefficients[column]
    }

    fn sweep(&self, Descent { coefficients, pulls }: &mut Descent) {
        for (column, coefficient) in coefficients.iter_mut().enumerate() {
            let correlations = &self.correlations[column];
            let pull_at_zero = pulls[column] + correlations[column] * *coefficient;
            let excess = pull_at_zero.abs() - self.lasso;
            let best = if excess > 0.0 { excess.copysign(pull_at_zero) / self.curvature(column, column) } else { 0.0 };
            let change = best - std::mem::replace(coefficient, best);
            if change != 0.0 {
                pulls.iter_mut().zip(correlations).for_each(|(pull, correlation)| *pull -= change * correlation);
            }
        }
    }

    fn solve_with_signs_of(&self, coefficients: &[f64], host: &dyn Host) -> Result<Vec<f64>> {
        let active: Vec<usize> = (0..coefficients.len()).filter(|column| coefficients[*column] != 0.0).collect();
        let pulls: Vec<f64> =
            active.iter().map(|at| self.with_target[*at] - self.lasso.copysign(coefficients[*at])).collect();
        let solved = least_norm(&|a, b| self.curvature(active[a], active[b]), &pulls, host)?;
        let mut exact = vec![0.0; coefficients.len()];
        active.iter().zip(solved).for_each(|(column, value)| exact[*column] = value);
        Ok(exact)
    }

    fn is_optimal(&self, coefficients: &[f64]) -> bool {
        coefficients.iter().enumerate().all(|(column, coefficient)| match self.pull(coefficients, column) {
            pull if *coefficient == 0.0 => pull.abs() <= self.lasso + TOLERANCE,
            pull => (pull - self.lasso.copysign(*coefficient)).abs() <= TOLERANCE,
        })
    }
}
