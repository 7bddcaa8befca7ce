//! Trains one model of a recipe: grid search by cross-validation, a final fit, and its scores.
//!
//! For each fold, the learner fits every point of the grid to the other folds' rows, and each model is scored on the
//! fold's own and then dropped. The point with the best mean score wins, and on a tie the first. It is fitted again to
//! all training rows, and only then are the test rows predicted. As many folds run at once as the memory budget allows.

mod edges;
mod scored;
mod slow;

use std::sync::{Arc, OnceLock};

use kernelwood_frame::Frame;
use kernelwood_learn::dataset::{Dataset, Feature, Target};
use kernelwood_learn::evaluate::{Noise, Together, finite, judged_by, mean_and_sd, score};
use kernelwood_learn::job::Job;
use kernelwood_learn::split::{FoldOfRow, Parts};
use kernelwood_schema::text::quoted;
use kernelwood_schema::{
    ClassEquation, ClassWeight, CrossValidation, GridPoint, Kind, Metric, ModelReport, ModelSpec, Notice, Params,
    Problem, Task, Term, param,
};
use kernelwood_table::memory::too_large;
use kernelwood_table::parallel::{in_lanes, lanes_within};
use kernelwood_table::{Host, Result};
use serde_json::Value;

use self::scored::Shortfall;
use crate::any::AnyLearner;
use crate::kernel::check_terms;
use crate::model::{Equation, Model};
use crate::table::{fit_one, learner};

use crate::auto::{Keep, Search};
pub use edges::edge_notice;
use kernelwood_schema::{AutoParams, KindParams, Learnt, Member, TargetScale};
pub use scored::Predictions;
pub use slow::slowness;

/// Of a final fit's progress, for predicting the training and test rows.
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
    pub parts: &'a Parts,
    pub folds: &'a FoldOfRow,
    /// Those that `auto` chooses by: the same, unless there are none.
    pub search_folds: &'a FoldOfRow,
    pub metric: Metric,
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
}

/// Refuses a model that the table, or this many numeric features, rule out at some point of its grid.
pub fn check_model(spec: &ModelSpec, table: &Frame, task: Task, numbers: usize) -> Result<()> {
    let of_model =
        |problem: Problem| Problem { message: format!("In {}: {}", quoted(&spec.name), problem.message), ..problem };
    let check = |params: &Params| {
        check_terms(&params.terms().unwrap_or_default(), params.is_on(&param::PAST_ONLY), table)?;
        check_task(spec.kind, params, task)?;
        learner(spec.kind).check(numbers, params)?;
        params.read::<Vec<Member>>(&param::MEMBERS).iter().flatten().try_for_each(|member| {
            check_task(member.kind, &member.all_params(), task)?;
            learner(member.kind).check(numbers, &member.all_params())
        })
    };
    spec.grid_params().iter().try_for_each(check).map_err(of_model)
}

fn check_task(kind: Kind, params: &Params, task: Task) -> Result<()> {
    let (message, remedy) = match task {
        _ if !kind.suits(task) => (
            "This kind of model needs classes, and the target is predicted as a number.",
            "Remove the model, or set the task to classification.",
        ),
        Task::Regression if params.read(&param::CLASS_WEIGHT) == Some(ClassWeight::Balanced) => (
            "class_weight needs classes, and the target is predicted as a number.",
            "Remove it, or set the task to classification.",
        ),
        Task::Classification if params.target_scale() != TargetScale::None => {
            ("target_scale is for regression, and the target has classes.", "Set it to \"none\".")
        }
        Task::Classification if params.is_on(&param::SPARK_STYLE) => {
            ("spark_style is for regression, and the target has classes.", "Turn it off.")
        }
        _ => return Ok(()),
    };
    Err(Problem::new("param_of_other_task", message, remedy))
}

/// The rough effort of the folds, and of the final fit.
pub fn effort(spec: &ModelSpec, folds: usize) -> (f64, f64) {
    let (learner, points) = (learner(spec.kind), spec.grid_params());
    // Each fold has all but one part of the rows.
    (learner.effort(&points) * folds.saturating_sub(1) as f64, learner.effort(&points[points.len() - 1..]))
}

