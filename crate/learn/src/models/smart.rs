//! The one place that calls smartcore. Its types stay here, and what model files hold is the project's own.

use smartcore::algorithm::neighbour::linear_search::LinearKNNSearch;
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

/// Of a symmetric matrix, largest first, to check the project's own solver by.
#[cfg(test)]
pub fn eigenvalues(matrix: Vec<f64>, size: usize) -> Vec<f64> {
    use smartcore::linalg::basic::matrix::DenseMatrix;
    use smartcore::linalg::traits::evd::EVDDecomposable;

    let mut values = DenseMatrix::new(size, size, matrix, true).unwrap().evd_mut(true).unwrap().d;
    values.sort_by(|a, b| b.total_cmp(a));
    values
}
