//! What boosting lowers.
//!
//! A [`Loss`] keeps each training row's running score. Before a tree is grown it gives that tree's targets, which are
//! the residuals for squared error and otherwise the gradients. Afterwards it takes in the tree's leaf values. The rows'
//! weights are left to the booster.

use kernelwood_table::{Host, Result};
use kernelwood_trees::{Combine, Grid, Targets};

/// The share that a class with no rows starts from, as in LightGBM.
pub const LEAST_SHARE: f64 = 1e-15;

pub trait Loss {
    fn combine(&self) -> Combine;

    /// What tree `part` of this round is fitted to, on a grid for `drawn` rows, and the factor of its leaf values.
    fn targets(&mut self, round: usize, part: usize, drawn: f64, host: &dyn Host) -> Result<(Targets<'_>, f64)>;

    /// The value of a leaf of these rows, if that is not the one that the tree was grown with.
    fn leaf_value(&self, _rows: &[u32], _weight: &dyn Fn(usize) -> f64, _host: &dyn Host) -> Result<Option<f64>> {
        Ok(None)
    }

    /// `subtract` takes that tree's leaf values off a value of each row, and gives the largest that is left.
    fn update(&mut self, part: usize, subtract: &dyn Fn(&mut [f64]) -> Result<f64>) -> Result<()>;

    /// Give or take a constant.
    fn of_row(&self, row: usize, scratch: &mut Vec<f64>) -> f64;
}

pub fn unweighted<'a>(values: &'a [f64], grid: Grid, hessians: Option<(&'a [f64], Grid)>) -> Targets<'a> {
    Targets { values, repeats: None, weights: None, grid, hessians }
}
