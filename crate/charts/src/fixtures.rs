//! Made-up reports for the tests.

use kernelwood_schema::*;

pub fn metrics(error: f64) -> Metrics {
    Metrics::Regression(Errors {
        rmse: Some(error),
        mae: Some(error / 2.0),
        r2: Some(0.5),
        within_1_rmse: None,
        within_2_rmse: None,
    })
}

/// A model with the same error in cross-validation and on the test rows, and half of it on the training rows.
pub fn model(kind: Kind, error: f64) -> ModelReport {
    ModelReport {
        threshold: None,
        coverage: None,
        ranges: Vec::new(),
        name: kind.name().to_owned(),
        kind,
        params: ModelSpec::new(kind).params_at(&Default::default()),
        features: vec!["AT".to_owned(), "V".to_owned()],
        cv: Some(CrossValidation { mean: Some(error), sd: Some(0.1), folds: vec![Some(error); 5] }),
        grid: Vec::new(),
        grid_edges: Vec::new(),
        train: Some(metrics(error / 2.0)),
        test: Some(metrics(error)),
        intervals: Vec::new(),
        test_rows: None,
        oob: None,
        intercept: None,
        coefficients: None,
        class_equations: Vec::new(),
        learnt: Default::default(),
        trees: 0,
        predictions: Vec::new(),
        probabilities: Vec::new(),
        fit_seconds: 0.25,
    }
}

/// The errors are those of the baseline, a linear model and a forest.
pub fn report(errors: &[f64]) -> Report {
    let kinds = [Kind::Baseline, Kind::Linear, Kind::Forest];
    Report {
        seasonal_baseline: None,
        positive: None,
        version: REPORT_VERSION,
        title: "plant.csv".to_owned(),
        rows: RowCounts { read: 9568, used: 9568, train: 7654, test: 1914 },
        steps: Vec::new(),
        task: Task::Regression,
        target: "PE".to_owned(),
        classes: Vec::new(),
        metric: Metric::Rmse,
        features: vec!["AT".to_owned(), "V".to_owned()],
        queries: Vec::new(),
        models: kinds.into_iter().zip(errors).map(|(kind, error)| model(kind, *error)).collect(),
        notices: Vec::new(),
        checks: Vec::new(),
        seconds: 1.0,
        check_seconds: 0.0,
        digest: String::new(),
    }
}

pub fn recipe() -> Recipe {
    Recipe::new(Source::of_file("plant.csv"), "PE")
}
