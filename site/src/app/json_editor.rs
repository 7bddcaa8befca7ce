//! The recipe as text, in a dialog.

use kernelwood_schema::Recipe;
use leptos::html::Dialog;
use leptos::prelude::*;

use crate::state::{Autosave, Opener};
use crate::ui::ProblemBox;

#[component]
pub fn JsonEditor() -> AnyView {
    let opener = expect_context::<Opener>();
    let dialog = NodeRef::<Dialog>::new();
    let (typed, problem) = (RwSignal::new(String::new()), RwSignal::new(None));
    // What the typed text began as. Escape keeps the text, for as long as the recipe stays the same.
    let origin = RwSignal::new(None);
    expect_context::<Autosave>()
        .mind("the edited JSON", move || origin.get().is_some_and(|origin| origin != *typed.read()));
    Effect::new(move || {
        let Some(dialog) = dialog.get() else { return };
        let Some(start) = opener.recipe_text.get() else { return dialog.close() };
        if origin.with_untracked(|origin| origin.as_ref() != Some(&start.text)) {
            typed.set(start.text.clone());
            origin.set(Some(start.text));
        }
        problem.set(typed.with_untracked(|text| Recipe::from_json(text).err()));
        // Once the form is there to take the focus.
        request_animation_frame(move || drop(dialog.show_modal()));
    });
    let apply = move |_| match typed.with_untracked(|text| Recipe::from_json(text)) {
        Ok(recipe) => {
            origin.set(None);
            opener.apply(recipe);
        }
        Err(found) => problem.set(Some(found)),
    };
    let discard = move |_| {
        origin.set(None);
        opener.recipe_text.set(None);
    };
    let form = move || {
        view! {
            <div class="stack tight">
                <h2 id="json-title">"The recipe as JSON"</h2>
                <p class="note">"It describes the whole analysis, and the command line runs it as it is."</p>
            </div>
            {move || problem.get().map(|problem| view! { <ProblemBox problem /> })}
            <textarea
                class="input"
                aria-labelledby="json-title"
                spellcheck="false"
                autocapitalize="off"
                prop:value=typed
                on:input=move |event| typed.set(event_target_value(&event))
            ></textarea>
            <div class="row">
                <button class="button primary" on:click=apply>"Apply"</button>
                <button class="button" on:click=discard>"Discard"</button>
            </div>
        }
    };
    let is_open = Memo::new(move |_| opener.recipe_text.with(Option::is_some));
    view! {
        <dialog class="card json" aria-label="Recipe editor" node_ref=dialog on:close=move |_| opener.recipe_text.set(None)>
            {move || is_open.get().then(form)}
        </dialog>
    }
    .into_any()
}
