//! Ridge, lasso and elastic net, with Spark's objective.
//!
//! With `b` the coefficients of the standardised features, α the lasso share and σ the target's
//! population standard deviation, it minimises `RSS / 2n + λα |b|₁ + λ(1 − α) |b|² / 2σ`.

mod design;
mod elastic_net;
mod matrix;
mod moments;

#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::sync::Arc;

use kernelwood_schema::{Notice, Params};
use rayon::prelude::*;

use self::design::{Design, Encoding};
use self::moments::Moments;
use super::{Deliver, Equation, Job, Learner, Model, pooling_notice};
use crate::parallel::{in_lanes, lanes_within};
use crate::prepare::{BLOCK_ROWS, Feature, Sample};
use crate::{Host, Result};

pub struct Linear;

impl Learner for Linear {
    fn fit(&self, sample: Sample, points: &[Params], job: Job, deliver: Deliver) -> Result<()> {
        let design = Arc::new(Design::learn(sample, job.host)?);
        // One pass over the rows serves every penalty.
        let moments = Moments::of(sample, &design, job.host)?;
        job.advance(0.5)?;
        let lanes = lanes_within(job.budget, 2 * matrix::bytes(design.width));
        let solve = |(): &mut (), index: usize| {
            let (lambda, l1_ratio) = (points[index].number("lambda"), points[index].number("l1_ratio"));
            // The target is standardised too, which divides both penalties by σ.
            let strength = (lambda / moments.target_sd).min(1e300);
            let (lasso, ridge) = (strength * l1_ratio, strength * (1.0 - l1_ratio));
            let solution = elastic_net::solve(&moments.correlations, &moments.with_target, lasso, ridge, job.host)?;
            let (at_centres, slopes) = moments.in_own_units(&solution.coefficients);
            let has_converged = solution.has_converged;
            deliver(index, Arc::new(Line { design: design.clone(), at_centres, slopes, has_converged }))?;
            job.advance(0.5 / points.len() as f64)
        };
        in_lanes(points.len(), lanes, || (), solve).map(drop)
    }

    fn effort(&self, points: &[Params]) -> f64 {
        10.0 + points.len() as f64
    }

    fn peak_bytes(&self, sample: Sample, _: &Params) -> u64 {
        // A median takes a copy of one feature.
        sample.rows.len() as u64 * 8 + 4 * matrix::bytes(Design::most_width(sample.features))
    }
}

struct Line {
    design: Arc<Design>,
    /// Predicting from here and not from the intercept keeps large values from cancelling.
    at_centres: f64,
    /// One for each column of the design.
    slopes: Vec<f64>,
    has_converged: bool,
}

impl Model for Line {
    fn predict(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<f64>> {
        let mut predictions = vec![self.at_centres; rows.len()];
        predictions.par_chunks_mut(BLOCK_ROWS).zip(rows.par_chunks(BLOCK_ROWS)).try_for_each(
            |(predictions, rows)| {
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
                host.check_cancelled()
            },
        )?;
        Ok(predictions)
    }

    fn bytes(&self) -> usize {
        self.design.bytes() + size_of_val(&self.slopes[..])
    }

    fn equation(&self, features: &[Feature]) -> Option<Equation> {
        let columns =
            features.iter().zip(&self.design.encodings).flat_map(|(feature, encoding)| encoding.names(feature));
        // A level may be spelt "(missing)", and a column may be named "a=b".
        let mut taken = HashSet::new();
        let unique = |(mut name, column): (String, usize)| {
            while !taken.insert(name.clone()) {
                name.push('_');
            }
            (name, self.slopes[column])
        };
        let to_centre = |encoding: &Encoding| match encoding {
            Encoding::Number { column, scale } => self.slopes[*column] * scale.centre,
            Encoding::Category(_) => 0.0,
        };
        let intercept = self.at_centres - self.design.encodings.iter().map(to_centre).sum::<f64>();
        Some(Equation { intercept, coefficients: columns.map(unique).collect() })
    }

    fn notices(&self, features: &[Feature]) -> Vec<Notice> {
        let pooled = features.iter().zip(&self.design.encodings).filter_map(|(feature, encoding)| match encoding {
            Encoding::Category(category) => pooling_notice(feature, &category.groups),
            Encoding::Number { .. } => None,
        });
        let unsettled = "The lasso's coefficients had not quite settled. A larger λ or a smaller lasso share helps.";
        pooled.chain((!self.has_converged).then(|| Notice::new("not_converged", unsettled))).collect()
    }
}
