//! Which columns the models may use.

use std::collections::{HashMap, HashSet};

use super::encoding::Encoding;
use kernelwood_charts::text::number::{ABSENT, fixed};
use kernelwood_schema::text::{count, quoted};
use kernelwood_schema::{ColumnType, Plan, Request};
use leptos::prelude::*;

use crate::client::{Answer, use_answer};
use crate::state::{Editor, Prepared};
use crate::ui::search::search;

/// How many columns are listed at first, and added by **Show more**.
const BATCH: usize = 50;

/// `features` is `None` until the engine has said which it would choose.
#[component]
pub fn Features(features: Memo<Option<Vec<String>>>, usual: Answer<Plan>) -> AnyView {
    let (editor, table) = (expect_context::<Editor>(), expect_context::<Prepared>());
    let target = editor.select(|recipe| recipe.target.clone());
    let candidates = Memo::new(move |_| {
        let target = target.read();
        table.with_columns(|all| all.iter().filter(|c| c.name != *target).map(|c| c.name.clone()).collect::<Vec<_>>())
    });
    let categories = editor.select(move |recipe| {
        table.with_columns(|all| {
            let texts = all.iter().filter(|column| column.kind == ColumnType::Text).map(|column| &column.name);
            texts.chain(&recipe.categorical).cloned().collect::<HashSet<_>>()
        })
    });
    let marking = editor.select(move |recipe| {
        let is_text = |name: &str| categories.read().contains(name) && !recipe.categorical.iter().any(|it| it == name);
        recipe.marking_columns(is_text).into_iter().map(str::to_owned).collect::<Vec<_>>()
    });
    let chosen = Memo::new(move |_| features.get().into_iter().flatten().collect::<HashSet<_>>());
    let is_unknown = move || features.read().is_none();
    // The columns that a failing step would make are not listed, and a tick would drop them.
    let is_locked = move || is_unknown() || table.failure().is_some();
    let (query, is_sorted, limit) = (RwSignal::new(String::new()), RwSignal::new(false), RwSignal::new(BATCH));
    // With the target, so that positions are the table's.
    let found = Memo::new(move |_| {
        let all = table.with_columns(|all| all.iter().map(|column| column.name.clone()).collect::<Vec<_>>());
        let mut found = search(&all, &query.read());
        found.names.retain(|name| *name != *target.read());
        found
    });
    let is_searching = Memo::new(move |_| !query.read().trim().is_empty());
    let correlations = use_correlations(target, move || {
        found.read().names.iter().take(if is_sorted.get() { usize::MAX } else { limit.get() }).cloned().collect()
    });
    let listed = Memo::new(move |_| {
        let mut names = found.read().names.clone();
        if is_sorted.get() {
            let known = correlations.read();
            let strength = |name: &String| known.get(name).copied().flatten().map_or(-1.0, f64::abs);
            names.sort_by(|a, b| strength(b).total_cmp(&strength(a)));
        }
        names.truncate(limit.get());
        names
    });

    // `is_wanted` is told of each column's name and whether it is a feature now.
    let choose = move |is_wanted: &dyn Fn(&String, bool) -> bool| {
        let chosen = chosen.get_untracked();
        let names = candidates.get_untracked().into_iter().filter(|name| is_wanted(name, chosen.contains(name)));
        editor.edit(|recipe| recipe.features = Some(names.collect()));
    };
    let bulk = move |label: &'static str, rule: fn(bool, bool) -> bool| {
        let apply = move |_| {
            let found: HashSet<_> = found.read_untracked().names.iter().cloned().collect();
            choose(&|name, is_chosen| rule(found.contains(name), is_chosen));
        };
        view! { <button class="link" disabled=is_locked on:click=apply>{label}</button> }
    };
    let row = move |name: String| {
        let name = StoredValue::new(name);
        let is_chosen = move || chosen.read().contains(&*name.read_value());
        let toggle = move |_| choose(&|other, is_chosen| is_chosen != (*other == *name.read_value()));
        let reason = move || match marking.read().contains(&name.read_value()) {
            true => Some("Marks the split or folds"),
            false => usual.get().and_then(|usual| reason_left_out(&usual, &name.read_value())),
        };
        let measure = move || match reason() {
            Some(reason) => view! { <span class="hint reason">{reason}</span> }.into_any(),
            None if usual.get().is_some_and(|usual| usual.text.contains(&name.read_value())) => {
                view! { <span class="hint reason">"Free text"</span> }.into_any()
            }
            None if categories.read().contains(&*name.read_value()) => {
                view! { <span class="hint reason">"Category"</span> }.into_any()
            }
            None => correlations.read().get(&*name.read_value()).map(|r| correlation(*r)).into_any(),
        };
        view! {
            <li>
                <label class="check" title=name.get_value()>
                    <input type="checkbox" disabled=is_locked prop:checked=is_chosen on:change=toggle />
                    <span class="wrapped">{name.get_value()}</span>
                </label>
                {measure}
            </li>
        }
    };
    let verdict = move || match &*found.read() {
        found if found.names.is_empty() => "No column matches.".to_owned(),
        found if found.unknown.is_empty() => format!("{} found.", count(found.names.len())),
        found => format!("{} found, but not {}.", count(found.names.len()), quoted(&found.unknown.join(", "))),
    };
    let unlisted = move || found.read().names.len().saturating_sub(limit.get());

    let is_usual = editor.select(|recipe| recipe.features.is_none());
    view! {
        <section class="card-part stack tight">
            <div class="row spread">
                <h2>
                    "Features "
                    <span class="muted">{move || if is_unknown() { "…".to_owned() } else { count(chosen.read().len()) }}" of "{move || count(candidates.read().len())}</span>
                </h2>
                <div class="links" hidden=is_searching>
                    <button class="link" hidden=is_usual on:click=move |_| editor.edit(|recipe| recipe.features = None)>
                        "Default"
                    </button>
                    {bulk("All", |_, _| true)}
                    {bulk("Clear", |_, _| false)}
                </div>
            </div>
            <input
                class="input"
                type="search"
                aria-label="Search the columns"
                placeholder="Search, a pattern*, a range a:b, or a list"
                on:input=move |event| {
                    query.set(event_target_value(&event));
                    limit.set(BATCH);
                }
            />
            <div class="row spread wrap" hidden=move || !is_searching.get()>
                <p class="hint" role="status">{move || is_searching.get().then(verdict)}</p>
                <div class="links" hidden=move || found.read().names.is_empty()>
                    {bulk("Only these", |is_found, _| is_found)}
                    {bulk("Add these", |is_found, is_chosen| is_chosen || is_found)}
                    {bulk("Drop these", |is_found, is_chosen| is_chosen && !is_found)}
                </div>
            </div>
            <div>
                <div class="feature-head hint">
                    "Column"
                    <span class="clipped" title=target>"Correlation with "{target}</span>
                    <button
                        class="link"
                        hidden=move || { candidates.read().len() <= 5 }
                        on:click=move |_| is_sorted.update(|is_sorted| *is_sorted = !*is_sorted)
                    >
                        {move || if is_sorted.get() { "Unsort" } else { "Sort" }}
                    </button>
                </div>
                <ul class="features">
                    <For each=move || listed.get() key=Clone::clone children=row />
                    <li hidden=move || unlisted() == 0>
                        <button class="link" on:click=move |_| *limit.write() += 4 * BATCH>
                            "Show more of the other "{move || count(unlisted())}
                        </button>
                    </li>
                </ul>
            </div>
            <Encoding />
        </section>
    }
    .into_any()
}

