//! A model with all that it needs to predict raw rows, and its file. `docs/model-files.md` describes the format.

mod columns;
mod container;
mod preparation;
#[cfg(test)]
mod tests;
mod version_1;

use std::sync::Arc;

use kernelwood_learn::dataset::{Decision, Feature, MOST_CLASSES, Target, TargetKind};
use kernelwood_learn::saved::{Shape, damaged, require};
use kernelwood_models::{Calibration, Intervals, Model, learner};
use kernelwood_schema::{ColumnType, ModelCard, Problem, ReadOptions, Task};
use kernelwood_table::{Column, File, Host, Result};
use serde::{Deserialize, Serialize};

use self::container::Framed;
use super::new_rows::Route;

pub use self::columns::{SavedFeature, Seen, describe_input};
pub use self::preparation::SavedRoute;

/// The file's JSON.
#[derive(Serialize, Deserialize)]
pub struct Header {
    pub card: ModelCard,
    pub layout: Layout,
    pub route: SavedRoute,
    pub features: Vec<SavedFeature>,
    /// With classes, they are its levels.
    pub target: SavedFeature,
    /// The raw columns behind the target.
    pub target_inputs: Vec<String>,
    /// Whether the model's bytes start with the features that it derives.
    #[serde(default)]
    pub is_derived: bool,
    #[serde(default)]
    pub calibration: Option<Calibration>,
    /// How many of the last bytes after the header are the prediction intervals'.
    #[serde(default)]
    pub interval_bytes: usize,
    /// The prepared table's column of weights, by which a file that has it is scored.
    #[serde(default)]
    pub weights: Option<String>,
    #[serde(default)]
    pub forecast: Option<SavedForecast>,
}

/// How the rows of a forecast are made.
#[derive(Serialize, Deserialize)]
pub struct SavedForecast {
    /// The place of the step that lags the target.
    pub leg: usize,
    /// The names to give the time and the series' keys by.
    pub keys: Vec<String>,
}

impl Header {
    fn parse(json: &[u8], version: u32) -> Result<Self> {
        let header = serde_json::from_slice(json).map_err(|_| damaged())?;
        if version == 1 { version_1::migrated(header) } else { Ok(header) }
    }
}

/// How the training file was read, as far as a new file inherits that.
#[derive(Serialize, Deserialize)]
pub struct Layout {
    pub read: ReadOptions,
    pub has_header: bool,
    pub columns: usize,
}

/// A model that has just been trained is used in this form too, so that saving it can change nothing.
#[derive(Clone)]
pub struct Portable {
    pub header: Arc<Header>,
    pub route: Route,
    pub features: Vec<Feature>,
    pub target: Feature,
    /// Turns outputs into predictions. It has no rows.
    pub decider: Target,
    pub model: Arc<dyn Model>,
    pub intervals: Option<Arc<Intervals>>,
}

/// A model, and its prediction intervals.
type Fitted = (Arc<dyn Model>, Option<Arc<Intervals>>);

impl Portable {
    pub fn new(header: Header, model: impl FnOnce(&Header, Shape) -> Result<Fitted>) -> Result<Self> {
        let features: Vec<Feature> = header.features.iter().map(SavedFeature::feature).collect::<Result<_>>()?;
        let (route, target, card) = (header.route.route()?, header.target.feature()?, &header.card);
        let classes = card.classes.len();
        let (target_kind, allowed) = match card.task {
            Task::Regression => (TargetKind::Numbers, 0..=0),
            Task::Classification => (TargetKind::Classes(classes), 2..=MOST_CLASSES),
        };
        require(allowed.contains(&classes) && target.level_count().unwrap_or(0) == classes)?;
        let last = route.table(route.legs.len());
        let suits = |feature: &Feature, kind: ColumnType| {
            let is_amounts =
                kind == ColumnType::Text && feature.kind() == ColumnType::Number && feature.level_count().is_none();
            kind == feature.kind() || is_amounts
        };
        require(features.iter().all(|it| last.field(&it.name).is_ok_and(|field| suits(it, field.kind))))?;
        require(last.field(&target.name).is_ok_and(|field| field.kind == target.kind()))?;
        let levels: Vec<_> = features.iter().map(Feature::level_count).collect();
        let shape = Shape {
            levels: &levels,
            target: target_kind,
            params: &card.params,
            is_derived: header.is_derived,
            version: card.version,
        };
        let (model, intervals) = model(&header, shape)?;
        let labels = Arc::new(Column::from_numbers(ColumnType::Number, &[]));
        let positive =
            card.classes.iter().position(|class| Some(class) == card.positive.as_ref()).filter(|_| classes == 2);
        let decision = Decision { threshold: card.threshold, costs: card.costs };
        let decider = match card.task {
            Task::Regression => Target::Numbers(labels),
            Task::Classification => Target::Classes { labels, names: card.classes.clone(), positive, decision },
        };
        Ok(Self { header: Arc::new(header), route, features, target, decider, model, intervals })
    }

    /// A file larger than `room` is refused.
    pub fn open(file: &dyn File, room: usize, host: &dyn Host) -> Result<Self> {
        let framed = Framed::read(file, room)?;
        let (header, saved) = framed.parts();
        let load = |header: &Header, shape: Shape| {
            let (model, intervals) =
                saved.split_at(saved.len().checked_sub(header.interval_bytes).ok_or_else(damaged)?);
            let intervals = (!intervals.is_empty()).then(|| Intervals::load(intervals, shape, host)).transpose()?;
            let model = learner(header.card.kind).load(model, shape, host)?;
            Ok((Calibration::wrap(header.calibration, model, shape.target.outputs()), intervals.map(Arc::new)))
        };
        let opened = Header::parse(header, framed.version).and_then(|header| Self::new(header, load));
        opened.map_err(|problem| match problem.is_cancelled() {
            true => problem,
            false => Problem { message: format!("{}: {}", file.name(), problem.message), ..problem },
        })
    }

    pub fn save(&self) -> Vec<u8> {
        let mut saved = self.model.save();
        saved.extend(self.intervals.iter().flat_map(|intervals| intervals.save()));
        container::frame(&serde_json::to_vec(&*self.header).expect("a header has only text keys"), &saved)
    }

    pub fn outputs(&self) -> usize {
        self.decider.outputs()
    }
}
