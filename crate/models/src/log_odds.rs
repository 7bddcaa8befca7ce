//! Fits the weights of three terms that add up to each class's log odds, by Newton's method. Both kinds of calibration
//! are such a fit.

use kernelwood_learn::algebra::{dot, least_norm, softmax};
use kernelwood_table::{Host, Result};

pub type Terms = [f64; 3];

const MOST_STEPS: usize = 30;

pub struct Rows<'a> {
    /// For each row in turn, each class's terms, with 1 if the row is of it and otherwise 0.
    pub all: &'a [(Terms, f64)],
    pub classes: usize,
    /// One for each row.
    pub weights: &'a [f64],
}

/// The summed log loss with the pull, and its derivatives.
struct Local {
    loss: f64,
    gradient: Terms,
    curvature: [Terms; 3],
}

impl Rows<'_> {
    /// The weights, and their loss. Each is drawn towards its `start`, as strongly as `pull` rows would.
    pub fn fit(&self, start: Terms, pull: Terms, host: &dyn Host) -> Result<(Terms, f64)> {
        let (mut weights, mut here) = (start, self.at(start, start, pull));
        for _ in 0..MOST_STEPS {
            host.check_cancelled()?;
            let step = least_norm(&|a, b| here.curvature[a][b], &here.gradient, host)?;
            let moved = |halvings: i32| std::array::from_fn(|at| weights[at] - libm::ldexp(step[at], -halvings));
            let mut tried = (0..8).map(moved).map(|next| (next, self.at(next, start, pull)));
            let Some(better) = tried.find(|(_, there)| there.loss < here.loss) else { break };
            let gain = here.loss - better.1.loss;
            (weights, here) = better;
            if gain < 1e-4 {
                break;
            }
        }
        Ok((weights, here.loss))
    }

    fn at(&self, weights: Terms, start: Terms, pull: Terms) -> Local {
        let apart: Terms = std::array::from_fn(|at| weights[at] - start[at]);
        let mut gradient: Terms = std::array::from_fn(|at| pull[at] * apart[at]);
        let mut curvature: [Terms; 3] = std::array::from_fn(|a| std::array::from_fn(|b| pull[a] * f64::from(a == b)));
        let (mut loss, mut chances) = (dot(&gradient, &apart) / 2.0, vec![0.0; self.classes]);
        for (row, weight) in self.all.chunks_exact(self.classes).zip(self.weights) {
            chances.iter_mut().zip(row).for_each(|(chance, (terms, _))| *chance = dot(&weights, terms));
            softmax(&mut chances);
            let mean: Terms = std::array::from_fn(|at| row.iter().zip(&chances).map(|((it, _), p)| p * it[at]).sum());
            for ((terms, target), chance) in row.iter().zip(&chances) {
                if *target > 0.0 {
                    loss -= weight * libm::log(chance.max(f64::MIN_POSITIVE));
                }
                for a in 0..3 {
                    gradient[a] += weight * (chance - target) * terms[a];
                    (0..3)
                        .for_each(|b| curvature[a][b] += weight * chance * (terms[a] - mean[a]) * (terms[b] - mean[b]));
                }
            }
        }
        Local { loss, gradient, curvature }
    }
}
