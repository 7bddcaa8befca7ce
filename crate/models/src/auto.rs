//! `auto`: tries a portfolio of models, and blends them.
//!
//! 1. The table's size alone decides which models are tried, so a recipe gives the same blend anywhere (`portfolio`).
//! 2. Each is fitted in every fold, along a path of one parameter such as its number of trees, and its out-of-fold
//!    predictions are kept (`search`).
//! 3. Those predictions choose each model's place on its path, and the weights of the blend (`weights`).
//! 4. The members that have weight are fitted again to all training rows (`blend`).
//!
//! The blend's own cross-validated score repeats step 3 for each fold, with that fold left out, so it is not flattered by
//! the choosing. [`Trial`](crate::train::Trial) runs the search, since it knows the recipe's folds and metric, and then
//! states the `members` that it found. That makes a blend an ordinary model to everything else.

mod blend;
mod out_of_fold;
mod portfolio;
mod search;
#[cfg(test)]
mod tests;
mod weights;

use std::sync::Arc;

use kernelwood_learn::dataset::Dataset;
use kernelwood_learn::encode::Wants;
use kernelwood_learn::job::Job;
use kernelwood_learn::saved::Shape;
use kernelwood_learn::split::FoldOfRow;
use kernelwood_schema::{AutoParams, Effort, Member};
use kernelwood_table::{Host, Result};

use self::blend::Blend;
pub use self::out_of_fold::OutOfFold;
pub use self::search::{Keep, Search};
use crate::any::Learners;
use crate::{Deliver, Learner, Model, Overfit, Tamer};

/// It is handed the table of kinds, of which it is itself a row.
pub struct Auto(pub Learners);

impl Learner for Auto {
    type Params = AutoParams;

    fn fit(&self, dataset: Dataset, points: &[AutoParams], job: Job, deliver: Deliver) -> Result<()> {
        points.iter().enumerate().try_for_each(|(index, params)| {
            let job = job.part(1.0 / points.len() as f64, 1).unshown();
            let Some(members) = &params.members else {
                let (folds, metric) = (&FoldOfRow::default(), dataset.target.task().metrics()[0]);
                let found = Search { dataset, folds, metric, learner: self.0, keep: &|_, make| make().map(Arc::new) };
                let members = found.run(params, job.part(0.8, 1))?.blended();
                return deliver(index, Arc::new(Blend::fit(dataset, &members, self.0, job.part(0.2, 1))?));
            };
            let mut members = members.clone();
            members.iter_mut().for_each(|it| portfolio::scale_target(it.kind, &mut it.params, params.target_scale));
            deliver(index, Arc::new(Blend::fit(dataset, &members, self.0, job)?))
        })
    }

    fn load(&self, saved: &[u8], shape: Shape, host: &dyn Host) -> Result<Arc<dyn Model>> {
        Ok(Arc::new(Blend::load(saved, shape, self.0, host)?))
    }

    /// Each member derives its own.
    fn wants(&self) -> Option<Wants> {
        None
    }

    fn scales_its_target(&self) -> bool {
        true
    }

    fn effort(&self, points: &[AutoParams]) -> f64 {
        let of_member = |member: &Member| self.0(member.kind).effort(&[member.all_params()]);
        let of_point = |params: &AutoParams| match (&params.members, params.effort) {
            (Some(members), _) => members.iter().map(of_member).sum(),
            (None, Effort::Quick) => 4000.0,
            (None, Effort::Normal) => 12_000.0,
            (None, Effort::Thorough) => 36_000.0,
        };
        points.iter().map(of_point).sum()
    }

    fn peak_bytes(&self, dataset: Dataset, params: &AutoParams) -> u64 {
        let bytes = |member: &Member| self.0(member.kind).peak_bytes(dataset, &member.all_params());
        match &params.members {
            Some(members) => members.iter().map(bytes).sum(),
            None => {
                let candidates = portfolio::candidates(dataset, self.0, params.effort, portfolio::Twist::None);
                candidates.iter().map(|it| bytes(&it.at(it.places() - 1))).fold(0, u64::max)
                    + search::peak_bytes(dataset, &candidates)
            }
        }
    }

    fn tamer(&self, _: &AutoParams, _: Overfit) -> Tamer {
        Tamer::Nothing
    }
}
