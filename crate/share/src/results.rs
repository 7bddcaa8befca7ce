//! The part of a report that a claim carries: all that the Models table and the first charts show, and no more.

use kernelwood_schema::{
    Cell, CrossValidation, GridPoint, Interval, Kind, Learnt, MOST_RESIDUAL_BINS, Metrics, ModelReport, ModelSpec,
    REPORT_VERSION, Recipe, Report, Request, ResidualBar, Residuals, RowCounts, Task, View, usual_bins,
};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

const MOST_CHARTED: usize = 6;
const MOST_FOLDS: usize = 100_000;
const MOST_ROWS: u64 = u32::MAX as u64;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Results {
    pub digest: String,
    pub rows: RowCounts,
    pub folds: usize,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub classes: Vec<Cell>,
    /// The baseline's, and then those of the recipe's models.
    pub(crate) models: Vec<Scores>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Scores {
    /// Whether the run left the model out, as too large for the table.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_left_out: bool,
    /// For each parameter of the grid, which of its values won.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub winner: Vec<usize>,
    /// The values that the model chose for the parameters that were left to it.
    #[serde(skip_serializing_if = "Map::is_empty")]
    pub chosen: Map<String, Value>,
    /// The mean and the standard deviation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cv: Option<[Option<f64>; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub train: Option<Metrics>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test: Option<Metrics>,
    /// Of the test score in the recipe's metric.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interval: Option<[f64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test_rows: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub threshold: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub oob: Option<Metrics>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub predictions: Vec<Cell>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub probabilities: Vec<Option<Vec<f64>>>,
    pub seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub histogram: Option<Histogram>,
}

/// [`Residuals`], less what follows from the RMSE.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Histogram {
    /// How many RMSEs the bars span each way.
    reach: u8,
    median: f64,
    largest: f64,
    bands: [usize; 3],
    below: usize,
    above: usize,
    bars: Vec<[usize; 3]>,
}

/// The models whose histograms a claim carries, by name, each with the request for it.
pub fn charted(recipe: &Recipe, report: &Report) -> Vec<(String, Request)> {
    let has_errors = |model: &&ModelReport| model.shown_metrics().and_then(|it| it.errors()?.rmse).is_some();
    let request = |model: &ModelReport| {
        let view = View::Residuals { bins: usual_bins(report.scored_rows(model)) };
        (model.name.clone(), Request::View { recipe: recipe.clone(), model: model.name.clone(), view })
    };
    report.ranked().into_iter().filter(has_errors).take(MOST_CHARTED).map(request).collect()
}

fn chosen(spec: &ModelSpec, model: &ModelReport, winner: Option<&Map<String, Value>>) -> Map<String, Value> {
    let mut stated = spec.params_at(winner.unwrap_or(&Map::new())).0;
    stated.retain(|param, value| {
        value.is_string() && model.params.get(param) != value && !model.params.get(param).is_null()
    });
    stated.keys().map(|param| (param.clone(), model.params.get(param).clone())).collect()
}

pub fn specs(recipe: &Recipe) -> impl Iterator<Item = ModelSpec> {
    [ModelSpec::new(Kind::Baseline)].into_iter().chain(recipe.models.iter().cloned())
}

