//! Asks a model about made-up rows, which is all that most explanations need of it.

use kernelwood_learn::dataset::{Dataset, Feature, Target};
use kernelwood_learn::job::Job;
use kernelwood_learn::split::Parts;
use kernelwood_models::{Model, learner};
use kernelwood_schema::text::quoted;
use kernelwood_schema::{ColumnType, Kind, Metric, Params, Positions, Problem, Share};
use kernelwood_table::random::{Draws, Purpose, Seed};
use kernelwood_table::sort::order;
use kernelwood_table::{Column, Result};

/// An explanation makes up about this many cells at most, and holds a tenth of a million or so at a time.
const MOST_CELLS: usize = 40_000_000;
const CELLS_AT_ONCE: usize = 1 << 18;
/// In the nanoseconds of [`Model::work_per_row`].
const MOST_WORK: usize = 2_000_000_000;
/// For a model that compares each row with every training row.
const MOST_PAIRS: usize = 200_000_000;
/// So many training rows show a feature's range, and its usual value.
pub const SEEN_ROWS: usize = 2000;

#[derive(Clone, Copy)]
pub struct Probe<'a> {
    pub model: &'a dyn Model,
    pub kind: Kind,
    pub params: &'a Params,
    pub features: &'a [Feature],
    pub target: &'a Target,
    pub weights: Option<&'a Column>,
    pub parts: &'a Parts,
    pub metric: Metric,
    /// Which of a row's outputs is its prediction.
    pub class: usize,
    pub job: Job<'a>,
}

/// The value of a feature, the second argument, in a made-up row, the first.
pub type Cells<'a> = &'a dyn Fn(usize, usize) -> f64;

impl Probe<'_> {
    pub(super) fn draws(&self) -> Draws {
        Seed::new(self.job.seed, Purpose::Explanations).draws()
    }

    pub(super) fn dataset<'r>(&'r self, rows: &'r [u32]) -> Dataset<'r> {
        self.target.dataset(self.features, rows, self.job.host).weighted(self.weights)
    }

    pub(super) fn position(&self, name: Option<&String>) -> Result<usize> {
        let name = name.map_or("", String::as_str);
        self.features.iter().position(|feature| feature.name == name).ok_or_else(|| {
            let message = format!("The model has no feature {}.", quoted(name));
            Problem::unknown_name("unknown_column", message, name, self.features.iter().map(|feature| &*feature.name))
        })
    }

    /// How many predictions take a second or a few. It goes by sizes, so it is the same on every machine.
    pub(super) fn affordable(&self) -> usize {
        let of_pairs = learner(self.kind).seconds_per_pair(1).map(|_| MOST_PAIRS / self.parts.train.len());
        let of_cells = MOST_CELLS / (self.features.len() + self.target.outputs());
        let of_work = MOST_WORK / self.model.work_per_row().max(1);
        of_cells.min(of_work).min(of_pairs.unwrap_or(usize::MAX)).min(self.model.most_scored().saturating_mul(4))
    }

    /// Feature after feature, as their columns store them.
    pub(super) fn cells(&self, rows: &[u32]) -> Vec<Vec<f64>> {
        self.features.iter().map(|feature| feature.column.values(rows)).collect()
    }

    /// Row after row, for `count` made-up rows, which are that `share` of the job.
    pub(super) fn outputs(&self, count: usize, share: f64, cell: Cells) -> Result<Vec<f64>> {
        let (mut outputs, mut values) = (Vec::new(), Vec::new());
        let at_once =
            (CELLS_AT_ONCE / (self.features.len() + self.target.outputs())).clamp(256, self.affordable() / 32 + 256);
        for first in (0..count).step_by(at_once) {
            let rows: Vec<u32> = (0..at_once.min(count - first) as u32).collect();
            let mut made = Vec::new();
            for (place, feature) in self.features.iter().enumerate() {
                values.clear();
                values.extend((first..first + rows.len()).map(|row| cell(row, place)));
                made.push(feature.with_values(&values));
            }
            outputs.extend(self.model.predict(&made, &rows, self.job.host)?);
            self.job.advance(share * rows.len() as f64 / count as f64)?;
        }
        Ok(outputs)
    }

    /// NaN where a kernel model has no earlier row to go by.
    pub(super) fn predict(&self, count: usize, share: f64, cell: Cells) -> Result<Vec<f64>> {
        Ok(self.outputs(count, share, cell)?.into_iter().skip(self.class).step_by(self.target.outputs()).collect())
    }

    /// Up to `most` values of a feature as its column stores them, and as a chart shows them: a category's commonest
    /// levels, or the middles of equal shares of a number's rows. With 1, that is the median.
    pub(super) fn positions(&self, place: usize, most: usize) -> Result<(Vec<f64>, Positions)> {
        let feature = &self.features[place];
        let mut seen = feature.column.values(&self.draws().spread(&self.parts.train, SEEN_ROWS));
        seen.retain(|value| !value.is_nan());
        let sorted = order(&seen, self.job.host)?;
        let mut runs: Vec<_> = sorted.chunk_by(|a, b| a.0 == b.0).collect();
        let is_category = feature.level_count().is_some() || feature.kind() == ColumnType::Boolean;
        if is_category {
            runs.sort_by_key(|run| usize::MAX - run.len());
            runs.truncate(most);
            runs.sort_by_key(|run| run[0].0);
        } else if runs.len() > most {
            runs = (0..most).map(|part| &sorted[(2 * part + 1) * sorted.len() / (2 * most)..]).collect();
        }
        let mut stored: Vec<f64> = runs.iter().map(|run| seen[run[0].1 as usize]).collect();
        stored.dedup();
        let levels: Vec<String> = stored.iter().filter(|_| is_category).map(|value| feature.spell(*value)).collect();
        let values = if is_category { (0..levels.len()).map(|level| level as f64).collect() } else { stored.clone() };
        Ok((stored, Positions { name: feature.name.clone(), kind: feature.kind(), values, levels }))
    }

    /// One for each feature, the largest first.
    pub(super) fn shares(&self, of: impl Fn(usize) -> Share) -> Vec<Share> {
        let named = |(place, feature): (usize, &Feature)| Share { feature: feature.name.clone(), ..of(place) };
        largest_first(self.features.iter().enumerate().map(named).collect())
    }
}

pub fn largest_first(mut shares: Vec<Share>) -> Vec<Share> {
    shares.sort_by(|a, b| b.amount.total_cmp(&a.amount));
    shares
}

/// Of the values that are not NaN, and 0 if there are none.
pub fn mean(values: &[f64]) -> f64 {
    let (sum, count) =
        values.iter().filter(|it| !it.is_nan()).fold((0.0, 0.0), |(sum, count), it| (sum + it, count + 1.0));
    sum / f64::max(count, 1.0)
}

pub fn unexplainable(message: &str, remedy: &str) -> Problem {
    Problem::new("unexplainable", message, remedy)
}
