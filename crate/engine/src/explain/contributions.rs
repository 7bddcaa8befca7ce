//! One row's prediction, as the mean prediction and what each feature adds to it.

use kernelwood_learn::dataset::Feature;
use kernelwood_models::Model;
use kernelwood_schema::text::{cell_text, count};
use kernelwood_schema::{Problem, Share, Shares};
use kernelwood_table::{Host, Result};
use kernelwood_trees::Combine;

use super::probe::{Probe, mean, unexplainable};
use super::shap::shapley_values;

const MOST_OTHERS: usize = 200;

/// What a model's trees split on, for these rows.
pub fn split_features(model: &dyn Model, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<Feature>> {
    model.derivation().map_or_else(|| Ok(features.to_vec()), |derivation| derivation.apply(features, rows, host))
}

impl Probe<'_> {
    /// `number` counts the table's rows from 1.
    pub fn contributions(&self, number: Option<usize>) -> Result<Shares> {
        let (number, all) = (number.unwrap_or(self.parts.scored()[0] as usize + 1), self.target.column().len());
        if !(1..=all).contains(&number) {
            let remedy = format!("Choose one from 1 to {}.", count(all));
            return Err(Problem::new("unknown_row", format!("The table has no row {}.", count(number)), remedy));
        }
        let row = [number as u32 - 1];
        let own: Vec<f64> = self.cells(&row).concat();
        let prediction = self.predict(1, 0.0, &|_, feature| own[feature])?[0];
        if !prediction.is_finite() {
            return Err(unexplainable("The model has no prediction for this row.", "Choose another row."));
        }
        let trees = self.ensemble().filter(|_| self.model.is_sum_of_trees());
        let (rows, base, amounts) = match trees {
            Some(ensemble) => {
                let features = split_features(self.model, self.features, &row, self.job.host)?;
                let mut bins = vec![0; features.len()];
                for ((feature, of_feature), bin) in features.iter().zip(ensemble.bins.iter()).zip(bins.chunks_mut(1)) {
                    let mut value = [0.0];
                    feature.gather(&row, &mut value);
                    of_feature.assign(&value, bin);
                }
                let (base, of_derived) = shapley_values(ensemble, &bins, self.class, self.job)?;
                let mut amounts = vec![0.0; own.len()];
                self.sources().into_iter().zip(of_derived).for_each(|(source, amount)| amounts[source] += amount);
                (self.parts.train.len(), base, amounts)
            }
            None => self.by_walks(&own)?,
        };
        let mut shares = self.shares(|place| {
            let detail = self.detail(place, own[place]);
            Share { detail, amount: amounts[place], ..Share::default() }
        });
        shares.sort_by(|a, b| b.amount.abs().total_cmp(&a.amount.abs()));
        let target = self.target.column().cell(row[0] as usize);
        let class = target.as_f64().and_then(|class| self.target.class_names().get(class as usize));
        let is_of_score = trees.is_some_and(|ensemble| matches!(ensemble.combine, Combine::AddToScores(_)));
        let (actual, is_sampled) = (cell_text(class.unwrap_or(&target)), trees.is_none());
        Ok(Shares {
            shares,
            rows,
            metric: None,
            base,
            row: number,
            actual,
            prediction,
            is_of_score,
            is_sampled,
            is_new: false,
        })
    }

    /// A cell as it is written, or for free text, its terms that weigh most.
    fn detail(&self, place: usize, value: f64) -> String {
        const MOST_LETTERS: usize = 40;
        let feature = &self.features[place];
        let cell = if value.is_nan() { "missing".to_owned() } else { feature.spell(value) };
        if value.is_nan() || !feature.is_text() {
            return cell;
        }
        match self.model.derivation().map(|derivation| derivation.words_in(place, &cell, self.class)) {
            Some(words) if !words.is_empty() => format!("… {} …", words.join(" … ")),
            _ if cell.chars().count() <= MOST_LETTERS => cell,
            _ => cell.chars().take(MOST_LETTERS).chain(['…']).collect(),
        }
    }

    /// Turns training rows into this one a feature at a time, each in a random order and in its reverse. That is exact
    /// for those rows unless three features interact. Gives their count, their mean prediction, and the mean steps.
    fn by_walks(&self, own: &[f64]) -> Result<(usize, f64, Vec<f64>)> {
        let (width, mut draws) = (own.len(), self.draws());
        let others = draws.spread(&self.parts.train, (self.affordable() / (2 * width + 2)).clamp(4, MOST_OTHERS));
        let (cells, mut turns) = (self.cells(&others), Vec::new());
        for _ in &others {
            let mut order: Vec<usize> = (0..width).collect();
            draws.shuffle(&mut order, self.job.host)?;
            let reverse = order.iter().map(|turn| width - 1 - turn).collect();
            turns.extend([order, reverse]);
        }
        let cell = |row: usize, feature: usize| {
            let (walk, taken) = (row / (width + 1), row % (width + 1));
            if turns[walk][feature] < taken { own[feature] } else { cells[feature][walk / 2] }
        };
        let predictions = self.predict(turns.len() * (width + 1), 1.0, &cell)?;
        let (mut starts, mut amounts) = (Vec::new(), vec![0.0; width]);
        for (walk, turns) in predictions.chunks(width + 1).zip(&turns).filter(|it| it.0.iter().all(|it| it.is_finite()))
        {
            starts.push(walk[0]);
            amounts.iter_mut().zip(turns).for_each(|(amount, turn)| *amount += walk[turn + 1] - walk[*turn]);
        }
        if starts.is_empty() {
            return Err(unexplainable(
                "The model has no predictions to compare this row's with.",
                "Choose another row.",
            ));
        }
        amounts.iter_mut().for_each(|amount| *amount /= starts.len() as f64);
        Ok((others.len(), mean(&starts), amounts))
    }
}
