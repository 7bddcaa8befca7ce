//! Somewhere to paste a link or cells, for a phone and for those who don't expect Ctrl+V to work on a page.

use leptos::html::Textarea;
use leptos::prelude::*;

use crate::state::Opener;
use crate::ui::unique_id;

#[component]
pub fn PasteBox() -> AnyView {
    let opener = expect_context::<Opener>();
    let (is_open, area) = (RwSignal::new(!opener.pasted.read_untracked().is_empty()), NodeRef::<Textarea>::new());
    Effect::new(move || _ = area.get().map(|area| area.focus()));
    let open = move |_| {
        opener.pasted.set(String::new());
        opener.open_text(&area.get_untracked().map(|area| area.value()).unwrap_or_default());
    };
    let form = move || {
        let (id, hint_id) = (unique_id(), unique_id());
        view! {
            <div class="field paste-box">
                <label for=id.clone()>"Pasted text"</label>
                <textarea class="input" id=id aria-describedby=hint_id.clone() spellcheck="false" wrap="off" node_ref=area
                    prop:value=opener.pasted.get_untracked() on:input=move |event| opener.pasted.set(event_target_value(&event))></textarea>
                <div class="row spread">
                    <p class="hint" id=hint_id>"With cells, include the column names. Ctrl+V works on any page."</p>
                    <button class="button" on:click=open>"Open it"</button>
                </div>
            </div>
        }
    };
    view! {
        <button class="link" aria-expanded=move || is_open.get().to_string() on:click=move |_| is_open.update(|is| *is = !*is)>
            "Paste a link, or cells from a spreadsheet"
        </button>
        {move || is_open.get().then(form)}
    }
    .into_any()
}
