//! A learner of any kind, which takes its parameters in the form that all kinds share.
//!
//! It reads them into the kind's struct, and wraps the kind's own learner in three stages. Each is learnt from the rows
//! that it is given, which in cross-validation are a fold's:
//!
//! 1. With `target_scale`, the target becomes its logarithm (`logged`).
//! 2. Dates, categories of many levels and free text become the features that are derived from them (`derived`).
//! 3. With `pca`, the features become their principal components (`projected`).

use std::sync::{Arc, OnceLock};

use crate::derived::Derived;
use crate::logged::{Logarithm, Logged};
use kernelwood_learn::dataset::Dataset;
use kernelwood_learn::dataset::{Feature, TargetKind};
use kernelwood_learn::encode::{CrossFitted, Derivation, Wants};
use kernelwood_learn::encode::{MOST_PCA_COLUMNS, Projection, component_features, most_columns};
use kernelwood_learn::job::Job;
use kernelwood_learn::saved::{Shape, unpack};
use kernelwood_schema::{KindParams, ParamSpec, Params, Scaling, param};
use kernelwood_table::{Host, Result};
use serde_json::Value;

use crate::learner::{Deliver, Learner, Overfit, Tamer, group_by};
use crate::model::Model;
use crate::projected::{Projected, all_rows};

/// The table of kinds.
pub type Learners = fn(kernelwood_schema::Kind) -> AnyLearner;

