//! How runs differ, and whether their scores can be compared.

use std::collections::{BTreeMap, BTreeSet};

use kernelwood_charts::text::names::{brief, first_of};
use kernelwood_charts::text::number::ABSENT;
use kernelwood_charts::text::scores::{Precision, duration, param_label, param_text};
use kernelwood_schema::text::{cell_text, count, counted, exact};
use kernelwood_schema::{FinalFit, Folds, Metric, ModelReport, Recipe, Split, Step, base_name};

use super::validation_text::{folds_text, split_text};
use crate::state::Run;
use crate::state::steps::summary::step_text;

/// One line of a comparison, with a value for each run.
#[derive(Debug, PartialEq)]
pub struct Fact {
    pub name: String,
    pub values: Vec<String>,
}

/// Why the scores of `other` can't be set against those of `shown`, if they can't.
pub fn obstacle(shown: &Run, other: &Run) -> Option<&'static str> {
    let (a, b) = (&shown.recipe, &other.recipe);
    let is_seed_used = matches!(a.split, Split::Random { .. } | Split::Spark { .. } | Split::Group { .. })
        || matches!(a.folds, Folds::Random { .. } | Folds::Group { .. });
    let horizon = |recipe: &Recipe| recipe.forecast_step().map(|(_, lag)| lag.horizon);
    let obstacles = [
        (a.target != b.target, "predicts another target"),
        (!has_same_data(shown, other), "read other data"),
        (steps_behind_scored_rows(a) != steps_behind_scored_rows(b), "prepared the rows differently"),
        (shown.report.rows.used != other.report.rows.used, "used other rows"),
        (a.split != b.split || (is_seed_used && a.seed != b.seed), "split the rows differently"),
        (shown.report.metric != other.report.metric, "is scored by another metric"),
        (a.weights != b.weights, "weighs the rows differently"),
        (shown.report.metric == Metric::Cost && a.costs != b.costs, "has other costs"),
        (horizon(a).zip(horizon(b)).is_some_and(|(a, b)| a != b), "forecasts for another horizon"),
        (a.folds != b.folds, "has other folds"),
    ];
    obstacles.into_iter().find(|obstacle| obstacle.0).map(|obstacle| obstacle.1)
}

/// A table that only one of them looks up is for its steps to answer for.
fn has_same_data(a: &Run, b: &Run) -> bool {
    if a.data.is_empty() || b.data.is_empty() {
        return a.edition == b.edition && a.recipe.main_source() == b.recipe.main_source();
    }
    let look_ups = |run: &Run| -> BTreeMap<_, _> {
        let names = run.recipe.used_sources().map(|source| source.name.clone());
        names.zip(run.data.iter().cloned()).skip(1).collect()
    };
    let theirs = look_ups(b);
    a.data[0] == b.data[0] && look_ups(a).iter().all(|(name, own)| theirs.get(name).is_none_or(|it| it == own))
}

/// Last first. Leaves out the steps that only make features, since trying one of those is what a comparison is for.
fn steps_behind_scored_rows(recipe: &Recipe) -> Vec<&Step> {
    let names = [Some(recipe.target.as_str()), recipe.split.column(), recipe.folds.column()];
    // SQL knows a name in any case.
    let mut deciding: Vec<String> = names.into_iter().flatten().map(str::to_lowercase).collect();
    // Spark's split sorts by every column.
    let is_spark = matches!(recipe.split, Split::Spark { .. });
    let mut behind = Vec::new();
    for step in recipe.steps.iter().rev() {
        if is_spark || decides(step, &|name| deciding.iter().any(|text| has_name(text, &name.to_lowercase()))) {
            deciding.extend(named_inputs(step).iter().map(|name| name.to_lowercase()));
            behind.push(step);
        }
    }
    behind
}

