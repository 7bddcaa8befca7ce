//! Prediction intervals for any regression model, by normalised cross-conformal prediction (Lei et al., 2018).
//!
//! 1. Small forests learn the size of the model's out-of-fold errors, from the features and the prediction. That is a
//!    row's *difficulty*.
//! 2. Each out-of-fold error is divided by its row's difficulty, as told by a forest that did not see the row's fold.
//! 3. An interval reaches to each side by a quantile of those ratios, times the new row's difficulty.
//!
//! The quantile makes the coverage right on average, however poor the forests are. They only move the width to where
//! it is needed.

use std::sync::Arc;

use kernelwood_learn::dataset::{Dataset, Distribution, Feature, Target, TargetKind, Usage};
use kernelwood_learn::job::Job;
use kernelwood_learn::saved::{Shape, pack, require, unpack};
use kernelwood_schema::{ColumnType, Coverage, Covered, Kind, ModelSpec, Params};
use kernelwood_table::sort::order;
use kernelwood_table::{Column, Host, Result, parallel};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::projected::all_rows;
use crate::train::FoldPredictions;
use crate::{Model, learner};

/// Levels are rounded up to a whole number of these parts.
const LEVELS: usize = 1000;
const FORESTS: usize = 5;
const TREES: usize = 12;
/// With fewer errors, every row gets the same width.
const FEWEST_FOR_FORESTS: usize = 100;
const MOST_FEATURES: usize = 20;
const MOST_CATEGORY_LEVELS: usize = 64;
/// No row is easier than this share of the mean error.
const LEAST_DIFFICULTY: f64 = 0.05;
const FEWEST_FOR_QUARTERS: usize = 40;

pub struct Intervals {
    own: Saved,
    forests: Vec<Arc<dyn Model>>,
}

/// Model files hold it, and then the forests.
#[derive(Clone, Serialize, Deserialize)]
struct Saved {
    /// The quantile of the ratios for each level, from the lowest, as far as the errors are enough for one.
    reaches: Vec<f64>,
    /// Of the features that the forests use.
    places: Vec<usize>,
    least_difficulty: f64,
    /// 0 if no training target was below it.
    floor: Option<f64>,
}

impl Intervals {
    /// `dataset` has the training rows. `None` if no error is a number.
    pub fn fit(dataset: Dataset, predicted: &FoldPredictions, job: Job) -> Result<Option<Self>> {
        let mut is_never_negative = true;
        dataset.visit_targets(|_, targets| is_never_negative &= targets.iter().all(|target| *target >= 0.0))?;
        let dataset = Dataset { rows: &predicted.rows, ..dataset };
        let errors: Vec<f64> = dataset.targets()?.iter().zip(&predicted.outputs).map(|(a, b)| (a - b).abs()).collect();
        let mean = errors.iter().sum::<f64>() / errors.len() as f64;
        if !mean.is_finite() {
            return Ok(None);
        }
        let least_difficulty = (LEAST_DIFFICULTY * mean).max(f64::MIN_POSITIVE);
        let own = Saved {
            reaches: Vec::new(),
            places: Vec::new(),
            least_difficulty,
            floor: is_never_negative.then_some(0.0),
        };
        let mut intervals = Self { own, forests: Vec::new() };
        let difficulties = match errors.len() {
            ..FEWEST_FOR_FORESTS => vec![least_difficulty; errors.len()],
            _ => intervals.fit_forests(dataset, predicted, &errors, job)?,
        };
        let ratios: Vec<f64> = errors.iter().zip(difficulties).map(|(error, difficulty)| error / difficulty).collect();
        let weights = Vec::from_iter(dataset.each_weight());
        let ratios = Distribution::new(&ratios, |at| weights[at], job.host)?;
        // The new row is one more, of the mean weight, and its ratio may be the largest of all.
        let (total, rows) = (ratios.total(), errors.len());
        let place =
            |level: usize| level as f64 / LEVELS as f64 * (rows + 1) as f64 / rows as f64 * total * (1.0 - 1e-12);
        intervals.own.reaches =
            (1..LEVELS).map(place).take_while(|place| *place < total).map(|place| ratios.at(place)).collect();
        Ok(Some(intervals))
    }

