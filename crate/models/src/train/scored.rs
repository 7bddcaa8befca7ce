//! Which rows a model is scored on, and what it predicts for them.

use kernelwood_learn::dataset::Dataset;
use kernelwood_learn::evaluate::metrics;
use kernelwood_learn::job::Job;
use kernelwood_learn::split::Parts;
use kernelwood_schema::text::{count, counted};
use kernelwood_schema::{Metrics, Notice};
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::{Result, SHORT_TABLES};

use crate::model::{Model, OutOfBag};

/// Long lists of rows are predicted this many outputs at a time, for progress and to hold nothing twice.
const OUTPUTS_AT_ONCE: usize = if SHORT_TABLES { 1 << 11 } else { 1 << 20 };

/// They can outweigh their model, and can be made again from it.
pub struct Predictions {
    /// The rows that they are of, where those are not all that were offered.
    rows: Option<Vec<u32>>,
    /// Row after row, each with its [outputs](Dataset::outputs).
    pub values: Vec<f64>,
    pub shortfall: Shortfall,
}

/// Of the rows offered for scoring, how many were drawn, and how many of those had no earlier row.
#[derive(Clone, Copy, Default)]
pub struct Shortfall {
    offered: usize,
    drawn: usize,
    pub unpredicted: usize,
}

impl Predictions {
    /// For rows that the model was not trained on: a seeded sample if they are too many, less those it cannot predict.
    pub fn held_out(model: &dyn Model, dataset: Dataset, job: Job) -> Result<Self> {
        let rows = dataset.rows;
        let shortfall = Shortfall { offered: rows.len(), drawn: rows.len().min(model.most_scored()), unpredicted: 0 };
        if model.terms().is_none() && shortfall.drawn == rows.len() {
            return Ok(Self { rows: None, values: predict(model, dataset, job)?, shortfall });
        }
        let drawn = Seed::new(job.seed, Purpose::Scored).draws().sample(rows, shortfall.drawn, job.host)?;
        let dataset = Dataset { rows: &drawn, ..dataset };
        let made = Self::without_missing(dataset, predict(model, dataset, job)?);
        Ok(Self { shortfall: Shortfall { unpredicted: made.shortfall.unpredicted, ..shortfall }, ..made })
    }

    /// A kernel model has none: scoring a row against itself says nothing.
    pub fn of_training(model: &dyn Model, dataset: Dataset, job: Job) -> Result<Self> {
        match model.terms() {
            Some(_) => job.advance(1.0).map(|()| Self::without_missing(Dataset { rows: &[], ..dataset }, Vec::new())),
            None => Self::held_out(model, dataset, job),
        }
    }

    pub fn out_of_bag(model: &dyn Model, dataset: Dataset) -> Result<Option<Self>> {
        Ok(model.out_of_bag(dataset, dataset.host)?.map(|OutOfBag { places, outputs }| {
            let rows: Vec<u32> = places.iter().map(|place| dataset.rows[*place as usize]).collect();
            Self::without_missing(Dataset { rows: &rows, ..dataset }, outputs)
        }))
    }

    /// For [`Parts::scored`], whatever rows the sample has.
    pub fn of_parts(model: &dyn Model, dataset: Dataset, parts: &Parts, job: Job) -> Result<Self> {
        let dataset = Dataset { rows: parts.scored(), ..dataset };
        match parts.test.is_empty() {
            true => Self::of_training(model, dataset, job),
            false => Self::held_out(model, dataset, job),
        }
    }

    /// Leaves out the rows whose outputs are NaN.
    fn without_missing(dataset: Dataset, mut values: Vec<f64>) -> Self {
        let (outputs, mut rows) = (dataset.outputs(), Vec::with_capacity(dataset.rows.len()));
        for (place, row) in dataset.rows.iter().enumerate() {
            if !values[place * outputs].is_nan() {
                values.copy_within(place * outputs..(place + 1) * outputs, rows.len() * outputs);
                rows.push(*row);
            }
        }
        values.truncate(rows.len() * outputs);
        let (offered, unpredicted) = (dataset.rows.len(), dataset.rows.len() - rows.len());
        Self { rows: Some(rows), values, shortfall: Shortfall { offered, drawn: offered, unpredicted } }
    }

    /// `offered` has the rows that were offered.
    pub fn metrics(&self, offered: Dataset) -> Result<Option<Metrics>> {
        metrics(Dataset { rows: self.rows(offered.rows), ..offered }, &self.values)
    }

    /// At most `most` of the rows that they are of, evenly spread, with their outputs.
    pub fn sample(&self, offered: &[u32], most: usize) -> (Vec<u32>, Vec<f64>) {
        let rows = self.rows(offered);
        let (width, count) = (self.values.len() / rows.len().max(1), most.min(rows.len()));
        let places = (0..count as u64).map(|at| (at * rows.len() as u64 / count as u64) as usize);
        (
            places.clone().map(|at| rows[at]).collect(),
            places.flat_map(|at| &self.values[at * width..][..width]).copied().collect(),
        )
    }

    /// Which of the rows that were offered they are of.
    pub fn rows<'a>(&'a self, offered: &'a [u32]) -> &'a [u32] {
        self.rows.as_deref().unwrap_or(offered)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.values[..]) + size_of_val(self.rows(&[]))
    }
}

fn predict(model: &dyn Model, dataset: Dataset, job: Job) -> Result<Vec<f64>> {
    let mut values = Vec::with_capacity(dataset.rows.len() * dataset.outputs());
    for rows in dataset.rows.chunks((OUTPUTS_AT_ONCE / dataset.outputs()).max(1)) {
        values.extend(model.predict(dataset.features, rows, job.host)?);
        job.advance(rows.len() as f64 / dataset.rows.len() as f64)?;
    }
    Ok(values)
}

impl Shortfall {
    pub fn of_sample((drawn, offered): (usize, usize)) -> Self {
        Self { offered, drawn, unpredicted: 0 }
    }

    /// The same, where only so many of the rows that were predicted are scored.
    pub fn scored_on(self, rows: usize) -> Self {
        Self { drawn: rows + self.unpredicted, ..self }
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            offered: self.offered + other.offered,
            drawn: self.drawn + other.drawn,
            unpredicted: self.unpredicted + other.unpredicted,
        }
    }

    /// `noun` is what one of the rows is called.
    pub fn notices(self, noun: &str) -> impl Iterator<Item = Notice> + use<> {
        let sampled = (self.drawn < self.offered).then(|| {
            let (offered, drawn) = (counted(self.offered, noun), count(self.drawn));
            let message =
                format!("Scoring all {offered} would take too long, so a seeded sample of {drawn} was scored.");
            Notice::new("sampled_scores", message)
        });
        let unpredicted = (self.unpredicted > 0).then(|| {
            let message =
                format!("Not scored, for having no earlier row to go by: {}.", counted(self.unpredicted, noun));
            Notice::new("unscored_rows", message)
        });
        sampled.into_iter().chain(unpredicted)
    }
}
