//! Ridge, lasso and elastic net, with Spark's objective.
//!
//! With `b` the coefficients of the standardised features, α the lasso share and σ the target's
//! population standard deviation, it minimises `RSS / 2n + λα |b|₁ + λ(1 − α) |b|² / 2σ`.

mod basis;
mod design;
mod elastic_net;
mod matrix;
mod moments;
mod terms;

#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::sync::Arc;

use kernelwood_schema::{Notice, Params};
use rayon::prelude::*;

use self::basis::{Basis, Polynomial};
use self::design::{Design, Encoding};
use self::moments::Moments;
use super::scale::Scaling;
use super::{Deliver, Equation, Job, Learner, Model, group_by, pooling_notice};
use crate::parallel::{in_lanes, lanes_within};
use crate::prepare::{BLOCK_ROWS, Feature, Sample};
use crate::{Host, Result};

pub struct Linear;

impl Learner for Linear {
    fn fit(&self, sample: Sample, points: &[Params], job: Job, deliver: Deliver) -> Result<()> {
        for same_degree in group_by(0..points.len(), |index| points[index].count("degree")) {
            let job = job.part(same_degree.len() as f64 / points.len() as f64, 1);
            let design = Arc::new(Design::learn(sample, points[same_degree[0]].count("degree"), job.host)?);
            // One pass over the rows serves every scale and penalty.
            let moments = Moments::of(sample, &design, job.part(0.5, 1))?;
            for same_scaling in group_by(same_degree.iter().copied(), |index| scaling_that_counts(&points[index])) {
                let basis = Basis::new(&design, &moments, scaling_that_counts(&points[same_scaling[0]]));
                let penalty = |index: usize| (points[index].number("lambda"), points[index].number("l1_ratio"));
                let alike = group_by(same_scaling.into_iter(), penalty);
                let solve = |(): &mut (), group: usize| {
                    let line = Arc::new(Line::solve(&design, &moments, &basis, penalty(alike[group][0]), job.host)?);
                    alike[group].iter().try_for_each(|index| deliver(*index, line.clone()))?;
                    job.advance(0.5 * alike[group].len() as f64 / same_degree.len() as f64)
                };
                in_lanes(alike.len(), lanes_within(job.budget, 2 * matrix::bytes(design.width)), || (), solve)?;
            }
        }
        Ok(())
    }

    fn check(&self, numbers: usize, params: &Params) -> Result<()> {
        design::check_degree(numbers, params.count("degree"))
    }

    fn effort(&self, points: &[Params]) -> f64 {
        let degrees: HashSet<usize> = points.iter().map(|point| point.count("degree")).collect();
        (degrees.iter().map(|degree| 10 * degree.pow(3)).sum::<usize>() + points.len()) as f64
    }

    fn peak_bytes(&self, sample: Sample, params: &Params) -> u64 {
        let matrices = if scaling_that_counts(params) == Scaling::Standard { 4 } else { 5 };
        let width = Design::most_width(sample.features, params.count("degree"));
        // A median takes a copy of one feature.
        sample.rows.len() as u64 * 8 + matrices * matrix::bytes(width)
    }
}

/// Every column is standardised anyway, and without a penalty all scalings give the same curves.
/// Then the centred one is used, which loses the fewest digits.
fn scaling_that_counts(params: &Params) -> Scaling {
    if params.count("degree") > 1 && params.number("lambda") > 0.0 { Scaling::of(params) } else { Scaling::Standard }
}

struct Line {
    design: Arc<Design>,
    /// Predicting from here and not from the intercept keeps large values from cancelling.
    at_centres: f64,
    /// One for each column of the design.
    slopes: Vec<f64>,
    /// If there are products, the same curve in the columns' own units.
    polynomial: Option<Polynomial>,
    has_converged: bool,
}

impl Line {
    fn solve(
        design: &Arc<Design>,
        moments: &Moments,
        basis: &Basis,
        (lambda, l1_ratio): (f64, f64),
        host: &dyn Host,
    ) -> Result<Self> {
        // The target is standardised too, which divides both penalties by σ.
        let strength = (lambda / moments.target_sd).min(1e300);
        let (correlations, with_target) = basis.correlations();
        let net = elastic_net::Net {
            correlations,
            with_target,
            lasso: strength * l1_ratio,
            ridge: strength * (1.0 - l1_ratio),
        };
        let has_products = !design.products.is_empty();
        let solution = net.solve(has_products, host)?;
        let (at_centres, slopes) = moments.in_own_units(&basis.to_design(&solution.coefficients));
        let polynomial = has_products.then(|| basis.polynomial(&solution.coefficients));
        Ok(Self { design: design.clone(), at_centres, slopes, polynomial, has_converged: solution.has_converged })
    }

