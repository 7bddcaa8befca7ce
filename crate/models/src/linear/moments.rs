//! One pass over the rows gives the correlations, which are all that a solver needs.

use kernelwood_learn::algebra::Matrix;
use kernelwood_learn::dataset::Dataset;
use kernelwood_learn::encode::{Coding, Scale, Spread};
use kernelwood_learn::job::Job;
use kernelwood_schema::Task;
use kernelwood_table::Result;

use super::design::Design;
use super::pass::{DesignRows, FIRST, Pass, TARGET};

/// Scaled columns vary by about 1, or by 1 / rows at the least. Less is rounding.
const LEAST_VARIANCE: f64 = 1e-20;
/// A variance this small beside the squares that were subtracted to get it is rounding too.
pub const LEAST_REMAINDER: f64 = 1e-12;

pub struct Moments {
    /// Between the design's columns. A constant column's are all 0.
    pub correlations: Matrix,
    pub with_target: Vec<f64>,
    /// 1 for classes, whose scores are not standardised.
    pub target_sd: f64,
    /// Of each column as the design scales it.
    pub means: Vec<f64>,
    pub sds: Vec<f64>,
    target_mean: f64,
    /// Each column's mean, from its centre, and its population standard deviation, in its own units.
    /// A product keeps the units that the design gave it.
    spreads: Vec<(f64, f64)>,
}

impl Moments {
    pub fn of(dataset: Dataset, design: &Design, job: Job) -> Result<Self> {
        let target = Spread::of_target(dataset)?.near_one();
        let products = sums_of_products(dataset, design, target, job)?;
        let rows = dataset.total_weight();
        let mean = |column: usize| products[column][0] / rows;
        let covariance = |a: usize, b: usize| products[a.max(b)][a.min(b)] / rows - mean(a) * mean(b);
        let sd = |column| {
            let least = LEAST_VARIANCE.max(LEAST_REMAINDER * mean(column) * mean(column));
            Some(covariance(column, column)).filter(|variance| *variance > least).map_or(0.0, f64::sqrt)
        };
        let sds: Vec<f64> = (0..products.size()).map(sd).collect();
        let correlation = |a: usize, b: usize| match sds[a] * sds[b] {
            0.0 => 0.0,
            both => covariance(a, b) / both,
        };

        let mut spreads: Vec<_> = (FIRST..products.size()).map(|column| (mean(column), sds[column])).collect();
        let unscaled = |(mean, sd): (f64, f64), scale: Scale| (mean * scale.unit, sd * scale.unit);
        for (column, coding) in design.codings() {
            if let Coding::Number(scale) = coding {
                spreads[column] = unscaled(spreads[column], *scale);
            }
        }
        let (target_mean, target_sd) = unscaled((mean(TARGET), sds[TARGET]), target);
        let (target_mean, target_sd) = match dataset.target.task() {
            Task::Regression => (target.centre + target_mean, target_sd),
            Task::Classification => (0.0, 1.0),
        };
        Ok(Self {
            correlations: Matrix::from_fn(design.width, |a, b| correlation(FIRST + a, FIRST + b)),
            with_target: (FIRST..products.size()).map(|column| correlation(column, TARGET)).collect(),
            target_sd,
            means: (FIRST..products.size()).map(mean).collect(),
            sds: sds[FIRST..].to_vec(),
            target_mean,
            spreads,
        })
    }

    /// The prediction with every number at its centre, and the slopes, from the coefficients of
    /// standardised columns on a standardised target.
    pub fn in_own_units(&self, coefficients: &[f64]) -> (f64, Vec<f64>) {
        let slope = |(coefficient, (_, sd)): (&f64, &(f64, f64))| match *sd > 0.0 && *coefficient != 0.0 {
            true => coefficient * self.target_sd / sd,
            false => 0.0,
        };
        let slopes: Vec<f64> = coefficients.iter().zip(&self.spreads).map(slope).collect();
        let at_means: f64 = slopes.iter().zip(&self.spreads).map(|(slope, (mean, _))| slope * mean).sum();
        (self.target_mean - at_means, slopes)
    }
}

/// The lower triangle, of a block's columns.
fn sums_of_products(dataset: Dataset, design: &Design, target: Scale, job: Job) -> Result<Matrix> {
    let size = FIRST + design.width;
    let add = |products: &mut Matrix, block: &DesignRows| block.add_to(products, block.weights());
    let parts = Pass { dataset, design, target }.totals(Matrix::bytes(size), job, || Matrix::zeros(size), add)?;
    Ok(parts.into_iter().reduce(Matrix::plus).unwrap_or_else(|| Matrix::zeros(size)))
}
