//! The range of an axis and its labelled ticks, before it is given a place.
//!
//! Ticks lie on the multiples of a round step: 1, 2 or 5 times a power of ten, the least that gives no more ticks than
//! were asked for. Labels have the decimals that the step needs, and turn scientific where that is clearly shorter.

use super::moment::Clock;
use super::step::{multiples, round_step};
use crate::text::number::{fixed, magnitude, typeset, with_plus};

#[derive(Clone, Debug, PartialEq)]
pub struct Ruler {
    /// Always below `to`.
    pub from: f64,
    pub to: f64,
    pub ticks: Vec<(f64, String)>,
    /// Whether every tick needs its label, because it can't be guessed from its neighbours.
    pub(crate) is_nominal: bool,
}

impl Ruler {
    /// Exactly this range, in about `most` round steps at most.
    pub fn numbers(from: f64, to: f64, most: usize) -> Self {
        let (from, to) = widen(from, to);
        Self::stepped(from, to, round_step((to - from) / most.max(2) as f64))
    }

    /// The same, with ticks only on whole numbers.
    pub fn wholes(from: f64, to: f64, most: usize) -> Self {
        let (from, to) = widen(from, to);
        Self::stepped(from, to, round_step((to - from) / most.max(2) as f64).max(1.0))
    }

    /// The range grown to end on ticks.
    pub fn rounded(from: f64, to: f64, most: usize) -> Self {
        let (from, to) = widen(from, to);
        let step = round_step((to - from) / most.max(2) as f64);
        Self::stepped((from / step + 1e-9).floor() * step, (to / step - 1e-9).ceil() * step, step)
    }

    /// From 0, in whole numbers.
    pub fn counts(largest: f64, most: usize) -> Self {
        let largest = largest.max(1.0);
        let step = round_step(largest / most as f64).max(1.0);
        Self::stepped(0.0, (largest / step).ceil() * step, step)
    }

    pub fn moments(clock: Clock, from: f64, to: f64, most: usize) -> Self {
        let (from, to) = if to - from < 1.0 { (from.floor() - 1.0, to.ceil() + 1.0) } else { (from, to) };
        Self { from, to, ticks: clock.ticks(from, to, most.max(2)), is_nominal: false }
    }

    /// Name `i` has the band of width 1 around `i`.
    pub fn categories(names: &[String]) -> Self {
        let ticks = names.iter().enumerate().map(|(index, name)| (index as f64, name.clone())).collect();
        Self { from: -0.5, to: names.len().max(1) as f64 - 0.5, ticks, is_nominal: true }
    }

    /// As [`Self::categories`], for names in order, of which a long list labels only some.
    pub fn sequence(names: &[String]) -> Self {
        Self { is_nominal: names.len() <= 16, ..Self::categories(names) }
    }

    /// With level labels, of which crowded ones are left out.
    pub fn thinned(self) -> Self {
        Self { is_nominal: false, ..self }
    }

    /// With a plus sign on the ticks above zero.
    pub fn signed(mut self) -> Self {
        self.ticks = self.ticks.into_iter().map(|(at, label)| (at, with_plus(at, label))).collect();
        self
    }

    /// How far along a value is, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        (value - self.from) / (self.to - self.from)
    }

    fn stepped(from: f64, to: f64, step: f64) -> Self {
        let largest = from.abs().max(to.abs());
        let decimals = (-magnitude(step)).max(0) as usize;
        let scientific = |value: f64| {
            let digits = (magnitude(value) - magnitude(step)).max(0) as usize;
            let text = format!("{value:.digits$e}");
            text.parse::<f64>().map_or(text, |short| typeset(&format!("{short:e}")))
        };
        let plain_length = fixed(largest, decimals).len();
        let is_plain = plain_length <= 7 || plain_length <= scientific(largest - step).len() + 1;
        let label = |at: f64| match at {
            0.0 => "0".to_owned(),
            _ if is_plain => fixed(at, decimals),
            _ => scientific(at),
        };
        let ticks = multiples(from, to, step).into_iter().map(|at| (at, label(at))).collect();
        Self { from, to, ticks, is_nominal: false }
    }
}

