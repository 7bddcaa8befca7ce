//! Steps that the engine proposes, each a click away.

use kernelwood_schema::text::{count, counted};
use kernelwood_schema::{Request, Suggestion, Suggestions};
use leptos::prelude::*;

use super::stepper::Stepper;
use crate::client::use_answer;
use crate::state::steps::draft::Draft;
use crate::state::steps::ops;
use crate::state::{Editor, Prepared};
use crate::ui::{Glyph, Icon, focus_soon, unique_id};

const AT_FIRST: usize = 4;
const TITLE: &str = "suggestions-title";

#[component]
pub fn SuggestionList() -> AnyView {
    let (editor, prepared, stepper) =
        (expect_context::<Editor>(), expect_context::<Prepared>(), expect_context::<Stepper>());
    let answer = use_answer::<Suggestions>(move || {
        Some(Request::Suggest { preparation: prepared.preparation().filter(|_| prepared.failure().is_none())? })
    });
    // One for the table as it was before an edit might be taken twice.
    let is_stale =
        editor.select(move |recipe| answer.is_pending() || prepared.preparation() != Some(recipe.preparation()));
    let is_expanded = RwSignal::new(false);
    let entry = move |suggestion: &Suggestion| {
        let (step, id) = (StoredValue::new(suggestion.step.clone()), unique_id());
        let apply = move |_| {
            stepper.put(usize::MAX, step.get_value());
            focus_soon(TITLE.to_owned());
        };
        let adjust = move |_| step.with_value(|step| stepper.begin(ops::named(step.op()), Draft::of(step)));
        view! {
            <li class="notice">
                <Icon glyph=Glyph::Info />
                <div><p class="finding" id=id.clone()>{suggestion.finding.clone()}</p><p>{suggestion.evidence.clone()}</p></div>
                <div class="row">
                    <button class="button quiet" aria-describedby=id.clone() disabled=is_stale on:click=adjust>"Adjust"</button>
                    <button class="button" aria-describedby=id disabled=is_stale on:click=apply>{suggestion.action.clone()}</button>
                </div>
            </li>
        }
    };
    let all = move || answer.get().map_or(0, |found| found.list.len());
    let shown = move || {
        answer.get().map(|found| {
            found.list.iter().take(if is_expanded.get() { usize::MAX } else { AT_FIRST }).map(entry).collect_view()
        })
    };
    let status = move || match (answer.problem(), answer.get()) {
        (Some(problem), _) => problem.to_string(),
        (_, None) => "Looking through the table…".to_owned(),
        (_, Some(found)) if found.unexamined > 0 => {
            format!("The table is large, so its last {} were not looked at.", counted(found.unexamined, "column"))
        }
        (_, Some(found)) if found.list.is_empty() => {
            "None: no packed cells, codes for missing, stray words or tables to join were found.".to_owned()
        }
        _ => "Each adds one step, which you can edit or undo.".to_owned(),
    };
    view! {
        <section class="card flush notices suggestions" aria-labelledby=TITLE hidden=move || prepared.failure().is_some()>
            <div class="card-part">
                <h2 id=TITLE tabindex="-1">"Suggestions"</h2><p class="hint">{status}</p>
                <button class="link" hidden=move || answer.problem().is_none() on:click=move |_| answer.ask_again()>"Look again"</button>
            </div>
            <ul>{shown}</ul>
            <div class="card-foot" hidden=move || all() <= AT_FIRST>
                <button class="link" on:click=move |_| is_expanded.update(|it| *it = !*it)>
                    {move || if is_expanded.get() { "Show fewer".to_owned() } else { format!("Show all {}", count(all())) }}
                </button>
            </div>
        </section>
    }
    .into_any()
}
