//! Trains one model of a recipe: grid search by cross-validation, a fit to the training rows, and its scores.
//!
//! For each fold, the learner fits every point of the grid to the other folds' rows, and each model is scored on the
//! fold's own and then dropped. The point with the best mean score wins, and on a tie the first. It is fitted again to
//! all training rows, and only then are the test rows predicted. As many folds run at once as the memory budget allows.
//!
//! The winner's out-of-fold predictions are kept. They give a classifier its calibration and its threshold (`rule`), and
//! a regression model its [intervals](crate::Intervals).

mod edges;
mod folds;
mod rule;
mod scored;
mod slow;
mod suitable;
mod validation;

use std::sync::Arc;

use kernelwood_learn::dataset::{Dataset, Feature, Target};
use kernelwood_learn::evaluate::{ClassPredictions, Noise, Together, finite, judged_by};
use kernelwood_learn::job::Job;
use kernelwood_learn::split::{FoldOfRow, Parts};
use kernelwood_schema::text::quoted;
use kernelwood_schema::{
    ClassEquation, GridPoint, Kind, Metric, ModelReport, ModelSpec, Notice, Params, Problem, Reliability, Task, Term,
    param,
};
use kernelwood_table::memory::too_large;
use kernelwood_table::{Column, Host, Result};
use serde_json::Value;

use self::scored::Shortfall;
use crate::model::{Equation, Model};
use crate::table::{fit_one, learner};

use crate::Calibration;
use crate::auto::{Keep, Search};
pub use edges::edge_notice;
pub use folds::FoldPredictions;
use kernelwood_schema::{AutoParams, KindParams, Learnt, Member};
pub use rule::{Rule, Tuning};
pub use scored::Predictions;
pub use slow::slowness;
pub use suitable::check_model;
use validation::Validated;

/// Of the last fit's progress, for predicting the training and test rows.
const SCORING_SHARE: f64 = 0.15;
/// Of an `auto` model's progress, for its search.
const SEARCH_SHARE: f64 = 0.88;
const NO_PAST: (&str, &str) = ("No row of some fold has an earlier one to go by.", "Use time folds, or random ones.");
const FEWER_FOLDS: &str = "Use fewer folds, or accuracy.";
const OVERFLOW: (&str, &str) = ("Some errors are too large to add up.", "Look for an extreme value in a feature.");

/// What a model is trained and judged on.
pub struct Trial<'a> {
    pub features: &'a [Feature],
    pub target: &'a Target,
    pub weights: Option<&'a Column>,
    /// See [`Dataset::periods`].
    pub periods: Option<&'a Column>,
    pub parts: &'a Parts,
    pub folds: &'a FoldOfRow,
    /// Those that a search, a rule or intervals go by: the same, unless there are none.
    pub inner_folds: &'a FoldOfRow,
    pub metric: Metric,
    pub tuning: Tuning,
    pub together: Option<Together<'a>>,
    /// Keeps the out-of-fold predictions of the models that `auto` tries.
    pub keep: Keep<'a>,
    pub host: &'a dyn Host,
}

pub struct Trained {
    pub report: ModelReport,
    pub notices: Vec<Notice>,
    pub model: Arc<dyn Model>,
    /// What it was fitted with. The report's also have the values that it chose for itself.
    pub params: Params,
    /// Of the test score that it is [judged by](judged_by).
    pub noise: Option<Arc<Noise>>,
    /// The model applies it.
    pub calibration: Option<Calibration>,
    /// A regression model's, if it was cross-validated or searched for.
    pub out_of_fold: Option<FoldPredictions>,
    /// Of a classifier's probabilities on the test rows: the positive class's, or else the likeliest's.
    pub reliability: Vec<Reliability>,
}

/// The rough effort of the folds, and of the last fit.
pub fn effort(spec: &ModelSpec, folds: usize) -> (f64, f64) {
    let (learner, points) = (learner(spec.kind), spec.grid_params());
    // Each fold has all but one part of the rows.
    (learner.effort(&points) * folds.saturating_sub(1) as f64, learner.effort(&points[points.len() - 1..]))
}

/// Those that a model was fitted with, and the values that it chose for itself.
pub fn params_in_full(model: &dyn Model, params: &Params) -> Params {
    let terms = model.terms().filter(|_| params.pca().is_none()).map(|terms| (param::TERMS, Term::list_value(terms)));
    terms.into_iter().chain(model.chosen()).fold(params.clone(), |params, (param, value)| params.with(&param, value))
}

