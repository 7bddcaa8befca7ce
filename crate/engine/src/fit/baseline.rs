//! The score to beat: always the mean.

use std::sync::Arc;

use kernelwood_schema::Params;

use super::{Deliver, Job, Learner, Model};
use crate::prepare::{Feature, Sample};
use crate::{Host, Result};

pub struct Baseline;

impl Learner for Baseline {
    fn fit(&self, sample: Sample, _: &[Params], job: Job, deliver: Deliver) -> Result<()> {
        deliver(0, Arc::new(Mean(sample.target_mean())))?;
        job.advance(1.0)
    }

    fn effort(&self, _: &[Params]) -> f64 {
        1.0
    }

    fn peak_bytes(&self, _: Sample, _: &Params) -> u64 {
        0
    }
}

struct Mean(f64);

impl Model for Mean {
    fn predict(&self, _: &[Feature], rows: &[u32], _: &dyn Host) -> Result<Vec<f64>> {
        Ok(vec![self.0; rows.len()])
    }

    fn bytes(&self) -> usize {
        size_of::<Self>()
    }
}
