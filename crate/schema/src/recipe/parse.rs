//! From JSON to a sound [`Recipe`].

use std::collections::HashSet;

use serde_json::Value;

use super::{Folds, LARGEST_SEED, MOST_FOLDS, Metric, ModelSpec, RECIPE_VERSION, Recipe, Source, Split, Task};
use crate::json::Place;
use crate::text::quoted;
use crate::{Kind, Problem};

const KEYS: [&str; 14] = [
    "version",
    "title",
    "sources",
    "steps",
    "target",
    "task",
    "features",
    "categorical",
    "seed",
    "metric",
    "split",
    "folds",
    "models",
    "queries",
];

impl TryFrom<Value> for Recipe {
    type Error = Problem;

    fn try_from(value: Value) -> Result<Self, Problem> {
        let place = Place::root(&value);
        // Before the keys: a newer format's keys are unknown here, and that is not the user's typo.
        place.optional("version", check_version)?;
        place.only_keys(&KEYS)?;
        place.required("version", "1", check_version)?;
        refuse_entries(&place, "steps", "Prepare the file beforehand, and remove \"steps\" from the recipe.")?;
        refuse_entries(&place, "queries", "Remove \"queries\" from the recipe.")?;

        let example = "[{\"name\": \"data\", \"files\": [\"data.csv\"]}]";
        let sources = place.required("sources", example, |sources| sources.filled_list(Source::parse))?;
        let target = place.required("target", "\"price\", the column to predict", Place::text)?;
        let usual = Self::new(sources[0].clone(), target);
        let metrics = Metric::ALL.map(|metric| (metric.name(), metric));
        let class_metrics = ["accuracy", "balanced_accuracy", "f1", "auc", "log_loss"];
        let tasks = [("regression", Task::Regression)];
        let recipe = Self {
            title: place.optional("title", Place::text)?,
            sources,
            task: place.optional("task", |task| task.choice(&tasks, &["classification"]))?,
            features: place.optional("features", Place::texts)?,
            categorical: place.optional("categorical", Place::texts)?.unwrap_or_default(),
            seed: place.optional("seed", parse_seed)?.unwrap_or(usual.seed),
            metric: place.optional("metric", |metric| metric.choice(&metrics, &class_metrics))?,
            split: place.optional("split", parse_split)?.unwrap_or_default(),
            folds: place.optional("folds", parse_folds)?.unwrap_or_default(),
            models: place.optional("models", |models| models.list(ModelSpec::parse))?.unwrap_or(usual.models),
            ..usual
        };
        check_models(&recipe)?;
        Ok(recipe)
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

fn refuse_entries(place: &Place, key: &str, remedy: &str) -> Result<(), Problem> {
    place.optional(key, |list| list.list(|_| Err::<(), _>(Problem::unsupported(key, remedy)))).map(drop)
}

pub(super) fn parse_seed(place: &Place) -> Result<i64, Problem> {
    place.whole(-LARGEST_SEED..=LARGEST_SEED)
}

type Parser<T> = fn(&Place) -> Result<T, Problem>;

/// Reads an object whose `kind` decides its other keys. The first kind is the default.
fn parse_by_kind<T>(place: &Place, kinds: &[(&str, Parser<T>)]) -> Result<T, Problem> {
    let parser = place.optional("kind", |kind| kind.choice(kinds, &["column", "group", "time"]))?;
    parser.unwrap_or(kinds[0].1)(place)
}

fn parse_split(place: &Place) -> Result<Split, Problem> {
    let none: Parser<Split> = |place| place.only_keys(&["kind"]).map(|()| Split::None);
    parse_by_kind(place, &[("random", parse_random_split), ("spark", parse_spark_split), ("none", none)])
}

fn parse_random_split(place: &Place) -> Result<Split, Problem> {
    place.optional("weights", |_| {
        let remedy = "Give it \"kind\": \"spark\", or use \"test\" in place of the weights.";
        Err::<(), _>(Problem::new("unknown_key", "The recipe's split is random, but has \"weights\".", remedy))
    })?;
    place.only_keys(&["kind", "test"])?;
    let share = |test: &Place| test.number("a share from 0 to below 1, such as 0.2", |n| (0.0..1.0).contains(&n));
    Ok(Split::Random { test: place.optional("test", share)?.unwrap_or(Split::USUAL_TEST_SHARE) })
}

fn parse_spark_split(place: &Place) -> Result<Split, Problem> {
    place.only_keys(&["kind", "weights", "test_part"])?;
    let weights = place.required("weights", "[0.8, 0.2]", |list| {
        let weights = list.list(|weight| weight.number("a number above 0", |n| n > 0.0 && n < 1e300))?;
        if weights.len() < 2 { Err(list.expected("two or more weights, such as [0.8, 0.2]")) } else { Ok(weights) }
    })?;
    let last = weights.len() as i64 - 1;
    let test_part = place.optional("test_part", |part| part.whole(0..=last))?.unwrap_or(last) as usize;
    Ok(Split::Spark { weights, test_part })
}

fn parse_folds(place: &Place) -> Result<Folds, Problem> {
    let random: Parser<Folds> = |place| {
        place.only_keys(&["kind", "count"])?;
        let count = place.optional("count", |count| count.whole(2..=MOST_FOLDS as i64))?;
        Ok(Folds::Random { count: count.map_or(Folds::USUAL_COUNT, |count| count as usize) })
    };
    let none: Parser<Folds> = |place| place.only_keys(&["kind", "count"]).map(|()| Folds::None);
    parse_by_kind(place, &[("random", random), ("none", none)])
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
