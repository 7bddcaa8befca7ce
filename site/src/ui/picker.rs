//! Choosing, making and reading files.

use leptos::prelude::*;
use web_sys::{File, HtmlInputElement};

use super::icon::{Glyph, Icon};
use crate::platform::file::listed_files;

/// A file input that looks like a button.
#[component]
pub fn FilePicker(
    label: &'static str,
    #[prop(optional)] glyph: Option<Glyph>,
    #[prop(default = "button")] class: &'static str,
    #[prop(optional)] accept: Option<&'static str>,
    #[prop(into)] on_pick: Callback<(Vec<File>,)>,
) -> AnyView {
    let pick = move |event| {
        let input = event_target::<HtmlInputElement>(&event);
        let files = listed_files(input.files());
        // So that choosing the same file again is a change too.
        input.set_value("");
        if !files.is_empty() {
            on_pick.run((files,));
        }
    };
    view! {
        <label class=format!("{class} picker")>
            {glyph.map(|glyph| view! { <Icon glyph /> })}
            <span>{label}</span>
            <input type="file" multiple title=class.contains("folded").then_some(label) accept=accept on:change=pick />
        </label>
    }
    .into_any()
}
