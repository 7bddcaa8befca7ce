use kernelwood_learn::fixtures::HOST;
use kernelwood_learn::job::Job;
use kernelwood_models::fixtures::{RandomTable, params};
use kernelwood_schema::{Kind, Lines, Recipe, Shares, Surface, Task};
use kernelwood_trees::{Ensemble, Tree};
use serde_json::{Value, json};

use super::shap::{leaf_value, shapley_values};
use crate::workbench::desk::Desk;
use crate::workbench::simulated::table;

/// Of twelve features, `x0` matters most, then `x5`, then `x3` and `x9`, also as a pair. A forest's greedy splits
/// would not learn a pair that has no effect alone.
fn planted(rows: usize, seed: usize) -> Desk {
    let header = (0..12).map(|at| format!("x{at},")).collect::<String>() + "y";
    table(&header, rows, seed, |_, dice| {
        let x: [f64; 13] = dice.normals();
        let y = 4.5 * x[0] + 3.5 * x[5] + 2.0 * (x[3] + 1.0) * (x[9] + 1.0) + 0.3 * x[12];
        x[..12].iter().map(|value| format!("{value:.4},")).collect::<String>() + &y.to_string()
    })
}

fn of_model(desk: &Desk, model: Value) -> Recipe {
    desk.recipe(json!({"models": [model], "folds": {"kind": "none"}}))
}

#[test]
fn importance_ranks_the_true_features_first_and_the_planted_pair_is_found() {
    let models = [
        json!({"kind": "boosting", "params": {"trees": 200}}),
        json!({"kind": "forest", "params": {"trees": 30, "features_per_split": "all"}}),
        json!({"kind": "linear", "params": {"degree": 2}}),
    ];
    for (seed, model) in models.into_iter().enumerate() {
        let desk = planted(8000, seed);
        let recipe = of_model(&desk, model);
        let shares = |what: &str| desk.explain::<Shares>(&recipe, json!({"what": what})).map(|it| it.shares);
        for ranked in [shares("permutation").unwrap()].into_iter().chain(shares("splits")) {
            let names: Vec<&str> = ranked.iter().map(|share| &*share.feature).collect();
            assert!(matches!(names[..4], ["x0", "x5", "x3", "x9"] | ["x0", "x5", "x9", "x3"]), "{names:?}");
        }
        let first = &shares("permutation").unwrap()[0];
        assert!(first.spread > 0.0 && first.spread < first.amount / 10.0);
        let pairs = shares("interactions").unwrap();
        assert_eq!((&*pairs[0].feature, &*pairs[0].detail), ("x3", "x9"));
        assert!(pairs[0].amount > 2.0 * pairs[1].amount, "{:?}", &pairs[..2]);
    }
}

#[test]
fn on_a_wide_table_a_tree_is_shuffled_only_where_it_splits() {
    let header = (0..400).map(|at| format!("x{at},")).collect::<String>() + "y";
    let desk = table(&header, 500, 1, |_, dice| {
        let x: [f64; 400] = dice.normals();
        x.iter().map(|value| format!("{value:.2},")).collect::<String>() + &(5.0 * x[300]).to_string()
    });
    let recipe = of_model(&desk, json!({"kind": "tree", "params": {"max_depth": 2}}));
    let Shares { shares, rows, .. } = desk.explain(&recipe, json!({"what": "permutation"})).unwrap();
    assert_eq!((&*shares[0].feature, shares.len(), rows), ("x300", 400, 100));
    assert!(shares[0].spread > 0.0 && shares[1..].iter().all(|share| share.amount == 0.0));
}

#[test]
fn a_trees_split_importance_is_its_fall_in_squared_error() {
    let desk = table("a,b,y", 400, 1, |row, _| format!("{},{},{}", row % 2, row / 2 % 2, 3 * (row % 2) + row / 2 % 2));
    let recipe = desk.recipe(json!({"models": [{"kind": "tree"}], "split": {"kind": "none"}}));
    let shares = desk.explain::<Shares>(&recipe, json!({"what": "splits"})).unwrap().shares;
    assert_eq!([shares[0].amount, shares[1].amount], [0.9, 0.1]);
}

