//! A model that was fitted to the logarithm of the target, and predicts in the target's own units.
//!
//! The exponential of a predicted logarithm is a median, and lies below the mean. So it is multiplied by the one factor
//! that makes the predictions for the training rows add up to their targets, after Duan's smearing estimate.

use std::sync::Arc;

use kernelwood_learn::dataset::{Dataset, Feature, Target, TargetKind};
use kernelwood_learn::encode::Derivation;
use kernelwood_learn::saved::{Shape, pack, require, unpack};
use kernelwood_schema::text::exact;
use kernelwood_schema::{ColumnType, Learnt, Notice, ParamSpec, Problem};
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::{Host, Result, range};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::Model;

const ROWS_FOR_FACTOR: usize = 2000;

/// The logarithm of a dataset's target.
pub struct Logarithm {
    pub target: Target,
    inverse: Inverse,
}

/// Model files hold it.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Inverse {
    /// Added before the logarithm, where some targets are 0.
    shift: f64,
    /// A far row's logarithm stops here, well past any growth that a forecast could mean, so that it stays a number.
    highest: f64,
    factor: f64,
}

pub struct Logged {
    inverse: Inverse,
    inner: Arc<dyn Model>,
}

impl Logarithm {
    pub fn of(dataset: Dataset) -> Result<Self> {
        let targets = dataset.targets()?;
        let (least, most) = range(&targets);
        if least < 0.0 {
            let message = format!("A log target can't be negative, and a training row has {}.", exact(least));
            return Err(Problem::new("negative_target", message, "Set target_scale to \"none\"."));
        }
        let least_positive = targets.iter().copied().filter(|it| *it > 0.0).reduce(f64::min).unwrap_or(1.0);
        let shift = if least > 0.0 { 0.0 } else { least_positive };
        // Other rows than these may have any target.
        let log = |target: f64| if target + shift > 0.0 { libm::log(target + shift) } else { f64::NAN };
        let column = dataset.target.column().mapped(ColumnType::Number, dataset.host, log)?;
        let inverse = Inverse { shift, highest: log(most) + 10.0, factor: 1.0 };
        Ok(Self { target: Target::Numbers(Arc::new(column)), inverse })
    }

    /// `dataset` has the target itself.
    pub fn wrap(&self, inner: Arc<dyn Model>, dataset: Dataset, seed: i64) -> Result<Logged> {
        let rows = Seed::new(seed, Purpose::Sample).draws().spread(dataset.rows, ROWS_FOR_FACTOR);
        let shifted = Inverse { shift: 0.0, ..self.inverse };
        let predicted: f64 =
            inner.predict(dataset.features, &rows, dataset.host)?.iter().map(|it| shifted.of(*it)).sum();
        let actual = Dataset { rows: &rows, ..dataset }.target_mean()? + self.inverse.shift;
        let factor = Some(actual * rows.len() as f64 / predicted).filter(|it| it.is_finite()).unwrap_or(1.0);
        Ok(Logged { inverse: Inverse { factor, ..self.inverse }, inner })
    }
}

impl Inverse {
    fn of(self, log: f64) -> f64 {
        if log.is_nan() { log } else { (self.factor * libm::exp(log.min(self.highest)) - self.shift).max(0.0) }
    }
}

impl Logged {
    pub fn load(saved: &[u8], shape: Shape, load: impl FnOnce(&[u8]) -> Result<Arc<dyn Model>>) -> Result<Self> {
        require(shape.target == TargetKind::Numbers)?;
        let (inverse, inner): (Inverse, Vec<u8>) = unpack(saved)?;
        Ok(Self { inverse, inner: load(&inner)? })
    }
}

/// Its equation and its trees are in other units than its predictions, so it shows neither.
impl Model for Logged {
    fn predict(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<f64>> {
        Ok(self.inner.predict(features, rows, host)?.into_iter().map(|log| self.inverse.of(log)).collect())
    }

    fn save(&self) -> Vec<u8> {
        pack(&(self.inverse, self.inner.save()))
    }

    fn holds_rows(&self) -> bool {
        self.inner.holds_rows()
    }

    fn bytes(&self) -> usize {
        self.inner.bytes()
    }

    fn derivation(&self) -> Option<&Derivation> {
        self.inner.derivation()
    }

    fn chosen(&self) -> Vec<(ParamSpec, Value)> {
        self.inner.chosen()
    }

    fn tell(&self, features: &[Feature], learnt: &mut Learnt) {
        self.inner.tell(features, learnt);
    }

    fn notices(&self, features: &[Feature]) -> Vec<Notice> {
        self.inner.notices(features)
    }
}
