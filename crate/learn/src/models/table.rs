//! The learner of each kind of model.

use std::sync::{Arc, OnceLock};

use kernelwood_schema::{Kind, Params};
use kernelwood_table::Result;
use kernelwood_table::memory::too_large;

use super::components::Reduced;
use super::learner::Learner;
use super::model::Model;
use super::{baseline, bayes, boosting, forest, kernel, linear, neighbours, svm};
use crate::dataset::Dataset;
use crate::job::Job;

pub fn learner(kind: Kind) -> &'static dyn Learner {
    match kind {
        Kind::Baseline => &baseline::Baseline,
        Kind::Linear => &Reduced(&linear::Linear),
        Kind::Tree => &Reduced(&forest::Forest::SINGLE_TREE),
        Kind::Forest => &Reduced(&forest::Forest::BAGGED),
        Kind::Boosting => &Reduced(&boosting::Boosting),
        Kind::Kernel => &Reduced(&kernel::Kernel),
        Kind::Knn => &Reduced(&neighbours::Neighbours),
        Kind::NaiveBayes => &Reduced(&bayes::NaiveBayes),
        Kind::Svm => &Reduced(&svm::Svm),
    }
}

/// One model, with no grid.
pub fn fit_one(kind: Kind, dataset: Dataset, params: &Params, job: Job) -> Result<Arc<dyn Model>> {
    let fitted = OnceLock::new();
    let keep = |_, model| {
        fitted.get_or_init(|| model);
        Ok(())
    };
    learner(kind).fit(dataset, std::slice::from_ref(params), job, &keep)?;
    Ok(fitted.into_inner().expect("a learner delivers a model for each point"))
}

/// For a fit that was not part of the run's own estimate.
pub fn check_room_to_refit(kind: Kind, dataset: Dataset, params: &Params, job: Job) -> Result<()> {
    match learner(kind).peak_bytes(dataset, params) {
        needed if needed > job.budget as u64 => {
            Err(too_large("Fitting the model again", needed, job.budget as u64, ""))
        }
        _ => Ok(()),
    }
}
