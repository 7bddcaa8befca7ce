//! Recipes that are sound, and the messages for those that are not.

use kernelwood_schema::{
    BoostingParams, Folds, Kind, KindParams, Literal, ModelSpec, OrAuto, ParamSpec, Recipe, Request, Source, Split,
};
use serde_json::{Map, Value, json};

fn parse(additions: Value) -> Result<Recipe, kernelwood_schema::Problem> {
    let mut recipe = json!({"version": 2, "sources": [{"name": "data", "files": ["a/data.csv"]}], "target": "y"});
    for (key, value) in additions.as_object().into_iter().flatten() {
        recipe[key] = value.clone();
    }
    Recipe::from_json(&recipe.to_string())
}

#[test]
fn three_keys_give_the_default_recipe() {
    let recipe = parse(json!({})).unwrap();
    assert_eq!(recipe, Recipe::new(Source::of_file("a/data.csv"), "y"));
    assert_eq!(recipe.shown_title(), "data.csv");
    assert_eq!((recipe.seed, recipe.split, recipe.folds), (1, Split::Random { test: 0.2 }, Folds::Random { count: 5 }));
    assert_eq!(recipe.models.iter().map(|model| &*model.name).collect::<Vec<_>>(), ["linear", "forest", "boosting"]);
}

#[test]
fn a_recipe_survives_being_written_and_sent() {
    let recipe = parse(json!({
        "title": "T", "task": "regression", "features": ["a"], "categorical": ["a"], "seed": -7,
        "positive": "yes", "merge_spellings": false, "date_parts": false, "target_means": false, "text": ["a"], "metric": "r2",
        "sources": [{"name": "s", "files": ["a.csv", "b.csv"], "read": {
            "delimiter": "\t", "decimal": ",", "encoding": "latin1", "header": false, "names": ["a", "y"], "skip": 2,
            "missing": ["-"], "types": {"a": "text"}, "date_order": "dmy"}}],
        "split": {"kind": "spark", "weights": [0.2, 0.8], "test_part": 0}, "folds": {"count": 3}, "steps": [],
        "models": [{"kind": "forest", "params": {"max_depth": null}, "grid": {"trees": [5.0, 9]}, "seed": 4, "features": ["a"]}],
    }))
    .unwrap();
    assert_eq!(recipe.models[0].stated("trees"), [json!(5), json!(9)]);
    assert_eq!(Recipe::from_json(&recipe.to_json()).unwrap(), recipe);
    let request = Request::Run { recipe };
    assert_eq!(serde_json::from_str::<Request>(&serde_json::to_string(&request).unwrap()).unwrap(), request);
}

#[test]
fn splits_and_folds_keep_their_columns_and_say_which_only_mark_rows() {
    let cases = [
        (json!({"kind": "column", "column": "a", "test_values": ["x", 1.5, null]}), "column", "b", vec!["a", "b"]),
        (json!({"kind": "group", "column": "b", "test": 0.3}), "group", "b", vec!["b"]),
        (json!({"kind": "time", "column": "day", "test": 0.2}), "time", "quarter", vec!["quarter"]),
    ];
    for (split, kind, column, marking) in cases {
        let recipe = parse(json!({"split": split, "folds": {"kind": kind, "column": column, "count": 3}})).unwrap();
        assert_eq!(serde_json::to_value(&recipe.split).unwrap(), split);
        assert_eq!(Recipe::from_json(&recipe.to_json()).unwrap(), recipe);
        assert_eq!(recipe.marking_columns(|name| name == "quarter"), marking);
    }
}

#[test]
fn a_split_follows_its_column_or_goes_back_to_random() {
    let folds = json!({"kind": "group", "column": "b", "count": 3});
    let mut recipe = parse(json!({"split": {"kind": "time", "column": "a", "test": 0.4}, "folds": folds})).unwrap();
    recipe.rename_dividing_columns(|name| Some(name.to_uppercase()));
    assert_eq!((recipe.split.column(), recipe.folds.column()), (Some("A"), Some("B")));
    recipe.rename_dividing_columns(|_| None);
    assert_eq!((recipe.split, recipe.folds), (Split::Random { test: 0.4 }, Folds::Random { count: 3 }));
}

