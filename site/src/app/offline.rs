//! What the page shows of its life without a network. `js/offline.js` does the work.

use kernelwood_charts::Holds;
use kernelwood_share::link::OFFLINE_COPY;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::platform::{assets, store};
use crate::state::{Autosave, Offline, Opener};
use crate::ui::{Glyph, Icon, download};

#[component]
pub fn UpdateOffer() -> AnyView {
    let (Offline(state), autosave) = (expect_context(), expect_context::<Autosave>());
    let switch = move |_| {
        let question =
            autosave.losses().map(|lost| format!("Switching now loses what is not saved: {lost}. Switch anyway?"));
        if question.is_none_or(|question| window().confirm_with_message(&question).unwrap_or(false)) {
            store::ask_before_leaving(false);
            _ = web_sys::Event::new("kernelwood-update").map(|event| window().dispatch_event(&event));
        }
    };
    let offer = move || {
        let line = match (state.get()?.as_str(), autosave.losses()) {
            ("crowded", _) => {
                "Close Kernelwood’s other tabs first, so that none is left with parts of two versions.".to_owned()
            }
            ("update", Some(lost)) => format!("A new version of Kernelwood is ready. Switching now would lose {lost}."),
            ("update", None) => {
                "A new version of Kernelwood is ready. It starts once all its tabs are closed.".to_owned()
            }
            _ => return None,
        };
        Some(view! {
            <section class="card notice slim" aria-label="New version">
                <Icon glyph=Glyph::Info /><p aria-live="polite">{line}</p>
                <button class="button" on:click=switch>"Switch now"</button>
            </section>
        })
    };
    offer.into_any()
}

#[component]
pub fn OfflineCopy() -> AnyView {
    let opener = expect_context::<Opener>();
    // Fetched, since a download link would not go through the service worker.
    let save = move |_| {
        spawn_local(async move {
            match assets::fetch(OFFLINE_COPY).await {
                Some(page) => download(OFFLINE_COPY, "text/html", Holds::NoRows, [page]),
                None => opener.refusal.set(Some(assets::unfetched("The offline copy").into())),
            }
        });
    };
    let button = move || {
        view! {
            <button class="button shrinks keeps-icon" title="All of Kernelwood as one file, which opens from a disk or a USB stick" on:click=save>
                <Icon glyph=Glyph::Download /><span>"Offline copy"</span>
            </button>
        }
    };
    (!assets::is_offline_copy()).then(button).into_any()
}
