//! One pass over the rows gives the correlations, which are all that a solver needs.

use super::design::{Design, Encoding};
use super::matrix::{self, Matrix, dot};
use crate::Result;
use crate::fit::Job;
use crate::fit::scale::{Scale, Spread};
use crate::parallel::in_lanes;
use crate::prepare::Sample;

const BLOCK: usize = 256;
const ROWS_PER_STRETCH: usize = 1 << 14;
const MOST_STRETCHES: usize = 16;
const BYTES_FOR_STRETCHES: u64 = 64 << 20;
/// Scaled columns vary by about 1, or by 1 / rows at the least. Less is rounding.
const LEAST_VARIANCE: f64 = 1e-20;
/// A variance this small beside the squares that were subtracted to get it is rounding too.
pub const LEAST_REMAINDER: f64 = 1e-12;

pub struct Moments {
    /// Between the design's columns. A constant column's are all 0.
    pub correlations: Matrix,
    pub with_target: Vec<f64>,
    pub target_sd: f64,
    /// Of each column as the design scales it.
    pub sds: Vec<f64>,
    target_mean: f64,
    /// Each column's mean, from its centre, and its population standard deviation, in its own units.
    /// A product keeps the units that the design gave it.
    spreads: Vec<(f64, f64)>,
}

// The sums of products are those of a column of ones, the target, and then the design's columns.
const TARGET: usize = 1;
const FIRST: usize = 2;

impl Moments {
    pub fn of(sample: Sample, design: &Design, job: Job) -> Result<Self> {
        let target = Spread::learn(&mut sample.targets()).near_one();
        let products = sums_of_products(sample, design, target, job)?;
        let rows = sample.rows.len() as f64;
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
        for encoding in &design.encodings {
            if let Encoding::Number { column, scale } = encoding {
                spreads[*column] = unscaled(spreads[*column], *scale);
            }
        }
        let (target_mean, target_sd) = unscaled((mean(TARGET), sds[TARGET]), target);
        Ok(Self {
            correlations: Matrix::from_fn(design.width, |a, b| correlation(FIRST + a, FIRST + b)),
            with_target: (FIRST..products.size()).map(|column| correlation(column, TARGET)).collect(),
            target_sd,
            sds: sds[FIRST..].to_vec(),
            target_mean: target.centre + target_mean,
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

/// The lower triangle. The rows are cut into stretches by their number alone and added in order,
/// so that threads change no bit.
fn sums_of_products(sample: Sample, design: &Design, target: Scale, job: Job) -> Result<Matrix> {
    let size = FIRST + design.width;
    let affordable = (BYTES_FOR_STRETCHES / matrix::bytes(size)).clamp(1, MOST_STRETCHES as u64) as usize;
    let stretch = sample.rows.len().div_ceil(affordable).max(ROWS_PER_STRETCH);
    let stretches: Vec<&[u32]> = sample.rows.chunks(stretch).collect();
    let scratch = || Block::new(design);
    let parts = in_lanes(stretches.len(), rayon::current_num_threads(), scratch, |block, index| {
        let mut products = Matrix::zeros(size);
        for between_reports in stretches[index].chunks(ROWS_PER_STRETCH) {
            for rows in between_reports.chunks(BLOCK) {
                block.load(Sample { rows, ..sample }, design, target);
                block.add_to(&mut products);
                job.host.check_cancelled()?;
            }
            job.advance(between_reports.len() as f64 / sample.rows.len() as f64)?;
        }
        Ok(products)
    })?;
    Ok(parts.into_iter().reduce(Matrix::plus).unwrap_or_else(|| Matrix::zeros(size)))
}

/// A few rows of the design. A category is held as the one column that is 1.
struct Block {
    rows: usize,
    dense: Vec<[f64; BLOCK]>,
    ones: Vec<[usize; BLOCK]>,
}

impl Block {
    fn new(design: &Design) -> Self {
        let categories = design.encodings.len() - design.spreads.len();
        Self { rows: 0, dense: vec![[1.0; BLOCK]; FIRST + design.dense()], ones: vec![[0; BLOCK]; categories] }
    }

    fn load(&mut self, sample: Sample, design: &Design, target: Scale) {
        self.rows = sample.rows.len();
        let values = &mut [0.0; BLOCK][..self.rows];
        let scale_into = |out: &mut [f64; BLOCK], values: &[f64], scale: Scale| {
            out.iter_mut().zip(values).for_each(|(out, value)| *out = scale.apply(*value));
        };
        sample.target.gather(sample.rows, values);
        scale_into(&mut self.dense[TARGET], values, target);
        let mut ones = self.ones.iter_mut();
        for (feature, encoding) in sample.features.iter().zip(&design.encodings) {
            feature.gather(sample.rows, values);
            match encoding {
                Encoding::Number { column, scale } => scale_into(&mut self.dense[FIRST + column], values, *scale),
                Encoding::Category(category) => {
                    for (one, level) in ones.next().into_iter().flatten().zip(&*values) {
                        *one = FIRST + category.column(*level).expect("the design was learnt from these rows");
                    }
                }
            }
        }
        let (numbers, products) = self.dense[FIRST..].split_at_mut(design.spreads.len());
        for (term, product) in design.products.iter().zip(products) {
            term.multiply(numbers, product);
        }
    }

    fn add_to(&self, products: &mut Matrix) {
        for (a, column) in self.dense.iter().enumerate() {
            for (product, other) in products[a].iter_mut().zip(&self.dense[..=a]) {
                *product += dot(&column[..self.rows], &other[..self.rows]);
            }
        }
        for (category, ones) in self.ones.iter().enumerate() {
            for (row, one) in ones[..self.rows].iter().enumerate() {
                let products = &mut products[*one];
                products.iter_mut().zip(&self.dense).for_each(|(product, column)| *product += column[row]);
                self.ones[..=category].iter().for_each(|other| products[other[row]] += 1.0);
            }
        }
    }
}