    /// Gives each row's difficulty, as told by the forest that has not seen it.
    fn fit_forests(
        &mut self,
        dataset: Dataset,
        predicted: &FoldPredictions,
        errors: &[f64],
        job: Job,
    ) -> Result<Vec<f64>> {
        // A square root keeps a few wild errors from ruling the splits.
        let roots: Vec<f64> = errors.iter().map(|error| error.sqrt()).collect();
        self.own.places = most_telling(dataset, &roots);
        let features = self.inputs(dataset.features, dataset.rows, &predicted.outputs);
        let (target, (_, weights)) = (Target::Numbers(numbers(&roots)), dataset.picked()?);
        let mut folds = predicted.folds.clone();
        folds.sort_unstable();
        folds.dedup();
        let group = |place: &u32| match folds.len() {
            1 => *place as usize % FORESTS,
            _ => folds.partition_point(|fold| *fold < predicted.folds[*place as usize]) % FORESTS,
        };
        let leaf_rows = (errors.len().isqrt() / 2).max(15) as f64 * dataset.total_weight() / errors.len() as f64;
        let (params, groups) =
            (forest_params(leaf_rows as usize), if folds.len() == 1 { FORESTS } else { folds.len().min(FORESTS) });
        let fit = |own: usize| {
            let (held, kept): (Vec<u32>, Vec<u32>) =
                all_rows(errors.len()).into_iter().partition(|place| group(place) == own);
            let job = Job {
                seed: job.seed.wrapping_add(own as i64),
                follows_spark: false,
                ..job.part(1.0 / groups as f64, groups)
            };
            let forest = learner(Kind::Forest).fit_one(
                target.dataset(&features, &kept, job.host).weighted(weights.as_ref()),
                &params,
                job,
            )?;
            Ok((forest.predict(&features, &held, job.host)?, held, forest))
        };
        let mut difficulties = vec![0.0; errors.len()];
        for (roots, held, forest) in parallel::map(groups, fit)? {
            held.iter().zip(roots).for_each(|(place, root)| difficulties[*place as usize] = self.difficulty(root));
            self.forests.push(forest);
        }
        Ok(difficulties)
    }

    /// What the forests go by, as a table of these rows alone.
    fn inputs(&self, features: &[Feature], rows: &[u32], predictions: &[f64]) -> Vec<Feature> {
        let picked =
            |place: &usize| features[*place].with_values(&features[*place].column.values(rows)).used_as(Usage::AsItIs);
        self.own.places.iter().map(picked).chain([Feature::new("prediction", numbers(predictions))]).collect()
    }

    fn difficulty(&self, root: f64) -> f64 {
        self.own.least_difficulty + root * root
    }

    /// One for each of these rows, given the model's predictions for them.
    pub fn difficulties(
        &self,
        features: &[Feature],
        rows: &[u32],
        predictions: &[f64],
        host: &dyn Host,
    ) -> Result<Vec<f64>> {
        let (inputs, places, mut roots) =
            (self.inputs(features, rows, predictions), all_rows(rows.len()), vec![0.0; rows.len()]);
        for forest in &self.forests {
            let own = forest.predict(&inputs, &places, host)?;
            roots.iter_mut().zip(own).for_each(|(mean, root)| *mean += root / self.forests.len() as f64);
        }
        Ok(roots.into_iter().map(|root| self.difficulty(root)).collect())
    }

    pub fn highest_level(&self) -> f64 {
        self.own.reaches.len() as f64 / LEVELS as f64
    }

    /// `None` if there is no prediction, or the level is too high.
    pub fn range(&self, prediction: f64, difficulty: f64, level: f64) -> Option<[f64; 2]> {
        let reach = difficulty * self.own.reaches.get(((level * LEVELS as f64 - 1e-9).ceil() as usize).max(1) - 1)?;
        let floor = self.own.floor.map_or(f64::NEG_INFINITY, |floor| floor.min(prediction));
        (prediction + reach).is_finite().then(|| [(prediction - reach).max(floor), prediction + reach])
    }