/// A tree's mean prediction when only the features in `known` are.
fn expected(
    ensemble: &Ensemble,
    tree: &Tree,
    (node, depth): (u32, usize),
    bins: &[u8],
    known: usize,
    class: usize,
) -> f64 {
    let Some(fork) = tree.fork(node).filter(|_| depth < ensemble.depth) else {
        return leaf_value(ensemble, tree, node, class);
    };
    let below = |child| expected(ensemble, tree, (child, depth + 1), bins, known, class);
    if known >> fork.feature & 1 == 1 {
        return below(if fork.rule.sends_left(bins[fork.feature]) { fork.left } else { fork.right });
    }
    [fork.left, fork.right].map(|child| tree.rows(child) as f64 * below(child)).iter().sum::<f64>()
        / tree.rows(node) as f64
}

#[test]
fn tree_contributions_are_the_shapley_values_by_brute_force() {
    const WIDTH: usize = 6;
    let factorial = |number: usize| (1..=number).product::<usize>() as f64;
    let job =
        Job { seed: 1, follows_spark: false, is_shown: false, budget: 0, host: &*HOST, share: 1.0, on_done: &drop };
    for seed in 0..24 {
        let (kind, classes) = [(Kind::Tree, 0), (Kind::Forest, 0), (Kind::Boosting, 0), (Kind::Forest, 3)][seed % 4];
        let table = RandomTable::new(seed as i64, 300, WIDTH);
        let table = if classes > 0 { table.with_classes(classes) } else { table };
        let stated = if kind == Kind::Tree { json!({"max_depth": 8}) } else { json!({"trees": 4, "max_depth": 6}) };
        let model = table.fit(kind, &params(kind, stated));
        let ensemble = &Ensemble { depth: 3 + seed % 6, ..model.ensemble().unwrap().clone() };
        let (class, divisor) = (classes / 2, if kind == Kind::Boosting { 1.0 } else { ensemble.count as f64 });
        for row in [0, 7, 299] {
            let mut bins = [0; WIDTH];
            (0..WIDTH).for_each(|at| ensemble.bins[at].assign(&[table.value(at, row)], &mut bins[at..=at]));
            let of_tree = |tree, known| expected(ensemble, tree, (0, 0), &bins, known, class) / divisor;
            let worth: Vec<f64> =
                (0..1 << WIDTH).map(|known| ensemble.trees.iter().map(|it| of_tree(it, known)).sum()).collect();
            for (feature, value) in shapley_values(ensemble, &bins, class, job).unwrap().1.into_iter().enumerate() {
                let gain = |known: usize| {
                    let size = known.count_ones() as usize;
                    (worth[known | 1 << feature] - worth[known]) * factorial(size) * factorial(WIDTH - 1 - size)
                        / factorial(WIDTH)
                };
                let brute: f64 = (0..1 << WIDTH).filter(|known| known >> feature & 1 == 0).map(gain).sum();
                assert!((value - brute).abs() < 1e-9, "seed {seed}: {value} and {brute}");
            }
        }
    }
}

/// Numbers with missing values, a category, a code and a date. With no classes, `y` is a number.
fn mixed(classes: usize) -> Desk {
    table("a,b,colour,code,date,y", 150, 2, |row, dice| {
        let ([a, b, noise], colour) = (dice.normals(), dice.below(3));
        let y = a * (1.0 + colour as f64) + b + noise;
        let y = if classes == 0 {
            y.to_string()
        } else {
            format!("k{}", (y + 1.0).clamp(0.0, classes as f64 - 0.5) as usize)
        };
        let b = if row % 9 == 0 { String::new() } else { format!("{b:.2}") };
        format!(
            "{a:.2},{b},{},{},2024-03-{:02},{y}",
            ["red", "green", "blue"][colour],
            10 * dice.below(4),
            1 + row % 28
        )
    })
}

