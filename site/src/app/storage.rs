//! What the frame says and asks about saving work in the browser.

use kernelwood_schema::text::bytes;
use leptos::prelude::*;

use crate::platform::route::Place;
use crate::state::{Autosave, LARGEST_KEPT, SaveStatus, total_size};
use crate::ui::{Glyph, Icon, ProblemBox, go_to_top};

#[component]
pub fn StorageAlert() -> AnyView {
    let autosave = expect_context::<Autosave>();
    let alert = move |problem| {
        view! { <ProblemBox problem><button class="button" on:click=move |_| autosave.dismiss()>"Dismiss"</button></ProblemBox> }
    };
    (move || autosave.problem().map(alert)).into_any()
}

/// Is asked on Data until it is answered, and holds nothing up.
#[component]
pub fn RowsQuestion(place: Memo<Place>) -> AnyView {
    let autosave = expect_context::<Autosave>();
    let is_asked = Memo::new(move |_| {
        let could_be_kept = || (1..=LARGEST_KEPT).contains(&total_size(&autosave.files_to_keep()));
        place.get() == Place::Data
            && autosave.keeps_rows().is_none()
            && autosave.status.get() != SaveStatus::Nothing
            && could_be_kept()
    });
    let answer = move |label: &'static str, keeps: bool| {
        let press = move |_| {
            autosave.set_keeps_rows(keeps);
            go_to_top();
        };
        view! { <button class="button" on:click=press>{label}</button> }
    };
    let question = move || {
        view! {
            <section class="card notice slim" aria-label="Saving your data">
                <Icon glyph=Glyph::Info />
                <p>"Keep your data in this browser too, so that a reload needs no file? On a shared computer, say no."</p>
                <div class="row">{answer("Keep it", true)}{answer("Don’t keep it", false)}</div>
            </section>
        }
    };
    (move || is_asked.get().then(question)).into_any()
}

/// A word beside the title.
#[component]
pub fn SavedState() -> AnyView {
    let autosave = expect_context::<Autosave>();
    let words = move || match autosave.status.get() {
        SaveStatus::Saving => ("Saving", String::new()),
        SaveStatus::Whole => ("Saved", "In this browser only.".to_owned()),
        SaveStatus::WithoutRows => (
            "Saved without data",
            format!(
                "A reload asks for the file again. Files of up to {} can be kept: see Recent work on Home.",
                bytes(LARGEST_KEPT)
            ),
        ),
        SaveStatus::Nothing => ("Not saved", "Use Export to keep your work.".to_owned()),
    };
    view! { <span class="saved-state" title=move || words().1>{move || words().0}</span> }.into_any()
}