impl Trial<'_> {
    /// Roughly the memory that the largest point of the grid needs.
    pub fn peak_bytes(&self, spec: &ModelSpec) -> u64 {
        let bytes = |params: &Params| learner(spec.kind).peak_bytes(self.dataset(&self.parts.train), params);
        // The rows' outputs, and with classes, one's probabilities again in order.
        let of_row = self.target.outputs() + usize::from(self.target.task() == Task::Classification);
        let outputs = (self.parts.train.len() + self.parts.test.len()) as u64 * of_row as u64 * 8;
        let of_fold = if self.folds.count() > 0 { self.parts.train.len() as u64 * 4 } else { 0 };
        spec.grid_params().iter().map(bytes).fold(outputs, u64::max) + of_fold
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
        let (learner, mut points) = (learner(spec.kind), spec.grid_params());
        let dataset = self.dataset(&self.parts.train);
        let peak_bytes = self.peak_bytes(spec);
        let (of_folds, of_final) = effort(spec, self.folds.count());
        let auto = (spec.kind == Kind::Auto).then(|| AutoParams::read(&points[0])).filter(|it| it.members.is_none());
        let folds_share = if auto.is_some() { SEARCH_SHARE } else { of_folds / (of_folds + of_final) };
        let search =
            Search { dataset, folds: self.search_folds, metric: self.metric, keep: self.keep, learner: crate::learner };
        let found = auto.map(|params| search.run(&params, job.part(folds_share, 1))).transpose()?;
        let validated = match &found {
            Some(found) => {
                points[0] = points[0].with(&param::MEMBERS, Member::list_value(&found.blended()));
                Vec::from_iter((self.folds.count() > 0).then(|| (found.cv.clone(), Shortfall::of_sample(found.scored))))
            }
            None => self.cross_validate(learner, &points, peak_bytes, job.part(folds_share, 1))?,
        };
        let (mut validations, shortfalls): (Vec<_>, Vec<_>) = validated.into_iter().unzip();
        let by_mean = |a: &usize, b: &usize| self.metric.order(validations[*a].mean, validations[*b].mean);
        let winner = (0..validations.len()).min_by(by_mean).unwrap_or(0);
        let of_folds = shortfalls.get(winner).copied().unwrap_or_default();
        if points.len() > 1 && validations[winner].mean.is_none() {
            let (why, remedy) = self.why_unscored(of_folds);
            let message = format!("The grid of {} has no scores to choose by. {why}", quoted(&spec.name));
            return Err(Problem::new("no_score", message, remedy));
        }

        let (job, started) = (job.part(1.0 - folds_share, 1), job.host.now());
        let model = fit_one(spec.kind, dataset, &points[winner], job.part(1.0 - SCORING_SHARE, 1))?;
        let fit_seconds = job.host.now() - started;

        let test = &self.parts.test;
        let scoring =
            |rows: &[u32]| job.part(SCORING_SHARE * rows.len() as f64 / (dataset.rows.len() + test.len()) as f64, 1);
        let oob =
            Predictions::out_of_bag(&*model, dataset)?.map_or(Ok(None), |predictions| predictions.metrics(dataset))?;
        let on_train = Predictions::of_training(&*model, dataset, scoring(dataset.rows))?;
        let on_test = Predictions::held_out(&*model, self.dataset(test), scoring(test))?;
        let of_test = on_test.metrics(self.dataset(test))?;
        let (tested, mut noises) = (self.dataset(on_test.rows(test)), Vec::new());
        for &metric in self.target.task().metrics() {
            if let Some(score) = of_test.as_ref().and_then(|scores| scores.get(metric)) {
                noises.extend(Noise::new(tested, &on_test.values, metric, score, self.together)?);
            }
        }
        let params = match model.terms().filter(|_| points[winner].pca().is_none()) {
            Some(terms) => points[winner].with(&param::TERMS, Term::list_value(terms)),
            None => points[winner].clone(),
        };
        let params = model.chosen().into_iter().fold(params, |params, (param, value)| params.with(&param, value));
        let mut learnt = Learnt::default();
        model.tell(self.features, &mut learnt);
        learnt.members = found.map_or(learnt.members, |found| found.members);
        let as_point = |(params, cv): (_, &CrossValidation)| GridPoint { params, mean: cv.mean, sd: cv.sd };
        let grid: Vec<_> = spec.grid_points().into_iter().zip(&validations).map(as_point).collect();
        let mut equations: Vec<_> = model.equations(self.features).into_iter().map(reported).collect();
        let equation = (equations.len() == 1).then(|| equations.remove(0));
        let report = ModelReport {
            name: spec.name.clone(),
            kind: spec.kind,
            params,
            features: self.features.iter().map(|feature| feature.name.clone()).collect(),
            cv: (!validations.is_empty()).then(|| validations.swap_remove(winner)),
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
            predictions: Vec::new(),
            probabilities: Vec::new(),
            fit_seconds,
        };
        let mut notices = model.notices(self.features);
        notices.extend(of_folds.notices("validation row").chain(on_test.shortfall.notices("test row")));
        notices.extend(self.unscored_notice(&report, of_folds));
        let noise = noises.into_iter().find(|noise| noise.metric == judged_by(self.metric)).map(Arc::new);
        let trained = Trained { report, notices, model, params: points[winner].clone(), noise };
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
            Metric::Rmse | Metric::Mae | Metric::Accuracy | Metric::BalancedAccuracy | Metric::LogLoss => OVERFLOW,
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

    fn dataset<'a>(&'a self, rows: &'a [u32]) -> Dataset<'a> {
        self.target.dataset(self.features, rows, self.host)
    }

    /// One for each point of the grid, or none if there are no folds.
    fn cross_validate(
        &self,
        learner: AnyLearner,
        points: &[Params],
        peak_bytes: u64,
        job: Job,
    ) -> Result<Vec<(CrossValidation, Shortfall)>> {
        let folds = self.folds.count();
        if folds == 0 {
            return Ok(Vec::new());
        }
        let lanes = lanes_within(job.budget, peak_bytes).min(folds);
        let score_fold = |(): &mut (), fold: usize| {
            let Parts { train, test } = self.folds.parts(&self.parts.train, fold, self.host)?;
            let scores = vec![OnceLock::new(); points.len()];
            let keep_score = |point: usize, model: Arc<dyn Model>| {
                let predictions = Predictions::held_out(&*model, self.dataset(&test), job.part(0.0, 1))?;
                let score = score(self.dataset(predictions.rows(&test)), &predictions.values, self.metric)?;
                scores[point].get_or_init(|| (score, predictions.shortfall));
                Ok(())
            };
            // The page follows one fit at a time.
            let job =
                Job { is_shown: job.is_shown && fold.is_multiple_of(lanes), ..job.part(1.0 / folds as f64, lanes) };
            learner.fit(self.dataset(&train), points, job, &keep_score)?;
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

fn reported(equation: Equation) -> ClassEquation {
    let coefficients = equation.coefficients.into_iter().map(|(name, value)| (name, Value::from(value))).collect();
    ClassEquation { intercept: finite(equation.intercept), coefficients }
}
