//! A model that was fitted to the logarithm of the target, and predicts in the target's own units.
//!
//! The exponential of a predicted logarithm is a median, and lies below the mean. So it is multiplied by the mean
//! exponential of the training residuals, which is Duan's smearing estimate, unless the median is what was asked for.

use std::sync::Arc;

use kernelwood_learn::dataset::{Dataset, Distribution, Feature, Target, TargetKind};
use kernelwood_learn::encode::Derivation;
use kernelwood_learn::saved::{Shape, pack, require, unpack};
use kernelwood_schema::text::exact;
use kernelwood_schema::{ColumnType, Learnt, Notice, ParamSpec, Problem, Term};
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::{Host, Result, range};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{Model, OutOfBag};
use kernelwood_schema::TargetScale;

const ROWS_FOR_FACTOR: usize = 2000;
const ONE_OUTLIER_IN: f64 = 200.0;
/// As a share of the small targets' size.
const NEARLY_ZERO: f64 = 1e-6;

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
        let (targets, weights) = (dataset.targets()?, Vec::from_iter(dataset.each_weight()));
        let (least, most) = range(&targets);
        if least < 0.0 {
            let message = format!("A log target can't be negative, and a training row has {}.", exact(least));
            return Err(Problem::new("negative_target", message, "Set target_scale to \"none\"."));
        }
        // A zero, or a rounding error in place of one, would lie far below every other logarithm.
        let mut positive = Distribution::new(&targets, |at| weights[at], dataset.host)?;
        positive.0.retain(|(target, _)| *target > 0.0);
        let small = if most > 0.0 { positive.at((positive.total() / 10.0).floor()) } else { 1.0 };
        let shift = if least > small * NEARLY_ZERO { 0.0 } else { small };
        // Other rows than these may have any target.
        let log = |target: f64| if target + shift > 0.0 { libm::log(target + shift) } else { f64::NAN };
        let column = dataset.target.column().mapped(ColumnType::Number, dataset.host, log)?;
        let inverse = Inverse { shift, highest: log(most) + 10.0, factor: 1.0 };
        Ok(Self { target: Target::Numbers(Arc::new(column)), inverse })
    }

    /// `dataset` has the target itself.
    pub fn wrap(&self, inner: Arc<dyn Model>, scale: TargetScale, dataset: Dataset, seed: i64) -> Result<Logged> {
        if scale == TargetScale::LogMedian {
            return Ok(Logged { inverse: self.inverse, inner });
        }
        let rows =
            Seed::new(seed, Purpose::Sample).draws().spread(dataset.rows, ROWS_FOR_FACTOR.min(inner.most_scored()));
        let predicted = inner.predict(dataset.features, &rows, dataset.host)?;
        let residuals: Vec<f64> =
            self.target.column().values(&rows).iter().zip(predicted).map(|(a, b)| a - b).collect();
        let weights = Vec::from_iter(Dataset { rows: &rows, ..dataset }.each_weight());
        let residuals = Distribution::new(&residuals, |at| weights[at], dataset.host)?;
        // One row that the model misses by far must not move every prediction.
        let total = residuals.total();
        let highest = residuals.at(total - 1.0 - (total / ONE_OUTLIER_IN).ceil());
        let factor = residuals.0.iter().map(|(it, weight)| weight * libm::exp(it.min(highest))).sum::<f64>() / total;
        Ok(Logged { inverse: Inverse { factor: if factor.is_finite() { factor } else { 1.0 }, ..self.inverse }, inner })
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

    fn out_of_bag(&self, dataset: Dataset, host: &dyn Host) -> Result<Option<OutOfBag>> {
        let converted =
            |bag: OutOfBag| OutOfBag { outputs: bag.outputs.iter().map(|log| self.inverse.of(*log)).collect(), ..bag };
        Ok(self.inner.out_of_bag(dataset, host)?.map(converted))
    }

    fn save(&self) -> Vec<u8> {
        pack(&(self.inverse, self.inner.save()))
    }

    fn terms(&self) -> Option<&[Term]> {
        self.inner.terms()
    }

    fn most_scored(&self) -> usize {
        self.inner.most_scored()
    }

    fn work_per_row(&self) -> usize {
        self.inner.work_per_row()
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
