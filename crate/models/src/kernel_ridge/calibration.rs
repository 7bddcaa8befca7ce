//! From the scores of a least-squares fit to 0 and 1, to probabilities.
//!
//! Where classes overlap, such a score is nearly a probability already, and where they don't, it is far too cautious.
//! So a class's log odds mix three terms: the logarithm of its score, the score itself, and the logarithm of its share of
//! the rows. The three weights are fitted by Newton's method, to scores of rows that had no part in them.

use kernelwood_learn::algebra::{dot, softmax};
use kernelwood_table::{Host, Result};
use serde::{Deserialize, Serialize};

use super::examples::Judged;
use crate::log_odds::{Rows, Terms};

/// The scores as they are. The weights are drawn towards this, as strongly as a row or so would.
const UNCHANGED: Terms = [1.0, 0.0, 0.0];
const PULL: Terms = [1.0, 0.1, 1.0];
/// Where the floor under a score starts to bend, in standard deviations of its column of 0 and 1.
const SOFTNESS: f64 = 0.2;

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
        let rows = Rows { all: &all, classes: present, weights: &judged.weights };
        rows.fit(UNCHANGED, PULL, host).map(|(weights, loss)| (Self(weights), loss))
    }

    /// Appends one row's.
    pub fn probabilities(self, scores: &[f64], shares: &[f64], out: &mut Vec<f64>) {
        let first = out.len();
        out.resize(first + shares.len(), f64::NEG_INFINITY);
        terms(scores, shares).for_each(|(class, terms)| out[first + class] = dot(&self.0, &terms));
        softmax(&mut out[first..]);
    }
}
