//! The tables that a query may name, with their columns. A click puts a name into the query.

use kernelwood_schema::text::{count, counted, sql_name};
use kernelwood_schema::{ColumnHead, Outline, PREDICTIONS_TABLE, PREPARED_TABLE, Query, Recipe, Request, TableRef};
use leptos::prelude::*;

use super::names::is_free;
use crate::client::use_answer;
use crate::places::explore::parts::{Subject, finder, search_field};
use crate::state::Run;
use crate::ui::trouble;

const MOST_LISTED: usize = 60;

#[derive(Clone, PartialEq)]
struct Entry {
    name: String,
    about: String,
    /// Has its columns.
    table: TableRef,
}

#[component]
pub fn Tables(subject: Subject, shown_run: Memo<Option<Run>>, insert: Callback<String>) -> AnyView {
    let entries = Memo::new(move |_| {
        let Some(preparation) = subject.preparation() else { return Vec::new() };
        let entry = |name: &str, about: &str, table| Entry { name: name.to_owned(), about: about.to_owned(), table };
        let prepared = is_free(&preparation, PREPARED_TABLE)
            .then(|| entry(PREPARED_TABLE, "after the steps", preparation.clone().into()));
        let sources = preparation.sources.iter().map(|source| entry(&source.name, "as read", source.clone().into()));
        let predictions = shown_run.get().filter(|_| is_free(&preparation, PREDICTIONS_TABLE)).map(|run| {
            let (sql, recipe) = (format!("SELECT * FROM {PREDICTIONS_TABLE} LIMIT 0"), Recipe::clone(&run.recipe));
            let query = Query { sql, preparation: preparation.clone(), run: Some(recipe), attempt: 0 };
            entry(PREDICTIONS_TABLE, &format!("of run {}", run.number), TableRef::Query(Box::new(query)))
        });
        // The one that starts open comes last, so that its columns hide no other table.
        sources.chain(predictions).chain(prepared).collect()
    });
    let search = RwSignal::new(String::new());
    let list = move || entries.get().into_iter().map(|entry| table(entry, search, insert)).collect_view();
    view! {
        <section class="card stack tight sql-tables" aria-label="Tables">
            <h2>"Tables"</h2>
            <p class="hint">
                "Click a name to put it into the query."
                {move || shown_run.read().is_none().then_some(" After training there are predictions too.")}
            </p>
            <div hidden=move || { subject.columns.read().len() <= 12 && search.read().is_empty() }>{search_field(search)}</div>
            <ul>{list}</ul>
        </section>
    }
    .into_any()
}

fn table(Entry { name, about, table }: Entry, search: RwSignal<String>, insert: Callback<String>) -> AnyView {
    let is_open = RwSignal::new(name == PREPARED_TABLE);
    let outline = use_answer::<Outline>(move || is_open.get().then(|| Request::Outline { table: table.clone() }));
    let word = move |name: &str| {
        let (name, text) = (name.to_owned(), sql_name(name));
        view! { <button class="word clipped" title=name.clone() on:click=move |_| insert.run(text.clone())>{name.clone()}</button> }
    };
    let columns = move || {
        let (outline, is_found) = (outline.get().filter(|_| is_open.get())?, finder(&search.read()));
        let found: Vec<&ColumnHead> = outline.columns.iter().filter(|column| is_found(&column.name)).collect();
        let line = |column: &&ColumnHead| {
            view! { <li class="row spread">{word(&column.name)}<span class="hint">{column.kind.name()}</span></li> }
        };
        let rest = match found.len() {
            0 => Some(format!("None of its {} matches.", counted(outline.columns.len(), "column"))),
            all => (all > MOST_LISTED).then(|| format!("And {} more. Search to find them.", count(all - MOST_LISTED))),
        };
        let lines = found.iter().take(MOST_LISTED).map(line).collect_view();
        Some(view! { <ul>{lines}{rest.map(|rest| view! { <li class="hint">{rest}</li> })}</ul> })
    };
    view! {
        <li>
            <div class="row">
                <button
                    class="fold"
                    aria-label=format!("Columns of {name}")
                    aria-expanded=move || is_open.get().to_string()
                    on:click=move |_| is_open.set(!is_open.get_untracked())
                ></button>
                {word(&name)}
                <span class="hint">{move || if outline.is_pending() { "…".to_owned() } else { about.clone() }}</span>
            </div>
            {columns}
            {trouble(outline)}
        </li>
    }
    .into_any()
}
