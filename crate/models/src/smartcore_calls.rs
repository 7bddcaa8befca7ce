//! The one place that calls smartcore. Its types stay here, and what model files hold is the project's own.

use kernelwood_learn::algebra::squared_distance;
use smartcore::algorithm::neighbour::linear_search::LinearKNNSearch;
use smartcore::metrics::distance::Distance;

#[derive(Clone)]
struct Squared;

impl Distance<&[f64]> for Squared {
    #[inline]
    fn distance(&self, a: &&[f64], b: &&[f64]) -> f64 {
        squared_distance(a, b)
    }
}

/// Finds the places of the `count` points that are nearest to a query, each with its squared distance.
/// There are at least that many.
pub fn nearest<'a>(points: &'a [f64], width: usize, count: usize) -> impl Fn(&[f64]) -> Vec<(usize, f64)> + Sync + 'a {
    let search = LinearKNNSearch::new(points.chunks_exact(width).collect(), Squared).ok();
    move |query| {
        let found = search.as_ref().and_then(|search| search.find(&query, count).ok());
        found.into_iter().flatten().map(|(place, distance, _)| (place, distance)).collect()
    }
}