#[test]
fn each_mistake_names_its_place_and_remedy() {
    let model = |model: Value| json!({"models": [model]});
    let cases = [
        (json!({"traget": "y"}), "unknown key, \"traget\". Did you mean \"target\"?"),
        (json!({"Folds": {}}), "Did you mean \"folds\"?"),
        (
            json!({"split": {"kind": "random", "tset": 0.1}}),
            "split has an unknown key, \"tset\". Did you mean \"test\"?",
        ),
        (json!({"sources": [{"files": ["a"], "read": {"delimeter": ";"}}]}), "Did you mean \"delimiter\"?"),
        (
            model(json!({"kind": "forrest"})),
            "models[0].kind is \"forrest\", which is unknown. Did you mean \"forest\"?",
        ),
        (model(json!({"kind": "tree", "params": {"max_dept": 3}})), "Did you mean \"max_depth\"?"),
        (model(json!({"kind": "linear", "grid": {"regParam": [1]}})), "Here it is called \"lambda\"."),
        (
            model(json!({"kind": "tree", "grid": {"max_bins": [32, 256]}})),
            "max_bins[1] is 256. Make it a whole number from 2",
        ),
        (model(json!({"kind": "tree", "grid": {"max_depth": []}})), "a list of at least one"),
        (model(json!({"kind": "tree", "name": "baseline"})), "Two models are named \"baseline\""),
        (model(json!({"kind": "boosting", "params": {"n_estimators": 1}})), "Here it is called \"trees\"."),
        (model(json!({"kind": "forest", "params": {"trees": [5, 10]}})), "move it to \"grid\""),
        (json!({"split": {"weights": [0.8, 0.2]}}), "\"kind\": \"spark\""),
        (model(json!({"kind": "svm", "params": {"gamma": 0}})), "\"auto\" or a number above 0"),
        (model(json!({"kind": "linear", "params": {"pca": 0}})), "a whole number from 1 to 2,000"),
        (model(json!({"kind": "linear", "params": {"degree": 4}})), "a whole number from 1 to 3"),
        (model(json!({"kind": "tree", "grid": {"scale": ["max"]}})), "\"none\", \"minmax\" or \"standard\""),
        (json!({"folds": {"kind": "none"}, "models": [{"kind": "tree", "grid": {"max_depth": [1]}}]}), "no folds"),
        (json!({"folds": {"count": 1}}), "folds.count is 1. Make it a whole number from 2"),
        (json!({"split": {"test": 20}}), "such as 0.2"),
        (json!({"split": {"kind": "spark", "weights": [1, 1], "test_part": 2}}), "from 0 to 1"),
        (json!({"split": {"column": "day"}}), "Give it \"kind\": \"column\", \"group\" or \"time\""),
        (json!({"folds": {"column": "day"}}), "Give it \"kind\": \"column\", \"group\" or \"time\""),
        (json!({"split": {"kind": "time"}}), "split has no \"column\""),
        (json!({"split": {"kind": "column", "column": "set"}}), "has no \"test_values\""),
        (json!({"split": {"kind": "column", "column": "set", "test_values": [[1]]}}), "test_values[0] is a list"),
        (json!({"folds": {"kind": "groups", "column": "a"}}), "Did you mean \"group\"?"),
        (json!({"positive": [1]}), "positive is a list"),
        (json!({"target": null}), "has no \"target\""),
        (json!({"sources": []}), "sources is an empty list"),
        (json!({"steps": [{"op": "filter"}]}), "steps[0] has no \"sql\""),
        (json!({"steps": [{"op": "fliter", "sql": "1"}]}), "Did you mean \"filter\"?"),
        (json!({"steps": [{"op": "select", "column": "a"}]}), "Did you mean \"columns\"?"),
        (json!({"steps": [{"op": "unpack", "column": "a", "by": "", "into": {"b": 0}}]}), "steps[0].by is \"\""),
        (json!({"steps": [{"op": "fill", "columns": ["a"], "value": [0]}]}), "steps[0].value is a list"),
        (json!({"steps": vec![json!({"op": "drop_missing"}); 1001]}), "the limit is 1,000"),
        (json!({"version": 3, "new_key": 1}), "newer Kernelwood"),
    ];
    for (additions, expected) in cases {
        let message = parse(additions.clone()).unwrap_err().to_string();
        assert!(message.contains(expected), "{additions}: {message}");
    }
    assert!(Recipe::from_json("{\n\"version\": 1,,").unwrap_err().message.contains("line 2"));
    assert!(parse(model(json!({"kind": "linear", "params": {"degree": 1.0}, "grid": {"pca": [null]}}))).is_ok());
    assert!(Recipe::from_json("[]").unwrap_err().remedy.contains("an object"));
}

