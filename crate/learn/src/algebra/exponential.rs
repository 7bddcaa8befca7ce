//! From scores to weights and probabilities, with the `exp` of `libm`, which is the same on every platform.

/// `exp(−exponent)`, and 0 where that is too small to count or to multiply quickly.
#[inline]
pub fn decay(exponent: f64) -> f64 {
    if exponent < 700.0 { libm::exp(-exponent) } else { 0.0 }
}

/// Replaces each exponent of 0 or more with `exp(−exponent)`, to within a few units of the last place.
///
/// It only adds and multiplies, so it is the same everywhere, and it has no branches, so it becomes SIMD. What would
/// be smaller than `exp(−200)` stays there, which keeps products of the results clear of subnormal numbers.
pub fn decay_each(exponents: &mut [f64]) {
    /// Adding this pushes the fraction out, and leaves the whole number in the low bits.
    const ROUNDER: f64 = 6_755_399_441_055_744.0;
    /// ln 2, in a part whose multiples are exact, and the rest.
    const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
    const TAYLOR: [f64; 12] = {
        let (mut terms, mut power) = ([1.0; 12], 1);
        while power < terms.len() {
            terms[power] = terms[power - 1] / power as f64;
            power += 1;
        }
        terms
    };
    for value in exponents {
        let x = if *value < 200.0 { -*value } else { -200.0 };
        let shifted = x * std::f64::consts::LOG2_E + ROUNDER;
        let halvings = shifted - ROUNDER;
        let rest = (x - halvings * LN_2[0]) - halvings * LN_2[1];
        // Estrin's scheme has a shorter chain of dependent steps than Horner's.
        let square = rest * rest;
        let four = |at: usize| (TAYLOR[at] + TAYLOR[at + 1] * rest) + (TAYLOR[at + 2] + TAYLOR[at + 3] * rest) * square;
        let fourth = square * square;
        let series = four(0) + (four(4) + four(8) * fourth) * fourth;
        *value = series * f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52);
    }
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
