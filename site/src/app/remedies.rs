//! What stopped a run, with a button for each remedy that needs no more thought.

use kernelwood_schema::{Plan, Problem, Recipe, Task};
use leptos::prelude::*;

use crate::client::use_answer;
use crate::places::models::usual_plan;
use crate::state::{Editor, Training};
use crate::ui::ProblemBox;

#[component]
pub fn RunProblem(problem: Problem) -> AnyView {
    let (editor, training) = (expect_context::<Editor>(), expect_context::<Training>());
    let buttons = match &*problem.code {
        "too_slow" => view! {
            <button class="button primary" on:click=move |_| training.start_slow(true)>"Train on a sample"</button>
            <button class="button" on:click=move |_| training.start_slow(false)>"Use all rows"</button>
        }
        .into_any(),
        "setting_of_other_task" | "no_costs" => {
            let mend = move |_| editor.edit(|recipe| recipe.keep_settings_of(None));
            view! { <button class="button" on:click=mend>"Remove it"</button> }.into_any()
        }
        "metric_of_other_task" | "param_of_other_task" => {
            let usual = use_answer::<Plan>(move || Some(usual_plan(&editor.recipe())));
            let mend = move |task: Task| {
                let was_asked_to_train = untrack(|| training.problem()).is_some();
                editor.edit(|recipe| suit(recipe, task));
                if was_asked_to_train {
                    training.start();
                }
            };
            let button = move |task: Task| {
                view! { <button class="button" on:click=move |_| mend(task)>"Keep what suits "{task.name()}</button> }
            };
            (move || usual.get().map(|plan| button(plan.task))).into_any()
        }
        _ => ().into_any(),
    };
    view! { <ProblemBox problem>{buttons}</ProblemBox> }.into_any()
}

/// Takes out the metric, models and parameters that are for the other task.
fn suit(recipe: &mut Recipe, task: Task) {
    recipe.metric.take_if(|metric| metric.task() != task);
    recipe.models.retain(|model| model.kind.suits(task));
    for model in &mut recipe.models {
        model.kind.params().iter().filter(|spec| !spec.suits(task)).for_each(|spec| model.state(spec.name, Vec::new()));
    }
}
