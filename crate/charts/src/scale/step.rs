//! Round steps between ticks.

use crate::text::number::magnitude;

/// The first of 1, 2, 5, 10, 20… (or a tenth of them, and so on) that is at least `least`.
pub fn round_step(least: f64) -> f64 {
    let power = magnitude(least);
    let mut steps = [1, 2, 5, 10].into_iter().filter_map(|digits| format!("{digits}e{power}").parse::<f64>().ok());
    steps.find(|step| *step >= least * (1.0 - 1e-9)).unwrap_or(1.0)
}

pub fn multiples(from: f64, to: f64, step: f64) -> Vec<f64> {
    // Dividing rounds, which must not lose a tick at either end.
    let slack = 1e-9 + (to / step).abs() * 4.0 * f64::EPSILON;
    let (first, last) = ((from / step - slack).ceil() as i64, (to / step + slack).floor() as i64);
    (first..=last).map(|count| count as f64 * step).collect()
}
