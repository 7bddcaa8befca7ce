//! Cross-validates a model's grid, refits the winner, and scores it.

mod digest;
mod edges;
mod metrics;
mod scored;

use std::sync::{Arc, OnceLock};

use kernelwood_schema::text::{bytes, quoted};
use kernelwood_schema::{CrossValidation, GridPoint, Metric, ModelReport, ModelSpec, Notice, Params, Problem, Term};
use serde_json::Value;

pub use digest::digest;
pub use edges::edge_notice;
pub use scored::Predictions;

use self::metrics::{mean_and_sd, metrics};
use self::scored::Shortfall;
use crate::Result;
use crate::fit::{Job, Learner, Model, learner};
use crate::frame::Frame;
use crate::kernel::check_terms;
use crate::parallel::{in_lanes, lanes_within};
use crate::prepare::{Feature, Sample};
use crate::split::{FoldOfRow, Parts};
use crate::table::Column;

const NO_PAST: (&str, &str) = ("No row of some fold has an earlier one to go by.", "Use time folds, or random ones.");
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

fn grid_params(spec: &ModelSpec) -> Vec<Params> {
    spec.grid_points().iter().map(|point| spec.params_at(point)).collect()
}

/// Refuses a model that the table, or this many numeric features, rule out at some point of its grid.
pub fn check_model(spec: &ModelSpec, table: &Frame, numbers: usize) -> Result<()> {
    let of_model =
        |problem: Problem| Problem { message: format!("In {}: {}", quoted(&spec.name), problem.message), ..problem };
    let check = |params: &Params| {
        check_terms(&params.terms().unwrap_or_default(), params.flag("past_only"), table)?;
        learner(spec.kind).check(numbers, params)
    };
    grid_params(spec).iter().try_for_each(check).map_err(of_model)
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
        let (mut validations, shortfalls): (Vec<_>, Vec<_>) =
            self.cross_validate(learner, &points, peak_bytes, job.part(folds_share, 1))?.into_iter().unzip();
        let by_mean = |a: &usize, b: &usize| self.metric.order(validations[*a].mean, validations[*b].mean);
        let winner = (0..validations.len()).min_by(by_mean).unwrap_or(0);
        let of_folds = shortfalls.get(winner).copied().unwrap_or_default();
        if points.len() > 1 && validations[winner].mean.is_none() {
            let (why, remedy) = self.why_unscored(of_folds);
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

        let Parts { train, test } = self.parts;
        let on_train = Predictions::of_training(&*model, self.features, train, job.host)?;
        let on_test = Predictions::held_out(&*model, self.features, test, job.seed, job.host)?;
        let mut params = points[winner].clone();
        params.0.extend(model.terms().map(|terms| ("terms".to_owned(), Term::list_value(terms))));
        let as_point = |(params, cv): (_, &CrossValidation)| GridPoint { params, mean: cv.mean, sd: cv.sd };
        let grid: Vec<_> = spec.grid_points().into_iter().zip(&validations).map(as_point).collect();
        let equation = model.equation(self.features);
        let report = ModelReport {
            name: spec.name.clone(),
            kind: spec.kind,
            params,
            features: self.features.iter().map(|feature| feature.name.clone()).collect(),
            cv: (!validations.is_empty()).then(|| validations.swap_remove(winner)),
            grid_edges: edges::grid_edges(spec, &grid, winner, self.features.len()),
            grid: if spec.grid.is_empty() { Vec::new() } else { grid },
            train: metrics(self.target, on_train.rows(train), &on_train.values),
            test: metrics(self.target, on_test.rows(test), &on_test.values),
            test_rows: Some(on_test.values.len()).filter(|rows| *rows < test.len()),
            oob: None,
            intercept: equation.as_ref().map(|equation| equation.intercept).filter(|value| value.is_finite()),
            coefficients: equation
                .map(|equation| equation.coefficients.into_iter().map(|(name, c)| (name, Value::from(c))).collect()),
            trees: model.ensemble().map_or(0, |ensemble| ensemble.count),
            predictions: Vec::new(),
            fit_seconds,
        };
        let mut notices = model.notices(self.features);
        notices.extend(of_folds.notices("validation row").chain(on_test.shortfall.notices("test row")));
        notices.extend(self.unscored_notice(&report, of_folds));
        Ok((Trained { report, notices, model }, if test.is_empty() { on_train } else { on_test }))
    }

    /// Why a score can have no value, and what to do about it.
    fn why_unscored(&self, of_folds: Shortfall) -> (&'static str, &'static str) {
        match self.metric {
            _ if of_folds.unpredicted > 0 => NO_PAST,
            Metric::R2 => ("R² has no value in a fold whose targets are all equal.", "Use fewer folds, or RMSE."),
            Metric::Rmse | Metric::Mae => OVERFLOW,
        }
    }

    fn unscored_notice(&self, report: &ModelReport, of_folds: Shortfall) -> Option<Notice> {
        let (why, remedy) = if report.cv.as_ref().is_some_and(|cv| cv.mean.is_none()) {
            self.why_unscored(of_folds)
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
    ) -> Result<Vec<(CrossValidation, Shortfall)>> {
        let folds = self.folds.count();
        if folds == 0 {
            return Ok(Vec::new());
        }
        let lanes = lanes_within(job.budget, peak_bytes + self.parts.train.len() as u64 * 8).min(folds);
        let score_fold = |(): &mut (), fold: usize| {
            let Parts { train, test } = self.folds.parts(&self.parts.train, fold);
            let scores = vec![OnceLock::new(); points.len()];
            let score = |point: usize, model: Arc<dyn Model>| {
                let predictions = Predictions::held_out(&*model, self.features, &test, job.seed, job.host)?;
                let metrics = metrics(self.target, predictions.rows(&test), &predictions.values);
                scores[point].get_or_init(|| (metrics.and_then(|all| all.get(self.metric)), predictions.shortfall));
                Ok(())
            };
            learner.fit(self.sample(&train), points, job.part(1.0 / folds as f64, lanes), &score)?;
            Ok(scores.into_iter().map(|score| score.into_inner().unwrap_or_default()).collect::<Vec<_>>())
        };
        let by_fold = in_lanes(folds, lanes, || (), score_fold)?;
        let summarise = |point: usize| {
            let folds: Vec<Option<f64>> = by_fold.iter().map(|scores| scores[point].0).collect();
            let (mean, sd) = mean_and_sd(&folds);
            let shortfall = by_fold.iter().map(|scores| scores[point].1).fold(Shortfall::default(), Shortfall::plus);
            (CrossValidation { mean, sd, folds }, shortfall)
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
