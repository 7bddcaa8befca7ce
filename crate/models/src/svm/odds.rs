//! Probabilities from the machines' decisions, which never overrule their vote.

use kernelwood_learn::algebra::{sigmoid, to_shares};
use kernelwood_schema::likeliest;

const NEWTON_STEPS: usize = 50;
/// A decision of 1 is on the margin, and this keeps its odds within reason.
const SLOPES: (f64, f64) = (1e-3, 30.0);
const LEAST_PROBABILITY: f64 = 1e-7;

/// What turns a decision into log odds, by Platt's method. There is no offset, so that 0 stays the border.
pub fn slope(decisions: &[f64], is_second: &[bool], row_weights: &[f64], weights: [f64; 2]) -> f64 {
    let rows = || is_second.iter().map(|it| usize::from(*it)).zip(row_weights);
    let [firsts, seconds] = [0, 1].map(|side| rows().filter(|row| row.0 == side).map(|row| row.1).sum::<f64>());
    let aims = [1.0 / (firsts + 2.0), (seconds + 1.0) / (seconds + 2.0)];
    (0..NEWTON_STEPS).fold(SLOPES.0, |slope, _| {
        let (mut pull, mut curvature) = (0.0, f64::MIN_POSITIVE);
        for (decision, (side, weight)) in decisions.iter().zip(rows()) {
            let probability = sigmoid(slope * decision);
            pull += weight * weights[side] * (aims[side] - probability) * decision;
            curvature += weight * weights[side] * probability * (1.0 - probability) * decision * decision;
        }
        (slope + pull / curvature).clamp(SLOPES.0, SLOPES.1)
    })
}

/// From each pair of classes and the log odds of its second, by the coupling of Price and others (1995).
pub fn couple(pairs: impl Iterator<Item = ([usize; 2], f64)>, probabilities: &mut [f64]) {
    let (mut votes, mut odds_against) = (vec![0.0; probabilities.len()], vec![None; probabilities.len()]);
    for (classes, log_odds) in pairs {
        votes[classes[usize::from(log_odds > 0.0)]] += 1.0;
        for (class, log_odds) in classes.into_iter().zip([-log_odds, log_odds]) {
            *odds_against[class].get_or_insert(0.0) += 1.0 / sigmoid(log_odds).max(LEAST_PROBABILITY) - 1.0;
        }
    }
    for (probability, odds) in probabilities.iter_mut().zip(odds_against) {
        *probability = odds.map_or(0.0, |odds: f64| 1.0 / (1.0 + odds));
    }
    to_shares(probabilities);
    probabilities.swap(likeliest(&votes), likeliest(probabilities));
}
