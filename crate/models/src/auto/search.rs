//! Fits each candidate in every fold, and keeps its out-of-fold predictions.

use std::sync::{Arc, OnceLock};

use kernelwood_learn::dataset::Dataset;
use kernelwood_learn::job::Job;
use kernelwood_learn::split::{FoldOfRow, Parts};
use kernelwood_schema::{self as schema, AutoParams, CrossValidation, Folds, Kind, Live, Member, MemberReport, Metric};
use kernelwood_table::Result;
use kernelwood_table::parallel::{in_lanes, lanes_within};
use kernelwood_table::random::{Purpose, Seed};

use super::blend::MOST_BYTES_AT_ONCE;
use super::out_of_fold::{OutOfFold, Variant};
use super::portfolio::{self, Candidate, Twist, scale_target};
use super::weights::{Judge, Tried};
use crate::Model;
use crate::any::Learners;
use crate::logged::Logarithm;

/// Of a larger table, a seeded sample of each fold is predicted, with this many outputs in all.
const MOST_OUTPUTS: usize = 400_000;
const FEWEST_SCORED: usize = 1000;
/// A path is followed further while its last step lowers the loss by this share.
const LEAST_GAIN: f64 = 0.004;

/// Gives what is kept under a key, or makes and keeps it. That is what lets a stopped search end at once.
pub type Keep<'a> = &'a (dyn Fn(&str, &dyn Fn() -> Result<OutOfFold>) -> Result<Arc<OutOfFold>> + Sync);

pub struct Search<'a> {
    /// The training rows.
    pub dataset: Dataset<'a>,
    /// With none, it makes random ones.
    pub folds: &'a FoldOfRow,
    pub metric: Metric,
    pub keep: Keep<'a>,
    pub learner: Learners,
}

pub struct Found {
    /// All that were tried.
    pub members: Vec<MemberReport>,
    /// The blend's, with each fold left out of the choosing.
    pub cv: CrossValidation,
    /// How many rows were scored, and how many could have been.
    pub scored: (usize, usize),
    /// For each fold, the rows that were scored, and the outputs behind `cv`.
    pub folds: Vec<(Vec<u32>, Vec<f64>)>,
}

impl Found {
    pub fn blended(&self) -> Vec<Member> {
        self.members.iter().filter(|member| member.weight > 0.0).map(MemberReport::member).collect()
    }
}

/// Of the kept predictions.
pub fn peak_bytes(dataset: Dataset, candidates: &[Candidate]) -> u64 {
    let variants: usize = candidates.iter().map(|candidate| candidate.places()).sum();
    8 * (dataset.rows.len().min(most_scored(dataset)) * dataset.outputs()) as u64 * variants as u64
}

fn most_scored(dataset: Dataset) -> usize {
    (MOST_OUTPUTS / dataset.outputs()).max(FEWEST_SCORED)
}

