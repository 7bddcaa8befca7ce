//! How near each of a term's slots is to a query.

use std::sync::{Arc, OnceLock};

use kernelwood_learn::algebra::decay;
use kernelwood_schema::{Term, TermKind};

use super::axis::{Axis, angle_between, direction};
use super::index::Index;
use super::input::Position;

/// Exponents stop here, so that their sums stay finite.
const LARGEST_EXPONENT: f64 = 1e300;

/// A term of an index, with its width.
#[derive(Clone)]
pub struct Bell {
    /// Its place among the terms.
    pub term: usize,
    pub axis: Arc<Axis>,
    width: f64,
    period: Option<f64>,
    radius_km: f64,
    /// The weight at each whole number of days, as far as that is tabulated.
    by_days: Arc<[f64]>,
}

impl Bell {
    pub fn new(index: &Index, place: usize, term: &Term) -> Self {
        let (axis, radius_km) = (index.axes[place].clone(), term.radius_km().unwrap_or(0.0));
        Self { term: place, axis, width: term.width(), period: term.period(), radius_km, by_days: Arc::default() }
    }

    /// The same weights, but quicker for many queries.
    pub fn tabulated(self) -> Self {
        const MOST_DAYS: f64 = 100_000.0;
        let values = &self.axis.values;
        let span = if self.axis.kind == TermKind::Date { values[values.len() - 1][0] - values[0][0] } else { 0.0 };
        let weight = |days: u32| decay(self.exponent(self.wrapped(days.into())));
        Self { by_days: (0..span.min(MOST_DAYS) as u32).map(weight).collect(), ..self }
    }

    /// `None` for a missing value.
    pub fn around(&self, query: Position) -> Option<Arc<Nearness>> {
        let nearness = || Nearness { bell: self.clone(), query, exponents: OnceLock::new(), weights: OnceLock::new() };
        (!query[0].is_nan()).then(|| Arc::new(nearness()))
    }

    /// The terms in which a query has a position.
    pub fn all_around(bells: &[Self], query: &[Position]) -> Vec<Arc<Nearness>> {
        bells.iter().filter_map(|bell| bell.around(query[bell.term])).collect()
    }

    #[inline]
    fn wrapped(&self, distance: f64) -> f64 {
        let Some(period) = self.period else { return distance };
        let rest = if distance < period { distance } else { libm::fmod(distance, period) };
        rest.min(period - rest)
    }

    #[inline]
    fn exponent(&self, distance: f64) -> f64 {
        let widths = distance / self.width;
        (widths * widths).min(LARGEST_EXPONENT)
    }
}

/// Each table is made when it is first needed.
pub struct Nearness {
    pub bell: Bell,
    query: Position,
    exponents: OnceLock<Vec<f64>>,
    weights: OnceLock<Vec<f64>>,
}

impl Nearness {
    /// `(d / width)²` for each slot.
    pub fn exponents(&self) -> &[f64] {
        let Self { bell, query, .. } = self;
        self.exponents.get_or_init(|| match bell.axis.kind {
            TermKind::Distance => {
                let from = direction(*query);
                bell.axis.directions.iter().map(|to| bell.exponent(bell.radius_km * angle_between(from, *to))).collect()
            }
            _ => bell.axis.values.iter().map(|to| bell.exponent(bell.wrapped((to[0] - query[0]).abs()))).collect(),
        })
    }

    pub fn weights(&self) -> &[f64] {
        let Self { bell, query, .. } = self;
        self.weights.get_or_init(|| {
            if bell.by_days.is_empty() {
                return self.exponents().iter().map(|exponent| decay(*exponent)).collect();
            }
            let weight = |days: f64| {
                bell.by_days.get(days as usize).copied().unwrap_or_else(|| decay(bell.exponent(bell.wrapped(days))))
            };
            bell.axis.values.iter().map(|to| weight((to[0] - query[0]).abs())).collect()
        })
    }
}