#[test]
fn a_grid_runs_in_the_order_written() {
    let recipe =
        parse(json!({"models": [{"kind": "forest", "grid": {"trees": [2, 1], "max_depth": [3, 4]}}]})).unwrap();
    let points: Vec<Value> =
        recipe.models[0].grid_points().iter().map(|point| point.values().cloned().collect()).collect();
    assert_eq!(Value::from(points), json!([[2, 3], [2, 4], [1, 3], [1, 4]]));
}

#[test]
fn spark_style_changes_the_defaults() {
    let mut model = ModelSpec::new(Kind::Boosting);
    model.state("spark_style", vec![true.into()]);
    let params = model.params_at(&Map::new());
    let BoostingParams { max_depth, min_leaf_rows, max_leaves, .. } = BoostingParams::read(&params);
    assert_eq!((max_depth, min_leaf_rows, max_leaves), (Some(5), OrAuto::Stated(1), OrAuto::Stated(None)));
}

#[test]
fn sparks_defaults_fill_only_what_is_unsaid() {
    let mut model = ModelSpec::new(Kind::Boosting);
    model.state("max_depth", vec![8.into()]);
    let before = model.clone();
    model.set_spark_defaults(true);
    assert!(model.has_spark_defaults());
    assert_eq!(
        Value::from(model.params.clone()),
        json!({"max_depth": 8, "trees": 20, "max_bins": 32, "spark_style": true})
    );
    model.set_spark_defaults(false);
    assert!(!model.has_spark_defaults());
    assert_eq!(model, before);
}

#[test]
fn the_docs_describe_each_parameter_as_the_code_does() {
    let docs = include_str!("../../../docs/models.md");
    let code = |text: Option<String>| text.map_or_else(String::new, |text| format!("`{text}` "));
    let literal = |literal: Option<Literal>| code(literal.map(|literal| literal.value().to_string()));
    let row = |spec: &ParamSpec| {
        assert_eq!(spec.domain.admit(&spec.default.value()), Some(spec.default.value()));
        let (default, values) = (literal(Some(spec.default)), spec.domain.description());
        let (spark, sklearn) = (code(spec.spark.map(String::from)), code(spec.sklearn.map(String::from)));
        format!("| `{}` | {} | {values} | {default}| {spark}| {sklearn}|\n", spec.name, spec.help)
    };
    let tables = Kind::TRAINABLE.map(|kind| kind.params().iter().map(row).collect::<String>());
    assert!(tables.iter().all(|table| docs.contains(table)), "docs/models.md should have:\n\n{}", tables.join("\n"));
}

#[test]
fn a_recipe_of_many_columns_is_far_below_the_limit_and_one_past_it_is_refused() {
    let features: Vec<String> = (0..1657).map(|column| format!("Coccothraustes_vespertinus_{column}")).collect();
    let recipe = Recipe { features: Some(features), ..Recipe::new(kernelwood_schema::Source::of_file("a.csv"), "y") };
    let padded = |len: usize| recipe.to_json() + &" ".repeat(len - recipe.to_json().len());
    assert!(recipe.to_json().len() < 160_000);
    assert_eq!(Recipe::from_json(&padded(16_000_000)), Ok(recipe.clone()));
    assert!(Recipe::from_json(&padded(16_000_001)).unwrap_err().message.contains("the limit of 16 MB"));
}

