//! The Home place: somewhere to drop files, an example, and recent work.

mod paste_box;
mod recent;

use std::fmt::Write;

use kernelwood_schema::Notice;
use kernelwood_schema::text::quoted;
use kernelwood_share::example;
use leptos::prelude::*;

use self::paste_box::PasteBox;
use self::recent::RecentWork;
use crate::app::Offline;
use crate::route::Place;
use crate::state::{Editor, Opener};
use crate::ui::{FilePicker, Glyph, Icon, NoticeList};

const PROMISES: [&str; 3] = ["Data stays on this device", "No account", "Every row is used"];

const STEPS: [(&str, &str); 3] = [
    ("See what is in the file", "The format and each column's type are detected, and you can correct them."),
    (
        "Compare models fairly",
        "Lines, trees, forests and boosting are cross-validated against always guessing the same.",
    ),
    ("Find where they go wrong", "Read the equation or the tree, and go from any bar of errors to the rows behind it."),
];

#[component]
pub fn Home(was_turned_away: RwSignal<bool>) -> AnyView {
    let (editor, opener) = (expect_context::<Editor>(), expect_context::<Opener>());
    let why = move || {
        let message = "That page needs data. Choose a file, or open your recent work below.";
        was_turned_away
            .get()
            .then(|| view! { <div role="status"><NoticeList notices=vec![Notice::new("no_data", message)] /></div> })
    };
    let promise = |text: &'static str| view! { <li class="status good"><Icon glyph=Glyph::Check />{text}</li> };
    let offline = expect_context::<Offline>();
    let step = |(title, text)| view! { <li class="card stack tight"><h3>{title}</h3><p class="note">{text}</p></li> };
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
        <div class="section-head">
            <h2>"No file at hand?"</h2>
            <p class="note">"The example is made on this page."</p>
        </div>
        <div class="starts">
            <button class="card example" on:click=move |_| opener.open_example()>
                {thumbnail()}
                <span>
                    <strong>"Power plant output"</strong>
                    <span class="note">"Predict a plant's output from the weather, and see where a line falls short."</span>
                    <span class="badge">"Simulated data"</span>
                </span>
                <span class="button">"Open the example"</span>
            </button>
            {move || editor.is_open().then(in_hand)}
        </div>
        <RecentWork />
        <div class="section-head"><h2>"What you can do"</h2></div>
        <ul class="cols three">{STEPS.map(step)}</ul>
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
            <p class="note">"Your work on "{quoted(&title)}" was saved without its data. It comes back with the file."</p>
            <button class="link" on:click=move |_| opener.stop_waiting()>"Leave it for now"</button>
        }
        .into_any(),
        Some((title, _)) => view! {
            <p class="note">"The recipe "{quoted(&title)}" names its data, but does not hold it."</p>
            <button class="link" on:click=move |_| opener.stop_waiting()>"Put the recipe away"</button>
        }
        .into_any(),
        None => {
            view! { <p class="note">"CSV, text, Excel or ODS, also as zip, gz or bz2."<br />"Or a saved project, recipe or model."</p> }.into_any()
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

/// The example's output against its temperature.
fn thumbnail() -> AnyView {
    let mut dots = String::new();
    for hour in example::hours().take(260) {
        _ = write!(dots, "M{:.1} {:.1}h.01", 6.0 + 2.9 * hour.temperature, 14.0 + (500.0 - hour.output));
    }
    view! { <svg viewBox="0 0 120 104" width="120" height="104" aria-hidden="true"><path d=dots /></svg> }.into_any()
}
