//! Chooses a linear model's λ: whether it needs one, and which, by cross-validation within its own rows.
//!
//! The values tried are 1 and 3 times the powers of ten. The search starts from a guess and walks downhill.

use std::sync::Arc;

use kernelwood_learn::dataset::{Dataset, TargetKind};
use kernelwood_learn::evaluate::score;
use kernelwood_learn::job::Job;
use kernelwood_schema::text::{count, counted, exact};
use kernelwood_schema::{LinearParams, Metric, Notice, Penalty, Task};
use kernelwood_table::Result;

use super::basis::Basis;
use super::design::Design;
use super::lines::Lines;
use super::moments::Moments;
use super::{Settings, solve};
use crate::Model;
use crate::held_back::{downhill, inner_folds_of, parted, round_value};

/// The textbooks' rule of thumb, which for classes counts the rows outside the commonest one.
const ROWS_PER_COEFFICIENT: usize = 10;
const JUDGING_ROWS: usize = 2000;
/// With more coefficients, a search takes too long, and the guess stands.
const MOST_SEARCHED: usize = 600;
/// In steps from the guess.
const REACH: i32 = 10;

/// Some rows, ready to be solved for any penalty.
struct Prepared<'a> {
    dataset: Dataset<'a>,
    design: Arc<Design>,
    moments: Moments,
}

impl<'a> Prepared<'a> {
    fn new(dataset: Dataset<'a>, degree: usize, job: Job) -> Result<Self> {
        let design = Arc::new(Design::learn(dataset, degree)?);
        Ok(Self { dataset, moments: Moments::of(dataset, &design, job)?, design })
    }

    fn solve(&self, settings: Settings, job: Job) -> Result<Lines> {
        let basis = Basis::new(&self.design, &self.moments, settings.scaling);
        solve(self.dataset, &self.design, &self.moments, &basis, &settings, job)
    }
}

pub fn fit(dataset: Dataset, params: &LinearParams, job: Job) -> Result<Lines> {
    let whole = Prepared::new(dataset, params.degree, job.part(0.5, 1))?;
    let mut reason = None;
    if params.lambda == Penalty::IfNeeded {
        reason = too_few_rows(&whole)?;
        if reason.is_none() || is_exact(&whole, params, job)? {
            let plain = whole.solve(Settings::new(params, 0.0), job)?;
            if plain.notice.is_none() {
                return job.advance(0.5).map(|()| Lines { chosen: Some((0.0, None)), ..plain });
            }
            reason = Some("Without a penalty, some coefficients would grow without limit".to_owned());
        }
    }
    let lambda = search(&whole, params, job.part(0.0, 1))?;
    let said = |reason| format!("{reason}, so it has a penalty of λ = {}. Set λ to 0 for none.", exact(lambda));
    let chosen = Some((lambda, reason.map(|reason| Notice::new("automatic_penalty", said(reason)))));
    let lines = whole.solve(Settings::new(params, lambda), job)?;
    job.advance(0.5).map(|()| Lines { chosen, ..lines })
}

/// Whether the target is a linear function of the features, with rows to spare that show it. Then few rows are enough.
fn is_exact(whole: &Prepared, params: &LinearParams, job: Job) -> Result<bool> {
    let dataset = whole.dataset;
    if dataset.target.task() == Task::Classification || dataset.rows.len() < whole.design.width + 2 {
        return Ok(false);
    }
    let outputs = whole.solve(Settings::new(params, 0.0), job)?.predict(dataset.features, dataset.rows, job.host)?;
    Ok(score(dataset, &outputs, Metric::R2)? > Some(1.0 - 1e-9))
}

fn too_few_rows(Prepared { dataset, design, .. }: &Prepared) -> Result<Option<String>> {
    // One level of each category is the reference, and costs nothing.
    let per_equation = design.width - design.encoder.categories().count();
    let (rows, coefficients, which) = match dataset.target.kind() {
        TargetKind::Numbers => (dataset.total_weight(), per_equation, ""),
        TargetKind::Classes(classes) => {
            let commonest = dataset.weight_by_class()?.into_iter().fold(0.0, f64::max);
            (dataset.total_weight() - commonest, per_equation * (classes - 1), " outside the commonest class")
        }
    };
    let rows = rows.round() as usize;
    // One slope is well estimated from a handful of rows.
    let is_few = coefficients > 1 && rows < ROWS_PER_COEFFICIENT * coefficients;
    Ok(is_few.then(|| format!("It has {} coefficients and only {}{which}", count(coefficients), counted(rows, "row"))))
}

fn search(whole: &Prepared, params: &LinearParams, job: Job) -> Result<f64> {
    let Prepared { dataset, design, moments } = whole;
    let (rows, width) = (dataset.rows.len() as f64, design.width as f64);
    let (metric, unit) = match dataset.target.task() {
        Task::Regression => (Metric::Rmse, moments.target_sd.max(1e-100)),
        Task::Classification => (Metric::LogLoss, 0.25),
    };
    // These suit features that together explain about half of the target's variance.
    let guess = unit * if params.l1_ratio > 0.0 { 0.5 / rows.sqrt() } else { width.max(1.0) / rows };
    let start = (2.0 * libm::log10(guess)).round() as i32;
    if design.width * dataset.target.kind().scores_per_row() > MOST_SEARCHED {
        return Ok(round_value(start));
    }
    let folds = inner_folds_of(*dataset, JUDGING_ROWS, job.seed)?;
    let parts: Vec<_> = folds.iter().map(|places| parted(dataset.rows, places)).collect();
    let mut prepared = Vec::new();
    for (kept, held) in &parts {
        prepared.push((Prepared::new(Dataset { rows: kept, ..*dataset }, params.degree, job)?, held));
    }
    let loss = |step: i32| {
        let of_fold = |(fold, held): &(Prepared, &Vec<u32>)| {
            let lines = fold.solve(Settings::new(params, round_value(step)), job)?;
            let outputs = lines.predict(dataset.features, held, job.host)?;
            let held = Dataset { rows: held, ..*dataset };
            let loss = score(held, &outputs, metric)?.unwrap_or(f64::INFINITY);
            Ok(held.total_weight() * if metric == Metric::Rmse { loss * loss } else { loss })
        };
        prepared.iter().map(of_fold).sum::<Result<f64>>().map(|loss| (loss, ()))
    };
    Ok(round_value(downhill(start, start - REACH..=start + REACH, loss)?.0))
}
