//! Cross-validates a model's grid, refits the winner, and scores it.

mod digest;
mod edges;
mod metrics;

use std::sync::{Arc, OnceLock};

use kernelwood_schema::text::{bytes, quoted};
use kernelwood_schema::{CrossValidation, GridPoint, Metric, ModelReport, ModelSpec, Notice, Params, Problem};
use serde_json::Value;

pub use digest::digest;
pub use edges::edge_notice;

use self::metrics::{mean_and_sd, metrics};
use crate::Result;
use crate::fit::{Job, Learner, Model, learner};
use crate::parallel::{in_lanes, lanes_within};
use crate::prepare::{Feature, Sample};
use crate::split::{FoldOfRow, Parts};
use crate::table::Column;

const OVERFLOW: (&str, &str) = ("Some errors are too large to add up.", "Look for an extreme value in a feature.");

/// What a model is trained and judged on.
pub struct Trial<'a> {
    pub features: &'a [Feature],
    pub target: &'a Column,
    pub parts: &'a Parts,
    pub folds: &'a FoldOfRow,
    pub metric: Metric,
}

pub struct Trained {
    pub report: ModelReport,
    pub notices: Vec<Notice>,
    pub model: Arc<dyn Model>,
}

/// One for each of [`Parts::scored`]. They can outweigh their model, and can be made again from it.
pub struct Predictions(pub Vec<f64>);

fn grid_params(spec: &ModelSpec) -> Vec<Params> {
    spec.grid_points().iter().map(|point| spec.params_at(point)).collect()
}

/// Refuses a model that this many numeric features rule out at some point of its grid.
pub fn check_model(spec: &ModelSpec, numbers: usize) -> Result<()> {
    let of_model =
        |problem: Problem| Problem { message: format!("In {}: {}", quoted(&spec.name), problem.message), ..problem };
    grid_params(spec).iter().try_for_each(|params| learner(spec.kind).check(numbers, params)).map_err(of_model)
}

/// The rough effort of the folds, and of the final fit.
pub fn effort(spec: &ModelSpec, folds: usize) -> (f64, f64) {
    let (learner, points) = (learner(spec.kind), grid_params(spec));
    // Each fold has all but one part of the rows.
    (learner.effort(&points) * folds.saturating_sub(1) as f64, learner.effort(&points[points.len() - 1..]))
}

