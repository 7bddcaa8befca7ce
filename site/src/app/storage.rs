//! What the frame says and asks about saving work in the browser.

use kernelwood_schema::text::bytes;
use leptos::prelude::*;

use super::sharing::export_dialog;
use crate::platform::route::Place;
use crate::platform::store;
use crate::state::{Autosave, Editor, LARGEST_KEPT, Lender, Opener, SaveStatus};
use crate::ui::{Dialog, Glyph, Icon, ProblemBox, go_to_top};

#[component]
pub fn StorageAlert() -> AnyView {
    let autosave = expect_context::<Autosave>();
    let alert = move |problem| {
        view! { <ProblemBox problem><button class="button" on:click=move |_| autosave.dismiss()>"Dismiss"</button></ProblemBox> }
    };
    (move || autosave.problem().map(alert)).into_any()
}

/// Is asked on Data and wherever rows arrive, until it is answered. It holds nothing up.
#[component]
pub fn RowsQuestion(place: Memo<Place>) -> AnyView {
    let (autosave, editor) = (expect_context::<Autosave>(), expect_context::<Editor>());
    let rows = Memo::new(move |_| (editor.analysis_number(), autosave.rows_to_keep()));
    let arrived_on = RwSignal::new(Place::Data);
    Effect::watch(move || rows.get(), move |_, _, _| arrived_on.set(place.get_untracked()), false);
    let is_here = Memo::new(move |_| {
        editor.is_open() && place.get().is_of_analysis() && [Place::Data, arrived_on.get()].contains(&place.get())
    });
    if !store::is_private() {
        return (move || (is_here.get() && rows.get().1.is_some()).then(|| project_offer(autosave))).into_any();
    }
    let is_asked = Memo::new(move |_| {
        let could_be_kept = rows.get().1.is_some_and(|size| size <= LARGEST_KEPT);
        is_here.get()
            && autosave.keeps_rows().is_none()
            && autosave.status.get() != SaveStatus::Nothing
            && could_be_kept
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

fn project_offer(autosave: Autosave) -> AnyView {
    let is_exporting = RwSignal::new(false);
    let is_stored = Memo::new(move |was: Option<&bool>| match autosave.status.get() {
        SaveStatus::Saving => was == Some(&true),
        status => status == SaveStatus::Whole,
    });
    let line = move || match is_stored.get() {
        true => {
            "An earlier version stored your data where any other page on this disk can read it. Save a project, then remove the stored data."
        }
        false => {
            "This copy stores none of your data, since any other page on this disk could read it. A project keeps data and work together."
        }
    };
    view! {
        <section class="card notice slim" aria-label="Saving your data">
            <Icon glyph=Glyph::Info />
            <p>{line}</p>
            <div class="row wrap">
                <button class="button" on:click=move |_| is_exporting.set(true)>"Save a project"</button>
                <button class="button" hidden=move || !is_stored.get() on:click=move |_| autosave.remove_own_rows()>"Remove the stored data"</button>
            </div>
        </section>
        <Dialog title="Save a project" is_open=is_exporting body=|| untrack(export_dialog) />
    }
    .into_any()
}

/// A word beside the title.
#[component]
pub fn SavedState() -> AnyView {
    let autosave = expect_context::<Autosave>();
    let words = move || match autosave.status.get() {
        SaveStatus::Saving => ("Saving", String::new()),
        SaveStatus::Whole => ("Saved", "In this browser only.".to_owned()),
        SaveStatus::WithoutRows if !store::is_private() => {
            ("Saved without data", "Use Export to keep the data too.".to_owned())
        }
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

/// Offers the link or project that only brought stored work back.
#[component]
pub fn LenderOffer(place: Memo<Place>) -> AnyView {
    let (opener, editor) = (expect_context::<Opener>(), expect_context::<Editor>());
    let noun = Memo::new(move |_| {
        let (_, lender) =
            opener.lender.get().filter(|it| it.0 == editor.analysis_number() && place.get().is_of_analysis())?;
        Some(if matches!(lender, Lender::Link(_)) { "link" } else { "project" })
    });
    let offer = move |noun| {
        view! {
            <section class="card notice slim" aria-label="Resumed work">
                <Icon glyph=Glyph::Info />
                <p>{format!("This is your saved work, which was waiting for the data in that {noun}.")}</p>
                <div class="row wrap">
                    <button class="button" on:click=move |_| opener.open_lender()>{format!("Open the {noun} instead")}</button>
                    <button class="button" on:click=move |_| opener.lender.set(None)>"Dismiss"</button>
                </div>
            </section>
        }
    };
    (move || noun.get().map(offer)).into_any()
}