/// Its methods are those of [`Learner`].
#[derive(Clone, Copy)]
pub struct AnyLearner(&'static dyn Untyped);

impl AnyLearner {
    pub(super) fn of(learner: &'static impl Learner) -> Self {
        Self(learner)
    }

    pub fn fit(&self, dataset: Dataset, points: &[Params], job: Job, deliver: Deliver) -> Result<()> {
        for group in group_by(0..points.len(), |at| self.is_logged(&points[at])) {
            let own: Vec<Params> = group.iter().map(|at| points[*at].clone()).collect();
            let job = job.part(own.len() as f64 / points.len() as f64, 1);
            if self.is_logged(&own[0]) {
                let log = Logarithm::of(dataset)?;
                let wrap = |at: usize, inner| {
                    deliver(group[at], Arc::new(log.wrap(inner, own[at].target_scale(), dataset, job.seed)?))
                };
                self.fit_derived(Dataset { target: &log.target, ..dataset }, &own, job, &wrap)?;
            } else {
                self.fit_derived(dataset, &own, job, &|at, model| deliver(group[at], model))?;
            }
        }
        Ok(())
    }

    pub fn fit_one(&self, dataset: Dataset, params: &Params, job: Job) -> Result<Arc<dyn Model>> {
        let fitted = OnceLock::new();
        let keep = |_, model| {
            fitted.get_or_init(|| model);
            Ok(())
        };
        self.fit(dataset, std::slice::from_ref(params), job, &keep)?;
        Ok(fitted.into_inner().expect("a learner delivers a model for each point"))
    }

    /// `None` if the kind takes every feature as it is.
    pub fn derive(&self, dataset: Dataset, seed: i64) -> Result<Option<(Derivation, CrossFitted)>> {
        self.0.wants().map_or(Ok(None), |wants| Derivation::learn(dataset, wants, seed))
    }

    fn fit_derived(&self, dataset: Dataset, points: &[Params], job: Job, deliver: Deliver) -> Result<()> {
        let learnt = self.derive(dataset, job.seed)?;
        let Some((derivation, cross_fitted)) = learnt else { return self.fit_projected(dataset, points, job, deliver) };
        let features = derivation.of_training(dataset.features, &cross_fitted);
        let (derivation, cross_fitted) = (Arc::new(derivation), Arc::new(cross_fitted));
        let wrap = |at: usize, inner| deliver(at, Arc::new(Derived::new(derivation.clone(), &cross_fitted, inner)));
        self.fit_projected(Dataset { features: &features, ..dataset }, points, job, &wrap)
    }

    fn fit_projected(&self, dataset: Dataset, points: &[Params], job: Job, deliver: Deliver) -> Result<()> {
        let job_of = |group: &[usize]| job.part(group.len() as f64 / points.len() as f64, 1);
        let pca_scaling = |at: usize| points[at].pca().map(|_| points[at].read(&param::SCALE).unwrap_or(Scaling::None));
        for same_scale in group_by(0..points.len(), pca_scaling) {
            let Some(scaling) = pca_scaling(same_scale[0]) else {
                let own: Vec<Params> = same_scale.iter().map(|at| points[*at].clone()).collect();
                self.0.fit(dataset, &own, job_of(&same_scale), &|at, model| deliver(same_scale[at], model))?;
                continue;
            };
            let whole = Projection::learn(dataset, scaling, job.host)?;
            let ((target, weights), rows) = (dataset.picked()?, all_rows(dataset.rows.len()));
            for group in group_by(same_scale.into_iter(), |at| points[at].pca()) {
                let asked = points[group[0]].pca().unwrap_or(usize::MAX);
                let projection = Arc::new(whole.first(asked));
                let features = projection.apply(dataset.features, dataset.rows, job.host)?;
                // `scale` is spent on the features, and the components keep the sizes that they come out with.
                let own: Vec<Params> = group.iter().map(|at| points[*at].with(&param::SCALE, "none")).collect();
                let reduced =
                    Dataset { features: &features, target: &target, weights: weights.as_ref(), rows: &rows, ..dataset };
                let wrap = |at: usize, inner| {
                    deliver(group[at], Arc::new(Projected { projection: projection.clone(), inner, asked }))
                };
                self.0.fit(reduced, &own, job_of(&group), &wrap)?;
            }
        }
        Ok(())
    }

    pub fn load(&self, saved: &[u8], shape: Shape, host: &dyn Host) -> Result<Arc<dyn Model>> {
        if self.is_logged(shape.params) {
            let params = &shape.params.with(&param::TARGET_SCALE, "none");
            return Ok(Arc::new(Logged::load(saved, shape, |inner| {
                self.load(inner, Shape { params, ..shape }, host)
            })?));
        }
        if shape.is_derived {
            return Ok(Arc::new(Derived::load(saved, shape, |inner, shape| self.load(inner, shape, host))?));
        }
        let Some(asked) = shape.params.pca() else { return self.0.load(saved, shape, host) };
        let (projection, inner): (Projection, Vec<u8>) = unpack(saved)?;
        projection.check(shape)?;
        let inner = self.0.load(&inner, Shape { levels: &vec![None; projection.components()], ..shape }, host)?;
        Ok(Arc::new(Projected { projection: Arc::new(projection), inner, asked }))
    }

    fn is_logged(&self, params: &Params) -> bool {
        !params.target_scale().is_none() && !self.0.scales_its_target()
    }

    pub fn check(&self, numbers: usize, params: &Params) -> Result<()> {
        self.0.check(params.pca().map_or(numbers, |count| count.min(numbers)), params)
    }

    pub fn effort(&self, points: &[Params]) -> f64 {
        self.0.effort(points)
    }

    pub fn peak_bytes(&self, dataset: Dataset, params: &Params) -> u64 {
        let derived = self.derived_at_most(dataset.features, dataset.target.kind());
        let dataset = Dataset { features: &derived, ..dataset };
        let Some(count) = params.pca() else { return self.0.peak_bytes(dataset, params) };
        let columns = most_columns(dataset.features).min(MOST_PCA_COLUMNS);
        let features = component_features(count.min(columns));
        let own = 8 * (4 * (columns as u64).pow(2) + dataset.rows.len() as u64 * (features.len() as u64 + 2));
        own + self.0.peak_bytes(Dataset { features: &features, ..dataset }, params)
    }

    /// Stand-ins for the features that the kind's own learner gets, for estimates of size.
    pub fn derived_at_most(&self, features: &[Feature], target: TargetKind) -> Vec<Feature> {
        self.0.wants().map_or_else(|| features.to_vec(), |wants| wants.at_most(features, target))
    }

    pub fn too_wide(&self, features: &[Feature], target: TargetKind) -> Option<String> {
        self.0.too_wide(&self.derived_at_most(features, target))
    }

    pub fn seconds_per_pair(&self, columns: usize) -> Option<f64> {
        self.0.seconds_per_pair(columns)
    }

    pub fn tamer(&self, params: &Params, overfit: Overfit) -> Tamer {
        self.0.tamer(params, overfit)
    }

    pub fn shares_depths(&self) -> bool {
        self.0.shares_depths()
    }

    /// The parameters with the kind's [shortcut](Learner::shortcut), if it has one.
    pub fn with_shortcut(&self, params: &Params) -> Params {
        self.0.shortcut(params).map_or_else(|| params.clone(), |(param, value)| params.with(&param, value))
    }
}

/// [`Learner`] without its associated type, so that it can be a trait object.
trait Untyped: Sync {
    fn fit(&self, dataset: Dataset, points: &[Params], job: Job, deliver: Deliver) -> Result<()>;
    fn load(&self, saved: &[u8], shape: Shape, host: &dyn Host) -> Result<Arc<dyn Model>>;
    fn effort(&self, points: &[Params]) -> f64;
    fn peak_bytes(&self, dataset: Dataset, params: &Params) -> u64;
    fn tamer(&self, params: &Params, overfit: Overfit) -> Tamer;
    fn check(&self, numbers: usize, params: &Params) -> Result<()>;
    fn seconds_per_pair(&self, columns: usize) -> Option<f64>;
    fn wants(&self) -> Option<Wants>;
    fn too_wide(&self, features: &[Feature]) -> Option<String>;
    fn shares_depths(&self) -> bool;
    fn scales_its_target(&self) -> bool;
    fn shortcut(&self, params: &Params) -> Option<(ParamSpec, Value)>;
}

impl<L: Learner> Untyped for L {
    fn fit(&self, dataset: Dataset, points: &[Params], job: Job, deliver: Deliver) -> Result<()> {
        Learner::fit(self, dataset, &read_all(points), job, deliver)
    }

    fn load(&self, saved: &[u8], shape: Shape, host: &dyn Host) -> Result<Arc<dyn Model>> {
        Learner::load(self, saved, shape, host)
    }

    fn effort(&self, points: &[Params]) -> f64 {
        Learner::effort(self, &read_all(points))
    }

    fn peak_bytes(&self, dataset: Dataset, params: &Params) -> u64 {
        Learner::peak_bytes(self, dataset, &L::Params::read(params))
    }

    fn tamer(&self, params: &Params, overfit: Overfit) -> Tamer {
        Learner::tamer(self, &L::Params::read(params), overfit)
    }

    fn check(&self, numbers: usize, params: &Params) -> Result<()> {
        Learner::check(self, numbers, &L::Params::read(params))
    }

    fn seconds_per_pair(&self, columns: usize) -> Option<f64> {
        Learner::seconds_per_pair(self, columns)
    }

    fn too_wide(&self, features: &[Feature]) -> Option<String> {
        Learner::too_wide(self, features)
    }

    fn wants(&self) -> Option<Wants> {
        Learner::wants(self)
    }

    fn shares_depths(&self) -> bool {
        Learner::shares_depths(self)
    }

    fn scales_its_target(&self) -> bool {
        Learner::scales_its_target(self)
    }

    fn shortcut(&self, params: &Params) -> Option<(ParamSpec, Value)> {
        Learner::shortcut(self, &L::Params::read(params))
    }
}

fn read_all<P: KindParams>(points: &[Params]) -> Vec<P> {
    points.iter().map(P::read).collect()
}