fn every_model(classes: usize) -> impl Iterator<Item = Value> {
    let suits = move |kind: &Kind| kind.suits(if classes > 0 { Task::Classification } else { Task::Regression });
    let plain = |kind: Kind| json!({"kind": kind, "params": if kind.param("trees").is_some() { json!({"trees": 8}) } else { json!({}) }});
    Kind::TRAINABLE.into_iter().filter(suits).map(plain).chain([json!({"kind": "tree", "params": {"pca": 2}})])
}

#[test]
fn contributions_add_up_to_what_every_kind_of_model_predicts() {
    for classes in [0, 2, 3] {
        let desk = mixed(classes);
        let row = desk.rows(desk.preparation(json!([]))).swap_remove(9);
        let query = json!({"a": row[0], "b": row[1], "colour": row[2], "code": row[3], "date": row[4]});
        for model in every_model(classes) {
            let recipe = desk.recipe(
                json!({"models": [model], "categorical": ["code"], "queries": [query], "final_fit": "training"}),
            );
            let report = desk.run(&recipe).models.remove(1);
            let of_class =
                |class| desk.explain::<Shares>(&recipe, json!({"what": "contributions", "row": 10, "class": class}));
            let all: Vec<Shares> = (0..classes.max(1)).map(|class| of_class(class).unwrap()).collect();
            let sum = |it: &Shares| it.base + it.shares.iter().map(|share| share.amount).sum::<f64>();
            for (class, shares) in all.iter().enumerate() {
                let predicted =
                    report.predictions[0].as_f64().unwrap_or_else(|| report.probabilities[0].as_ref().unwrap()[class]);
                let added = match shares.is_of_score {
                    true if classes == 2 => 1.0 / (1.0 + (-sum(shares)).exp()),
                    true => sum(shares).exp() / all.iter().map(|it| sum(it).exp()).sum::<f64>(),
                    false => sum(shares),
                };
                assert!(
                    (added - predicted).abs().max((shares.prediction - predicted).abs()) < 1e-9,
                    "{model}: {shares:?}"
                );
                assert_eq!(shares.shares.iter().find(|share| share.feature == "b").unwrap().detail, "missing");
            }
        }
    }
}

#[test]
fn dependence_is_the_mean_prediction_with_the_feature_set() {
    let desk = mixed(0);
    let rows = desk.rows(desk.preparation(json!([])));
    for (kind, feature) in [("boosting", "a"), ("forest", "colour"), ("linear", "code"), ("kernel", "b")] {
        let keys = json!({"models": [{"kind": kind}], "categorical": ["code"], "split": {"kind": "none"}, "folds": {"kind": "none"}});
        let mut recipe = desk.recipe(keys);
        let Lines { x, lines, .. } =
            desk.explain(&recipe, json!({"what": "dependence", "features": [feature]})).unwrap();
        assert!(x.values.len() >= 3);
        for (place, value) in x.values.iter().enumerate() {
            let query = |row: &Vec<Value>| {
                let mut query = json!({"a": row[0], "b": row[1], "colour": row[2], "code": row[3], "date": row[4]});
                query[feature] = x.levels.get(place).map_or(json!(value), |level| json!(level));
                query.as_object().unwrap().clone()
            };
            recipe.queries = rows.iter().map(query).collect();
            let mean =
                desk.run(&recipe).models[1].predictions.iter().map(|it| it.as_f64().unwrap()).sum::<f64>() / 150.0;
            assert!((lines[0][place].unwrap() - mean).abs() < 1e-9, "{kind} at {value}");
        }
    }
}

#[test]
fn a_learning_curve_has_the_scores_of_separate_runs() {
    let desk = mixed(0);
    for (kind, param) in [("boosting", "trees"), ("tree", "max_depth"), ("boosting", "max_depth")] {
        let mut recipe = of_model(&desk, json!({"kind": kind}));
        let Lines { x, lines, .. } = desk.explain(&recipe, json!({"what": "learning", "param": param})).unwrap();
        // The curve keeps what the model chose for its other settings.
        recipe.models[0].params = desk.run(&recipe).models.remove(1).params.0;
        for (place, size) in x.values.iter().enumerate() {
            recipe.models[0].state(param, vec![json!(*size as usize)]);
            let model = desk.run(&recipe).models.remove(1);
            assert_eq!(
                [lines[0][place], lines[1][place]],
                [model.train, model.test].map(|it| it.unwrap().errors().unwrap().rmse)
            );
        }
    }
    let desk = planted(2500, 1);
    let recipe = desk.recipe(json!({"models": [{"kind": "tree", "params": {"max_depth": 6}}]}));
    let Lines { x, lines, .. } = desk.explain(&recipe, json!({"what": "learning", "param": "rows"})).unwrap();
    assert_eq!(x.values.last(), Some(&1600.0));
    assert!(lines[0][0] < lines[0][6] && lines[0][6] < lines[1][6] && lines[1][6] < lines[1][0], "{lines:?}");
}

