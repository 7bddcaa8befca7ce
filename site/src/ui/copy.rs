//! Copying to the clipboard.

use std::time::Duration;

use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen_futures::JsFuture;

pub fn copy_button(text: impl Fn() -> String + 'static) -> AnyView {
    let label = RwSignal::new("Copy");
    let copy = move |_| {
        // Only a page from a secure origin has a clipboard.
        let writing = window().is_secure_context().then(|| window().navigator().clipboard().write_text(&text()));
        spawn_local(async move {
            let is_copied = match writing {
                Some(writing) => JsFuture::from(writing).await.is_ok(),
                None => false,
            };
            label.try_set(if is_copied { "Copied" } else { "Not allowed here; select and copy it" });
            set_timeout(move || _ = label.try_set("Copy"), Duration::from_secs(4));
        });
    };
    view! { <button class="button" aria-live="polite" on:click=copy>{label}</button> }.into_any()
}
