//! One short text that is equal whenever two reports' results are.

use kernelwood_schema::{ModelReport, RowCounts};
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
        for metrics in [model.train, model.test] {
            add(metrics.iter().flat_map(|m| [m.rmse, m.mae, m.r2, m.within_1_rmse, m.within_2_rmse]).collect());
        }
        add(model.predictions.clone());
    }
    let mut hasher = Xxh3Default::new();
    // Adding 0 turns −0 into 0.
    values.iter().for_each(|value| hasher.update(&value.map_or(u64::MAX, |v| (v + 0.0).to_bits()).to_le_bytes()));
    format!("{VERSION}-{:032x}", hasher.digest128())
}