#[test]
fn a_surface_is_the_models_and_follows_its_parameter() {
    let desk = table("a,b,c,y", 300, 3, |row, dice| {
        let [a, b] = dice.normals();
        format!("{a},{b},{},{}", row % 3, 2.0 * a - b + (row % 3) as f64)
    });
    let about = json!({"what": "surface", "features": ["b", "a"]});
    let plane: Surface = desk.explain(&of_model(&desk, json!({"kind": "linear"})), about).unwrap();
    for (place, cell) in plane.cells.iter().enumerate() {
        assert!((cell.unwrap() - (2.0 * plane.y.values[place / 40] - plane.x.values[place % 40] + 1.0)).abs() < 1e-9);
    }
    assert_eq!((plane.cells.len(), plane.points.len(), plane.refitted_rows), (1600, 240, None));
    let at_depth = |depth: Value| {
        let about = json!({"what": "surface", "features": ["b", "a"], "param": "max_depth", "value": depth});
        let cells = desk.explain::<Surface>(&of_model(&desk, json!({"kind": "tree"})), about)?.cells;
        kernelwood_table::Result::Ok(
            cells.iter().map(|cell| cell.unwrap().to_bits()).collect::<std::collections::HashSet<_>>().len(),
        )
    };
    assert_eq!(at_depth(json!(1)), Ok(2));
    assert!(at_depth(json!(6)).unwrap() > 15);
    assert_eq!(at_depth(json!(-1)).unwrap_err().code, "bad_value");
    let reach = |width: f64| {
        let about = json!({"what": "surface", "features": ["b", "a"], "param": "terms.0.width", "value": width});
        let cells = desk.explain::<Surface>(&of_model(&desk, json!({"kind": "kernel"})), about).unwrap().cells;
        cells[1420].unwrap() - cells[220].unwrap()
    };
    assert!(reach(0.3) > 5.0 * reach(30.0).abs());
}

#[test]
fn every_explanation_of_every_model_answers_or_says_why_not() {
    let tiny = table("a,b,colour,code,date,y", 6, 1, |row, _| format!("{row},,x,1,2024-01-0{},{}", row + 1, row * row));
    for (desk, classes) in [(mixed(3), 3), (tiny, 0)] {
        for model in every_model(classes) {
            let recipe = desk.recipe(json!({"models": [model], "features": ["a", "b", "colour", "date"]}));
            for what in ["permutation", "splits", "interactions", "contributions", "dependence", "learning", "surface"]
            {
                let param = if what == "learning" { "rows" } else { "" };
                let answer =
                    desk.explain::<Value>(&recipe, json!({"what": what, "features": ["date", "a"], "param": param}));
                let has_trees = ["tree", "forest", "boosting"].map(Value::from).contains(&model["kind"])
                    && model["params"]["pca"].is_null();
                assert_eq!(answer.is_ok(), what != "splits" || has_trees, "{what} of {model}: {answer:?}");
            }
        }
    }
    let desk = mixed(2);
    let code = |about| desk.explain::<Value>(&of_model(&desk, json!({"kind": "tree"})), about).unwrap_err().code;
    assert_eq!(code(json!({"what": "contributions", "row": 0})), "unknown_row");
    assert_eq!(code(json!({"what": "dependence", "features": ["y"]})), "unknown_column");
    assert_eq!(code(json!({"what": "permutation", "class": 2})), "unexplainable");
}
