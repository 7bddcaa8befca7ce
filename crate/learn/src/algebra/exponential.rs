//! From scores to weights and probabilities, with the `exp` of `libm`, which is the same on every platform.

/// `exp(−exponent)`, and 0 where that is too small to count or to multiply quickly.
#[inline]
pub fn decay(exponent: f64) -> f64 {
    if exponent < 700.0 { libm::exp(-exponent) } else { 0.0 }
}

/// Turns scores into probabilities that are in proportion to their exponentials.
pub fn softmax(scores: &mut [f64]) {
    let highest = scores.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    scores.iter_mut().for_each(|score| *score = libm::exp(*score - highest));
    to_shares(scores);
}

pub fn to_shares(weights: &mut [f64]) {
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
}

#[inline]
pub fn sigmoid(log_odds: f64) -> f64 {
    1.0 / (1.0 + libm::exp(-log_odds))
}

/// From each row's scores: one for each class, or with two classes, the log odds of the second.
pub fn probabilities(mut scores: Vec<f64>, classes: usize) -> Vec<f64> {
    if classes == 2 {
        return scores.into_iter().flat_map(|log_odds| [sigmoid(-log_odds), sigmoid(log_odds)]).collect();
    }
    scores.chunks_mut(classes).for_each(softmax);
    scores
}
