//! How far a model has come, and its score.

use kernelwood_charts::text::number::{ABSENT, rounded};
use kernelwood_schema::{Recipe, Stage};
use leptos::prelude::*;

use crate::state::{Editor, Files, Runs, Training};
use crate::ui::{Glyph, Icon};

#[derive(Clone, PartialEq)]
enum Status {
    Untrained,
    Waiting,
    Training,
    Scored { metric: &'static str, score: String },
}

#[component]
pub fn ModelStatus(#[prop(into)] name: Signal<String>) -> AnyView {
    let (editor, files) = (expect_context::<Editor>(), expect_context::<Files>());
    let (runs, training) = (expect_context::<Runs>(), expect_context::<Training>());
    let scored = Memo::new(move |_| {
        let (recipe, name) = (editor.recipe(), name.get());
        runs.all().into_iter().rev().find_map(|run| {
            let is_current = trains_alike(&run.recipe, &recipe, &name) && !files.have_changed(&recipe, run.edition);
            let score = run.report.model(&name).filter(|_| is_current)?.score(run.report.metric);
            let score = score.map_or_else(|| ABSENT.to_owned(), |score| rounded(score, 3));
            Some(Status::Scored { metric: run.report.metric.label(), score })
        })
    });
    let is_due =
        Memo::new(move |_| training.recipe().is_some_and(|due| trains_alike(&due, &editor.recipe(), &name.read())));
    let status = Memo::new(move |_| {
        let is_subject =
            || training.progress().is_some_and(|now| now.stage == Stage::Training && now.subject == name.get());
        scored.get().unwrap_or_else(|| match is_due.get() {
            true if is_subject() => Status::Training,
            true => Status::Waiting,
            false => Status::Untrained,
        })
    });
    let status = move || match status.get() {
        Status::Untrained => ().into_any(),
        Status::Waiting => view! { <span class="badge">"Waiting"</span> }.into_any(),
        Status::Training => view! { <span class="badge">"Training"</span> }.into_any(),
        Status::Scored { metric, score } => {
            view! { <span class="status good"><Icon glyph=Glyph::Check />{metric}" "<strong>{score}</strong></span> }
                .into_any()
        }
    };
    status.into_any()
}

/// Whether the two recipes give the model of that name the same score.
fn trains_alike(a: &Recipe, b: &Recipe, name: &str) -> bool {
    let only_it = |recipe: &Recipe| {
        let mut recipe = Recipe { title: None, ..recipe.clone() };
        recipe.models.retain(|model| model.name == name);
        recipe
    };
    only_it(a) == only_it(b)
}

#[cfg(test)]
mod tests {
    use kernelwood_schema::Source;

    use super::*;

    #[test]
    fn a_score_outlives_edits_to_other_models_only() {
        let before = Recipe::new(Source::of_file("a.csv"), "y");
        let mut after = Recipe { title: Some("New".to_owned()), ..before.clone() };
        after.models[1].state("trees", vec![5.into()]);
        assert_eq!(
            ["baseline", "linear", "forest"].map(|name| trains_alike(&before, &after, name)),
            [true, true, false]
        );
        after.seed = 2;
        assert!(!trains_alike(&before, &after, "linear"));
    }
}
