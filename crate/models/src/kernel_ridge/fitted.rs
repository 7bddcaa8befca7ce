//! A fitted kernel ridge model, and its form in a model file.

use std::sync::Arc;

use kernelwood_learn::dataset::{Dataset, Feature, TargetKind};
use kernelwood_learn::encode::{Scale, SoftEncoder, Spread};
use kernelwood_learn::saved::{Shape, pack, require, unpack};
use kernelwood_schema::{KernelRidgeParams, Learnt, Notice, OrAuto, ParamSpec, Scaling, json_number, param};
use kernelwood_table::{Host, Result};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::calibration::Calibration;
use super::distance::Distance;
use super::examples::Judged;
use super::fit::Fit;
use crate::Model;

const VALUES_AT_ONCE: usize = 1 << 21;

/// From a fit's scores to the model's outputs.
#[derive(Clone, Serialize, Deserialize)]
pub enum Outputs {
    /// The fit is to the standardised target.
    Numbers { scale: Scale },
    /// With each class's share of the training rows.
    Classes { shares: Vec<f64>, calibration: Calibration },
}

impl Outputs {
    /// With what these rows are fitted to: their standardised targets, or a 0 or 1 for each score of each.
    pub fn of(dataset: Dataset, rows: &[u32]) -> Result<(Self, Vec<f64>)> {
        let (targets, kind) =
            (rows.iter().map(|row| dataset.target.column().number(*row as usize)), dataset.target.kind());
        let TargetKind::Classes(classes) = kind else {
            let scale = Spread::of_target(dataset)?.scale(Scaling::Standard);
            return Ok((Self::Numbers { scale }, targets.map(|target| scale.apply(target)).collect()));
        };
        let total = dataset.total_weight();
        let shares = dataset.weight_by_class()?.into_iter().map(|of_class| of_class / total).collect();
        let columns =
            |label: f64| (classes - kind.scores_per_row()..classes).map(move |it| f64::from(it as f64 == label));
        Ok((Self::Classes { shares, calibration: Calibration::default() }, targets.flat_map(columns).collect()))
    }

    pub fn calibrated(&self, judged: &Judged, host: &dyn Host) -> Result<Self> {
        let Self::Classes { shares, .. } = self else { return Ok(self.clone()) };
        Ok(Self::Classes { shares: shares.clone(), calibration: Calibration::fit(judged, shares, host)?.0 })
    }

    fn target(&self) -> TargetKind {
        if let Self::Classes { shares, .. } = self { TargetKind::Classes(shares.len()) } else { TargetKind::Numbers }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Fitted {
    encoder: SoftEncoder,
    distance: Distance,
    fit: Arc<Fit>,
    outputs: Outputs,
    rounds: usize,
    #[serde(skip)]
    chosen: Vec<(ParamSpec, Value)>,
}

impl Fitted {
    pub fn new(
        encoder: SoftEncoder,
        distance: Distance,
        fit: Arc<Fit>,
        outputs: Outputs,
        rounds: usize,
        params: &KernelRidgeParams,
    ) -> Self {
        let values = [
            (params.rounds == OrAuto::Auto, param::ROUNDS, rounds as f64),
            (params.lambda == OrAuto::Auto, param::LAMBDA, fit.lambda),
            // A learnt distance has other units in each round, so its width is no setting to state again.
            (params.width == OrAuto::Auto && rounds == 0, param::WIDTH, fit.kernel.width),
        ];
        let chosen =
            values.into_iter().filter(|it| it.0).map(|(_, param, value)| (param, json_number(value))).collect();
        Self { encoder, distance, fit, outputs, rounds, chosen }
    }

    pub fn load(saved: &[u8], shape: Shape) -> Result<Self> {
        let fitted: Self = unpack(saved)?;
        fitted.encoder.check(shape)?;
        fitted.distance.check(fitted.encoder.width())?;
        require(fitted.outputs.target() == shape.target)?;
        fitted.fit.check(fitted.distance.rank(), shape.target.scores_per_row())?;
        Ok(fitted)
    }
}

impl Model for Fitted {
    fn predict(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<f64>> {
        let mut all = Vec::with_capacity(rows.len() * self.outputs.target().outputs());
        for rows in rows.chunks(VALUES_AT_ONCE.div_ceil(self.encoder.width())) {
            let scores = self.fit.predict(&self.distance.stretch(&self.encoder.encode(features, rows), host)?, host)?;
            match &self.outputs {
                Outputs::Numbers { scale } => all.extend(scores.iter().map(|score| scale.centre + score * scale.unit)),
                Outputs::Classes { shares, calibration } => scores
                    .chunks_exact(scores.len() / rows.len())
                    .for_each(|scores| calibration.probabilities(scores, shares, &mut all)),
            }
        }
        Ok(all)
    }

    fn save(&self) -> Vec<u8> {
        pack(self)
    }

    fn holds_rows(&self) -> bool {
        true
    }

    fn bytes(&self) -> usize {
        self.fit.leaves.iter().map(|leaf| 8 * (leaf.points.len() + leaf.weights.len())).sum()
    }

    fn work_per_row(&self) -> usize {
        let leaf = &self.fit.leaves[0];
        4 * leaf.rows() + (leaf.points.len() + leaf.weights.len()) / 8
    }

    fn chosen(&self) -> Vec<(ParamSpec, Value)> {
        self.chosen.clone()
    }

    fn tell(&self, features: &[Feature], learnt: &mut Learnt) {
        let codings = features.iter().zip(self.encoder.encoder.iter()).enumerate();
        let named = codings
            .flat_map(|(place, (feature, it))| it.column_names(feature).into_iter().map(move |name| (name, place)));
        let names = features.iter().map(|feature| feature.name.clone()).collect();
        learnt.distance = (self.rounds > 0).then(|| self.distance.describe(&named.collect::<Vec<_>>(), names));
    }

    fn notices(&self, features: &[Feature]) -> Vec<Notice> {
        self.encoder.encoder.notices(features)
    }
}
