//! Summaries of scores, which have no value where they would not be finite.

pub fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

/// The plain mean, and the deviation that divides by n − 1. Neither exists if a score is absent.
pub fn mean_and_sd(scores: &[Option<f64>]) -> (Option<f64>, Option<f64>) {
    let scores = || scores.iter().map(|score| score.unwrap_or(f64::NAN));
    let count = scores().len() as f64;
    let mean = scores().sum::<f64>() / count;
    let variance = scores().map(|score| (score - mean) * (score - mean)).sum::<f64>() / (count - 1.0);
    (finite(mean), finite(variance.sqrt()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_deviation_divides_by_one_less() {
        assert_eq!(mean_and_sd(&[Some(1.0), Some(3.0), Some(5.0)]), (Some(3.0), Some(2.0)));
        assert_eq!(mean_and_sd(&[Some(1.0), None]), (None, None));
    }
}
