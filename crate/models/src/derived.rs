//! A model that was fitted to derived features: date parts, target means and scores of text.

use std::sync::Arc;

use kernelwood_learn::dataset::{Dataset, Feature};
use kernelwood_learn::encode::{CrossFitted, Derivation};
use kernelwood_learn::saved::{Shape, pack, unpack};
use kernelwood_schema::{Learnt, Notice, ParamSpec};
use kernelwood_table::{Host, Result};
use kernelwood_trees::Ensemble;
use serde_json::Value;

use crate::{Equation, Model, OutOfBag};

pub struct Derived {
    derivation: Arc<Derivation>,
    /// A forest keeps them, since a row's own target would otherwise reach its out-of-bag prediction.
    cross_fitted: Option<Arc<CrossFitted>>,
    inner: Arc<dyn Model>,
}

impl Derived {
    pub fn new(derivation: Arc<Derivation>, cross_fitted: &Arc<CrossFitted>, inner: Arc<dyn Model>) -> Self {
        let has_bags = inner.ensemble().is_some_and(|ensemble| ensemble.bags.is_some());
        Self { derivation, cross_fitted: has_bags.then(|| cross_fitted.clone()), inner }
    }

    pub fn load(saved: &[u8], shape: Shape, load: impl FnOnce(&[u8], Shape) -> Result<Arc<dyn Model>>) -> Result<Self> {
        let (derivation, inner): (Derivation, Vec<u8>) = unpack(saved)?;
        let inner = load(&inner, Shape { levels: &derivation.check(shape)?, is_derived: false, ..shape })?;
        Ok(Self { derivation: Arc::new(derivation), cross_fitted: None, inner })
    }
}

impl Model for Derived {
    fn predict(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<f64>> {
        self.inner.predict(&self.derivation.apply(features, rows, host)?, rows, host)
    }

    fn out_of_bag(&self, dataset: Dataset, host: &dyn Host) -> Result<Option<OutOfBag>> {
        let Some(cross_fitted) = &self.cross_fitted else { return Ok(None) };
        let features = self.derivation.of_training(dataset.features, cross_fitted);
        self.inner.out_of_bag(Dataset { features: &features, ..dataset }, host)
    }

    fn save(&self) -> Vec<u8> {
        pack(&(&*self.derivation, self.inner.save()))
    }

    fn holds_rows(&self) -> bool {
        self.derivation.holds_rows() || self.inner.holds_rows()
    }

    fn bytes(&self) -> usize {
        self.derivation.bytes() + self.cross_fitted.as_ref().map_or(0, |it| it.bytes()) + self.inner.bytes()
    }

    fn equations(&self, features: &[Feature]) -> Vec<Equation> {
        self.inner.equations(&self.derivation.outline(features))
    }

    fn ensemble(&self) -> Option<&Ensemble> {
        self.inner.ensemble()
    }

    fn is_sum_of_trees(&self) -> bool {
        self.inner.is_sum_of_trees()
    }

    fn derivation(&self) -> Option<&Derivation> {
        Some(&self.derivation)
    }

    fn chosen(&self) -> Vec<(ParamSpec, Value)> {
        self.inner.chosen()
    }

    fn tell(&self, features: &[Feature], learnt: &mut Learnt) {
        learnt.words = self.derivation.words(features);
        self.inner.tell(&self.derivation.outline(features), learnt);
    }

    fn components(&self) -> Option<Vec<Feature>> {
        self.inner.components()
    }

    fn notices(&self, features: &[Feature]) -> Vec<Notice> {
        [self.derivation.notices(features), self.inner.notices(&self.derivation.outline(features))].concat()
    }

    fn work_per_row(&self) -> usize {
        self.inner.work_per_row()
    }

    fn most_scored(&self) -> usize {
        self.inner.most_scored()
    }
}
