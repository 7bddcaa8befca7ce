//! One short text that is equal whenever two reports' results are.

use kernelwood_schema::{Errors, Metrics, ModelReport, RowCounts, Task};
use xxhash_rust::xxh3::Xxh3Default;

/// Names the list of values below. Any change to the list needs a new one.
const VERSION: u32 = 1;

pub fn digest(rows: RowCounts, models: &[ModelReport]) -> String {
    let mut values: Vec<Option<f64>> = [rows.read, rows.used, rows.train, rows.test].map(|n| Some(n as f64)).into();
    // Each list follows its length, so that no value can pass for another.
    let mut add = |list: Vec<Option<f64>>| values.extend([Some(list.len() as f64)].into_iter().chain(list));
    for model in models {
        add(model.cv.iter().flat_map(|cv| cv.folds.clone()).collect());
        add(model.grid.iter().flat_map(|point| [point.mean, point.sd]).collect());
        for metrics in [&model.train, &model.test] {
            add(metrics.iter().flat_map(scores).collect());
        }
        match &model.probabilities[..] {
            [] => add(model.predictions.iter().map(|cell| cell.as_f64()).collect()),
            queries => queries.iter().for_each(|query| add(query.iter().flatten().copied().map(Some).collect())),
        }
    }
    let mut hasher = Xxh3Default::new();
    // Adding 0 turns −0 into 0.
    values.iter().for_each(|value| hasher.update(&value.map_or(u64::MAX, |v| (v + 0.0).to_bits()).to_le_bytes()));
    format!("{VERSION}-{:032x}", hasher.digest128())
}

fn scores(metrics: &Metrics) -> Vec<Option<f64>> {
    match metrics {
        &Metrics::Regression(Errors { rmse, mae, r2, within_1_rmse, within_2_rmse }) => {
            vec![rmse, mae, r2, within_1_rmse, within_2_rmse]
        }
        Metrics::Classification(scores) => {
            let counts = scores.confusion.iter().flatten().map(|rows| Some(*rows as f64));
            Task::Classification
                .metrics()
                .iter()
                .map(|metric| metrics.get(*metric))
                .chain(scores.cost.map(Some))
                .chain(counts)
                .collect()
        }
    }
}
