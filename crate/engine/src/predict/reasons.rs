//! What each feature adds to the prediction for one new row.

use kernelwood_frame::Supply;
use kernelwood_learn::job::Job;
use kernelwood_learn::split::Parts;
use kernelwood_schema::{ColumnType, Shares};
use kernelwood_table::{Column, Result};

use super::model_file::Portable;
use super::new_rows::{Arrivals, features_like};
use crate::explain::Probe;

impl Portable {
    /// A model file has no training rows to compare the row with, so `others` of the rows that arrived stand in.
    /// It is of the positive class, or else of the predicted one.
    pub fn reasons(
        &self,
        arrivals: &Arrivals,
        row: u32,
        others: Vec<u32>,
        supply: &dyn Supply,
        job: Job,
    ) -> Result<Shares> {
        let (card, rows) = (&self.header.card, self.route.follow(arrivals, supply)?.rows);
        let features = &features_like(&self.features, &rows, supply)?;
        let class = self.decider.positive().map_or_else(
            || self.model.predict(features, &[row], job.host).map(|outputs| self.decider.decide(&outputs)),
            Ok,
        )?;
        let probe = Probe {
            model: &*self.model,
            kind: card.kind,
            params: &card.params,
            features,
            target: &self
                .decider
                .with_values(Column::from_numbers(ColumnType::Number, &vec![class as f64; arrivals.rows])),
            weights: None,
            parts: &Parts { train: others, test: vec![row] },
            metric: card.metric,
            class,
            job,
        };
        let shares = probe.contributions(None)?;
        let actual = if card.classes.is_empty() { String::new() } else { shares.actual.clone() };
        Ok(Shares {
            actual,
            is_new: true,
            rows: if shares.is_sampled { shares.rows } else { card.training_rows },
            ..shares
        })
    }
}
