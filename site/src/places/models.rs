//! The Models place: features, split, folds, and the models with their parameters.

mod acting;
mod card;
mod choices;
mod diagram;
mod division;
mod encoding;
mod features;
mod list;
mod own_features;
mod param;
mod recipe_actions;
mod scoring;
mod status;
mod terms;
mod test_values;
mod typed;
mod validation;

use kernelwood_schema::text::count;
use kernelwood_schema::{ColumnType, Folds, Kind, ModelSpec, Plan, Problem, Recipe, Request, Split, Task};
use leptos::prelude::*;

use self::acting::Acting;
use self::features::Features;
use self::list::ModelList;
use self::scoring::Scoring;
use self::validation::SplitAndFolds;
use crate::client::{Answer, use_answer};
use crate::state::{Editor, Prepared, Runs, Table};
use crate::ui::{Lockable, NoticeList, TrainControl};

#[component]
pub fn Models() -> AnyView {
    let plan = expect_context::<Answer<Plan>>();
    let (editor, table) = (expect_context::<Editor>(), expect_context::<Table>());
    let usual = use_answer::<Plan>(move || Some(usual_plan(&editor.recipe())));
    let (runs, prepared) = (expect_context::<Runs>(), expect_context::<Prepared>());
    let is_text = move |name: &str| {
        prepared.with_columns(|all| all.iter().any(|column| column.name == name && column.kind == ColumnType::Text))
    };
    // During a run the engine cannot be asked, but the run has said what it chose.
    let report_like = move |recipe: &Recipe, is_alike: &dyn Fn(&Recipe) -> bool| {
        let has_its_table =
            |other: &Recipe| other.preparation() == recipe.preparation() && other.target == recipe.target;
        runs.all().into_iter().rfind(|run| has_its_table(&run.recipe) && is_alike(&run.recipe)).map(|run| run.report)
    };
    let task = editor.select(move |recipe| {
        let of_a_run = || Some(report_like(recipe, &|other| other.task.is_none())?.task);
        let by_type = if is_text(&recipe.target) { Task::Classification } else { Task::Regression };
        recipe.task.or_else(|| Some(usual.get()?.task)).or_else(of_a_run).unwrap_or(by_type)
    });
    let features = editor.select(move |recipe| {
        let marking = recipe.marking_columns(is_text);
        let unmarked =
            || Some(usual.get()?.features.iter().filter(|name| !marking.contains(&name.as_str())).cloned().collect());
        let is_alike = |other: &Recipe| other.features.is_none() && other.marking_columns(is_text) == marking;
        let of_a_run = || Some(report_like(recipe, &is_alike)?.features.clone());
        let is_of_features = |problem: &Problem| !problem.is_cancelled() && prepared.failure().is_none();
        let none_is_usual = || usual.problem().filter(is_of_features).map(|_| Vec::new());
        recipe.features.clone().or_else(unmarked).or_else(none_is_usual).or_else(of_a_run)
    });
    // The reader's notices are on Data.
    let notices = Memo::new(move |_| {
        let (plan, summary) = (plan.get()?, table.summary()?);
        Some(plan.notices.iter().filter(|notice| !summary.notices.contains(notice)).cloned().collect::<Vec<_>>())
    });
    view! {
        <div class="lead">
            <div>
                <h1>{move || headline(&editor.recipe(), features.read().as_ref().map(Vec::len))}</h1>
                <p>{move || method(&editor.recipe())}</p>
            </div>
            <div class="lead-aside"><TrainControl offers_search=true /></div>
        </div>
        <div class="with-side wide models">
            <div class="card flush"><Features features usual /><Lockable><SplitAndFolds plan /><Scoring task usual /></Lockable><Acting task usual /></div>
            <div class="stack">
                <ModelList task features />
                {move || notices.get().map(|notices| view! { <NoticeList notices /> })}
            </div>
        </div>
    }
    .into_any()
}

/// Asks for the engine's own choice of task and features, whatever else is wrong with the recipe.
pub fn usual_plan(own: &Recipe) -> Request {
    let (split, folds, models) = (Split::None, Folds::None, vec![ModelSpec::new(Kind::Linear)]);
    let mut recipe = Recipe {
        title: None,
        positive: None,
        metric: None,
        weights: None,
        split,
        folds,
        features: None,
        models,
        ..own.clone()
    };
    recipe.keep_settings_of(None);
    Request::Plan { recipe }
}

fn headline(recipe: &Recipe, features: Option<usize>) -> String {
    const WORDS: [&str; 10] = ["No", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine"];
    let word = |number: usize| WORDS.get(number).map_or_else(|| count(number), |word| (*word).to_owned());
    let subject = match recipe.models.len() {
        0 => return format!("Only the baseline predicts {}.", recipe.target),
        1 => "One model predicts".to_owned(),
        models => format!("{} models predict", word(models)),
    };
    let Some(features) = features else { return format!("{subject} {}.", recipe.target) };
    let noun = if features == 1 { "feature" } else { "features" };
    format!("{subject} {} from {} {noun}.", recipe.target, word(features).to_lowercase())
}

fn method(recipe: &Recipe) -> String {
    let has_test = recipe.split.has_test();
    let rows = if has_test { "the training rows" } else { "all the rows" };
    let folds = match &recipe.folds {
        Folds::None if has_test => return "Each is scored once, on the test rows.".to_owned(),
        Folds::None => return "Each is scored on the rows that it learnt from, so its score is too good.".to_owned(),
        Folds::Random { count } => format!("{count} folds of {rows}"),
        Folds::Column { column } => format!("a fold for each {column} in {rows}"),
        Folds::Group { column, count } => format!("{count} folds of {rows} that keep each {column} together"),
        Folds::Time { column, count } => format!("{count} folds of {rows} in order of {column}"),
    };
    let ending = if has_test { ", then once on the test rows." } else { ". None are held back for a test." };
    format!("Each is scored on {folds}{ending}")
}

#[cfg(test)]
mod tests {
    use kernelwood_schema::Source;

    use super::*;

    #[test]
    fn the_headline_counts_in_words() {
        let mut recipe = Recipe::new(Source::of_file("a.csv"), "PE");
        assert_eq!(headline(&recipe, Some(1656)), "Three models predict PE from 1,656 features.");
        recipe.models.truncate(1);
        assert_eq!(headline(&recipe, Some(1)), "One model predicts PE from one feature.");
    }
}