fn decides(step: &Step, is_deciding: &dyn Fn(&String) -> bool) -> bool {
    match step {
        Step::Join { keep_unmatched, .. } => !keep_unmatched,
        Step::DropMissing { .. }
        | Step::DropRepeats { .. }
        | Step::Filter { .. }
        | Step::Sample { .. }
        | Step::Sql { .. } => true,
        Step::Derive { name, .. } => is_deciding(name),
        Step::Replace { columns, .. } | Step::Fill { columns, .. } => columns.iter().any(is_deciding),
        Step::Missing { codes } => codes.iter().any(|(name, _)| is_deciding(name)),
        Step::Unpack { into, .. } => into.iter().any(|(name, _)| is_deciding(name)),
        Step::Rename { names } => names.iter().any(|(_, name)| is_deciding(name)),
        Step::DateParts { .. } | Step::Lag(_) | Step::Select { .. } => false,
    }
}

/// Whether the name is in the text, and not just as a part of a longer word.
fn has_name(text: &str, name: &str) -> bool {
    let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let stands_apart =
        |start: usize| !text[..start].ends_with(is_in_word) && !text[start + name.len()..].starts_with(is_in_word);
    text.match_indices(name).any(|(start, _)| stands_apart(start))
}

/// The names of the columns that it reads, or its SQL, which holds them.
fn named_inputs(step: &Step) -> Vec<String> {
    match step {
        Step::Derive { sql, .. } | Step::Filter { sql, .. } | Step::Sql { sql, .. } => vec![sql.replace("\"\"", "\"")],
        Step::Unpack { column, .. } => vec![column.clone()],
        Step::Rename { names } => names.iter().map(|(old, _)| old.clone()).collect(),
        Step::Join { on, .. } => on.iter().map(|key| key.0.clone()).collect(),
        _ => Vec::new(),
    }
}

/// The settings in which the runs differ. Parameters are those that were fitted, so a grid's are its winner's.
pub fn differences(runs: &[Run]) -> Vec<Fact> {
    let fact = |name: &str, value: &dyn Fn(&Run) -> String| Fact {
        name: name.to_owned(),
        values: runs.iter().map(value).collect(),
    };
    let files =
        |run: &Run| run.recipe.main_source().files.iter().map(|file| base_name(file).to_owned()).collect::<Vec<_>>();
    let mut facts = vec![
        fact("Files", &|run| first_of(files(run).iter(), 3)),
        fact("Reading", &|run| match &run.recipe.main_source().read {
            read if read.is_empty() => "as detected".to_owned(),
            read => serde_json::to_string(read).unwrap_or_default(),
        }),
        fact("Rows used", &|run| count(run.report.rows.used)),
        fact("Target", &|run| brief(&run.report.target)),
        features("Features", runs.iter().map(|run| Some(&run.report.features[..])).collect()),
        fact("Read as categories", &|run| {
            if run.recipe.categorical.is_empty() {
                "none".to_owned()
            } else {
                first_of(run.recipe.categorical.iter(), 8)
            }
        }),
        fact("Spellings", &|run| if run.recipe.merge_spellings { "merged" } else { "kept apart" }.to_owned()),
        fact("Derived features", &|run| {
            let Recipe { date_parts, target_means, text, .. } = &*run.recipe;
            let has_text = text.as_ref().is_none_or(|names| !names.is_empty());
            let sorts = [(*date_parts, "date parts"), (*target_means, "target means"), (has_text, "words")];
            let used: Vec<_> = sorts.into_iter().filter_map(|(is_on, sort)| is_on.then_some(sort)).collect();
            if used.is_empty() { "none".to_owned() } else { used.join(", ") }
        }),
        fact("Positive class", &|run| {
            run.report.positive.as_ref().map_or(ABSENT.to_owned(), |class| brief(&cell_text(class)))
        }),
        fact("Weights", &|run| run.recipe.weights.as_deref().map_or("none".to_owned(), brief)),
        fact("Costs", &|run| {
            run.recipe.costs.map_or("none".to_owned(), |costs| {
                format!("{} a miss, {} a false alarm", exact(costs.false_negative), exact(costs.false_positive))
            })
        }),
        fact("Threshold", &|run| run.recipe.threshold.map_or("not stated".to_owned(), exact)),
        fact("Calibration", &|run| if run.recipe.calibrate { "on" } else { "off" }.to_owned()),
        fact("Final fit", &|run| {
            if run.recipe.final_fit == FinalFit::All { "all rows" } else { "training rows" }.to_owned()
        }),
        fact("Split", &|run| split_text(&run.recipe.split)),
        fact("Folds", &|run| folds_text(&run.recipe.folds)),
        fact("Seed", &|run| run.recipe.seed.to_string()),
        fact("Metric", &|run| run.report.metric.label().to_owned()),
    ];
    facts.retain(|fact| varies(fact.values.iter()));
    for index in 0..runs.iter().map(|run| run.recipe.steps.len()).max().unwrap_or(0) {
        let step = |run: &Run| run.recipe.steps.get(index).map(step_text);
        // The words shorten a long list, so they may be the same for steps that differ.
        if runs.iter().any(|run| run.recipe.steps.get(index) != runs[0].recipe.steps.get(index)) {
            facts.push(fact(&format!("Step {}", index + 1), &|run| step(run).unwrap_or_else(|| ABSENT.to_owned())));
        }
    }
    for name in model_names(runs) {
        facts.extend(model_differences(runs, name));
    }
    facts
}

