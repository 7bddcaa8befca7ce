//! The Home place: somewhere to drop files, lessons, and recent work.

mod paste_box;
mod recent;
mod shelves;

use kernelwood_course::example;
use kernelwood_schema::Notice;
use kernelwood_schema::text::quoted;
use leptos::prelude::*;

use self::paste_box::PasteBox;
use self::recent::RecentWork;
use self::shelves::shelves;
use crate::platform::route::Place;
use crate::state::{Editor, Library, Offline, Opener};
use crate::ui::{FilePicker, Glyph, Icon, NoticeList};

const PROMISES: [&str; 3] = ["Data stays on this device", "No account", "Every row is used"];

#[component]
pub fn Home(was_turned_away: RwSignal<bool>) -> AnyView {
    let (editor, library) = (expect_context::<Editor>(), expect_context::<Library>());
    let why = move || {
        let message = "That page needs data. Choose a file, or open your recent work below.";
        was_turned_away
            .get()
            .then(|| view! { <div role="status"><NoticeList notices=vec![Notice::new("no_data", message)] /></div> })
    };
    let promise = |text: &'static str| view! { <li class="status good"><Icon glyph=Glyph::Check />{text}</li> };
    let offline = expect_context::<Offline>();
    let in_hand = move || {
        view! {
            <a class="card in-hand" href=Place::Data.href()>
                <span class="note">"Carry on with"</span>
                <strong class="clipped">{editor.recipe().shown_title().to_owned()}</strong>
            </a>
        }
    };
    view! {
        {why}
        <div class="hero">
            <div class="stack">
                <h1>"Machine learning on tables, in your browser."</h1>
                <p>"Drop a file, choose a column, press Train. Get honest results in seconds, and a link that proves them."</p>
                <ul class="status-list">{PROMISES.map(promise)}{move || offline.is_ready().then(|| promise("Works offline"))}</ul>
            </div>
            <Dropzone />
        </div>
        {move || editor.is_open().then(in_hand)}
        // All at once, so that nothing moves when the lessons come.
        {move || library.catalogue().map(|catalogue| view! { {shelves(&catalogue)}<RecentWork /> })}
    }
    .into_any()
}

#[component]
fn Dropzone() -> AnyView {
    let opener = expect_context::<Opener>();
    let wanted = Memo::new(move |_| opener.wanted());
    let heading = move || match wanted.get() {
        Some((_, names)) => format!("Now choose {}", names.join(", ")),
        None => "Drop files here".to_owned(),
    };
    let note = move || {
        match wanted.get() {
        Some((title, _)) if opener.is_resuming() => view! {
            <p class="note">"Your work on "{quoted(&title)}" was saved without its data. It comes back with the file, or with the link or project that held it."</p>
            <button class="link" on:click=move |_| opener.stop_waiting()>"Leave it for now"</button>
        }
        .into_any(),
        Some((title, _)) => view! {
            <p class="note">"The recipe "{quoted(&title)}" names its data, but does not hold it."</p>
            <button class="link" on:click=move |_| opener.stop_waiting()>"Put the recipe away"</button>
        }
        .into_any(),
        None => {
            view! { <p class="note">"CSV, text, Excel or ODS, also as zip, gz or bz2."<br />"Or a saved project, recipe or model."</p>
                <button class="link" on:click=move |_| opener.open_included(example::recipe())>"No file? Try it on simulated data"</button> }.into_any()
        }
    }
    };
    view! {
        <div class="dropzone" class:waiting=move || wanted.read().is_some()>
            <h2 aria-live="polite">{heading}</h2>
            <FilePicker label="Choose files" class="button primary large" on_pick=move |files| opener.open(files) />
            {note}
            <PasteBox />
        </div>
    }
    .into_any()
}