impl Results {
    /// `residuals` are the answers to [`charted`].
    pub(crate) fn new(recipe: &Recipe, report: &Report, residuals: &[(String, Residuals)]) -> Self {
        let scores = |spec: ModelSpec| {
            let Some(model) = report.model(&spec.name) else {
                return Scores { is_left_out: true, ..Scores::default() };
            };
            let best = model.grid.iter().min_by(|a, b| report.metric.order(a.mean, b.mean));
            let place = |param: &String| {
                spec.stated(param).iter().position(|it| best.and_then(|best| best.params.get(param)) == Some(it))
            };
            Scores {
                is_left_out: false,
                winner: spec.grid.keys().map(|param| place(param).unwrap_or(0)).collect(),
                chosen: chosen(&spec, model, best.map(|best| &best.params)),
                cv: model.cv.as_ref().map(|cv| [cv.mean, cv.sd]),
                train: model.train.clone(),
                test: model.test.clone(),
                interval: model.interval(report.metric).map(|interval| [interval.low, interval.high]),
                test_rows: model.test_rows,
                threshold: model.threshold,
                oob: model.oob.clone(),
                predictions: model.predictions.clone(),
                probabilities: model.probabilities.clone(),
                seconds: (model.fit_seconds * 100.0).round() / 100.0,
                histogram: residuals.iter().find(|it| it.0 == model.name).map(|it| Histogram::of(&it.1)),
            }
        };
        Self {
            digest: report.digest.clone(),
            rows: report.rows,
            folds: report.fold_count(),
            classes: report.classes.clone(),
            models: specs(recipe).map(scores).collect(),
        }
    }

    /// Whether it has the shape of a run of the recipe, so that nothing that draws it can be led astray.
    pub(crate) fn fits(&self, recipe: &Recipe) -> bool {
        let classes = self.classes.len();
        let suits = |metrics: &Metrics| match metrics.of_classes() {
            None => classes == 0,
            Some(scores) => {
                let is_square = scores.confusion.iter().all(|row| row.len() == classes);
                classes > 0
                    && scores.confusion.len() == classes
                    && is_square
                    && is_countable(scores.confusion.iter().flatten())
            }
        };
        let fits = |(spec, scores): (ModelSpec, &Scores)| {
            scores.winner.len() == spec.grid.len()
                && scores
                    .chosen
                    .iter()
                    .all(|(param, value)| spec.kind.domain(param).is_some_and(|it| it.admit(value).is_some()))
                && spec.grid.keys().zip(&scores.winner).all(|(param, place)| *place < spec.stated(param).len())
                && [&scores.train, &scores.test, &scores.oob].into_iter().flatten().all(suits)
                && (scores.is_left_out || scores.predictions.len() == recipe.queries.len())
                && scores.histogram.as_ref().is_none_or(Histogram::is_sound)
        };
        let task = if classes > 0 { Task::Classification } else { Task::Regression };
        (recipe.task, recipe.metric.map(|metric| metric.task())) == (Some(task), Some(task))
            && self.folds <= MOST_FOLDS
            && self.models.len() == recipe.models.len() + 1
            && !self.models[0].is_left_out
            && specs(recipe).zip(&self.models).all(fits)
    }

    pub(crate) fn report(&self, recipe: &Recipe) -> Report {
        let task = recipe.task.unwrap_or(Task::Regression);
        let metric = recipe.metric_for(task);
        let model = |(spec, scores): (ModelSpec, &Scores)| {
            let won =
                |(param, place): (&String, &usize)| Some((param.clone(), spec.stated(param).get(*place)?.clone()));
            let winner: Map<_, _> = spec.grid.keys().zip(&scores.winner).filter_map(won).collect();
            let [mean, sd] = scores.cv.unwrap_or_default();
            ModelReport {
                params: recipe
                    .in_effect(&spec)
                    .params_at(&winner.clone().into_iter().chain(scores.chosen.clone()).collect()),
                features: Vec::new(),
                cv: scores.cv.map(|_| CrossValidation { mean, sd, folds: Vec::new() }),
                grid: (!winner.is_empty()).then_some(GridPoint { params: winner, mean, sd }).into_iter().collect(),
                grid_edges: Vec::new(),
                train: scores.train.clone(),
                test: scores.test.clone(),
                intervals: scores.interval.map(|[low, high]| Interval { metric, low, high }).into_iter().collect(),
                test_rows: scores.test_rows,
                threshold: scores.threshold,
                coverage: None,
                ranges: Vec::new(),
                oob: scores.oob.clone(),
                intercept: None,
                coefficients: None,
                class_equations: Vec::new(),
                learnt: Learnt::default(),
                trees: 0,
                predictions: scores.predictions.clone(),
                probabilities: scores.probabilities.clone(),
                fit_seconds: scores.seconds,
                kind: spec.kind,
                name: spec.name,
            }
        };
        let mut models: Vec<_> = specs(recipe).zip(&self.models).filter(|it| !it.1.is_left_out).map(model).collect();
        // A report's folds are counted by its first model.
        if let Some(cv) = models.first_mut().and_then(|baseline| baseline.cv.as_mut()) {
            cv.folds = vec![None; self.folds];
        }
        Report {
            version: REPORT_VERSION,
            title: recipe.shown_title().to_owned(),
            rows: self.rows,
            steps: Vec::new(),
            task,
            target: recipe.target.clone(),
            classes: self.classes.clone(),
            positive: recipe.positive.clone(),
            metric,
            features: recipe.features.clone().unwrap_or_default(),
            queries: recipe.queries.clone(),
            models,
            notices: Vec::new(),
            seasonal_baseline: None,
            checks: Vec::new(),
            check_seconds: 0.0,
            seconds: self.models.iter().map(|scores| scores.seconds).sum(),
            digest: self.digest.clone(),
        }
    }

