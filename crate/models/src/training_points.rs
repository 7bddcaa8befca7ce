//! The training rows as points, for the models that compare rows with each other.

use kernelwood_learn::dataset::{Dataset, TargetKind};
use kernelwood_learn::encode::{Encoder, Scale, most_columns};
use kernelwood_learn::job::Job;
use kernelwood_schema::text::counted;
use kernelwood_schema::{ClassWeight, Notice, Scaling};
use kernelwood_table::Result;
use kernelwood_table::random::{Purpose, Seed};

/// A model of a sample is scored on at most this many rows at a time.
const MOST_SCORED_BY_SAMPLE: usize = 20_000;

/// The training rows of a model that compares rows with each other: all of them, or `sample_rows` of them.
pub struct TrainingPoints {
    pub encoder: Encoder<Scale>,
    pub points: Vec<f64>,
    /// Numbers, or classes.
    pub targets: Vec<f64>,
    /// Empty if each weighs 1.
    pub weights: Vec<f64>,
    pub target: TargetKind,
    /// One for each class.
    pub class_weights: Vec<f64>,
    pub sampling: Sampling,
}

/// How many rows were drawn, if not all.
#[derive(Clone, Copy, Default)]
pub struct Sampling(Option<usize>);

impl TrainingPoints {
    pub fn new(
        whole: Dataset,
        sample_rows: Option<usize>,
        scaling: Scaling,
        class_weight: ClassWeight,
        job: Job,
    ) -> Result<Self> {
        let Job { seed, host, .. } = job;
        let rows =
            Seed::new(seed, Purpose::ModelRows).draws().sample(whole.rows, sample_rows.unwrap_or(usize::MAX), host)?;
        let dataset = Dataset { rows: &rows, ..whole };
        let encoder = Encoder::for_points(dataset, scaling)?;
        Ok(Self {
            points: encoder.encode(dataset.features, &rows),
            encoder,
            targets: dataset.targets()?,
            weights: dataset.listed_weights().unwrap_or_default(),
            target: dataset.target.kind(),
            class_weights: dataset.weight_of_each_class(class_weight)?,
            sampling: Sampling(Some(rows.len()).filter(|drawn| *drawn < whole.rows.len())),
        })
    }

    pub fn weight(&self, place: usize) -> f64 {
        self.weights.get(place).copied().unwrap_or(1.0)
    }

    pub fn bytes(dataset: Dataset, sample_rows: Option<usize>) -> u64 {
        dataset.rows.len().min(sample_rows.unwrap_or(usize::MAX)) as u64
            * (most_columns(dataset.features) as u64 + 4)
            * 8
    }
}

impl Sampling {
    pub fn most_scored(self) -> usize {
        self.0.map_or(usize::MAX, |drawn| drawn.max(MOST_SCORED_BY_SAMPLE))
    }

    pub fn notice(self) -> Option<Notice> {
        let message = |drawn| format!("It learnt from a seeded sample of {}.", counted(drawn, "training row"));
        self.0.map(|drawn| Notice::new("sampled_rows", message(drawn)))
    }
}
