//! The main table and the look-up tables, of which Data shows one.

use leptos::prelude::*;

use crate::state::{Editor, Opener};
use crate::ui::{FilePicker, Glyph, TextField, unique_id};

#[component]
pub fn TableList() -> AnyView {
    let (editor, opener) = (expect_context::<Editor>(), expect_context::<Opener>());
    let names = editor.select(|recipe| recipe.sources.iter().map(|source| source.name.clone()).collect::<Vec<_>>());
    let has_several = Memo::new(move |_| names.read().len() > 1);
    let is_main = Memo::new(move |_| opener.shown() == 0);
    let group = StoredValue::new(unique_id());
    let row = move |position: usize| {
        let name = move || names.read().get(position).cloned().unwrap_or_default();
        view! {
            <div class="row spread">
                <label class="check">
                    <input
                        type="radio"
                        name=group.get_value()
                        prop:checked=move || opener.shown() == position
                        on:change=move |_| opener.show(position)
                    />
                    <span class="clipped" title=name>{name}</span>
                </label>
                <span class="badge">{if position == 0 { "Main" } else { "Look-up" }}</span>
            </div>
        }
    };
    let actions = move || {
        view! {
            <div class="row wrap">
                <button class="button" on:click=move |_| opener.make_shown_main()>"Make it the main table"</button>
                <button class="button" on:click=move |_| opener.remove_shown()>"Remove it"</button>
            </div>
        }
    };
    let list = move || {
        let name = Signal::derive(move || opener.shown_source().name);
        view! {
            <div class="table-names" role="radiogroup" aria-label="Table shown">
                <For each=move || 0..names.read().len() key=|position| *position children=row />
            </div>
            <TextField
                label="Table name"
                hint="Steps and SQL call it by this."
                value=name
                commit=move |name: String| opener.rename_shown(&name)
            />
            {move || (!is_main.get()).then(actions)}
        }
    };
    view! {
        <section class="card-part stack tight">
            <div class="row spread">
                <h2>"Tables"</h2>
                <FilePicker label="Add a table" glyph=Glyph::Plus on_pick=move |files| opener.add_tables(files) />
            </div>
            {move || match has_several.get() {
                true => list().into_any(),
                false => view! { <p class="hint">"Add another to look up columns in."</p> }.into_any(),
            }}
        </section>
    }
    .into_any()
}
