//! The description of the models and the queries.

mod notes;

use kernelwood_schema::{ColumnType, FeatureFacts, Folds, Kind, ModelSpec, Split, Task, param};
use serde_json::{Map, Value};

use crate::Writer;
use crate::python::{Py, call, code, dict, flag, json, list, number, text};

impl Writer<'_> {
    pub fn models(&mut self) -> String {
        let (recipe, blueprint) = (self.recipe, self.blueprint);
        let (mut lists, mut models) =
            (Vec::new(), vec![model(&ModelSpec::new(Kind::Baseline), list([]), &recipe.split)]);
        for (spec, names) in recipe.models.iter().zip(&blueprint.models) {
            let input = |name: &String| blueprint.inputs.iter().find(|input| input.name == *name);
            let inputs: Vec<&FeatureFacts> = names.iter().filter_map(input).collect();
            if !self.admits(spec, &inputs) {
                continue;
            }
            let features = list(inputs.iter().map(|input| self.feature(input)));
            let place = lists.iter().position(|known| *known == features).unwrap_or(lists.len());
            lists.extend((place == lists.len()).then_some(features));
            models.push(model(spec, code(list_name(place)), &recipe.split));
        }
        let task = blueprint.plan.task;
        let mut arguments = vec![
            text(&recipe.target).named("target"),
            flag(task == Task::Classification).named("is_classification"),
            text(recipe.metric_for(task).name()).named("metric"),
            list(models).named("models"),
        ];
        let first = blueprint.plan.classes.first().map(|(name, _)| name);
        let positive = blueprint.plan.positive.as_ref().filter(|class| Some(*class) == first);
        arguments.extend(positive.map(|_| number(0).named("positive")));
        let queries = blueprint.queries.iter().map(|query| self.query(query));
        arguments.extend((!blueprint.queries.is_empty()).then(|| list(queries).named("queries")));
        arguments.extend(matches!(recipe.folds, Folds::Time { .. }).then(|| flag(true).named("folds_go_forward")));
        let lists = lists.into_iter().enumerate().map(|(place, it)| it.after(&format!("{} = ", list_name(place))));
        lists
            .chain([call("Analysis", arguments).after("ANALYSIS = ")])
            .map(|it| it.lines(0))
            .collect::<Vec<_>>()
            .join("\n")
    }

    fn feature(&self, input: &FeatureFacts) -> Py {
        let is_absent = |query: &Map<String, Value>| query.get(&input.name).is_none_or(Value::is_null);
        let has_missing = input.has_missing || self.blueprint.queries.iter().any(is_absent);
        let mut arguments = vec![text(&input.name), text(input.kind.name())];
        arguments.extend(input.levels.map(|levels| number(levels).named("levels")));
        arguments.extend(input.decimal.map(|mark| text(&mark.to_string()).named("decimal")));
        arguments.extend((has_missing && self.is_spark()).then(|| flag(true).named("has_gaps")));
        call("Feature", arguments)
    }

    fn query(&self, query: &Map<String, Value>) -> Py {
        dict(self.blueprint.inputs.iter().map(|input| {
            let cell = query.get(&input.name).unwrap_or(&Value::Null);
            // Spark takes no whole number for a double.
            let as_double = cell.as_f64().filter(|_| input.kind == ColumnType::Number).map(Value::from);
            (text(&input.name), json(as_double.as_ref().unwrap_or(cell)))
        }))
    }
}

fn list_name(place: usize) -> String {
    if place == 0 { "FEATURES".to_owned() } else { format!("FEATURES_{}", place + 1) }
}

fn model(spec: &ModelSpec, features: Py, split: &Split) -> Py {
    let seed = spec.seed.map_or(code("SEED"), number).named("seed");
    let mut arguments = vec![text(&spec.name), text(spec.kind.name()), code(spec.kind.name()), features, seed];
    let mut params = spec.params_at(&Map::new()).0;
    params.retain(|name, _| !spec.grid.contains_key(name));
    for (name, entries) in [("params", params), ("grid", spec.grid.clone())] {
        arguments.extend((!entries.is_empty()).then(|| json(&Value::Object(entries)).named(name)));
    }
    arguments
        .extend((split.is_spark() && spec.kind.takes(&param::MAX_BINS)).then(|| flag(true).named("follows_spark")));
    call("Model", arguments)
}
