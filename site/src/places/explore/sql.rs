//! The SQL box.

mod examples;
mod names;
mod outcome;
mod tables;

use kernelwood_schema::{PREDICTIONS_TABLE, Query, Recipe};
use leptos::ev::KeyboardEvent;
use leptos::html::Textarea;
use leptos::prelude::*;

use self::examples::{Example, examples};
use self::outcome::Outcome;
use self::tables::Tables;
use super::parts::Subject;
use crate::state::{Runs, use_analysis};
use crate::ui::unique_id;

#[component]
pub fn Sql(subject: Subject) -> AnyView {
    let (choices, runs) = (use_analysis().explore, expect_context::<Runs>());
    let shown_run = Memo::new(move |_| runs.shown().filter(|run| run.is_finished));
    let examples = Memo::new(move |_| {
        let preparation = subject.preparation();
        let made = preparation.map(|it| examples(&it, &subject.columns.read(), subject.target.get(), shown_run.get()));
        made.unwrap_or_default()
    });
    let asked = RwSignal::new(choices.answered.get_untracked());
    // A result of other steps, files or models than the present ones would mislead.
    let query = Memo::new(move |_| {
        let is_shown = |recipe: &Recipe| shown_run.read().as_ref().is_some_and(|run| *run.recipe == *recipe);
        let query = asked.get().filter(|query| query.run.as_ref().is_none_or(is_shown))?;
        (Some(&query.preparation) == subject.preparation().as_ref()).then_some(query)
    });
    Effect::watch(move || subject.lens.track(), move |_, _, _| asked.set(None), false);

    let run = move || {
        let Some(preparation) = untrack(|| subject.preparation()) else { return };
        let mut sql = choices.sql.get_untracked();
        if sql.trim().is_empty() {
            sql = examples.read_untracked().first().map(|example| example.sql.clone()).unwrap_or_default();
            choices.sql.set(sql.clone());
        }
        let run = shown_run.get_untracked().filter(|_| sql.to_lowercase().contains(PREDICTIONS_TABLE));
        *choices.queries_run.write() += 1;
        choices.answered.set(None);
        let (run, attempt) = (run.map(|run| Recipe::clone(&run.recipe)), choices.queries_run.get_untracked());
        asked.set(Some(Query { sql, preparation, run, attempt }));
    };
    let on_key = move |event: KeyboardEvent| {
        if event.key() == "Enter" && (event.ctrl_key() || event.meta_key()) {
            event.prevent_default();
            run();
        }
    };
    let area = NodeRef::<Textarea>::new();
    let insert = Callback::new(move |text: String| _ = insert(area, &text, choices.sql));
    let example = move |Example { name, sql }| {
        let press = move |_| {
            choices.sql.set(sql.clone());
            run();
        };
        view! { <li><button class="button" on:click=press><span class="clipped">{name}</span></button></li> }
    };
    let (id, hint_id) = (unique_id(), unique_id());
    view! {
        <div class="sql">
            <div class="card stack">
                <div class="field">
                    <label for=id.clone()>"Query"</label>
                    <textarea
                        class="input"
                        id=id
                        node_ref=area
                        rows="7"
                        spellcheck="false"
                        autocapitalize="off"
                        aria-describedby=hint_id.clone()
                        placeholder=move || examples.read().first().map(|example| example.sql.clone())
                        prop:value=choices.sql
                        on:input=move |event| choices.sql.set(event_target_value(&event))
                        on:keydown=on_key
                    ></textarea>
                </div>
                <div class="row">
                    <button class="button large primary" on:click=move |_| run()>"Run"</button>
                    <p class="hint" id=hint_id>"Or press Ctrl+Enter. One SELECT or DESCRIBE, as in Spark SQL."</p>
                </div>
                <ul class="row wrap examples" aria-label="Examples">
                    {move || examples.get().into_iter().map(example).collect_view()}
                </ul>
            </div>
            <Tables subject shown_run insert />
            <div class="stack outcome">{move || query.get().map(|query| view! { <Outcome query /> })}</div>
        </div>
    }
    .into_any()
}

/// Puts text in place of the selection, with a space before it where it would run into a word.
fn insert(area: NodeRef<Textarea>, text: &str, sql: RwSignal<String>) -> Option<()> {
    let area = area.get_untracked()?;
    let start = area.selection_start().ok()??;
    let before = area.value().encode_utf16().take(start as usize).last().and_then(|unit| char::from_u32(unit.into()));
    let is_joined = before.is_some_and(|letter| !letter.is_whitespace() && !"(.".contains(letter));
    let text = format!("{}{text}", if is_joined { " " } else { "" });
    area.set_range_text(&text).ok()?;
    let end = start + text.encode_utf16().count() as u32;
    area.set_selection_range(end, end).ok()?;
    sql.set(area.value());
    area.focus().ok()
}