impl Trial<'_> {
    /// Roughly the memory that the largest point of the grid needs.
    pub fn peak_bytes(&self, spec: &ModelSpec) -> u64 {
        let bytes = |params: &Params| learner(spec.kind).peak_bytes(self.sample(&self.parts.train), params);
        grid_params(spec).iter().map(bytes).fold(0, u64::max)
    }

    pub fn train(&self, spec: &ModelSpec, job: Job) -> Result<(Trained, Predictions)> {
        let (learner, points) = (learner(spec.kind), grid_params(spec));
        let sample = self.sample(&self.parts.train);
        let peak_bytes = self.peak_bytes(spec);
        if peak_bytes > job.budget as u64 {
            return Err(too_large(spec, peak_bytes, job.budget));
        }
        let (of_folds, of_final) = effort(spec, self.folds.count());
        let folds_share = of_folds / (of_folds + of_final);
        let mut validations = self.cross_validate(learner, &points, peak_bytes, job.part(folds_share, 1))?;
        let by_mean = |a: &usize, b: &usize| self.metric.order(validations[*a].mean, validations[*b].mean);
        let winner = (0..validations.len()).min_by(by_mean).unwrap_or(0);
        if points.len() > 1 && validations[winner].mean.is_none() {
            let (why, remedy) = self.why_unscored();
            let message = format!("The grid of {} has no scores to choose by. {why}", quoted(&spec.name));
            return Err(Problem::new("no_score", message, remedy));
        }

        let started = job.host.now();
        let fitted = OnceLock::new();
        let keep = |_, model| {
            fitted.get_or_init(|| model);
            Ok(())
        };
        learner.fit(sample, &points[winner..=winner], job.part(1.0 - folds_share, 1), &keep)?;
        let model = fitted.into_inner().expect("a learner delivers a model for each point");
        let fit_seconds = job.host.now() - started;

        let on_train = model.predict(self.features, &self.parts.train, job.host)?;
        let on_test = model.predict(self.features, &self.parts.test, job.host)?;
        let as_point = |(params, cv): (_, &CrossValidation)| GridPoint { params, mean: cv.mean, sd: cv.sd };
        let grid: Vec<_> = spec.grid_points().into_iter().zip(&validations).map(as_point).collect();
        let equation = model.equation(self.features);
        let report = ModelReport {
            name: spec.name.clone(),
            kind: spec.kind,
            params: points[winner].clone(),
            features: self.features.iter().map(|feature| feature.name.clone()).collect(),
            cv: (!validations.is_empty()).then(|| validations.swap_remove(winner)),
            grid_edges: edges::grid_edges(spec, &grid, winner, self.features.len()),
            grid: if spec.grid.is_empty() { Vec::new() } else { grid },
            train: metrics(self.target, &self.parts.train, &on_train),
            test: metrics(self.target, &self.parts.test, &on_test),
            oob: None,
            intercept: equation.as_ref().map(|equation| equation.intercept).filter(|value| value.is_finite()),
            coefficients: equation
                .map(|equation| equation.coefficients.into_iter().map(|(name, c)| (name, Value::from(c))).collect()),
            trees: model.ensemble().map_or(0, |ensemble| ensemble.count),
            predictions: Vec::new(),
            fit_seconds,
        };
        let predictions = if on_test.is_empty() { on_train } else { on_test };
        let notices = model.notices(self.features).into_iter().chain(self.unscored_notice(&report)).collect();
        Ok((Trained { report, notices, model }, Predictions(predictions)))
    }

    /// Why a score can have no value, and what to do about it.
    fn why_unscored(&self) -> (&'static str, &'static str) {
        match self.metric {
            Metric::R2 => ("R² has no value in a fold whose targets are all equal.", "Use fewer folds, or RMSE."),
            Metric::Rmse | Metric::Mae => OVERFLOW,
        }
    }

    fn unscored_notice(&self, report: &ModelReport) -> Option<Notice> {
        let (why, remedy) = if report.cv.as_ref().is_some_and(|cv| cv.mean.is_none()) {
            self.why_unscored()
        } else {
            report.test.iter().chain(&report.train).find(|metrics| metrics.rmse.is_none()).map(|_| OVERFLOW)?
        };
        Some(Notice::new("no_score", format!("{why} {remedy}")))
    }

    fn sample<'a>(&'a self, rows: &'a [u32]) -> Sample<'a> {
        Sample { features: self.features, target: self.target, rows }
    }

    /// One for each point of the grid, or none if there are no folds.
    fn cross_validate(
        &self,
        learner: &dyn Learner,
        points: &[Params],
        peak_bytes: u64,
        job: Job,
    ) -> Result<Vec<CrossValidation>> {
        let folds = self.folds.count();
        if folds == 0 {
            return Ok(Vec::new());
        }
        let lanes = lanes_within(job.budget, peak_bytes + self.parts.train.len() as u64 * 8).min(folds);
        let score_fold = |(): &mut (), fold: usize| {
            let Parts { train, test } = self.folds.parts(&self.parts.train, fold);
            let scores = vec![OnceLock::new(); points.len()];
            let score = |point: usize, model: Arc<dyn Model>| {
                let predictions = model.predict(self.features, &test, job.host)?;
                let score = metrics(self.target, &test, &predictions).and_then(|metrics| metrics.get(self.metric));
                scores[point].get_or_init(|| score);
                Ok(())
            };
            learner.fit(self.sample(&train), points, job.part(1.0 / folds as f64, lanes), &score)?;
            Ok(scores.into_iter().map(|score| score.into_inner().flatten()).collect::<Vec<_>>())
        };
        let by_fold = in_lanes(folds, lanes, || (), score_fold)?;
        let summarise = |point: usize| {
            let folds: Vec<Option<f64>> = by_fold.iter().map(|scores| scores[point]).collect();
            let (mean, sd) = mean_and_sd(&folds);
            CrossValidation { mean, sd, folds }
        };
        Ok((0..points.len()).map(summarise).collect())
    }
}

fn too_large(spec: &ModelSpec, needed: u64, budget: usize) -> Problem {
    let (name, needed, free) = (quoted(&spec.name), bytes(needed), bytes(budget as u64));
    Problem::new(
        "out_of_memory",
        format!("Training {name} would take about {needed} of memory, and {free} is free."),
        "Use fewer features, fewer or shallower trees or fewer rows, or give the command line more with --memory.",
    )
}
