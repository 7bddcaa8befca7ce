//! Puts the view's terms and queries into the recipe, and says whether they are there.

use kernelwood_charts::Holds;
use kernelwood_schema::text::quoted;
use leptos::prelude::*;

use super::stated;
use super::study::Study;
use crate::state::Editor;
use crate::ui::{Glyph, Icon, download, file_stem};

#[component]
pub fn Keeping() -> AnyView {
    let (study, editor) = (expect_context::<Study>(), expect_context::<Editor>());
    let has_failed = Memo::new(move |_| study.outline.problem().is_some());
    // While a gesture is under way the recipe is behind the view, and is about to catch up.
    let is_run = Memo::new(move |before: Option<&bool>| {
        let is_run = study.with_setup(|setup| {
            let mut recipe = (*editor.recipe()).clone();
            setup.update(&mut recipe);
            setup.is_run_by(&recipe)
        });
        is_run.or(before.copied()).unwrap_or(false) && !has_failed.get()
    });
    let rewritten = editor.select(move |recipe| stated::rewritten(recipe, &study.shapes.read()));
    let obstacle = move || {
        let name = quoted(&rewritten.get()?);
        Some(format!(
            "A step changes {name} where it is, and would change the queries too. Give its result a new name."
        ))
    };
    let press = move |_| {
        let recipe = editor.recipe();
        match is_run.get() {
            true => download(
                &format!("{}.json", file_stem(&format!("{} recipe", recipe.shown_title()))),
                "application/json",
                Holds::NoRows,
                [recipe.to_json() + "\n"],
            ),
            false => study.adopt(),
        }
    };
    let status = move || match (is_run.get(), study.is_in_recipe()) {
        _ if has_failed.get() => "No change goes into the recipe until these terms work.",
        (true, _) => "The recipe holds these terms and this day’s queries.",
        (false, true) => "The recipe holds these terms, but has other queries or holds back test rows.",
        (false, false) => "These settings are not in the recipe yet.",
    };
    let line = move || match is_run.get() {
        true => {
            "Each change here is a step that Undo takes back. Train and the command line use the same terms and rows."
        }
        false => {
            "This replaces the recipe’s models with the sum and the product, trains them on all rows, and makes the day \
             its queries. The command line then gives the table’s numbers. Undo takes it back."
        }
    };
    view! {
        <section class="card stack tight keeping" hidden=move || study.kernel.read().is_none()>
            <h2 class="card-title">"The recipe"</h2>
            <p class="status" class:good=is_run role="status">
                {move || view! { <Icon glyph=if is_run.get() { Glyph::Check } else { Glyph::Info } /> }}{status}
            </p>
            <p class="hint" hidden=has_failed>{move || obstacle().unwrap_or_else(|| line().to_owned())}</p>
            <button class="button" class:primary=move || !is_run.get() hidden=move || rewritten.read().is_some() || has_failed.get() on:click=press>
                {move || if is_run.get() { "Download recipe" } else { "Put in the recipe" }}
            </button>
        </section>
    }
    .into_any()
}
