//! Calibration: a rising map from a model's probabilities to ones that come true as often as they say.
//!
//! A class's new log odds mix the logarithm of its probability, as in Platt's and temperature scaling, with the `asinh`
//! of that logarithm, which tames a model that is sure beyond reason, as naive Bayes often is. The second of two classes
//! also gets an offset. The three weights are fitted to out-of-fold predictions.

use std::sync::Arc;

use kernelwood_learn::algebra::{dot, softmax};
use kernelwood_learn::dataset::{Dataset, Feature};
use kernelwood_learn::encode::Derivation;
use kernelwood_schema::{Learnt, Notice, ParamSpec, Term};
use kernelwood_table::{Host, Result};
use kernelwood_trees::Ensemble;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::log_odds::{Rows, Terms};
use crate::{Equation, Model, OutOfBag};

const UNCHANGED: Terms = [1.0, 0.0, 0.0];
/// A tree's probability of 0 counts as this.
const LEAST_PROBABILITY: f64 = 1e-30;
/// A pull that holds a weight where it starts.
const HELD: f64 = 1e9;

/// Model files hold it.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Calibration(Terms);

fn terms(probabilities: &[f64]) -> impl Iterator<Item = Terms> {
    let log = |class: usize| libm::log(probabilities[class].max(LEAST_PROBABILITY));
    (0..probabilities.len()).map(move |class| match (probabilities.len(), class) {
        (2, 0) => [0.0; 3],
        (2, _) => [log(1) - log(0), libm::asinh(log(1) - log(0)), 1.0],
        _ => [log(class), libm::asinh(log(class)), 0.0],
    })
}

impl Calibration {
    /// `outputs` are for the dataset's rows.
    pub fn fit(dataset: Dataset, outputs: &[f64]) -> Result<Self> {
        let (classes, mut all) = (dataset.outputs(), Vec::with_capacity(outputs.len()));
        for (label, probabilities) in dataset.labels().zip(outputs.chunks(classes)) {
            all.extend(terms(probabilities).enumerate().map(|(class, terms)| (terms, f64::from(class == label))));
        }
        let rows = Rows { all: &all, classes, weights: &Vec::from_iter(dataset.each_weight()) };
        // A map that falls somewhere would rank some rows the wrong way round, so the next try has one term less.
        for (start, pull) in [(UNCHANGED, [1.0; 3]), ([0.0, 1.0, 0.0], [HELD, 1.0, 1.0])] {
            let (weights @ [of_log, of_asinh, _], _) = rows.fit(start, pull, dataset.host)?;
            if of_log > -1e-6 && of_log + of_asinh > 0.0 {
                return Ok(Self([of_log.max(0.0), weights[1], weights[2]]));
            }
        }
        Ok(Self(UNCHANGED))
    }

    /// A row with no prediction stays so.
    pub fn apply(self, mut outputs: Vec<f64>, classes: usize) -> Vec<f64> {
        let mut scores = Vec::new();
        for probabilities in outputs.chunks_mut(classes).filter(|all| !all[0].is_nan()) {
            scores.clear();
            scores.extend(terms(probabilities).map(|terms| dot(&self.0, &terms)));
            softmax(&mut scores);
            probabilities.copy_from_slice(&scores);
        }
        outputs
    }

    pub fn wrap(calibration: Option<Self>, inner: Arc<dyn Model>, classes: usize) -> Arc<dyn Model> {
        match calibration {
            Some(calibration) => Arc::new(Calibrated { calibration, inner, classes }),
            None => inner,
        }
    }
}

/// It saves only the model within, and shows that one's equations and trees.
struct Calibrated {
    calibration: Calibration,
    inner: Arc<dyn Model>,
    classes: usize,
}

impl Model for Calibrated {
    fn predict(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<f64>> {
        Ok(self.calibration.apply(self.inner.predict(features, rows, host)?, self.classes))
    }

    fn out_of_bag(&self, dataset: Dataset, host: &dyn Host) -> Result<Option<OutOfBag>> {
        let calibrated = |bag: OutOfBag| OutOfBag { outputs: self.calibration.apply(bag.outputs, self.classes), ..bag };
        Ok(self.inner.out_of_bag(dataset, host)?.map(calibrated))
    }

    fn save(&self) -> Vec<u8> {
        self.inner.save()
    }

    fn holds_rows(&self) -> bool {
        self.inner.holds_rows()
    }

    fn bytes(&self) -> usize {
        self.inner.bytes()
    }

    fn equations(&self, features: &[Feature]) -> Vec<Equation> {
        self.inner.equations(features)
    }

    fn ensemble(&self) -> Option<&Ensemble> {
        self.inner.ensemble()
    }

    fn derivation(&self) -> Option<&Derivation> {
        self.inner.derivation()
    }

    fn chosen(&self) -> Vec<(ParamSpec, Value)> {
        self.inner.chosen()
    }

    fn tell(&self, features: &[Feature], learnt: &mut Learnt) {
        self.inner.tell(features, learnt)
    }

    fn components(&self) -> Option<Vec<Feature>> {
        self.inner.components()
    }

    fn notices(&self, features: &[Feature]) -> Vec<Notice> {
        self.inner.notices(features)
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
