//! A pass over the rows of a design, a block at a time.

use kernelwood_learn::algebra::{Matrix, dot};
use kernelwood_learn::dataset::Dataset;
use kernelwood_learn::encode::{Coding, Scale};
use kernelwood_learn::job::Job;
use kernelwood_table::Result;
use kernelwood_table::parallel::in_lanes;

use super::design::Design;

pub const BLOCK: usize = 256;
const ROWS_PER_STRETCH: usize = 1 << 14;
const MOST_STRETCHES: usize = 16;
const BYTES_FOR_STRETCHES: u64 = 64 << 20;

// A block has a column of ones, the target, and then the design's columns.
pub const TARGET: usize = 1;
pub const FIRST: usize = 2;

pub struct Pass<'a> {
    pub dataset: Dataset<'a>,
    pub design: &'a Design,
    pub target: Scale,
}

impl Pass<'_> {
    /// The totals of stretches of the rows, each of which takes `bytes`. The rows are cut into stretches by their
    /// number alone, so that threads change no bit of the totals' sum.
    pub fn totals<T: Send>(
        &self,
        bytes: u64,
        job: Job,
        empty: impl Fn() -> T + Sync,
        add: impl Fn(&mut T, &DesignRows) + Sync,
    ) -> Result<Vec<T>> {
        let Self { dataset, design, target } = *self;
        let affordable = (BYTES_FOR_STRETCHES / bytes).clamp(1, MOST_STRETCHES as u64) as usize;
        let stretch = dataset.rows.len().div_ceil(affordable).max(ROWS_PER_STRETCH);
        let stretches: Vec<&[u32]> = dataset.rows.chunks(stretch).collect();
        let scratch = || DesignRows::new(design);
        in_lanes(stretches.len(), rayon::current_num_threads(), scratch, |block, index| {
            let mut total = empty();
            for between_reports in stretches[index].chunks(ROWS_PER_STRETCH) {
                for rows in between_reports.chunks(BLOCK) {
                    block.load(Dataset { rows, ..dataset }, design, target);
                    add(&mut total, block);
                    job.host.check_cancelled()?;
                }
                job.advance(between_reports.len() as f64 / dataset.rows.len() as f64)?;
            }
            Ok(total)
        })
    }
}

/// A few rows of the design. A category is held as the one column that is 1.
pub struct DesignRows {
    rows: usize,
    weights: [f64; BLOCK],
    dense: Vec<[f64; BLOCK]>,
    ones: Vec<[usize; BLOCK]>,
}

impl DesignRows {
    pub fn weights(&self) -> &[f64; BLOCK] {
        &self.weights
    }

    pub fn targets(&self) -> &[f64] {
        &self.dense[TARGET][..self.rows]
    }

    /// Each row's sum of its columns times their `slopes`.
    pub fn times(&self, slopes: &[f64], out: &mut [f64; BLOCK]) {
        out.fill(0.0);
        for (column, slope) in self.dense.iter().zip(slopes).filter(|(_, slope)| **slope != 0.0) {
            out.iter_mut().zip(column).for_each(|(sum, value)| *sum += slope * value);
        }
        for ones in &self.ones {
            out.iter_mut().zip(ones).for_each(|(sum, one)| *sum += slopes[*one]);
        }
    }

    /// Adds to each column's sum its rows times their weights.
    pub fn add_weighed(&self, sums: &mut [f64], weights: &[f64]) {
        for (sum, column) in sums.iter_mut().zip(&self.dense) {
            *sum += dot(&column[..self.rows], &weights[..self.rows]);
        }
        for ones in &self.ones {
            ones[..self.rows].iter().zip(weights).for_each(|(one, weight)| sums[*one] += weight);
        }
    }

    fn new(design: &Design) -> Self {
        let categories = design.encoder.categories().count();
        Self {
            rows: 0,
            weights: [1.0; BLOCK],
            dense: vec![[1.0; BLOCK]; FIRST + design.dense()],
            ones: vec![[0; BLOCK]; categories],
        }
    }

    fn load(&mut self, dataset: Dataset, design: &Design, target: Scale) {
        self.rows = dataset.rows.len();
        let values = &mut [0.0; BLOCK][..self.rows];
        let scale_into = |out: &mut [f64; BLOCK], values: &[f64], scale: Scale| {
            out.iter_mut().zip(values).for_each(|(out, value)| *out = scale.apply(*value));
        };
        dataset.weights.inspect(|column| column.gather(dataset.rows, &mut self.weights[..self.rows]));
        dataset.target.column().gather(dataset.rows, values);
        scale_into(&mut self.dense[TARGET], values, target);
        let mut ones = self.ones.iter_mut();
        for (feature, (column, coding)) in dataset.features.iter().zip(design.codings()) {
            feature.gather(dataset.rows, values);
            match coding {
                Coding::Number(scale) => scale_into(&mut self.dense[FIRST + column], values, *scale),
                Coding::Category(category) => {
                    for (one, level) in ones.next().into_iter().flatten().zip(&*values) {
                        *one = FIRST + column + category.column(*level).expect("the design was learnt from these rows");
                    }
                }
            }
        }
        let (numbers, products) = self.dense[FIRST..].split_at_mut(design.spreads.len());
        for (term, product) in design.products.iter().zip(products) {
            term.multiply(numbers, product);
        }
    }

    /// Adds to the lower triangle each row's products, times its weight.
    pub fn add_to(&self, products: &mut Matrix, weights: &[f64]) {
        let mut weighed = [0.0; BLOCK];
        for (a, column) in self.dense.iter().enumerate() {
            weighed.iter_mut().zip(column.iter().zip(weights)).for_each(|(out, (value, weight))| *out = value * weight);
            for (product, other) in products[a].iter_mut().zip(&self.dense[..=a]) {
                *product += dot(&weighed[..self.rows], &other[..self.rows]);
            }
        }
        for (category, ones) in self.ones.iter().enumerate() {
            for (row, one) in ones[..self.rows].iter().enumerate() {
                let products = &mut products[*one];
                products
                    .iter_mut()
                    .zip(&self.dense)
                    .for_each(|(product, column)| *product += weights[row] * column[row]);
                self.ones[..=category].iter().for_each(|other| products[other[row]] += weights[row]);
            }
        }
    }
}
