//! The recipe as text and as a file.

use kernelwood_charts::Holds;
use leptos::prelude::*;

use crate::state::{Editor, Opener, RecipeText};
use crate::ui::{FilePicker, Glyph, Icon, download, title_stem};

#[component]
pub fn RecipeActions() -> AnyView {
    let (editor, opener) = (expect_context::<Editor>(), expect_context::<Opener>());
    let edit =
        move |_| opener.recipe_text.set(Some(RecipeText { text: editor.recipe().to_json(), is_from_file: false }));
    let save = move |_| {
        let recipe = editor.recipe();
        download(
            &format!("{}-recipe.json", title_stem(recipe.shown_title())),
            "application/json",
            Holds::NoRows,
            [recipe.to_json() + "\n"],
        );
    };
    view! {
        <div class="card setting recipe">
            <p><strong>"Recipe "</strong><span class="note">"Every setting, but no data."</span></p>
            <div class="row wrap">
                <button class="button" on:click=edit>"Edit as JSON"</button>
                <FilePicker label="Open recipe" accept=".json" on_pick=move |files| opener.open(files) />
                <button class="button" on:click=save><Icon glyph=Glyph::Download />"Download recipe"</button>
            </div>
        </div>
    }
    .into_any()
}
