//! The task, the positive class, the metric and the seed.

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
            recipe.keep_settings_of(recipe.task);
        });
    };
    let has_costs = editor.select(|recipe| recipe.costs.is_some());
    let metric = editor.select(move |recipe| recipe.metric_for(task.get()));
    // The recipe's own is listed whatever it is, so that the field never shows another.
    let metrics = Signal::derive(move || {
        let suits = |listed: &Metric| listed.task() == task.get() && (*listed != Metric::Cost || has_costs.get());
        let listed = Metric::all().filter(|listed| suits(listed) || *listed == metric.get());
        options(&listed.map(|metric| (metric.name(), metric.label())).collect::<Vec<_>>())
    });
    let stated = editor.select(|recipe| recipe.positive.clone());
    let set_positive = move |name: String| {
        let class =
            usual.get().and_then(|plan| plan.classes.iter().map(|it| it.0.clone()).find(|it| cell_text(it) == name));
        editor.edit(|recipe| recipe.positive = class);
    };
    let positives = Memo::new(move |_| {
        let plan = usual.get();
        let of_two = plan.iter().filter(|plan| plan.positive.is_some()).flat_map(|plan| &plan.classes);
        let mut names: Vec<String> = of_two.map(|(class, _)| cell_text(class)).collect();
        // One that the target no longer has is listed too, so that it can be taken back.
        names.extend(stated.get().map(|class| cell_text(&class)).filter(|name| !names.contains(name)));
        let usual = plan.as_ref().and_then(|plan| plan.positive.as_ref()).map_or("none".to_owned(), cell_text);
        let first = (!names.is_empty()).then(|| (String::new(), format!("Default ({})", shorten(&usual, 140.0))));
        first.into_iter().chain(names.into_iter().map(|name| (name.clone(), name))).collect::<Vec<_>>()
    });
    let has_positive = Memo::new(move |_| !positives.read().is_empty());
    let positive = move || {
        let value = Signal::derive(move || stated.get().map(|class| cell_text(&class)).unwrap_or_default());
        view! { <SelectField label="Positive class" hint="The one that precision, recall, F1 and costs are about." options=positives value on_change=set_positive /> }
    };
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
            {move || has_positive.get().then(positive)}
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
