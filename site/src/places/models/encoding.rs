//! The switches for what models make of dates, categories and text. Each shows only where the table has such a column.

use kernelwood_schema::{ColumnType, Recipe};
use leptos::prelude::*;

use crate::state::{Editor, Prepared};

#[component]
pub fn Encoding() -> AnyView {
    let (editor, table) = (expect_context::<Editor>(), expect_context::<Prepared>());
    let has = move |is_of_sort: fn(ColumnType) -> bool| {
        editor.select(move |recipe| {
            table.with_columns(|all| all.iter().any(|it| is_of_sort(it.kind) && it.name != recipe.target))
        })
    };
    let (has_text, has_dates) = (has(|kind| kind == ColumnType::Text), has(ColumnType::is_moment));
    let has_levels = editor.select(move |recipe| has_text.get() || !recipe.categorical.is_empty());
    let has_spellings = Memo::new(move |_| table.with_columns(|all| all.iter().any(|it| it.kind == ColumnType::Text)));
    let switch =
        move |label: &'static str, is_shown: Memo<bool>, read: fn(&Recipe) -> bool, write: fn(&mut Recipe, bool)| {
            view! {
                <label class="check" hidden=move || !is_shown.get()>
                    <input
                        type="checkbox"
                        prop:checked=editor.select(read)
                        on:change=move |event| editor.edit(|recipe| write(recipe, event_target_checked(&event)))
                    />
                    <span>{label}</span>
                </label>
            }
        };
    let uses_text = |recipe: &Recipe| recipe.text.as_ref().is_none_or(|names| !names.is_empty());
    [
        switch(
            "Merge spellings, such as Yes and yes",
            has_spellings,
            |it| it.merge_spellings,
            |it, is_on| it.merge_spellings = is_on,
        ),
        switch(
            "Encode many levels by their means",
            has_levels,
            |it| it.target_means,
            |it, is_on| it.target_means = is_on,
        ),
        switch("Use the words of free text", has_text, uses_text, |it, is_on| it.text = (!is_on).then(Vec::new)),
        switch("Add the calendar parts of dates", has_dates, |it| it.date_parts, |it, is_on| it.date_parts = is_on),
    ]
    .into_any()
}
