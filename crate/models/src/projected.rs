//! A model that was fitted to the principal components in place of the features.

use std::sync::Arc;

use kernelwood_learn::dataset::{Dataset, Feature};
use kernelwood_learn::encode::{Projection, component_features};
use kernelwood_learn::saved::pack;
use kernelwood_schema::{Learnt, ParamSpec};
use kernelwood_schema::{Notice, Term};
use kernelwood_table::{Host, Result};
use kernelwood_trees::Ensemble;
use serde_json::Value;

use crate::model::{Equation, Model, OutOfBag};

pub fn all_rows(count: usize) -> Vec<u32> {
    (0..count as u32).collect()
}

pub struct Projected {
    pub projection: Arc<Projection>,
    pub inner: Arc<dyn Model>,
    /// The value of `pca`. The features may have had fewer components.
    pub asked: usize,
}

impl Model for Projected {
    fn predict(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<f64>> {
        self.inner.predict(&self.projection.apply(features, rows, host)?, &all_rows(rows.len()), host)
    }

    fn out_of_bag(&self, dataset: Dataset, host: &dyn Host) -> Result<Option<OutOfBag>> {
        if self.inner.ensemble().is_none_or(|ensemble| ensemble.bags.is_none()) {
            return Ok(None);
        }
        let (features, rows) =
            (self.projection.apply(dataset.features, dataset.rows, host)?, all_rows(dataset.rows.len()));
        let (target, weights) = dataset.picked()?;
        self.inner.out_of_bag(target.dataset(&features, &rows, host).weighted(weights.as_ref()), host)
    }

    fn save(&self) -> Vec<u8> {
        pack(&(&*self.projection, self.inner.save()))
    }

    fn holds_rows(&self) -> bool {
        self.inner.holds_rows()
    }

    fn bytes(&self) -> usize {
        self.projection.bytes() + self.inner.bytes()
    }

    /// An equation with powers stays one of the components.
    fn equations(&self, features: &[Feature]) -> Vec<Equation> {
        let restated = |equation: Equation| match equation.coefficients.len() == self.projection.components() {
            true => {
                let slopes: Vec<f64> = equation.coefficients.iter().map(|(_, slope)| *slope).collect();
                let (intercept, coefficients) = self.projection.in_own_units(equation.intercept, &slopes, features);
                Equation { intercept, coefficients }
            }
            false => equation,
        };
        self.inner.equations(&component_features(self.projection.components())).into_iter().map(restated).collect()
    }

    fn ensemble(&self) -> Option<&Ensemble> {
        self.inner.ensemble()
    }

    fn components(&self) -> Option<Vec<Feature>> {
        Some(component_features(self.projection.components()))
    }

    fn notices(&self, features: &[Feature]) -> Vec<Notice> {
        let inner = self.inner.notices(&component_features(self.projection.components()));
        self.projection.notices(features, self.asked).into_iter().chain(inner).collect()
    }

    fn chosen(&self) -> Vec<(ParamSpec, Value)> {
        self.inner.chosen()
    }

    fn tell(&self, _: &[Feature], learnt: &mut Learnt) {
        self.inner.tell(&component_features(self.projection.components()), learnt);
    }

    fn terms(&self) -> Option<&[Term]> {
        self.inner.terms()
    }

    fn work_per_row(&self) -> usize {
        self.inner.work_per_row()
    }

    fn most_scored(&self) -> usize {
        self.inner.most_scored()
    }
}
