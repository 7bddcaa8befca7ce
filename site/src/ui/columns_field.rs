//! Ticking some of a table's columns, of which there may be thousands.

use std::collections::HashMap;

use kernelwood_schema::text::{count, quoted};
use leptos::prelude::*;

use super::search::search;

/// How many columns are listed at first, and added by **Show more**.
const BATCH: usize = 120;

/// The `chosen` are in the order in which they were ticked, which is shown if it `is_ordered`.
#[component]
pub fn ColumnsField(
    #[prop(default = "Columns")] legend: &'static str,
    #[prop(into)] chosen: Signal<Vec<String>>,
    #[prop(into)] on_change: Callback<(Vec<String>,)>,
    names: Signal<Vec<String>>,
    #[prop(optional)] is_ordered: bool,
) -> AnyView {
    let places = Memo::new(move |_| chosen.read().iter().cloned().zip(1..).collect::<HashMap<String, usize>>());
    // A name that the table has lost is listed too, so that it can be unticked.
    let lost = Memo::new(move |_| {
        let names = names.read();
        chosen.read().iter().filter(|name| !names.is_empty() && !names.contains(name)).cloned().collect::<Vec<_>>()
    });
    let (query, limit) = (RwSignal::new(String::new()), RwSignal::new(BATCH));
    let found = Memo::new(move |_| search(&[names.get(), lost.get()].concat(), &query.read()));
    let is_searching = move || !query.read().trim().is_empty();
    let tick = move |names: &[String], is_on: bool| {
        let (places, mut all) = (places.get_untracked(), chosen.get_untracked());
        match is_on {
            true => all.extend(names.iter().filter(|name| !places.contains_key(*name)).cloned()),
            false => all.retain(|name| !names.contains(name)),
        }
        on_change.run((all,));
    };
    let entry = move |name: String| {
        let name = StoredValue::new(name);
        let place = move || places.read().get(&*name.read_value()).copied();
        view! {
            <li>
                <label class="check" title=name.get_value() class:lost=move || lost.read().contains(&name.read_value())>
                    <input type="checkbox" prop:checked=move || place().is_some() on:change=move |event| tick(&[name.get_value()], event_target_checked(&event)) />
                    <span class="wrapped">{name.get_value()}</span>
                </label>
                <span class="hint">{move || place().filter(|_| is_ordered)}</span>
            </li>
        }
    };
    let verdict = move || match &*found.read() {
        found if found.names.is_empty() && is_searching() => "No column matches.".to_owned(),
        found if !found.unknown.is_empty() => format!("Not found: {}.", quoted(&found.unknown.join(", "))),
        _ => format!("{} of {} ticked.", count(places.read().len()), count(names.read().len())),
    };
    let bulk = move |is_on: bool, of_all: &'static str, of_found: &'static str| {
        let apply = move |_| tick(&found.read_untracked().in_asked_order(), is_on);
        view! { <button type="button" class="link" on:click=apply>{move || if is_searching() { of_found } else { of_all }}</button> }
    };
    let listed = move || found.read().names.iter().take(limit.get()).cloned().collect::<Vec<_>>();
    let unlisted = move || found.read().names.len().saturating_sub(limit.get());
    view! {
        <fieldset class="field whole columns-field">
            <legend>{legend}</legend>
            <div class="row wrap">
                <input
                    class="input"
                    type="search"
                    aria-label="Search the columns"
                    placeholder="Search, a pattern*, a range a:b, or a list"
                    on:input=move |event| query.set(event_target_value(&event))
                    on:keydown=move |event| if event.key() == "Enter" { event.prevent_default() }
                />
                {bulk(true, "Tick all", "Tick these")}
                {bulk(false, "Untick all", "Untick these")}
            </div>
            <ul>
                <For each=listed key=Clone::clone children=entry />
                <li hidden=move || unlisted() == 0>
                    <button type="button" class="link" on:click=move |_| *limit.write() += 4 * BATCH>{move || format!("Show more of {}", count(unlisted()))}</button>
                </li>
            </ul>
            <p class="hint" role="status">{verdict}</p>
        </fieldset>
    }
    .into_any()
}