/// Gives room to a range that has none, or too little for doubles to divide.
fn widen(from: f64, to: f64) -> (f64, f64) {
    const LARGEST: f64 = 1e307;
    let (from, to) = (from.clamp(-LARGEST, LARGEST), to.clamp(-LARGEST, LARGEST));
    match from.abs().max(to.abs()) {
        size if size.is_nan() || size < 1e-300 => (-1.0, 1.0),
        size if to - from > size * 1e-13 => (from, to),
        size => (from - size / 10.0, to + size / 10.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::number::extent;

    fn labels(ruler: Ruler) -> Vec<String> {
        ruler.ticks.into_iter().map(|tick| tick.1).collect()
    }

    #[test]
    fn ticks_are_round_at_any_size() {
        assert_eq!(labels(Ruler::rounded(421.3, 495.8, 5)), ["420", "440", "460", "480", "500"]);
        assert_eq!(labels(Ruler::numbers(-0.3, 0.31, 4).signed()), ["−0.2", "0", "+0.2"]);
        assert_eq!(labels(Ruler::rounded(0.1, 0.3, 2)), ["0.1", "0.2", "0.3"]);
        assert_eq!(labels(Ruler::rounded(0.0, 1.4e-9, 3)), ["0", "5e−10", "1e−9", "1.5e−9"]);
        assert_eq!(labels(Ruler::rounded(-1e12, 2e12, 3)), ["−1e12", "0", "1e12", "2e12"]);
        assert_eq!(labels(Ruler::rounded(0.0, 5e5, 3)), ["0", "200,000", "400,000", "600,000"]);
        assert_eq!(labels(Ruler::numbers(1e12, 1e12 + 2.0, 2))[1], "1,000,000,000,001");
    }

    #[test]
    fn a_range_of_one_value_gets_room() {
        assert_eq!(labels(Ruler::numbers(0.0, 0.0, 2)), ["−1", "0", "1"]);
        assert_eq!(labels(Ruler::numbers(50.0, 50.0, 2)), ["45", "50", "55"]);
        assert_eq!(labels(Ruler::moments(Clock::Date, 1.0, 1.0, 4)), ["1970-01-01", "1970-01-02", "1970-01-03"]);
        assert_eq!(extent([f64::NAN]), (0.0, 0.0));
    }

    #[test]
    fn counts_are_whole_and_categories_have_bands() {
        assert_eq!(labels(Ruler::counts(1.0, 4)), ["0", "1"]);
        assert_eq!(labels(Ruler::wholes(0.5, 3.5, 9)), ["1", "2", "3"]);
        assert_eq!(labels(Ruler::counts(268.0, 4)), ["0", "100", "200", "300"]);
        let ruler = Ruler::categories(&["a".to_owned(), "b".to_owned()]);
        assert_eq!((ruler.share(0.0), ruler.share(1.0)), (0.25, 0.75));
    }

    #[test]
    fn every_range_is_covered_by_a_few_distinct_ticks() {
        for power in (-300..=300).step_by(7) {
            for (from, to) in [(-3.3, 7.1), (1.0, 1.0), (0.999_999, 1.000_001), (-9.0, -2.0), (1.0, 1.0 + 1e-15)] {
                let (from, to) = (from * 10_f64.powi(power), to * 10_f64.powi(power));
                let ruler = Ruler::rounded(from, to, 5);
                assert!(ruler.share(from) > -1e-6 && ruler.share(to) < 1.0 + 1e-6, "{ruler:?}");
                let labels = labels(ruler);
                assert!((2..=8).contains(&labels.len()), "{labels:?}");
                assert!(labels.windows(2).all(|pair| pair[0] != pair[1]), "{labels:?}");
            }
        }
    }
}