    /// Of the report's model at that place, if they are carried and can be drawn.
    pub fn residuals(&self, index: usize) -> Option<Residuals> {
        let scores = self.models.iter().filter(|scores| !scores.is_left_out).nth(index)?;
        let rmse = scores.test.as_ref().or(scores.train.as_ref())?.errors()?.rmse?;
        (rmse == 0.0 || (1e-200..1e200).contains(&rmse)).then_some(scores.histogram.as_ref()?.residuals(rmse))
    }
}

impl Histogram {
    fn of(residuals: &Residuals) -> Self {
        let Residuals { rmse, median_error, largest_error, bands, below, above, ref bars, .. } = *residuals;
        let reach = bars.last().filter(|_| rmse > 0.0).map_or(1, |bar| (bar.to / rmse).round() as u8);
        let bars = bars.iter().map(|bar| bar.bands).collect();
        Self { reach, median: median_error, largest: largest_error, bands, below, above, bars }
    }

    pub fn figures(&self) -> [(&'static str, Cell); 5] {
        let [near, middling, far] = self.bands;
        [
            ("median error", self.median.into()),
            ("largest error", self.largest.into()),
            ("rows within 1 RMSE", near.into()),
            ("rows of 1 to 2 RMSE", middling.into()),
            ("rows beyond 2 RMSE", far.into()),
        ]
    }

    fn is_sound(&self) -> bool {
        self.reach > 0
            && (1..=MOST_RESIDUAL_BINS).contains(&self.bars.len())
            && is_countable(&self.bands)
            && is_countable(self.bars.iter().flatten().chain([&self.below, &self.above]))
    }

    fn residuals(&self, rmse: f64) -> Residuals {
        let reach = if rmse > 0.0 { rmse * f64::from(self.reach) } else { 1.0 };
        let edge = |index: usize| reach * ((2 * index) as f64 / self.bars.len() as f64 - 1.0);
        let bar = |(at, bands): (usize, &[usize; 3])| ResidualBar { from: edge(at), to: edge(at + 1), bands: *bands };
        Residuals {
            rows: self.bands.iter().sum(),
            rmse,
            median_error: self.median,
            largest_error: self.largest,
            bands: self.bands,
            bars: self.bars.iter().enumerate().map(bar).collect(),
            below: self.below,
            above: self.above,
        }
    }
}

/// Whether the counts come to at least one row, and to no more than a browser can count.
fn is_countable<'a>(counts: impl IntoIterator<Item = &'a usize>) -> bool {
    (1..=MOST_ROWS).contains(&counts.into_iter().fold(0_u64, |sum, rows| sum.saturating_add(*rows as u64)))
}
