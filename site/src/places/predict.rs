//! The Predict place: a trained or saved model on new rows, or a kernel on a map.

mod kernel_map;
mod model;

use kernelwood_schema::text::has_word;
use kernelwood_schema::{ColumnHead, Kind, LATITUDE_NAMES, Outline, Recipe, Request, Task, param};
use leptos::prelude::*;

use self::kernel_map::KernelMap;
use self::model::ModelInUse;
use crate::client::use_answer;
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
    // Coordinates often come in a look-up table that is not joined yet.
    let look_ups = [1, 2, 3].map(|position| {
        use_answer::<Outline>(move || {
            Some(Request::Outline { table: editor.recipe().sources.get(position)?.clone().into() })
        })
    });
    let has_map = editor.select(move |recipe| {
        let is_looked_up = look_ups.iter().filter_map(|it| it.get()).any(|it| it.columns.iter().any(is_latitude));
        editor.is_open() && (is_looked_up || prepared.with_columns(|columns| may_have_map(recipe, columns)))
    });
    let is_kernel = Memo::new(move |_| has_map.get() && inputs.is_kernel.get().unwrap_or(!has_other_model));

    let ways = [(false, "Trained model"), (true, "Kernel map")];
    view! {
        <div class="segmented predict-ways" role="group" aria-label="Predict with" hidden=move || !has_map.get()>
            {segments(ways, is_kernel.into(), move |way| inputs.is_kernel.set(Some(way)))}
        </div>
        {move || if is_kernel.get() { view! { <KernelMap /> }.into_any() } else { view! { <ModelInUse /> }.into_any() }}
    }
    .into_any()
}

fn is_latitude(column: &ColumnHead) -> bool {
    has_word(&column.name, &LATITUDE_NAMES)
}

/// A guess that needs no engine. The columns may be yet to come.
fn may_have_map(recipe: &Recipe, columns: &[ColumnHead]) -> bool {
    let is_term = |column: &ColumnHead| column.kind.is_moment() || is_latitude(column);
    recipe.models.iter().any(|model| model.kind == Kind::Kernel && !model.stated(param::TERMS.name).is_empty())
        || columns.is_empty()
        || columns.iter().any(is_term)
}
