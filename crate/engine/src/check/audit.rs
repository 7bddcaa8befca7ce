//! What every check is given: a finished run, and ways to draw rows from it and score them.

use std::sync::Arc;

use kernelwood_frame::Frame;
use kernelwood_learn::dataset::{Dataset, Feature, Target};
use kernelwood_learn::evaluate::{Noise, Together, judged_by, score};
use kernelwood_learn::job::Job;
use kernelwood_learn::split::Parts;
use kernelwood_models::Model;
use kernelwood_models::train::Predictions;

use kernelwood_schema::{Effect, Metric, ModelReport, ModelSpec, Params, Recipe, Reliability, Report};
use kernelwood_table::random::{Draws, Purpose, Seed};
use kernelwood_table::{Column, Result};

use super::sample::TargetSample;

/// A trained model, without what may be as large as its rows.
pub struct CheckedModel<'a> {
    pub report: &'a ModelReport,
    pub spec: &'a ModelSpec,
    pub params: Params,
    pub noise: Option<Arc<Noise>>,
    /// If its trees split on the features themselves.
    pub of_trees: Option<Arc<dyn Model>>,
    pub reliability: Vec<Reliability>,
    pub features: Vec<Feature>,
    pub seed: i64,
    /// That of its fit to the training rows, as a share of the whole run's.
    pub effort: f64,
}

pub struct Audit<'a> {
    pub recipe: &'a Recipe,
    pub report: &'a Report,
    pub table: &'a Frame,
    /// One for each step.
    pub effects: &'a [&'a Effect],
    pub target: &'a Target,
    pub weights: Option<&'a Column>,
    pub parts: &'a Parts,
    pub together: Option<Together<'a>>,
    pub baseline: &'a CheckedModel<'a>,
    /// From best to worst, and never empty.
    pub models: &'a [CheckedModel<'a>],
    /// The features of any model, and then the table's other columns, if there is room for them.
    pub columns: &'a [Feature],
    pub feature_count: usize,
    /// The features of a forecast that are known in time, and so give nothing away.
    pub known_ahead: &'a [&'a String],
    pub job: Job<'a>,
}

impl Audit<'_> {
    /// A name that the user gave is quoted.
    pub(super) fn title(&self, model: &CheckedModel) -> String {
        let title = model.report.title(self.report.task);
        if title == model.report.name { kernelwood_schema::text::quoted(&title) } else { title }
    }

    pub(super) fn features(&self) -> &[Feature] {
        &self.columns[..self.feature_count]
    }

    pub(super) fn metric(&self) -> Metric {
        judged_by(self.report.metric)
    }

    pub(super) fn draws(&self) -> Draws {
        Seed::new(self.recipe.seed, Purpose::Checks).draws()
    }

    pub(super) fn dataset<'r>(&'r self, features: &'r [Feature], rows: &'r [u32]) -> Dataset<'r> {
        self.target.dataset(features, rows, self.job.host).weighted(self.weights)
    }

    pub(super) fn sample(&self, mut rows: Vec<u32>) -> Result<TargetSample> {
        self.draws().shuffle(&mut rows, self.job.host)?;
        TargetSample::new(rows, self.target, self.job.host)
    }

    /// A model's score on rows that it has not seen.
    pub(super) fn test(
        &self,
        model: &dyn Model,
        dataset: Dataset,
        together: Option<Together>,
        job: Job,
    ) -> Result<Option<Noise>> {
        let predictions = Predictions::held_out(model, dataset, job.part(0.0, 1))?;
        let dataset = Dataset { rows: predictions.rows(dataset.rows), ..dataset };
        match score(dataset, &predictions.values, self.metric())? {
            Some(score) => Noise::new(dataset, &predictions.values, self.metric(), score, together),
            None => Ok(None),
        }
    }
}
