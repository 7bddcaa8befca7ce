//! What a tree is fitted to, rounded so that every sum is exact.
//!
//! Then neither the order of adding nor histogram subtraction changes a bit, and a tree is the same
//! on any number of threads.

use kernelwood_learn::dataset::Dataset;
use kernelwood_table::watch::in_stretches;
use kernelwood_table::{Host, Result, range};
use wide::f64x2;

/// The sum of some rows' targets, in steps of the grid, and their weight: one SIMD add for both.
/// The weight is how many rows there are, or the sum of their hessians in steps of a grid of its own.
pub type Sums = f64x2;

const EXACT_BITS: i32 = 52;

/// Multiples of a power of two, about a centre.
#[derive(Clone, Copy)]
pub struct Grid {
    centre: f64,
    steps_per_unit: f64,
}

impl Grid {
    /// The finest grid on which `rows` values, none further than `largest` from the centre, add up exactly.
    pub fn new(centre: f64, largest: f64, rows: f64) -> Self {
        let (fraction, exponent) = libm::frexp(rows * largest);
        let log_rounded_up = exponent - i32::from(fraction == 0.5);
        Self { centre, steps_per_unit: libm::ldexp(1.0, (EXACT_BITS - log_rounded_up).min(1000)) }
    }

    pub fn value(self, steps: f64) -> f64 {
        self.centre + steps / self.steps_per_unit
    }
}

/// How far from `centre` any of the values is.
pub fn farthest(values: &[f64], centre: f64, host: &dyn Host) -> Result<f64> {
    let mut distance: f64 = 0.0;
    in_stretches(values.len(), host, &mut |stretch| {
        let (least, greatest) = range(&values[stretch]);
        distance = distance.max(centre - least).max(greatest - centre);
    })?;
    Ok(distance)
}

/// The training rows' weights as whole numbers of steps, so that a weighted sum is as exact as one of repeated rows.
pub struct WeightSteps {
    steps: Vec<f64>,
    /// How many make a weight of 1.
    unit: f64,
}

impl WeightSteps {
    /// `None` if the rows have no weights.
    pub fn of(dataset: Dataset) -> Option<Self> {
        let mut steps = dataset.listed_weights()?;
        // The bits that a sum over all rows leaves are shared between the weights and the targets.
        let bits = (EXACT_BITS - steps.len().max(1).ilog2() as i32) / 2 - 3;
        let unit = if steps.iter().all(|weight| weight.fract() == 0.0) { 1.0 } else { libm::ldexp(1.0, bits) };
        steps.iter_mut().for_each(|weight| *weight = (*weight * unit).round().max(1.0));
        Some(Self { steps, unit })
    }

    pub fn weight(&self, row: usize) -> f64 {
        self.steps[row] / self.unit
    }

    /// The steps of all rows, each as often as it is repeated. A [`Grid`] must allow for so many rows.
    pub fn total(&self, repeats: Option<&[u8]>) -> f64 {
        self.steps.iter().enumerate().map(|(row, steps)| steps * repeats.map_or(1.0, |all| all[row].into())).sum()
    }
}

/// One value for each training row.
pub struct Targets<'a> {
    pub values: &'a [f64],
    /// How often each row counts; 0 leaves it out. `None` is once each.
    pub repeats: Option<&'a [u8]>,
    pub weights: Option<&'a WeightSteps>,
    pub grid: Grid,
    /// With these, `values` are gradients, and a leaf value is a Newton step.
    pub hessians: Option<(&'a [f64], Grid)>,
}

impl Targets<'_> {
    /// How many steps of weight make 1.
    pub fn weight_unit(&self) -> f64 {
        self.hessian_unit() * self.row_unit()
    }

    fn hessian_unit(&self) -> f64 {
        self.hessians.map_or(1.0, |(_, grid)| grid.steps_per_unit)
    }

    /// How many steps a row of weight 1 has.
    pub fn row_unit(&self) -> f64 {
        self.weights.map_or(1.0, |weights| weights.unit)
    }

    /// Those of one row, without its repeats.
    #[inline]
    pub fn row_steps(&self, row: u32) -> f64 {
        self.weights.map_or(1.0, |weights| weights.steps[row as usize])
    }

    /// How many rows these count as, without their repeats.
    pub fn count(&self, rows: &[u32]) -> f64 {
        self.weights.map_or(rows.len() as f64, |weights| rows.iter().map(|row| weights.weight(*row as usize)).sum())
    }

    /// Fills `out` with each row's sums.
    ///
    /// The loops that fetch do nothing else, so that the processor has many rows' cache misses under way at once.
    #[inline(never)]
    pub fn gather(&self, rows: &[u32], out: &mut [Sums]) {
        let (values, out) = (self.values, &mut out[..rows.len()]);
        let places = out.iter_mut().zip(rows.iter().map(|row| *row as usize));
        match (self.hessians, self.repeats) {
            (Some((hessians, _)), _) => {
                places.for_each(|(sums, row)| *sums = Sums::from_array([values[row], hessians[row]]))
            }
            (None, Some(repeats)) => {
                places.for_each(|(sums, row)| *sums = Sums::from_array([values[row], repeats[row].into()]))
            }
            (None, None) => places.for_each(|(sums, row)| *sums = Sums::from_array([values[row], 1.0])),
        }
        self.round(rows, out);
        if let Some(weights) = self.weights {
            out.iter_mut().zip(rows).for_each(|(sums, row)| *sums *= f64x2::splat(weights.steps[*row as usize]));
        }
    }

    /// To the nearest whole number of steps. Working in steps also keeps squares in range.
    #[inline(never)]
    fn round(&self, rows: &[u32], out: &mut [Sums]) {
        let centres = Sums::from_array([self.grid.centre, 0.0]);
        let scales = Sums::from_array([self.grid.steps_per_unit, self.hessian_unit()]);
        let rounded = |sums: Sums| {
            let steps = (sums - centres) * scales;
            // Adding 2^52 pushes the fraction out. `round` is a library call on older processors.
            let shift = f64x2::splat((1_u64 << EXACT_BITS) as f64) | (steps & f64x2::splat(-0.0));
            (steps + shift) - shift
        };
        match (self.hessians, self.repeats) {
            (None, None) => out.iter_mut().for_each(|sums| *sums = rounded(*sums)),
            (None, Some(_)) => {
                out.iter_mut().for_each(|sums| *sums = rounded(*sums) * Sums::from_array([sums.as_array()[1], 1.0]))
            }
            (Some(_), repeats) => {
                // At least one step, since a bin with no weight is taken to have no rows.
                out.iter_mut().for_each(|sums| *sums = rounded(*sums).fast_max(Sums::from_array([f64::MIN, 1.0])));
                if let Some(repeats) = repeats {
                    out.iter_mut()
                        .zip(rows)
                        .for_each(|(sums, row)| *sums *= f64x2::splat(repeats[*row as usize].into()));
                }
            }
        }
    }
}
