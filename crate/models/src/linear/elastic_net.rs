//! Minimises `bᵀCb / 2 − cᵀb + lasso |b|₁ + ridge |b|² / 2`, given the correlations `C` and `c`.
//!
//! With no lasso that is one linear system. Otherwise coordinate descent, as in glmnet, finds which coefficients are 0
//! and the signs of the others, and those are then solved for exactly. A solution is accepted only if it meets the
//! conditions for an optimum.

use kernelwood_learn::algebra::{Matrix, dot, least_norm};
use kernelwood_table::{Host, Result};

const PATH_STEPS: usize = 60;
const SWEEPS_PER_STEP: usize = 16;
const MOST_SWEEPS: usize = 1 << 14;
const SWEEPS_BEFORE_LEAPS: usize = 256;
const LEAPS_PER_COLUMN: usize = 10;
/// In cubes of the coefficients in play: a few seconds.
const MOST_LEAP_WORK: u64 = 1 << 34;
/// How far the optimality conditions may be off, in correlations.
const TOLERANCE: f64 = 1e-10;

pub struct Solution {
    pub coefficients: Vec<f64>,
    pub has_converged: bool,
}

struct Descent {
    coefficients: Vec<f64>,
    /// `c − Cb`, kept up to date so that a coefficient that stays at 0 costs nothing.
    pulls: Vec<f64>,
}

#[derive(Clone, Copy)]
pub struct Net<'a> {
    pub correlations: &'a Matrix,
    pub with_target: &'a [f64],
    pub lasso: f64,
    pub ridge: f64,
}

impl Net<'_> {
    /// Powers of one number are so alike that coordinate descent may not even find the zeros among them.
    pub fn solve(self, has_powers: bool, host: &dyn Host) -> Result<Solution> {
        let solved = |coefficients| Ok(Solution { coefficients, has_converged: true });
        if self.lasso == 0.0 {
            return solved(least_norm(&|a, b| self.curvature(a, b), self.with_target, host)?);
        }
        let mut descent = Descent { coefficients: vec![0.0; self.with_target.len()], pulls: self.with_target.to_vec() };
        // Coming down from a penalty that zeroes everything keeps few coefficients in play on a wide table.
        let strongest = self.with_target.iter().fold(0.0, |strongest: f64, pull| strongest.max(pull.abs()));
        let path = std::iter::successors(Some(strongest), |stronger| Some(stronger * 0.75)).take(PATH_STEPS);
        for lasso in path.take_while(|stronger| *stronger > self.lasso) {
            host.check_cancelled()?;
            (0..SWEEPS_PER_STEP).for_each(|_| Net { lasso, ..self }.sweep(&mut descent));
        }
        // Coordinate descent soon finds which coefficients are 0, but on correlated columns it then
        // crawls. So now and then the rest are solved for exactly.
        for sweep in 1..=MOST_SWEEPS {
            host.check_cancelled()?;
            self.sweep(&mut descent);
            if sweep >= 8 && sweep.is_power_of_two() {
                let exact = self.solve_with_signs_of(&descent.coefficients, host)?;
                if self.is_optimal(&exact) {
                    return solved(exact);
                }
                if has_powers && sweep >= SWEEPS_BEFORE_LEAPS {
                    self.leap(&mut descent, host)?;
                }
                if self.is_optimal(&descent.coefficients) {
                    return solved(descent.coefficients);
                }
            }
        }
        Ok(Solution { coefficients: descent.coefficients, has_converged: false })
    }

    /// An active-set method. It goes towards the exact solution for the present signs until a coefficient
    /// reaches 0, and on arriving lets in the zero that is pulled hardest.
    fn leap(&self, descent: &mut Descent, host: &dyn Host) -> Result<()> {
        let size = self.with_target.len();
        let mut work = 0;
        for _ in 0..LEAPS_PER_COLUMN * size {
            let now = &descent.coefficients;
            work += (now.iter().filter(|coefficient| **coefficient != 0.0).count() as u64).pow(3);
            if work > MOST_LEAP_WORK {
                break;
            }
            let exact = self.solve_with_signs_of(now, host)?;
            let crossings = (0..size).filter(|at| now[*at] * exact[*at] < 0.0);
            let first = crossings.map(|at| (now[at] / (now[at] - exact[at]), at)).min_by(|a, b| a.0.total_cmp(&b.0));
            let next = match first {
                Some((share, zero)) => {
                    (0..size).map(|at| if at == zero { 0.0 } else { now[at] + share * (exact[at] - now[at]) }).collect()
                }
                None => exact,
            };
            // Collinear columns may have no exact solution for these signs. Sweeps then sort them out.
            if self.objective(&next) > self.objective(now) + TOLERANCE {
                break;
            }
            descent.pulls = (0..size).map(|at| self.with_target[at] - dot(&self.correlations[at], &next)).collect();
            descent.coefficients = next;
            if first.is_none() {
                let pull = |column: &usize| descent.pulls[*column].abs();
                let zeros = (0..size).filter(|at| descent.coefficients[*at] == 0.0);
                match zeros.filter(|at| pull(at) > self.lasso + TOLERANCE).max_by(|a, b| pull(a).total_cmp(&pull(b))) {
                    Some(column) => self.step(descent, column),
                    None => break,
                }
            }
        }
        Ok(())
    }

    fn objective(&self, coefficients: &[f64]) -> f64 {
        let part = |(column, b): (usize, &f64)| {
            self.lasso * b.abs() - b * (self.with_target[column] + self.pull(coefficients, column)) / 2.0
        };
        coefficients.iter().enumerate().filter(|(_, b)| **b != 0.0).map(part).sum()
    }

    fn curvature(&self, a: usize, b: usize) -> f64 {
        self.correlations[a][b] + if a == b { self.ridge } else { 0.0 }
    }

    /// How fast the smooth part of the objective falls as this coefficient rises.
    fn pull(&self, coefficients: &[f64], column: usize) -> f64 {
        self.with_target[column] - dot(&self.correlations[column], coefficients) - self.ridge * coefficients[column]
    }

    fn sweep(&self, descent: &mut Descent) {
        (0..self.with_target.len()).for_each(|column| self.step(descent, column));
    }

    /// Gives one coefficient its best value, with the others as they are.
    #[inline]
    fn step(&self, Descent { coefficients, pulls }: &mut Descent, column: usize) {
        let (correlations, coefficient) = (&self.correlations[column], &mut coefficients[column]);
        let pull_at_zero = pulls[column] + correlations[column] * *coefficient;
        let excess = pull_at_zero.abs() - self.lasso;
        let best = if excess > 0.0 { excess.copysign(pull_at_zero) / self.curvature(column, column) } else { 0.0 };
        let change = best - std::mem::replace(coefficient, best);
        if change != 0.0 {
            pulls.iter_mut().zip(correlations).for_each(|(pull, correlation)| *pull -= change * correlation);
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
