//! The title, the places, undo, and the ways out.

use kernelwood_course::Bundled;
use leptos::ev;
use leptos::prelude::*;
use web_sys::Element;

use super::offline::OfflineCopy;
use super::sharing::Sharing;
use super::storage::SavedState;
use crate::platform::assets;
use crate::platform::route::Place;
use crate::state::{Editor, Inbox, Opener, file_names};
use crate::ui::{Draft, FilePicker, Glyph, Icon, unique_id};

#[component]
pub fn Topbar(place: Memo<Place>) -> AnyView {
    let (editor, opener) = (expect_context::<Editor>(), expect_context::<Opener>());
    let inbox = expect_context::<Inbox>();
    // Beside a claim, the open analysis's title and places would be taken for the claim's.
    let is_open = Memo::new(move |_| editor.is_open() && ![Place::Claim, Place::Class].contains(&place.get()));
    let is_home = Memo::new(move |_| !place.get().is_of_analysis());
    let plain_title = move || match inbox.parcel().filter(|_| place.get() == Place::Claim) {
        Some(parcel) => parcel.claim.recipe.shown_title().to_owned(),
        None => "Kernelwood".to_owned(),
    };
    window_event_listener(ev::keydown, move |event| undo_by_key(editor, &event));

    let link = move |to: Place| {
        view! { <a href=to.href() aria-current=move || (place.get() == to).then_some("page")>{to.label()}</a> }
    };
    let places = move || view! { <nav class="places" aria-label="Places">{Place::OF_ANALYSIS.map(link)}</nav> };
    let actions = move || {
        view! {
            <div class="topbar-actions">
                {move || is_open.get().then(|| step("Undo", Glyph::Undo, Editor::can_undo, Editor::undo))}
                {move || is_open.get().then(|| step("Redo", Glyph::Redo, Editor::can_redo, Editor::redo))}
                <a class="button quiet square help" href=move || place.get().help_href() aria-label="Guide" title="What the Guide says about this place">
                    <Icon glyph=Glyph::Book />
                </a>
                <FilePicker label="Choose files" class="button folded" glyph=Glyph::Folder on_pick=move |files| opener.open(files) />
                {move || is_open.get().then(|| view! { <Sharing place /> })}
            </div>
        }
    };
    let other_actions = move || {
        view! {
            <div class="topbar-actions">
                <a class="button quiet" href=Place::Class.href() hidden=move || place.get() != Place::Home>{Place::Class.label()}</a>
                <a class="button quiet shrinks" href=move || place.get().help_href()><Icon glyph=Glyph::Book /><span>"Guide"</span></a>
                <OfflineCopy />
            </div>
        }
    };
    view! {
        <header class="topbar">
            <div class="brand">
                <a href=Place::Home.href()><img src=assets::logo() alt="Kernelwood home" /></a>
                {move || if is_home.get() || !is_open.get() { view! { <span class="clipped">{plain_title}</span> }.into_any() } else { view! { <RecipeTitle /> }.into_any() }}
            </div>
            {move || is_open.get().then(places)}
            {move || if is_home.get() { other_actions().into_any() } else { actions().into_any() }}
        </header>
    }
    .into_any()
}

#[component]
fn RecipeTitle() -> AnyView {
    let editor = expect_context::<Editor>();
    let rename = move |title: String| {
        editor.edit(|recipe| recipe.title = Some(title.trim().to_owned()).filter(|title| !title.is_empty()));
        Ok(())
    };
    let title = editor.select(|recipe| recipe.shown_title().to_owned());
    let is_simulated = editor.select(|recipe| {
        file_names(recipe).any(Bundled::is_simulated) && !recipe.shown_title().to_lowercase().contains("simulated")
    });
    let (id, hint_id) = (unique_id(), unique_id());
    view! {
        <label class="visually-hidden" for=id.clone()>"Title"</label>
        <span class="in-place">{Draft::new(title.into(), rename.into()).input(id, hint_id.clone(), None)}</span>
        <span id=hint_id hidden>"Names the analysis and its downloads."</span>
        <span class="badge" hidden=move || !is_simulated.get()>"Simulated"</span>
        <SavedState />
    }
    .into_any()
}

fn step(label: &'static str, glyph: Glyph, is_possible: fn(Editor) -> bool, take: fn(Editor)) -> AnyView {
    let editor = expect_context::<Editor>();
    // A button that is truly disabled would drop the focus at the last step.
    view! {
        <button
            class="button quiet square"
            data-repeats
            aria-label=label
            title=label
            aria-disabled=move || (!is_possible(editor)).then_some("true")
            on:click=move |_| take(editor)
        >
            <Icon glyph />
        </button>
    }
    .into_any()
}

fn undo_by_key(editor: Editor, event: &ev::KeyboardEvent) {
    let has_own_undo = || event_target::<Element>(event).closest(".input, dialog").is_ok_and(|found| found.is_some());
    if !(event.ctrl_key() || event.meta_key()) || event.alt_key() || has_own_undo() {
        return;
    }
    match (event.key().to_lowercase().as_str(), event.shift_key()) {
        ("z", false) => editor.undo(),
        ("z", true) | ("y", false) => editor.redo(),
        _ => return,
    }
    event.prevent_default();
}
