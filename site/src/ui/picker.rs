//! Choosing files.

use leptos::prelude::*;
use web_sys::{File, FileList, HtmlInputElement};

use super::{Glyph, Icon};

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
            <input type="file" multiple accept=accept on:change=pick />
        </label>
    }
    .into_any()
}

pub fn listed_files(list: Option<FileList>) -> Vec<File> {
    list.map(|list| (0..list.length()).filter_map(|index| list.get(index)).collect()).unwrap_or_default()
}
