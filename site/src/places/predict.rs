//! The Predict place: a trained or saved model on new rows, or a kernel on a map.

mod kernel_map;
mod model;

use kernelwood_schema::text::has_word;
use kernelwood_schema::{ColumnHead, Kind, LATITUDE_NAMES, Recipe, Task};
use leptos::prelude::*;

use self::kernel_map::KernelMap;
use self::model::ModelInUse;
use crate::state::verdict::contender;
use crate::state::{Editor, Prepared, Runs, use_analysis};
use crate::ui::segments;

#[component]
pub fn Predict() -> AnyView {
    let (inputs, runs, editor) = (use_analysis().predict, expect_context::<Runs>(), expect_context::<Editor>());
    // The map needs no training, so it is shown before any, where the table may have one.
    let has_other_model = untrack(|| runs.shown()).is_some_and(|run| {
        run.report.task == Task::Classification || contender(&run.report).is_some_and(|best| best.kind != Kind::Kernel)
    });
    let prepared = expect_context::<Prepared>();
    let is_usual = move || !has_other_model && prepared.with_columns(|columns| may_have_map(&editor.recipe(), columns));
    let is_kernel = Memo::new(move |_| editor.is_open() && inputs.is_kernel.get().unwrap_or_else(is_usual));
    let ways = [(false, "Trained model"), (true, "Kernel map")];
    view! {
        <div class="segmented predict-ways" role="group" aria-label="Predict with" hidden=move || !editor.is_open()>
            {segments(ways, is_kernel.into(), move |way| inputs.is_kernel.set(Some(way)))}
        </div>
        {move || if is_kernel.get() { view! { <KernelMap /> }.into_any() } else { view! { <ModelInUse /> }.into_any() }}
    }
    .into_any()
}

/// A guess that needs no engine. Coordinates may be in a second table, and the columns may be yet to come.
fn may_have_map(recipe: &Recipe, columns: &[ColumnHead]) -> bool {
    let is_term = |column: &ColumnHead| column.kind.is_moment() || has_word(&column.name, &LATITUDE_NAMES);
    recipe.sources.len() > 1
        || recipe.models.iter().any(|model| model.kind == Kind::Kernel)
        || columns.is_empty()
        || columns.iter().any(is_term)
}
