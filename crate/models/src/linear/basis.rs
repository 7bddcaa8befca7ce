//! The terms that a penalty acts on: products of the numbers as the model's `scale` leaves them.
//!
//! The rows are only ever multiplied as centred numbers, which loses no digits. Another scaling
//! shifts each number, so each of its products is a mix of centred ones, and its correlations follow
//! from theirs. How a scaling stretches a number is lost when the terms are standardised.

use std::collections::HashMap;

use kernelwood_learn::algebra::Matrix;
use kernelwood_schema::Scaling;

use super::design::Design;
use super::moments::{LEAST_REMAINDER, Moments};
use super::pass::FIRST;
use super::terms::Term;

pub struct Basis<'a> {
    design: &'a Design,
    moments: &'a Moments,
    scaling: Scaling,
    /// `None` where the terms are the design's own columns.
    shifted: Option<Shifted>,
}

struct Shifted {
    /// Each standardised term, as weights of the design's standardised columns.
    mixes: Vec<Vec<(usize, f64)>>,
    sds: Vec<f64>,
    correlations: Matrix,
    with_target: Vec<f64>,
}

/// A curve in the columns' own units.
pub struct Polynomial {
    /// One for each of [`Design::terms`].
    pub coefficients: Vec<f64>,
    /// From where every number is 0 to where each is at its centre.
    pub rise_to_centres: f64,
}

impl<'a> Basis<'a> {
    pub fn new(design: &'a Design, moments: &'a Moments, scaling: Scaling) -> Self {
        let mut basis = Self { design, moments, scaling, shifted: None };
        if scaling != Scaling::Standard && !design.products.is_empty() {
            basis.shifted = Some(basis.shift());
        }
        basis
    }

    /// For each number, how far its centre lies above the scaling's zero, in the design's units.
    fn centres(&self) -> Vec<f64> {
        let spreads = self.design.spreads.iter();
        spreads.map(|spread| -spread.near_one().apply(spread.scale(self.scaling).centre)).collect()
    }

    fn columns(&self) -> HashMap<Term, usize> {
        self.design.terms().zip(0..).collect()
    }

    fn shift(&self) -> Shifted {
        let Moments { correlations, with_target, sds, .. } = self.moments;
        let covariance = |a: &[(usize, f64)], b: &[(usize, f64)]| -> f64 {
            a.iter().map(|(i, x)| x * b.iter().map(|(j, y)| y * correlations[*i][*j]).sum::<f64>()).sum()
        };
        let (centres, columns) = (self.centres(), self.columns());
        let mut mixes: Vec<_> = (0..self.design.width).map(|column| vec![(column, 1.0)]).collect();
        let mut sds_of_terms = sds.clone();
        for (term, column) in self.design.products.iter().zip(self.design.spreads.len()..) {
            let in_columns = |(part, weight): (Term, f64)| columns.get(&part).map(|at| (*at, weight * sds[*at]));
            let parts: Vec<_> = term.expand(&centres).into_iter().filter_map(in_columns).collect();
            let (variance, size) = (covariance(&parts, &parts), parts.iter().map(|part| part.1.abs()).sum::<f64>());
            // The parts may cancel: two flags that are never both set have a product of 0.
            let sd = if variance > LEAST_REMAINDER * size * size { variance.sqrt() } else { 0.0 };
            mixes[column] = parts.into_iter().filter(|_| sd > 0.0).map(|(at, weight)| (at, weight / sd)).collect();
            sds_of_terms[column] = sd;
        }
        Shifted {
            correlations: Matrix::from_fn(mixes.len(), |a, b| covariance(&mixes[a.max(b)], &mixes[a.min(b)])),
            with_target: mixes.iter().map(|mix| mix.iter().map(|(at, x)| x * with_target[*at]).sum()).collect(),
            sds: sds_of_terms,
            mixes,
        }
    }

    /// Between the terms, and of each with the target.
    pub fn correlations(&self) -> (&Matrix, &[f64]) {
        match &self.shifted {
            Some(shifted) => (&shifted.correlations, &shifted.with_target),
            None => (&self.moments.correlations, &self.moments.with_target),
        }
    }

    /// Each standardised term, as weights of a [block](super::pass)'s columns.
    pub fn in_block(&self) -> Vec<Vec<(usize, f64)>> {
        let Moments { means, sds, .. } = self.moments;
        let term = |term: usize| {
            let own = [(term, 1.0)];
            let mix = self.shifted.as_ref().map_or(&own[..], |shifted| &shifted.mixes[term]);
            let parts = || mix.iter().filter(|(at, _)| sds[*at] > 0.0).map(|(at, weight)| (*at, weight / sds[*at]));
            let offset: f64 = parts().map(|(at, weight)| -weight * means[at]).sum();
            parts().map(|(at, weight)| (FIRST + at, weight)).chain([(0, offset)]).collect()
        };
        (0..self.design.width).map(term).collect()
    }

    /// From coefficients of the standardised terms to those of the design's standardised columns.
    pub fn to_design(&self, coefficients: &[f64]) -> Vec<f64> {
        let Some(shifted) = &self.shifted else { return coefficients.to_vec() };
        let mut of_columns = vec![0.0; coefficients.len()];
        for (mix, coefficient) in shifted.mixes.iter().zip(coefficients) {
            mix.iter().for_each(|(column, weight)| of_columns[*column] += coefficient * weight);
        }
        of_columns
    }

    /// Multiplies the terms out. Without scaling there is nothing to multiply, so a lasso's zeros stay 0.
    pub fn polynomial(&self, coefficients: &[f64]) -> Polynomial {
        let spreads = &self.design.spreads;
        let units: Vec<f64> = spreads.iter().map(|spread| spread.near_one().unit).collect();
        let zeros: Vec<f64> =
            spreads.iter().zip(&units).map(|(spread, unit)| spread.scale(self.scaling).centred(0.0) / unit).collect();
        let sds = self.shifted.as_ref().map_or(&self.moments.sds, |shifted| &shifted.sds);
        let (centres, columns) = (self.centres(), self.columns());
        let mut polynomial = Polynomial { coefficients: vec![0.0; self.design.dense()], rise_to_centres: 0.0 };
        for ((term, coefficient), sd) in self.design.terms().zip(coefficients).zip(sds) {
            if *coefficient == 0.0 || *sd == 0.0 {
                continue;
            }
            let slope = coefficient * self.moments.target_sd / sd;
            let value_at = |numbers: &[f64]| term.factors().iter().map(|factor| numbers[*factor]).product::<f64>();
            polynomial.rise_to_centres += slope * (value_at(&centres) - value_at(&zeros));
            for (part, weight) in term.expand(&zeros).into_iter().filter(|(part, _)| *part != Term::ONE) {
                let in_own_units = part.factors().iter().fold(slope * weight, |slope, factor| slope / units[*factor]);
                polynomial.coefficients[columns[&part]] += in_own_units;
            }
        }
        polynomial
    }
}
