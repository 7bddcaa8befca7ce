//! The work that is saved in this browser, and the button that erases it.

use kernelwood_charts::text::names::brief;
use kernelwood_schema::text::{bytes, counted};
use leptos::ev;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::platform::store;
use crate::state::{Autosave, LARGEST_KEPT, RecentLabel};
use crate::ui::{Glyph, Icon, table_head};

const AT_FIRST: usize = 8;
const SHARED: &str =
    " So does what version 1 stored for this whole host, which a copy in another folder may still need.";
const EVICTION: &str = " It has not promised to keep it, so export a project of what matters.";

#[component]
pub fn RecentWork() -> AnyView {
    let autosave = expect_context::<Autosave>();
    Effect::new(move || {
        autosave.status.track();
        autosave.list();
    });
    // Another tab may have saved meanwhile.
    let listener = window_event_listener(ev::focus, move |_| autosave.list());
    on_cleanup(move || listener.remove());
    let has_any = Memo::new(move |_| !autosave.recent.read().is_empty() || autosave.keeps_rows().is_some());
    (move || has_any.get().then(|| section(autosave))).into_any()
}

fn section(autosave: Autosave) -> AnyView {
    let (is_whole, is_erasing) = (RwSignal::new(false), RwSignal::new(false));
    let rows = move || {
        let shown = if is_whole.get() { usize::MAX } else { AT_FIRST };
        autosave.recent.get().into_iter().take(shown).map(|work| row(autosave, work)).collect_view()
    };
    let confirm = move || {
        let is_shared = RwSignal::new(false);
        spawn_local(async move { _ = is_shared.try_set(store::is_version_1_awaited().await) });
        view! {
            <div class="card notice warn" role="group" aria-label="Erase everything">
                <Icon glyph=Glyph::Warning />
                <p>"This takes all work, results and data out of this browser and its other tabs, for good. Your own files and downloads stay."{move || is_shared.get().then_some(SHARED)}</p>
                <div class="row wrap">
                    <button class="button" on:click=move |_| autosave.erase(false)>"Erase"</button>
                    <button class="button" hidden=move || !is_shared.get() on:click=move |_| autosave.erase(true)>"Erase that too"</button>
                    <button class="button" on:click=move |_| is_erasing.set(false)>"Keep"</button>
                </div>
            </div>
        }
    };
    let keeping = match store::is_private() {
        true => format!("Keep data too, up to {} for each", bytes(LARGEST_KEPT)),
        false => "Keep the data that an earlier version stored, which any page on this disk can read".to_owned(),
    };
    let headings =
        [("Title", "text"), ("Data", "text lesser"), ("Result", "text lesser"), ("State", "text"), ("Changed", "")];
    view! {
        <div class="section-head recent-head">
            <div class="section-title"><h2>"Recent work"</h2><p class="note">"Saved in this browser only."{move || autosave.may_be_evicted.get().then_some(EVICTION)}</p></div>
            <button class="link" aria-expanded=move || is_erasing.get().to_string() on:click=move |_| is_erasing.set(true)>"Erase everything"</button>
        </div>
        {move || is_erasing.get().then(confirm)}
        <div class="card flush recent">
            <div class="sideways" hidden=move || autosave.recent.read().is_empty()>
                <table class="table" aria-label="Recent work">
                    {table_head(&headings, true)}
                    <tbody>{rows}</tbody>
                </table>
            </div>
            <div class="card-foot row spread wrap">
                <label class="check" hidden=move || !store::is_private() && autosave.keeps_rows() != Some(true)>
                    <input
                        type="checkbox"
                        prop:checked=move || autosave.keeps_rows() == Some(true)
                        on:change=move |event| autosave.set_keeps_rows(event_target_checked(&event))
                    />
                    {keeping}
                </label>
                <button class="link" hidden=move || { is_whole.get() || autosave.recent.read().len() <= AT_FIRST } on:click=move |_| is_whole.set(true)>
                    "Show all "{move || autosave.recent.read().len()}
                </button>
            </div>
        </div>
    }
    .into_any()
}

fn row(autosave: Autosave, work: RecentLabel) -> AnyView {
    let RecentLabel { id, changed, title, data, result, is_outdated, is_reproduced, about, .. } = work;
    let state = match (is_outdated, is_reproduced) {
        (true, _) => Some(("badge warn", Glyph::Warning, "Outdated")),
        (_, Some(true)) => Some(("badge good", Glyph::Check, "Reproduced")),
        (_, Some(false)) => Some(("badge bad", Glyph::Warning, "Does not match")),
        (_, None) => None,
    };
    let (id, is_sure) = (StoredValue::new(id), RwSignal::new(false));
    let remove = move |_| if is_sure.get() { autosave.remove(id.get_value()) } else { is_sure.set(true) };
    let (name, word) = (title.clone(), move || if is_sure.get() { "Really delete" } else { "Delete" });
    view! {
        <tr>
            <th scope="row" class="text">
                <button class="row-title clipped" title=title.clone() on:click=move |_| autosave.resume(id.get_value(), Vec::new())>{brief(&title)}</button>
                <span class="hint clipped">{about}</span>
            </th>
            <td class="text lesser muted"><span class="clipped">{data}</span></td>
            <td class="text lesser"><span class="clipped">{result}</span></td>
            <td class="text">{state.map(|(class, glyph, word)| view! { <span class=class><Icon glyph />{word}</span> })}</td>
            <td class="muted">{ago((js_sys::Date::now() - changed) / 1000.0)}</td>
            <td>
                <button class="link" aria-label=move || format!("{} {name}", word()) on:click=remove on:blur=move |_| _ = is_sure.try_set(false)>{word}</button>
            </td>
        </tr>
    }
    .into_any()
}

fn ago(seconds: f64) -> String {
    let units = [(86_400.0, "day"), (3600.0, "hour"), (60.0, "minute")];
    match units.into_iter().find(|(length, _)| seconds >= *length) {
        Some((length, unit)) => format!("{} ago", counted((seconds / length) as usize, unit)),
        None => "Just now".to_owned(),
    }
}