#[test]
fn terms_get_their_defaults_and_a_grid_reaches_into_them() {
    let terms = json!([
        {"kind": "distance", "latitude": "a", "longitude": "b", "width": 100},
        {"kind": "date", "column": "c", "width": 15},
        {"kind": "hour", "column": "d", "width": 2, "period": null},
    ]);
    let with = |grid: Value| parse(json!({"models": [{"kind": "kernel", "params": {"terms": terms}, "grid": grid}]}));
    let recipe = with(json!({"terms.1.width": [5, 30.0]})).unwrap();
    assert_eq!(Recipe::from_json(&recipe.to_json()).as_ref(), Ok(&recipe));
    let mut model = recipe.models[0].clone();
    let terms = model.params_at(&model.grid_points()[1]).terms().unwrap();
    assert_eq!((terms[0].radius_km(), terms[1].width()), (Some(6371.0), 30.0));
    assert_eq!([terms[1].period(), terms[2].period()], [Some(365.25), None]);
    model.state("terms.1.width", vec![json!(7)]);
    assert!(model.grid.is_empty() && model.stated("terms.1.width") == [7]);

    assert!(with(json!({"terms.1.widht": [1]})).unwrap_err().remedy.starts_with("Did you mean \"terms.1.width\""));
    assert_eq!(with(json!({"terms.3.width": [1]})).unwrap_err().code, "unknown_key");
    assert_eq!(with(json!({"terms.0.width": [0]})).unwrap_err().remedy, "Make it a number above 0.");
    assert!(parse(json!({"queries": [{"a": [1]}]})).unwrap_err().message.contains("queries[0].a"));
}

#[test]
fn a_new_model_gets_a_name_of_its_own_and_there_is_one_search() {
    let mut recipe = parse(json!({"models": [{"kind": "tree", "name": "tree 2"}, {"kind": "tree"}]})).unwrap();
    assert_eq!([Kind::Tree, Kind::Knn].map(|kind| recipe.add_model(ModelSpec::new(kind))), ["tree 3", "knn"]);
    assert_eq!(recipe.add_search(), "auto");
    recipe.models[4].state("max_members", vec![2.into()]);
    assert_eq!((recipe.add_search(), &recipe.models[4..]), ("auto".to_owned(), &[ModelSpec::new(Kind::Auto)][..]));
}

#[test]
fn version_1_keeps_the_defaults_that_it_had() {
    let recipe = parse(json!({"version": 1})).unwrap();
    assert_eq!((recipe.date_parts, recipe.target_means, recipe.text), (false, false, Some(Vec::new())));
    let [linear, forest, boosting] = [0, 1, 2].map(|at| recipe.models[at].grid_params().remove(0));
    assert_eq!([linear.get("lambda"), forest.get("look_further")], [&json!(0), &json!(false)]);
    assert!(boosting.0.values().all(|value| value != "auto"), "{boosting:?}");

    let both = json!([{"kind": "boosting", "grid": {"spark_style": [false, true]}}]);
    let points = parse(json!({"version": 1, "models": both})).unwrap().models[0].grid_params();
    assert_eq!([0, 1].map(|at| points[at].get("min_leaf_rows").clone()), [20, 1]);
    assert_eq!([0, 1].map(|at| points[at].get("max_leaves").clone()), [json!(31), json!(null)]);
}

#[test]
fn a_blend_can_hold_no_blend_and_its_members_are_checked() {
    let with = |member| parse(json!({"models": [{"kind": "auto", "params": {"members": [member]}}]}));
    assert!(with(json!({"kind": "neural", "params": {"layers": [8, 4]}, "weight": 2})).is_ok());
    for member in [
        json!({"kind": "auto"}),
        json!({"kind": "neural", "params": {"layers": [0]}}),
        json!({"kind": "tree", "weight": 0}),
    ] {
        assert!(with(member).unwrap_err().message.contains("members[0]"));
    }
}
