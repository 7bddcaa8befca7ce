//! The score to beat: always the mean, or the classes' shares.

use kernelwood_learn::encode::Wants;
use std::sync::Arc;

use kernelwood_learn::dataset::{Dataset, Feature};
use kernelwood_learn::job::Job;
use kernelwood_learn::saved::{Shape, pack, require, unpack};
use kernelwood_schema::{BaselineParams, Task};
use kernelwood_table::{Host, Result};

use crate::learner::{Deliver, Learner, Overfit, Tamer};
use crate::model::Model;

pub struct Baseline;

impl Learner for Baseline {
    type Params = BaselineParams;

    fn wants(&self) -> Option<Wants> {
        None
    }

    fn fit(&self, dataset: Dataset, _: &[BaselineParams], job: Job, deliver: Deliver) -> Result<()> {
        let outputs = match dataset.target.task() {
            Task::Regression => vec![dataset.target_mean()?],
            Task::Classification => {
                let total = dataset.total_weight();
                dataset.weight_by_class()?.iter().map(|rows| rows / total).collect()
            }
        };
        deliver(0, Arc::new(Constant(outputs)))?;
        job.advance(1.0)
    }

    fn load(&self, saved: &[u8], shape: Shape, _: &dyn Host) -> Result<Arc<dyn Model>> {
        let outputs: Vec<f64> = unpack(saved)?;
        require(outputs.len() == shape.outputs())?;
        Ok(Arc::new(Constant(outputs)))
    }

    fn effort(&self, _: &[BaselineParams]) -> f64 {
        1.0
    }

    fn peak_bytes(&self, _: Dataset, _: &BaselineParams) -> u64 {
        0
    }

    fn tamer(&self, _: &BaselineParams, _: Overfit) -> Tamer {
        Tamer::Nothing
    }
}

struct Constant(Vec<f64>);

impl Model for Constant {
    fn predict(&self, _: &[Feature], rows: &[u32], _: &dyn Host) -> Result<Vec<f64>> {
        Ok(self.0.repeat(rows.len()))
    }

    fn save(&self) -> Vec<u8> {
        pack(&self.0)
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }
}

#[cfg(test)]
mod tests {
    use kernelwood_schema::{Kind, Params};

    use crate::fixtures::RandomTable;

    #[test]
    fn classes_get_their_shares_before_and_after_saving() {
        let table = RandomTable::of(&[], &[2.0, 0.0, 2.0, 2.0]).labelled(3);
        assert_eq!(table.predict_all(&*table.fit(Kind::Baseline, &Params::default()))[9..], [0.25, 0.0, 0.75]);
        RandomTable::new(1, 50, 2).with_classes(3).assert_survives_saving(Kind::Baseline, &Params::default());
    }
}
