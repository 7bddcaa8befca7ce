//! Which rows a model is scored on, and what it predicts for them.

use kernelwood_schema::Notice;
use kernelwood_schema::text::{count, counted};

use crate::fit::Model;
use crate::prepare::Feature;
use crate::random::{Purpose, Seed};
use crate::split::Parts;
use crate::{Host, Result};

/// They can outweigh their model, and can be made again from it.
pub struct Predictions {
    /// The rows that they are of, where those are not all that were offered.
    rows: Option<Vec<u32>>,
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
    pub fn held_out(model: &dyn Model, features: &[Feature], rows: &[u32], seed: i64, host: &dyn Host) -> Result<Self> {
        let mut shortfall =
            Shortfall { offered: rows.len(), drawn: rows.len().min(model.most_scored()), unpredicted: 0 };
        if model.terms().is_none() {
            return Ok(Self { rows: None, values: model.predict(features, rows, host)?, shortfall });
        }
        let drawn = Seed::new(seed, Purpose::Scored).draws().sample(rows, shortfall.drawn);
        let values = model.predict(features, &drawn, host)?;
        let (rows, values): (Vec<_>, _) = drawn.into_iter().zip(values).filter(|(_, value)| !value.is_nan()).unzip();
        shortfall.unpredicted = shortfall.drawn - rows.len();
        Ok(Self { rows: Some(rows), values, shortfall })
    }

    /// A kernel model has none: scoring a row against itself says nothing.
    pub fn of_training(model: &dyn Model, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Self> {
        let is_scored = model.terms().is_none();
        let values = if is_scored { model.predict(features, rows, host)? } else { Vec::new() };
        Ok(Self { rows: (!is_scored).then(Vec::new), values, shortfall: Shortfall::default() })
    }

    /// For [`Parts::scored`].
    pub fn of_parts(
        model: &dyn Model,
        features: &[Feature],
        parts: &Parts,
        seed: i64,
        host: &dyn Host,
    ) -> Result<Self> {
        match parts.test.is_empty() {
            true => Self::of_training(model, features, &parts.train, host),
            false => Self::held_out(model, features, &parts.test, seed, host),
        }
    }

    /// Which of the rows that were offered they are of.
    pub fn rows<'a>(&'a self, offered: &'a [u32]) -> &'a [u32] {
        self.rows.as_deref().unwrap_or(offered)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.values[..]) + size_of_val(self.rows(&[]))
    }
}

impl Shortfall {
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
            let message = format!(
                "Scoring all {offered} would take too long, so a seeded sample of {drawn} was scored against all \
                 training rows."
            );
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