impl Trial<'_> {
    /// Roughly the memory that the largest point of the grid needs.
    pub fn peak_bytes(&self, spec: &ModelSpec) -> u64 {
        self.peak_bytes_at(spec.kind, &spec.grid_params())
    }

    fn peak_bytes_at(&self, kind: Kind, points: &[Params]) -> u64 {
        let bytes = |params: &Params| learner(kind).peak_bytes(self.dataset(&self.parts.train), params);
        // The rows' outputs, and with classes, one's probabilities again in order.
        let of_row = self.target.outputs() + usize::from(self.target.task() == Task::Classification);
        let outputs = (self.parts.train.len() + self.parts.test.len()) as u64 * of_row as u64 * 8;
        let of_fold = if self.folds.count() > 0 { self.parts.train.len() as u64 * 4 } else { 0 };
        points.iter().map(bytes).fold(outputs, u64::max) + of_fold
    }

    /// Refuses a model that would take more than `budget` bytes.
    pub fn check_room(&self, spec: &ModelSpec, budget: usize) -> Result<()> {
        let needed = self.peak_bytes(spec);
        let smaller = if spec.kind.is_tree_ensemble() { "Try fewer or shallower trees. " } else { "" };
        match needed > budget as u64 {
            true => Err(too_large(&format!("Training {}", quoted(&spec.name)), needed, budget as u64, smaller)),
            false => Ok(()),
        }
    }

    pub fn train(&self, spec: &ModelSpec, job: Job) -> Result<(Trained, Predictions)> {
        let (mut points, dataset) = (spec.grid_params(), self.dataset(&self.parts.train));
        let (of_folds, of_final) = effort(spec, self.folds.count());
        let auto = (spec.kind == Kind::Auto).then(|| AutoParams::read(&points[0])).filter(|it| it.members.is_none());
        let folds_share = if auto.is_some() { SEARCH_SHARE } else { of_folds / (of_folds + of_final) };
        let search = Search { dataset, folds: self.inner_folds, metric: self.metric, keep: self.keep, learner };
        let found = auto.map(|params| search.run(&params, job.part(folds_share, 1))).transpose()?;
        let mut validated = match &found {
            Some(found) => {
                points[0] = points[0].with(&param::MEMBERS, Member::list_value(&found.blended()));
                let predicted = FoldPredictions::new(&found.folds, dataset.outputs());
                vec![Validated { cv: found.cv.clone(), shortfall: Shortfall::of_sample(found.scored), predicted }]
            }
            None => {
                self.cross_validate(spec.kind, &points, (self.folds, self.folds.count()), job.part(folds_share, 1))?
            }
        };
        // A search in folds of its own gives no cross-validated score.
        let searched = validated.pop_if(|_| self.folds.count() == 0).map(|it| it.predicted);
        let mut validated = validated.into_iter().map(|it| self.with_rule(it)).collect::<Result<Vec<_>>>()?;
        let by_mean = |a: &usize, b: &usize| self.metric.order(validated[*a].cv.mean, validated[*b].cv.mean);
        let winner = (0..validated.len()).min_by(by_mean).unwrap_or(0);
        let of_folds = validated.get(winner).map(|it| it.shortfall).unwrap_or_default();
        if points.len() > 1 && validated[winner].cv.mean.is_none() {
            let (why, remedy) = self.why_unscored(of_folds);
            let message = format!("The grid of {} has no scores to choose by. {why}", quoted(&spec.name));
            return Err(Problem::new("no_score", message, remedy));
        }
        let as_point = |(params, it): (_, &Validated)| GridPoint { params, mean: it.cv.mean, sd: it.cv.sd };
        let grid: Vec<_> = spec.grid_points().into_iter().zip(&validated).map(as_point).collect();
        let (cv, out_of_fold) =
            (!validated.is_empty()).then(|| validated.swap_remove(winner)).map(|it| (it.cv, it.predicted)).unzip();
        drop(validated);
        let out_of_fold = match out_of_fold.or(searched) {
            None if self.tuning.is_needed() => {
                Some(self.predict_out_of_fold(spec.kind, &points[winner], job.part(0.0, 1))?)
            }
            known => known,
        };
        let rule = self.tuning.learn(dataset, out_of_fold.as_ref().unwrap_or(&FoldPredictions::default()))?;
        let target = &self.target.at_threshold(rule.threshold);
        let (job, started) = (job.part(1.0 - folds_share, 1), job.host.now());
        let model = fit_one(spec.kind, dataset, &points[winner], job.part(1.0 - SCORING_SHARE, 1))?;
        let (model, fit_seconds) =
            (Calibration::wrap(rule.calibration, model, dataset.outputs()), job.host.now() - started);
        let dataset = Dataset { target, ..dataset };
        let test = &self.parts.test;
        let scoring =
            |rows: &[u32]| job.part(SCORING_SHARE * rows.len() as f64 / (dataset.rows.len() + test.len()) as f64, 1);
        let oob =
            Predictions::out_of_bag(&*model, dataset)?.map_or(Ok(None), |predictions| predictions.metrics(dataset))?;
        let on_train = Predictions::of_training(&*model, dataset, scoring(dataset.rows))?;
        let on_test = Predictions::held_out(&*model, self.dataset(test), scoring(test))?;
        let of_test = on_test.metrics(Dataset { rows: test, ..dataset })?;
        let (tested, mut noises) = (Dataset { rows: on_test.rows(test), ..dataset }, Vec::new());
        for metric in Metric::all() {
            if let Some(score) = of_test.as_ref().and_then(|scores| scores.get(metric)) {
                noises.extend(Noise::new(tested, &on_test.values, metric, score, self.together)?);
            }
        }
        let params = params_in_full(&*model, &points[winner]);
        let mut learnt = Learnt::default();
        model.tell(self.features, &mut learnt);
        learnt.members = found.map_or(learnt.members, |found| found.members);

        let mut equations: Vec<_> = model.equations(self.features).into_iter().map(reported).collect();
        let equation = (equations.len() == 1).then(|| equations.remove(0));
        let report = ModelReport {
            name: spec.name.clone(),
            kind: spec.kind,
            params,
            features: self.features.iter().map(|feature| feature.name.clone()).collect(),
            cv,
            grid_edges: edges::grid_edges(spec, &grid, winner, self.features.len()),
            grid: if spec.grid.is_empty() { Vec::new() } else { grid },
            train: on_train.metrics(dataset)?,
            test: of_test,
            intervals: noises.iter().filter_map(Noise::interval).collect(),
            test_rows: Some(on_test.rows(test).len()).filter(|rows| *rows < test.len()),
            oob,
            intercept: equation.as_ref().and_then(|equation| equation.intercept),
            coefficients: equation.map(|equation| equation.coefficients),
            class_equations: equations,
            learnt,
            trees: model.ensemble().map_or(0, |ensemble| ensemble.count),
            threshold: rule.threshold,
            coverage: None,
            ranges: Vec::new(),
            predictions: Vec::new(),
            probabilities: Vec::new(),
            fit_seconds,
        };
        let mut notices = model.notices(self.features);
        notices.extend(of_folds.notices("validation row").chain(on_test.shortfall.notices("test row")));
        notices.extend(self.unscored_notice(&report, of_folds));
        let noise = noises.into_iter().find(|noise| noise.metric == judged_by(self.metric)).map(Arc::new);
        let has_classes = target.task() == Task::Classification;
        let reliability =
            || ClassPredictions { dataset: tested, probabilities: &on_test.values }.reliability(target.positive());
        let reliability = (has_classes && !tested.rows.is_empty()).then(reliability).transpose()?.unwrap_or_default();
        let (params, out_of_fold) = (points.swap_remove(winner), out_of_fold.filter(|_| !has_classes));
        let trained =
            Trained { report, notices, model, params, noise, calibration: rule.calibration, out_of_fold, reliability };
        Ok((trained, if test.is_empty() { on_train } else { on_test }))
    }

    /// Why a score can have no value, and what to do about it.
    fn why_unscored(&self, of_folds: Shortfall) -> (&'static str, &'static str) {
        match self.metric {
            _ if of_folds.unpredicted > 0 => NO_PAST,
            Metric::R2 => ("R² has no value in a fold whose targets are all equal.", "Use fewer folds, or RMSE."),
            Metric::Auc => ("AUC has no value in a fold whose rows are all of one class.", FEWER_FOLDS),
            Metric::F1 => {
                ("F1 has no value in a fold where the second class is neither met nor predicted.", FEWER_FOLDS)
            }
            Metric::Rmse
            | Metric::Mae
            | Metric::Accuracy
            | Metric::BalancedAccuracy
            | Metric::LogLoss
            | Metric::Cost => OVERFLOW,
        }
    }

    fn unscored_notice(&self, report: &ModelReport, of_folds: Shortfall) -> Option<Notice> {
        let (why, remedy) = if report.cv.as_ref().is_some_and(|cv| cv.mean.is_none()) {
            self.why_unscored(of_folds)
        } else {
            report
                .test
                .iter()
                .chain(&report.train)
                .filter_map(|metrics| metrics.errors())
                .find(|errors| errors.rmse.is_none())
                .map(|_| OVERFLOW)?
        };
        Some(Notice::new("no_score", format!("{why} {remedy}")))
    }

    pub fn dataset<'a>(&'a self, rows: &'a [u32]) -> Dataset<'a> {
        Dataset { periods: self.periods, ..self.target.dataset(self.features, rows, self.host).weighted(self.weights) }
    }
}

fn reported(equation: Equation) -> ClassEquation {
    let coefficients = equation.coefficients.into_iter().map(|(name, value)| (name, Value::from(value))).collect();
    ClassEquation { intercept: finite(equation.intercept), coefficients }
}
