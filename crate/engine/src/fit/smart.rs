//! The one place that calls smartcore. Its types stay here, and what model files hold is the project's own.

use smartcore::algorithm::neighbour::linear_search::LinearKNNSearch;
use smartcore::linalg::basic::arrays::Array;
use smartcore::linalg::basic::matrix::DenseMatrix;
use smartcore::linalg::traits::evd::EVDDecomposable;
use smartcore::metrics::distance::Distance;

use super::points::squared_distance;

#[derive(Clone)]
struct Squared;

impl Distance<&[f64]> for Squared {
    #[inline]
    fn distance(&self, a: &&[f64], b: &&[f64]) -> f64 {
        squared_distance(a, b)
    }
}

/// Finds the places of the `count` points that are nearest to a query, ascending. There are at least that many.
pub fn nearest<'a>(points: &'a [f64], width: usize, count: usize) -> impl Fn(&[f64]) -> Vec<usize> + Sync + 'a {
    let search = LinearKNNSearch::new(points.chunks_exact(width).collect(), Squared).ok();
    move |query| {
        let found = search.as_ref().and_then(|search| search.find(&query, count).ok());
        let mut places: Vec<usize> = found.into_iter().flatten().map(|(place, ..)| place).collect();
        places.sort_unstable();
        places
    }
}

/// The eigenvectors of a finite symmetric matrix, each with its eigenvalue, largest first.
pub fn eigenvectors(matrix: Vec<f64>, size: usize) -> Option<Vec<(f64, Vec<f64>)>> {
    let found = DenseMatrix::new(size, size, matrix, true).ok()?.evd_mut(true).ok()?;
    let vector = |column: usize| (found.d[column], (0..size).map(|row| *found.V.get((row, column))).collect());
    let mut vectors: Vec<(f64, Vec<f64>)> = (0..size).map(vector).collect();
    vectors.sort_by(|a, b| b.0.total_cmp(&a.0));
    Some(vectors)
}