fn model_differences(runs: &[Run], name: &str) -> Vec<Fact> {
    let models: Vec<Option<&ModelReport>> = runs.iter().map(|run| run.report.model(name)).collect();
    let specs = || runs.iter().map(|run| run.recipe.models.iter().find(|spec| spec.name == name));
    let mut facts = Vec::new();
    let title = title_in(runs, name);
    let mut add = |what: &str, values: Vec<Option<String>>| {
        if varies(values.iter().flatten()) {
            let values = values.into_iter().map(|value| value.unwrap_or_else(|| ABSENT.to_owned())).collect();
            facts.push(Fact { name: format!("{}: {what}", brief(&title)), values });
        }
    };
    let kind = |model: &Option<&ModelReport>| Some(model.map_or("not trained", |model| model.kind.name()).to_owned());
    add("kind", models.iter().map(kind).collect());
    add("own seed", specs().map(|spec| Some(spec?.seed.map_or("none".to_owned(), |seed| seed.to_string()))).collect());
    if specs().flatten().any(|spec| spec.features.is_some()) {
        let own = features("", models.iter().map(|model| Some(&(*model)?.features[..])).collect());
        add("features", own.values.into_iter().zip(&models).map(|(value, model)| model.map(|_| value)).collect());
    }
    let mut seen = BTreeSet::new();
    for (kind, param) in
        models.iter().flatten().flat_map(|model| model.params.0.keys().map(|param| (model.kind, param)))
    {
        let value = |(model, spec): (&Option<&ModelReport>, Option<&kernelwood_schema::ModelSpec>)| {
            let value = param_text((*model)?.params.0.get(param)?);
            let tried: Vec<String> = spec?.stated(param).iter().map(param_text).collect();
            Some(if tried.len() > 1 { format!("{value}, the best of {}", first_of(tried.iter(), 12)) } else { value })
        };
        if seen.insert(param) {
            add(&param_label(kind, param), models.iter().zip(specs()).map(value).collect());
        }
    }
    facts
}

