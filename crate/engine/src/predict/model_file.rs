//! A model with all that it needs to predict raw rows, and its file. `docs/model-files.md` describes the format.

mod columns;
mod container;
mod preparation;
#[cfg(test)]
mod tests;
mod version_1;

use std::sync::Arc;

use kernelwood_learn::dataset::{Feature, MOST_CLASSES, TargetKind};
use kernelwood_learn::saved::{Shape, damaged, require};
use kernelwood_models::{Model, learner};
use kernelwood_schema::{ColumnType, ModelCard, Problem, ReadOptions, Task};
use kernelwood_table::{File, Host, Result};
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
pub struct Portable {
    pub header: Header,
    pub route: Route,
    pub features: Vec<Feature>,
    pub target: Feature,
    target_kind: TargetKind,
    pub model: Arc<dyn Model>,
}

impl Portable {
    pub fn new(header: Header, model: impl FnOnce(Shape) -> Result<Arc<dyn Model>>) -> Result<Self> {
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
        let model =
            model(Shape { levels: &levels, target: target_kind, params: &card.params, is_derived: header.is_derived })?;
        Ok(Self { header, route, features, target, target_kind, model })
    }

    /// A file larger than `room` is refused.
    pub fn open(file: &dyn File, room: usize, host: &dyn Host) -> Result<Self> {
        let framed = Framed::read(file, room)?;
        let (header, saved) = framed.parts();
        let opened = Header::parse(header, framed.version).and_then(|header| {
            let kind = header.card.kind;
            Self::new(header, |shape| learner(kind).load(saved, shape, host))
        });
        opened.map_err(|problem| match problem.is_cancelled() {
            true => problem,
            false => Problem { message: format!("{}: {}", file.name(), problem.message), ..problem },
        })
    }

    pub fn save(&self) -> Vec<u8> {
        container::frame(&serde_json::to_vec(&self.header).expect("a header has only text keys"), &self.model.save())
    }

    pub fn outputs(&self) -> usize {
        self.target_kind.outputs()
    }
}
