//! Small controls that several parts of Results use.

use kernelwood_charts::Holds;
use kernelwood_charts::text::names::brief;
use kernelwood_schema::Recipe;
use leptos::prelude::*;

use super::subject::{Subject, run_stem};
use crate::state::analysis::results::ResultsChoices;
use crate::state::{Editor, Run, Training};
use crate::ui::{Select, download, go_to_top, segments, unique_id};

/// Two buttons, of which the second is pressed while `is_second` holds.
pub fn either(label: &'static str, names: [Signal<String>; 2], is_second: RwSignal<bool>) -> AnyView {
    let buttons = segments([false, true].into_iter().zip(names), is_second.into(), move |it| is_second.set(it));
    view! { <div class="segmented" role="group" aria-label=label>{buttons}</div> }.into_any()
}

/// A small field for a whole number from 1 to `most`. It takes effect as it is typed.
pub fn count_field(label: &'static str, value: Signal<usize>, most: Signal<usize>, set: Callback<usize>) -> AnyView {
    let (is_wrong, mistake_id) = (RwSignal::new(false), unique_id());
    let input = move |event| {
        let typed = event_target_value(&event).parse().ok().filter(|typed| (1..=most.get_untracked()).contains(typed));
        is_wrong.set(typed.is_none());
        typed.into_iter().for_each(|typed| set.run(typed));
    };
    let revert = move |event: leptos::ev::FocusEvent| {
        if let Some(value) = value.try_get_untracked() {
            event_target::<web_sys::HtmlInputElement>(&event).set_value(&value.to_string());
            is_wrong.set(false);
        }
    };
    view! {
        <div class="count-field">
            <label>
                {label}
                <input
                    class="input"
                    type="number"
                    min="1"
                    max=move || most.get()
                    aria-describedby=mistake_id.clone()
                    aria-invalid=move || is_wrong.get().then_some("true")
                    prop:value=move || value.get().to_string()
                    on:input=input
                    on:blur=revert
                />
            </label>
            <span id=mistake_id aria-live="polite">
                {move || is_wrong.get().then(|| format!("Type 1 to {}.", most.get()))}
            </span>
        </div>
    }
    .into_any()
}

pub fn download_report(run: &Run) {
    let json = serde_json::to_string_pretty(&*run.report).unwrap_or_default();
    download_json(run, "report", json);
}

pub fn download_recipe(run: &Run) {
    download_json(run, "recipe", run.recipe.to_json());
}

fn download_json(run: &Run, what: &str, json: String) {
    let stem = run_stem(&run.report, &["run", &run.number.to_string(), what]);
    download(&format!("{stem}.json"), "application/json", Holds::NoRows, [json + "\n"]);
}

pub fn class_chooser(subject: Memo<Subject>, choices: ResultsChoices) -> AnyView {
    let options = Signal::derive(move || {
        subject
            .read()
            .classes()
            .iter()
            .enumerate()
            .map(|(class, name)| (class.to_string(), brief(name)))
            .collect::<Vec<_>>()
    });
    let value = Signal::derive(move || choices.class_of(&subject.read().run.report).to_string());
    let on_change = move |class: String| choices.class.set(class.parse().ok());
    view! { <Select label="Class" is_quiet=true options value on_change /> }.into_any()
}

/// What a button does that edits the recipe and trains it again.
pub fn retraining(edit: impl Fn(&mut Recipe)) -> impl Fn() {
    let (editor, training) = (expect_context::<Editor>(), expect_context::<Training>());
    move || {
        editor.edit(&edit);
        training.start();
        go_to_top();
    }
}