    fn add_products(
        &self,
        features: &[Feature],
        rows: &[u32],
        predictions: &mut [f64],
        numbers: &mut [[f64; BLOCK_ROWS]],
    ) {
        for (feature, encoding) in features.iter().zip(&self.design.encodings) {
            if let Encoding::Number { column, scale } = encoding {
                let values = &mut numbers[*column][..rows.len()];
                feature.gather(rows, values);
                values.iter_mut().for_each(|value| *value = scale.apply(*value));
            }
        }
        let mut product = [0.0; BLOCK_ROWS];
        let terms = self.design.products.iter().zip(&self.slopes[numbers.len()..]);
        for (term, slope) in terms.filter(|(_, slope)| **slope != 0.0) {
            term.multiply(numbers, &mut product);
            predictions.iter_mut().zip(&product).for_each(|(sum, product)| *sum += slope * product);
        }
    }
}

impl Model for Line {
    fn predict(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<f64>> {
        let mut predictions = vec![self.at_centres; rows.len()];
        let factors = if self.design.products.is_empty() { 0 } else { self.design.spreads.len() };
        predictions.par_chunks_mut(BLOCK_ROWS).zip(rows.par_chunks(BLOCK_ROWS)).try_for_each_init(
            || vec![[0.0; BLOCK_ROWS]; factors],
            |numbers, (predictions, rows)| {
                let mut values = [0.0; BLOCK_ROWS];
                for (feature, encoding) in features.iter().zip(&self.design.encodings) {
                    feature.gather(rows, &mut values[..rows.len()]);
                    let pairs = predictions.iter_mut().zip(&values);
                    match encoding {
                        Encoding::Number { column, scale } => {
                            pairs.for_each(|(sum, value)| *sum += self.slopes[*column] * scale.centred(*value));
                        }
                        Encoding::Category(category) => {
                            let of_levels = &self.slopes[category.first..][..category.groups.count()];
                            let mean_effect = of_levels.iter().sum::<f64>() / of_levels.len().max(1) as f64;
                            let effect = |level: f64| category.column(level).map_or(mean_effect, |at| self.slopes[at]);
                            pairs.for_each(|(sum, level)| *sum += effect(*level));
                        }
                    }
                }
                if factors > 0 {
                    self.add_products(features, rows, predictions, numbers);
                }
                host.check_cancelled()
            },
        )?;
        Ok(predictions)
    }

    fn bytes(&self) -> usize {
        let polynomial = self.polynomial.as_ref().map_or(0, |polynomial| size_of_val(&polynomial.coefficients[..]));
        self.design.bytes() + size_of_val(&self.slopes[..]) + polynomial
    }

    fn equations(&self, features: &[Feature]) -> Vec<Equation> {
        let Design { encodings, products, spreads, .. } = &*self.design;
        let columns = features.iter().zip(encodings).flat_map(|(feature, encoding)| encoding.names(feature));
        let numbers: Vec<&str> =
            features.iter().filter(|feature| feature.level_count().is_none()).map(|feature| &*feature.name).collect();
        let products = products.iter().map(|term| term.name(&numbers)).zip(spreads.len()..);
        let expanded = self.polynomial.as_ref().map_or(&[][..], |polynomial| &polynomial.coefficients);
        // A level may be spelt "(missing)", and a column may be named "a=b".
        let mut taken = HashSet::new();
        let unique = |(mut name, column): (String, usize)| {
            while !taken.insert(name.clone()) {
                name.push('_');
            }
            (name, *expanded.get(column).unwrap_or(&self.slopes[column]))
        };
        let to_centre = |encoding: &Encoding| match encoding {
            Encoding::Number { column, scale } => self.slopes[*column] * scale.centre,
            Encoding::Category(_) => 0.0,
        };
        let rise = match &self.polynomial {
            Some(polynomial) => polynomial.rise_to_centres,
            None => encodings.iter().map(to_centre).sum(),
        };
        vec![Equation {
            intercept: self.at_centres - rise,
            coefficients: columns.chain(products).map(unique).collect(),
        }]
    }

    fn notices(&self, features: &[Feature]) -> Vec<Notice> {
        let pooled = features.iter().zip(&self.design.encodings).filter_map(|(feature, encoding)| match encoding {
            Encoding::Category(category) => pooling_notice(feature, &category.groups),
            Encoding::Number { .. } => None,
        });
        let unsettled = "The lasso's coefficients had not quite settled. A larger λ or a smaller lasso share helps.";
        let of_powers = if self.polynomial.is_some() { " So does \"scale\": \"standard\"." } else { "" };
        pooled
            .chain((!self.has_converged).then(|| Notice::new("not_converged", format!("{unsettled}{of_powers}"))))
            .collect()
    }
}