impl Search<'_> {
    pub fn run(&self, params: &AutoParams, job: Job) -> Result<Found> {
        let Self { dataset, metric, .. } = *self;
        if self.folds.count() == 0 {
            let count = Folds::USUAL_COUNT.min(dataset.rows.len());
            return Search { folds: &FoldOfRow::random(dataset.rows.len(), count, job.seed, job.host)?, ..*self }
                .run(params, job);
        }
        let (mut scored, mut offered) = (Vec::new(), 0);
        for fold in 0..self.folds.count() {
            let rows = self.folds.parts(dataset.rows, fold, job.host)?.test;
            let wanted = most_scored(dataset).div_ceil(self.folds.count());
            scored.push(Seed::new(job.seed, Purpose::Scored).draws().sample(&rows, wanted, job.host)?);
            offered += rows.len();
        }
        let judge = Judge::new(dataset, &scored, metric)?;

        let twist = if params.target_scale.is_none() { Twist::of(dataset, metric)? } else { Twist::None };
        let mut candidates = portfolio::candidates(dataset, self.learner, params.effort, twist);
        candidates.iter_mut().for_each(|it| scale_target(it.kind, &mut it.params, params.target_scale));
        if !params.target_scale.is_none() {
            // Otherwise every candidate would fail in silence, and leave the baseline.
            Logarithm::of(dataset)?;
        }
        // The first is the baseline, which no one counts as a model tried.
        candidates.truncate(params.max_members.map_or(usize::MAX, |most| most + 1));
        let whole: f64 = candidates.iter().map(Candidate::effort).sum();
        let (mut tried, planned) = (Vec::new(), candidates.len() - 1);
        for (place, candidate) in candidates.iter().enumerate() {
            let job_of_candidate = job.part(candidate.effort() / whole, 1).unshown();
            let first_boosted = tried.iter().find(|(earlier, _): &&Tried| earlier.kind == Kind::Boosting);
            let reach =
                first_boosted.and_then(|(first, predicted)| candidate.reach_after(first, judge.best_place(predicted)));
            let reach = reach.unwrap_or(0).max(candidate.first_reach);
            let key = serde_json::json!([candidate.kind, candidate.params, candidate.path, reach]).to_string();

            match (self.keep)(&key, &|| self.follow_path(candidate, reach, &scored, &judge, job_of_candidate)) {
                Ok(predicted) => tried.push((candidate, predicted)),
                // To go on without memory for one would give another blend than elsewhere.
                Err(problem) if problem.is_cancelled() || problem.code == "out_of_memory" => return Err(problem),
                // One that can't be fitted to this table is no loss to the others.
                Err(_) => {}
            }
            if job.is_shown && place > 0 {
                let members = judge.reports(&tried)?;
                job.show(|| Live::Search(schema::Search { metric, members, tried: place, planned }));
            }
        }
        let ((cv, outputs), drawn) = (judge.nested(&tried)?, scored.iter().map(Vec::len).sum());
        Ok(Found {
            members: judge.reports(&tried)?,
            cv,
            scored: (drawn, offered),
            folds: scored.into_iter().zip(outputs).collect(),
        })
    }

    /// Most of a long path is often not needed. So it is fitted to a first stretch, and again to a longer one only while
    /// the loss is still falling at the end.
    fn follow_path(
        &self,
        candidate: &Candidate,
        mut reach: usize,
        scored: &[Vec<u32>],
        judge: &Judge,
        mut job: Job,
    ) -> Result<OutOfFold> {
        let mut variants = Vec::new();
        loop {
            let is_last = reach >= candidate.places();
            let points: Vec<_> = (variants.len()..reach.min(candidate.places())).map(|at| candidate.at(at)).collect();
            variants.extend(self.predict(candidate, points, scored, job.part(if is_last { 1.0 } else { 0.5 }, 1))?);
            job = job.part(0.5, 1);
            if is_last {
                return Ok(OutOfFold(variants));
            }
            let losses = variants.iter().map(|variant| judge.steady_loss(&variant.outputs)).collect::<Vec<_>>();
            let (last, earlier) = losses.split_last().expect("a path has a first point");
            if earlier.iter().any(|loss| *last > loss * (1.0 - LEAST_GAIN)) {
                return job.advance(1.0).map(|()| OutOfFold(variants));
            }
            reach += portfolio::STRETCH;
        }
    }

    fn predict(
        &self,
        candidate: &Candidate,
        points: Vec<Member>,
        scored: &[Vec<u32>],
        job: Job,
    ) -> Result<Vec<Variant>> {
        let (dataset, learner) = (self.dataset, (self.learner)(candidate.kind));
        let all_params: Vec<_> = points.iter().map(Member::all_params).collect();
        let bytes = all_params.iter().map(|params| learner.peak_bytes(dataset, params)).fold(0, u64::max);
        let lanes = lanes_within(job.budget.min(MOST_BYTES_AT_ONCE), bytes).min(scored.len());
        let of_fold = |(): &mut (), fold: usize| {
            let Parts { train, .. } = self.folds.parts(dataset.rows, fold, job.host)?;
            let outputs = vec![OnceLock::new(); points.len()];
            let keep = |at: usize, model: Arc<dyn Model>| {
                _ = outputs[at].set(model.predict(dataset.features, &scored[fold], job.host)?);
                Ok(())
            };
            learner.fit(
                Dataset { rows: &train, ..dataset },
                &all_params,
                job.part(1.0 / scored.len() as f64, lanes),
                &keep,
            )?;
            Ok(outputs)
        };
        let mut by_fold = in_lanes(scored.len(), lanes, || (), of_fold)?;
        let variant = |(at, Member { params, .. })| {
            let take = |fold: &mut Vec<OnceLock<Vec<f64>>>| fold.get_mut(at).and_then(OnceLock::take);
            Variant { params, outputs: by_fold.iter_mut().filter_map(take).flatten().collect() }
        };
        Ok(points.into_iter().enumerate().map(variant).collect())
    }
}
