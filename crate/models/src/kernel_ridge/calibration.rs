//! From the scores of a least-squares fit to 0 and 1, to probabilities.
//!
//! Where classes overlap, such a score is nearly a probability already, and where they don't, it is far too cautious.
//! So a class's log odds mix three terms: the logarithm of its score, the score itself, and the logarithm of its share of
//! the rows. The three weights are fitted by Newton's method, to scores of rows that had no part in them.

use kernelwood_learn::algebra::{dot, least_norm, softmax};
use kernelwood_table::{Host, Result};
use serde::{Deserialize, Serialize};

use super::examples::Judged;

type Terms = [f64; 3];

/// The scores as they are. The weights are drawn towards this, as strongly as a row or so would.
const UNCHANGED: Terms = [1.0, 0.0, 0.0];
const PULL: Terms = [1.0, 0.1, 1.0];
/// Where the floor under a score starts to bend, in standard deviations of its column of 0 and 1.
const SOFTNESS: f64 = 0.2;
const MOST_STEPS: usize = 30;

/// Model files hold it.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Calibration(Terms);

impl Default for Calibration {
    fn default() -> Self {
        Self(UNCHANGED)
    }
}

/// The terms of each class that has training rows, with the class. Two classes have only the second's score.
fn terms<'a>(scores: &'a [f64], shares: &'a [f64]) -> impl Iterator<Item = (usize, Terms)> + 'a {
    shares.iter().enumerate().filter(|(_, share)| **share > 0.0).map(move |(class, share)| {
        let score = of_class(scores, class).clamp(-1.0, 2.0);
        // A smooth floor, since a score may be 0 or less.
        let floor = SOFTNESS * share.min(1.0 - share).max(1e-6).sqrt();
        let positive = (score + libm::hypot(score, floor)) / 2.0;
        (class, [libm::log(positive), score, libm::log(*share)])
    })
}

fn of_class(values: &[f64], class: usize) -> f64 {
    match (values, class) {
        ([second], 0) => 1.0 - second,
        ([second], _) => *second,
        _ => values[class],
    }
}

impl Calibration {
    /// With its loss. `shares` has each class's share of the training rows.
    pub fn fit(judged: &Judged, shares: &[f64], host: &dyn Host) -> Result<(Self, f64)> {
        let width = if shares.len() == 2 { 1 } else { shares.len() };
        let present = shares.iter().filter(|share| **share > 0.0).count();
        let rows = || judged.scores.chunks_exact(width).zip(judged.targets.chunks_exact(width));
        let all: Vec<(Terms, f64)> = rows()
            .flat_map(|(scores, targets)| terms(scores, shares).map(|(class, terms)| (terms, of_class(targets, class))))
            .collect();
        let (mut weights, mut here) = (UNCHANGED, Local::at(UNCHANGED, &all, present));
        for _ in 0..MOST_STEPS {
            host.check_cancelled()?;
            let step = least_norm(&|a, b| here.curvature[a][b], &here.gradient, host)?;
            let moved = |halvings: i32| std::array::from_fn(|at| weights[at] - libm::ldexp(step[at], -halvings));
            let mut tried = (0..8).map(moved).map(|next| (next, Local::at(next, &all, present)));
            let Some(better) = tried.find(|(_, there)| there.loss < here.loss) else { break };
            let gain = here.loss - better.1.loss;
            (weights, here) = better;
            if gain < 1e-4 {
                break;
            }
        }
        Ok((Self(weights), here.loss))
    }

    /// Appends one row's.
    pub fn probabilities(self, scores: &[f64], shares: &[f64], out: &mut Vec<f64>) {
        let first = out.len();
        out.resize(first + shares.len(), f64::NEG_INFINITY);
        terms(scores, shares).for_each(|(class, terms)| out[first + class] = dot(&self.0, &terms));
        softmax(&mut out[first..]);
    }
}

/// The summed log loss with the pull, and its derivatives.
struct Local {
    loss: f64,
    gradient: Terms,
    curvature: [Terms; 3],
}

impl Local {
    fn at(weights: Terms, all: &[(Terms, f64)], classes: usize) -> Self {
        let apart: Terms = std::array::from_fn(|at| weights[at] - UNCHANGED[at]);
        let mut gradient: Terms = std::array::from_fn(|at| PULL[at] * apart[at]);
        let mut curvature: [Terms; 3] = std::array::from_fn(|a| std::array::from_fn(|b| PULL[a] * f64::from(a == b)));
        let (mut loss, mut chances) = (dot(&gradient, &apart) / 2.0, vec![0.0; classes]);
        for row in all.chunks_exact(classes) {
            chances.iter_mut().zip(row).for_each(|(chance, (terms, _))| *chance = dot(&weights, terms));
            softmax(&mut chances);
            let mean: Terms = std::array::from_fn(|at| row.iter().zip(&chances).map(|((it, _), p)| p * it[at]).sum());
            for ((terms, target), chance) in row.iter().zip(&chances) {
                if *target > 0.0 {
                    loss -= libm::log(chance.max(f64::MIN_POSITIVE));
                }
                for a in 0..3 {
                    gradient[a] += (chance - target) * terms[a];
                    (0..3).for_each(|b| curvature[a][b] += chance * (terms[a] - mean[a]) * (terms[b] - mean[b]));
                }
            }
        }
        Self { loss, gradient, curvature }
    }
}