    /// `predictions` are for the dataset's rows, which neither the model nor the intervals have seen.
    pub fn coverage(&self, dataset: Dataset, predictions: &[f64], level: f64) -> Result<Option<Coverage>> {
        let difficulties = self.difficulties(dataset.features, dataset.rows, predictions, dataset.host)?;
        let ranges = predictions
            .iter()
            .zip(difficulties)
            .map(|(prediction, difficulty)| self.range(*prediction, difficulty, level));
        let Some(ranges) = ranges.collect::<Option<Vec<_>>>().filter(|all| !all.is_empty()) else { return Ok(None) };
        let (targets, weights) = (dataset.targets()?, Vec::from_iter(dataset.each_weight()));
        let sorted: Vec<usize> =
            order(predictions, dataset.host)?.into_iter().map(|(_, place)| place as usize).collect();
        let covered = |places: &[usize]| {
            let sum = |of: &dyn Fn(usize) -> f64| places.iter().map(|place| weights[*place] * of(*place)).sum::<f64>();
            Covered {
                share: sum(&|at| f64::from((ranges[at][0]..=ranges[at][1]).contains(&targets[at]))) / sum(&|_| 1.0),
                mean_width: sum(&|at| ranges[at][1] - ranges[at][0]) / sum(&|_| 1.0),
                up_to: predictions[places[places.len() - 1]],
            }
        };
        let quarter = |at: usize| covered(&sorted[at * sorted.len() / 4..(at + 1) * sorted.len() / 4]);
        let has_quarters = sorted.len() >= FEWEST_FOR_QUARTERS;
        Ok(Some(Coverage {
            level,
            all: covered(&sorted),
            quarters: (0..4).filter(|_| has_quarters).map(quarter).collect(),
        }))
    }

    pub fn save(&self) -> Vec<u8> {
        pack(&(&self.own, self.forests.iter().map(|forest| forest.save()).collect::<Vec<_>>()))
    }

    /// `shape` is the model's.
    pub fn load(saved: &[u8], shape: Shape, host: &dyn Host) -> Result<Self> {
        let (own, forests): (Saved, Vec<Vec<u8>>) = unpack(saved)?;
        require(shape.target == TargetKind::Numbers && own.places.iter().all(|place| *place < shape.levels.len()))?;
        let levels: Vec<_> = own.places.iter().map(|place| shape.levels[*place]).chain([None]).collect();
        let shape = Shape { levels: &levels, params: &forest_params(1), is_derived: false, ..shape };
        let forests =
            forests.iter().map(|saved| learner(Kind::Forest).load(saved, shape, host)).collect::<Result<_>>()?;
        Ok(Self { own, forests })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.own.reaches[..]) + self.forests.iter().map(|forest| forest.bytes()).sum::<usize>()
    }
}

fn numbers(values: &[f64]) -> Arc<Column> {
    Arc::new(Column::from_numbers(ColumnType::Number, values))
}

fn forest_params(leaf_rows: usize) -> Params {
    let stated = json!({"trees": TREES, "min_leaf_rows": leaf_rows.max(1), "features_per_split": 0.5, "max_bins": 64});
    ModelSpec::new(Kind::Forest).params_at(&stated.as_object().cloned().unwrap_or_default())
}

/// The places of the features that go most with the errors' sizes. A time is never among them, since new rows come later.
fn most_telling(dataset: Dataset, sizes: &[f64]) -> Vec<usize> {
    let suits = |feature: &Feature| {
        !feature.is_text() && !feature.kind().is_moment() && feature.level_count() <= Some(MOST_CATEGORY_LEVELS)
    };
    let mut places: Vec<usize> = (0..dataset.features.len()).filter(|place| suits(&dataset.features[*place])).collect();
    if places.len() > MOST_FEATURES {
        let strength = |place: usize| {
            let values = dataset.features[place].column.values(dataset.rows);
            let known = || values.iter().zip(sizes).filter(|(value, _)| !value.is_nan());
            let sum = |of: &dyn Fn(f64, f64) -> f64| known().map(|(value, size)| of(*value, *size)).sum::<f64>();
            let centre = sum(&|value, _| value) / sum(&|_, _| 1.0);
            let explained = sum(&|value, size| (value - centre) * size).abs()
                / sum(&|value, _| (value - centre) * (value - centre)).sqrt();
            if explained.is_finite() { explained } else { 0.0 }
        };
        places.sort_by_cached_key(|place| std::cmp::Reverse(strength(*place).to_bits()));
        places.truncate(MOST_FEATURES);
        places.sort_unstable();
    }
    places
}
