//! A modal dialog with a title and a way to close it.

use leptos::html;
use leptos::prelude::*;

use super::icon::{Glyph, Icon};

/// `body` is built each time that it opens.
#[component]
pub fn Dialog(title: &'static str, is_open: RwSignal<bool>, #[prop(into)] body: ViewFn) -> AnyView {
    let dialog = NodeRef::<html::Dialog>::new();
    Effect::new(move || match (dialog.get(), is_open.get()) {
        // Once its content is there to take the focus.
        (Some(dialog), true) => request_animation_frame(move || drop(dialog.show_modal())),
        (Some(dialog), false) => dialog.close(),
        (None, _) => {}
    });
    let body = StoredValue::new(body);
    let content = move || {
        view! {
            <div class="row spread">
                <h2>{title}</h2>
                <button class="button quiet square" aria-label="Close" title="Close" on:click=move |_| is_open.set(false)>
                    <Icon glyph=Glyph::Close />
                </button>
            </div>
            {body.get_value().run()}
        }
    };
    view! {
        <dialog class="card modal" aria-label=title node_ref=dialog on:close=move |_| is_open.set(false)>
            {move || is_open.get().then(content)}
        </dialog>
    }
    .into_any()
}
