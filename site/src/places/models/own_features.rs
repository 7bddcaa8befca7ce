//! Features for one model alone, to compare sets of them in one run.

use kernelwood_schema::ModelSpec;
use leptos::prelude::*;

use crate::state::{Editor, Prepared};
use crate::ui::ColumnsField;

/// `shared` are the recipe's, which its own start from.
#[component]
pub fn OwnFeatures(index: usize, model: Memo<ModelSpec>, shared: Memo<Option<Vec<String>>>) -> AnyView {
    let (editor, table) = (expect_context::<Editor>(), expect_context::<Prepared>());
    let set = move |features: Option<Vec<String>>| {
        editor.edit(|recipe| {
            let features = features.map(|all| all.into_iter().filter(|name| *name != recipe.target).collect());
            recipe.models.get_mut(index).map(|model| model.features = features).unwrap_or_default();
        });
    };
    let has_own = Memo::new(move |_| model.read().features.is_some());
    let switch = move |event| set(event_target_checked(&event).then(|| shared.get_untracked().unwrap_or_default()));
    let field = move || {
        let names = editor.select(move |recipe| {
            table.with_columns(|all| {
                all.iter().map(|it| it.name.clone()).filter(|it| *it != recipe.target).collect::<Vec<_>>()
            })
        });
        let chosen = Signal::derive(move || model.read().features.clone().unwrap_or_default());
        view! { <ColumnsField legend="Its features" chosen on_change=move |all| set(Some(all)) names=names.into() /> }
    };
    view! {
        <div class="stack tight own-features">
            <label class="check"><input type="checkbox" prop:checked=has_own on:change=switch />"Features of its own"</label>
            {move || has_own.get().then(field)}
        </div>
    }
    .into_any()
}