/// Each model's ranking score and test score in each run, and then the runs' times.
pub fn scores(runs: &[Run]) -> Vec<Fact> {
    let mut facts = Vec::new();
    for name in model_names(runs) {
        let models = || runs.iter().map(|run| (run, run.report.model(name)));
        let precision = Precision::to_tell_apart(models().filter_map(|(run, model)| model?.score(run.report.metric)));
        let value = |(run, model): (&Run, Option<&ModelReport>)| match model {
            Some(model) => {
                let test = model
                    .cv
                    .as_ref()
                    .and(model.test.as_ref())
                    .map(|test| format!(", test {}", precision.text(test.get(run.report.metric))));
                format!("{}{}", score_text(run, model, precision), test.unwrap_or_default())
            }
            None => ABSENT.to_owned(),
        };
        let title = title_in(runs, name);
        facts.push(Fact { name: brief(&title), values: models().map(value).collect() });
    }
    facts.push(Fact { name: "Time".to_owned(), values: runs.iter().map(|run| duration(run.report.seconds)).collect() });
    facts
}

/// `RMSE 3.23 ± 0.11`, or without folds, `test RMSE 2.89`.
pub fn score_text(run: &Run, model: &ModelReport, precision: Precision) -> String {
    let score = format!("{} {}", run.report.metric.label(), precision.text(model.score(run.report.metric)));
    match (&model.cv, &model.test) {
        (Some(cv), _) => format!("{score} ± {}", precision.text(cv.sd)),
        (None, Some(_)) => format!("test {score}"),
        (None, None) => format!("training {score}"),
    }
}

fn title_in(runs: &[Run], model: &str) -> String {
    runs.iter().find_map(|run| Some(run.report.model(model)?.title(run.report.task))).unwrap_or_default()
}

fn varies<'a>(values: impl Iterator<Item = &'a String>) -> bool {
    values.collect::<BTreeSet<_>>().len() > 1
}

fn model_names(runs: &[Run]) -> Vec<&str> {
    let mut seen = BTreeSet::new();
    let names = runs.iter().flat_map(|run| run.report.ranked()).map(|model| model.name.as_str());
    names.filter(|name| seen.insert(*name)).collect()
}