/// Asks only about `names`, since the engine may have to load each column.
fn use_correlations(
    target: Memo<String>,
    names: impl Fn() -> Vec<String> + Send + Sync + 'static,
) -> Memo<HashMap<String, Option<f64>>> {
    let table = expect_context::<Prepared>();
    let names = Memo::new(move |_| names());
    let answer = use_answer::<Vec<Option<f64>>>(move || {
        Some(Request::Correlate { table: table.table()?, target: target.get(), columns: names.get() })
    });
    Memo::new(move |before: Option<&HashMap<_, _>>| match answer.fresh() {
        Some(values) => names.get().into_iter().zip(values.iter().copied()).collect(),
        None => before.filter(|_| answer.is_pending()).cloned().unwrap_or_default(),
    })
}

fn correlation(r: Option<f64>) -> AnyView {
    let Some(r) = r else { return view! { <span></span><span class="muted">{ABSENT}</span> }.into_any() };
    let text = format!("{}{}", if r >= 0.005 { "+" } else { "" }, fixed(r, 2));
    let share = |share: f64| format!("{:.1}%", 50.0 * share);
    view! {
        <span class="correlation"><span style:left=share(1.0 + r.min(0.0)) style:width=share(r.abs())></span></span>
        <span>{text}</span>
    }
    .into_any()
}

/// In a word or two. The notice beside the models says it in full.
fn reason_left_out(usual: &Plan, name: &str) -> Option<&'static str> {
    const REASONS: [(&str, &str); 4] = [
        ("empty_column", "Has no values"),
        ("constant_column", "Never changes"),
        ("identifier_column", "Looks like an identifier"),
        ("free_text_column", "Too many levels"),
    ];
    if usual.features.iter().any(|feature| feature == name) {
        return None;
    }
    let name = quoted(name);
    let mut notices = usual.notices.iter().filter(|notice| notice.message.starts_with(&name));
    let reason = notices.find_map(|notice| REASONS.iter().find(|reason| notice.code == reason.0));
    Some(reason.map_or("Left out by default", |reason| reason.1))
}
