//! The task, the metric and the seed.

use kernelwood_charts::text::number::percent;
use kernelwood_charts::text::typeset::shorten;
use kernelwood_schema::text::{cell_text, count};
use kernelwood_schema::{LARGEST_SEED, Metric, Plan, Task};
use leptos::prelude::*;

use super::typed;
use crate::client::Answer;
use crate::state::Editor;
use crate::ui::{SelectField, TextField, options};

const MOST_CLASSES_SHOWN: usize = 6;

#[component]
pub fn Scoring(task: Memo<Task>, usual: Answer<Plan>) -> AnyView {
    let editor = expect_context::<Editor>();
    let set_metric = move |name: String| {
        editor.edit(|recipe| recipe.metric = Metric::all().find(|metric| metric.name() == name));
    };
    let set_task = move |name: String| {
        editor.edit(|recipe| {
            recipe.task = Task::ALL.into_iter().find(|task| task.name() == name);
            recipe.metric.take_if(|metric| Some(metric.task()) != recipe.task);
        });
    };
    let metric = editor.select(move |recipe| recipe.metric_for(task.get()));
    // The recipe's own is listed whatever it is, so that the field never shows another.
    let metrics = Signal::derive(move || {
        let listed = Metric::all().filter(|listed| listed.task() == task.get() || *listed == metric.get());
        options(&listed.map(|metric| (metric.name(), metric.label())).collect::<Vec<_>>())
    });
    let set_seed = move |text: String| {
        let seed = typed::whole(&text, -LARGEST_SEED, LARGEST_SEED)
            .map_err(|_| "Make it a whole number of up to 15 digits.")?;
        editor.edit(|recipe| recipe.seed = seed);
        Ok(())
    };
    view! {
        <section class="card-part stack">
            <h2>"Scoring"</h2>
            <SelectField
                label="Task"
                hint="Whether to predict a number or a class."
                options=options(&[("regression", "Regression"), ("classification", "Classification")])
                value=Signal::derive(move || task.get().name().to_owned())
                on_change=set_task
            />
            {move || usual.get().filter(|plan| plan.task == Task::Classification).map(|plan| view! { <p class="note">{classes(&plan)}</p> })}
            <div class="pair">
                <SelectField
                    label="Metric"
                    hint="Picks each grid's winner."
                    options=metrics
                    value=Signal::derive(move || metric.get().name().to_owned())
                    on_change=set_metric
                />
                <TextField
                    label="Seed"
                    hint="Fixes every random choice."
                    value=editor.select(|recipe| recipe.seed.to_string())
                    commit=set_seed
                />
            </div>
        </section>
    }
    .into_any()
}

/// `2 classes: no 62 %, yes 38 %.`
fn classes(Plan { classes, rows, .. }: &Plan) -> String {
    let mut commonest: Vec<_> = classes.iter().collect();
    commonest.sort_by_key(|class| std::cmp::Reverse(class.1));
    let shown = commonest.iter().take(MOST_CLASSES_SHOWN);
    let shares =
        shown.map(|(class, own)| format!("{} ({})", shorten(&cell_text(class), 140.0), percent(*own, rows.used, 0)));
    let more = if classes.len() > MOST_CLASSES_SHOWN { " and rarer ones" } else { "" };
    format!("{} classes: {}{more}.", count(classes.len()), shares.collect::<Vec<_>>().join(", "))
}