/// For each list, its length, and how it stands on the features that not every list has.
fn features(name: &str, lists: Vec<Option<&[String]>>) -> Fact {
    let sets: Vec<BTreeSet<&String>> = lists.iter().flatten().map(|list| list.iter().collect()).collect();
    let disputed: BTreeSet<&String> =
        sets.iter().flatten().copied().filter(|feature| !sets.iter().all(|set| set.contains(feature))).collect();
    let value = |list: &Option<&[String]>| {
        let list = list.unwrap_or_default();
        let (with, without): (Vec<String>, Vec<String>) =
            disputed.iter().map(|feature| (*feature).clone()).partition(|feature| list.contains(feature));
        let parts = [("with", with), ("without", without)].into_iter().filter(|part| !part.1.is_empty());
        counted(list.len(), "feature")
            + &parts.map(|(word, names)| format!(", {word} {}", first_of(names.iter(), 8))).collect::<String>()
    };
    Fact { name: name.to_owned(), values: lists.iter().map(value).collect() }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use kernelwood_charts::fixtures;
    use kernelwood_schema::{Report, Source};
    use kernelwood_share::Imprint;
    use serde_json::json;

    use super::*;
    use crate::places::results::runs_csv::runs_csv;

    fn run(change: impl Fn(&mut Recipe, &mut Report)) -> Run {
        let (mut recipe, mut report) = (fixtures::recipe(), fixtures::report(&[17.0, 4.5, 3.25]));
        change(&mut recipe, &mut report);
        Run { number: 1, ..Run::loose("0.1.0", Arc::new(recipe), report) }
    }

    fn lines(facts: Vec<Fact>) -> Vec<String> {
        facts.iter().map(|fact| format!("{} | {}", fact.name, fact.values.join(" | "))).collect()
    }

    #[test]
    fn only_what_differs_is_listed() {
        let changed = run(|recipe, report| {
            report.features.pop();
            report.models.remove(1);
            report.models[1].params.0["trees"] = 20.into();
            recipe.models[1].state("trees", vec![10.into(), 20.into()]);
        });
        let runs = [run(|_, _| ()), changed];
        let expected = [
            "Features | 2 features, with V | 1 feature, without V",
            "Random forest: Trees | 100 | 20, the best of 10 and 20",
            "Linear regression: kind | linear | not trained",
        ];
        assert_eq!(lines(differences(&runs)), expected);
        assert_eq!(lines(scores(&runs))[1], "Linear regression | RMSE 4.50 ± 0.10, test 4.50 | –");
        assert_eq!(runs_csv(&runs).text().lines().count(), 6);
        assert_eq!(obstacle(&runs[0], &runs[1]), None);
    }

    #[test]
    fn a_step_is_listed_and_spoils_a_comparison_unless_it_only_makes_a_feature() {
        let plain = run(|_, _| ());
        let deriving =
            |name: &str| run(|recipe, _| recipe.steps.push(Step::derive(name.to_owned(), "V * 2".to_owned())));
        assert_eq!(obstacle(&plain, &deriving("W")), None);
        assert_eq!(obstacle(&plain, &deriving("PE")), Some("prepared the rows differently"));
        let listed = lines(differences(&[plain, deriving("W")]));
        assert_eq!(listed, [r#"Step 1 | – | Compute a column: W = V * 2"#]);
    }

    #[test]
    fn a_step_behind_the_targets_step_spoils_a_comparison() {
        let with_area = |sql: &str| {
            let derive = |name: &str, sql: &str| Step::derive(name.to_owned(), sql.to_owned());
            run(|recipe, _| recipe.steps = vec![derive("area", sql), derive("PE", "V / Area")])
        };
        assert_eq!(obstacle(&with_area("AT"), &with_area("AT * 2")), Some("prepared the rows differently"));
    }

    #[test]
    fn data_is_told_by_its_cells() {
        let reading = |fingerprints: &[&str]| {
            let imprint = |cells: &&str| Imprint { fingerprint: (*cells).to_owned(), rows: 1, columns: 1 };
            let run = run(|recipe, _| {
                if fingerprints.len() > 1 {
                    recipe.sources.push(Source::of_file("more.csv"));
                    let join = json!({"op": "join", "source": "more", "on": "V", "keep_unmatched": true});
                    recipe.steps.push(serde_json::from_value(join).unwrap());
                }
            });
            Run { data: fingerprints.iter().map(imprint).collect(), edition: fingerprints.len(), ..run }
        };
        assert_eq!(obstacle(&reading(&["a"]), &reading(&["a", "x"])), None);
        assert_eq!(obstacle(&reading(&["a"]), &reading(&["b"])), Some("read other data"));
        assert_eq!(obstacle(&reading(&["a", "x"]), &reading(&["a", "y"])), Some("read other data"));
    }

    #[test]
    fn other_rows_or_another_target_spoil_a_comparison() {
        let against = |change: fn(&mut Recipe)| obstacle(&run(|_, _| ()), &run(|recipe, _| change(recipe)));
        assert_eq!(against(|recipe| recipe.target = "V".to_owned()), Some("predicts another target"));
        assert_eq!(against(|recipe| recipe.seed = 2), Some("split the rows differently"));
        assert_eq!(against(|recipe| recipe.folds = Folds::None), Some("has other folds"));
        assert_eq!(obstacle(&run(|_, _| ()), &Run { edition: 7, ..run(|_, _| ()) }), Some("read other data"));
        let by_time = |seed: i64| {
            run(|recipe, _| {
                recipe.split = Split::Time { column: "day".to_owned(), test: 0.2 };
                (recipe.folds, recipe.seed) = (Folds::Time { column: "day".to_owned(), count: 5 }, seed);
            })
        };
        assert_eq!(obstacle(&by_time(1), &by_time(2)), None);
        assert_eq!(lines(differences(&[run(|_, _| ()), by_time(1)]))[1], "Folds | 5 | 5, by time of day");
    }
}
