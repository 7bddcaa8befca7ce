//! The learner of each row of the schema's table of kinds. This is the crate's only match on the kind.

use std::sync::Arc;

use kernelwood_learn::dataset::Dataset;
use kernelwood_learn::job::Job;
use kernelwood_schema::{Kind, Params};
use kernelwood_table::Result;
use kernelwood_table::memory::too_large;

use super::{auto, baseline, bayes, boosting, forest, kernel, kernel_ridge, linear, neighbours, neural, svm};
use crate::any::AnyLearner;
use crate::model::Model;

pub fn learner(kind: Kind) -> AnyLearner {
    match kind {
        Kind::Baseline => AnyLearner::of(&baseline::Baseline),
        Kind::Linear => AnyLearner::of(&linear::Linear),
        Kind::Tree => AnyLearner::of(&forest::DecisionTree),
        Kind::Forest => AnyLearner::of(&forest::RandomForest),
        Kind::Boosting => AnyLearner::of(&boosting::Boosting),
        Kind::Kernel => AnyLearner::of(&kernel::Kernel),
        Kind::Knn => AnyLearner::of(&neighbours::Neighbours),
        Kind::NaiveBayes => AnyLearner::of(&bayes::NaiveBayes),
        Kind::Svm => AnyLearner::of(&svm::Svm),
        Kind::KernelRidge => AnyLearner::of(&kernel_ridge::KernelRidge),
        Kind::Neural => AnyLearner::of(&neural::Neural),
        Kind::Auto => AnyLearner::of(&auto::Auto(learner)),
    }
}

/// One model, with no grid.
pub fn fit_one(kind: Kind, dataset: Dataset, params: &Params, job: Job) -> Result<Arc<dyn Model>> {
    learner(kind).fit_one(dataset, params, job)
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
