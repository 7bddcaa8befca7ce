//! From JSON to a sound [`Recipe`].

use std::collections::HashSet;

use serde_json::Value;

use super::migration::migrated;
use super::model::parse_seed;
use super::split::{parse_folds, parse_split};
use super::{Costs, FinalFit, Folds, MOST_STEPS, ModelSpec, NewRow, RECIPE_VERSION, Recipe, Source, Step};
use crate::json::Place;
use crate::text::quoted;
use crate::{Cell, Kind, Metric, Problem, TargetScale, Task};

impl Recipe {
    /// Every key of its JSON.
    pub const KEYS: [&str; 27] = [
        "version",
        "title",
        "sources",
        "steps",
        "target",
        "task",
        "positive",
        "positive_is_second",
        "features",
        "categorical",
        "merge_spellings",
        "date_parts",
        "target_means",
        "text",
        "weights",
        "target_scale",
        "costs",
        "threshold",
        "calibrate",
        "final_fit",
        "seed",
        "metric",
        "split",
        "split_after",
        "folds",
        "models",
        "queries",
    ];
}

impl TryFrom<Value> for Recipe {
    type Error = Problem;

    fn try_from(value: Value) -> Result<Self, Problem> {
        let recipe = Self::draft(&value)?;
        check_models(&recipe)?;
        Ok(recipe)
    }
}

impl Recipe {
    /// Reads one that was saved while it was being edited: each part is sound, but they may not yet fit together.
    pub fn draft(value: &Value) -> Result<Self, Problem> {
        let value = migrated(value);
        let place = Place::root(&value);
        // Before the keys: a newer format's keys are unknown here, and that is not the user's typo.
        place.optional("version", check_version)?;
        place.only_keys(&Recipe::KEYS)?;
        place.required("version", &RECIPE_VERSION.to_string(), check_version)?;

        let example = "[{\"name\": \"data\", \"files\": [\"data.csv\"]}]";
        let sources = place.required("sources", example, |sources| sources.filled_list(Source::parse))?;
        let target = place.required("target", "\"price\", the column to predict", Place::text)?;
        let steps = place.optional("steps", Step::parse_list)?.unwrap_or_default();
        let mut usual = Self { steps, ..Self::new(sources[0].clone(), target) };
        usual.divide_by_forecast_time();
        let scales = [("none", TargetScale::None), ("log", TargetScale::Log), ("log_median", TargetScale::LogMedian)];
        let fits = [("all", FinalFit::All), ("training", FinalFit::Training)];
        let probability = |at: &Place| at.number("a probability from 0 to 1", |it| (0.0..=1.0).contains(&it));
        let metrics = Metric::all().map(|metric| (metric.name(), metric)).collect::<Vec<_>>();
        let tasks = Task::ALL.map(|task| (task.name(), task));
        Ok(Self {
            title: place.optional("title", Place::text)?,
            sources,

            task: place.optional("task", |task| task.choice(&tasks))?,
            positive: place.optional("positive", parse_cell)?,
            positive_is_second: place.optional("positive_is_second", Place::flag)?.unwrap_or(false),
            features: place.optional("features", Place::texts)?,
            categorical: place.optional("categorical", Place::texts)?.unwrap_or_default(),
            merge_spellings: place.optional("merge_spellings", Place::flag)?.unwrap_or(usual.merge_spellings),
            date_parts: place.optional("date_parts", Place::flag)?.unwrap_or(usual.date_parts),
            target_means: place.optional("target_means", Place::flag)?.unwrap_or(usual.target_means),
            text: place.optional("text", Place::texts)?,
            weights: place.optional("weights", Place::text)?,
            target_scale: place.optional("target_scale", |scale| scale.choice(&scales))?.unwrap_or(usual.target_scale),
            costs: place.optional("costs", Costs::parse)?,
            threshold: place.optional("threshold", probability)?,
            calibrate: place.optional("calibrate", Place::flag)?.unwrap_or(usual.calibrate),
            final_fit: place.optional("final_fit", |fit| fit.choice(&fits))?.unwrap_or(usual.final_fit),
            seed: place.optional("seed", parse_seed)?.unwrap_or(usual.seed),
            metric: place.optional("metric", |metric| metric.choice(&metrics))?,
            split: place.optional("split", parse_split)?.unwrap_or(usual.split),
            split_after: place
                .optional("split_after", |steps| steps.whole(0..=MOST_STEPS as i64))?
                .map(|it| it as usize),
            folds: place.optional("folds", parse_folds)?.unwrap_or(usual.folds),
            models: place.optional("models", |models| models.list(ModelSpec::parse))?.unwrap_or(usual.models),
            queries: place.optional("queries", |rows| rows.list(parse_new_row))?.unwrap_or_default(),
            ..usual
        })
    }
}

fn check_version(place: &Place) -> Result<(), Problem> {
    match place.value.as_f64() {
        Some(version) if version == f64::from(RECIPE_VERSION) => Ok(()),
        Some(version) if version > f64::from(RECIPE_VERSION) => Err(Problem::new(
            "newer_version",
            format!("The recipe has version {version}, and this Kernelwood reads version {RECIPE_VERSION}."),
            "Open it with a newer Kernelwood.",
        )),
        _ => Err(place.expected(&format!("the number {RECIPE_VERSION}"))),
    }
}

fn parse_cell(place: &Place) -> Result<Cell, Problem> {
    match place.value {
        Value::Array(_) | Value::Object(_) => Err(place.expected("a number, text, true, false or null")),
        value => Ok(value.clone()),
    }
}

fn parse_new_row(place: &Place) -> Result<NewRow, Problem> {
    place.entries()?.into_iter().map(|(name, cell)| Ok((name.to_owned(), parse_cell(&cell)?))).collect()
}

fn check_models(recipe: &Recipe) -> Result<(), Problem> {
    let mut names = HashSet::from([Kind::Baseline.name()]);
    for model in &recipe.models {
        let name = quoted(&model.name);
        if !names.insert(&model.name) {
            return Err(Problem::new(
                "repeated_model",
                format!("Two models are named {name}."),
                "Give each a name of its own. \"baseline\" is taken by the model that every run adds.",
            ));
        }
        if !model.grid.is_empty() && recipe.folds == Folds::None {
            return Err(Problem::new(
                "grid_without_folds",
                format!("The model {name} has a grid, but there are no folds to choose its winner with."),
                "Use random folds, or give each parameter one value.",
            ));
        }
    }
    Ok(())
}
