//! The settings for acting on predictions: weights, a log target, costs, the threshold, calibration and the final fit.

use kernelwood_charts::text::number::typed_number;
use kernelwood_schema::text::exact;
use kernelwood_schema::{FinalFit, Plan, Recipe, TargetScale, Task};
use leptos::prelude::*;

use crate::client::Answer;
use crate::state::{Editor, Prepared};
use crate::ui::{CostFields, Lockable, SelectField, TextField};

#[component]
pub fn Acting(task: Memo<Task>, usual: Answer<Plan>) -> AnyView {
    let (editor, table) = (expect_context::<Editor>(), expect_context::<Prepared>());
    let weights = editor.select(|recipe| recipe.weights.clone().unwrap_or_default());
    let options = editor.select(move |recipe| {
        let mut names: Vec<String> = table.with_columns(|all| {
            all.iter().filter(|it| it.kind.is_numeric() && it.name != recipe.target).map(|it| it.name.clone()).collect()
        });
        names.extend(recipe.weights.clone().filter(|name| !names.contains(name)));
        [(String::new(), "None".to_owned())]
            .into_iter()
            .chain(names.into_iter().map(|name| (name.clone(), name)))
            .collect::<Vec<_>>()
    });
    let set_weights =
        move |name: String| editor.edit(|recipe| recipe.weights = Some(name).filter(|name| !name.is_empty()));
    let switch = move |label: &'static str,
                       only_for: Option<Task>,
                       read: fn(&Recipe) -> bool,
                       write: fn(&mut Recipe, bool)| {
        let is_on = editor.select(read);
        view! {
            <label class="check" hidden=move || !is_on.get() && only_for.is_some_and(|own| own != task.get())>
                <input type="checkbox" prop:checked=is_on on:change=move |event| editor.edit(|recipe| write(recipe, event_target_checked(&event))) />
                <span>{label}</span>
            </label>
        }
    };
    let switches = [
        switch(
            "Fit the logarithm of the target",
            Some(Task::Regression),
            |it| !it.target_scale.is_none(),
            |it, is_on| it.target_scale = if is_on { TargetScale::Log } else { TargetScale::None },
        ),
        switch(
            "Calibrate the probabilities",
            Some(Task::Classification),
            |it| it.calibrate,
            |it, is_on| it.calibrate = is_on,
        ),
        switch(
            "Fit again to all rows for predicting",
            None,
            |it| it.final_fit == FinalFit::All,
            |it, is_on| it.final_fit = if is_on { FinalFit::All } else { FinalFit::Training },
        ),
    ];
    let set_threshold = move |text: String| {
        let threshold = typed_number(&text).filter(|threshold| (0.0..=1.0).contains(threshold));
        if threshold.is_none() && !text.trim().is_empty() {
            return Err("Make it a probability from 0 to 1, or leave it empty.".to_owned());
        }
        editor.edit(|recipe| recipe.threshold = threshold);
        Ok(())
    };
    let (costs, threshold) =
        (editor.select(|recipe| recipe.costs), editor.select(|recipe| recipe.threshold.map(exact).unwrap_or_default()));
    let has_two = Memo::new(move |_| usual.get().is_some_and(|plan| plan.positive.is_some()));
    let decisions = move || {
        view! {
            <CostFields costs on_change=move |costs| editor.edit(|recipe| recipe.set_costs(costs)) />
            <TextField label="Threshold" hint="The positive class is predicted from this probability on." placeholder="By the costs, or 0.5" value=threshold commit=set_threshold />
        }
    };
    let own = untrack(|| editor.recipe());
    let is_used = own.weights.is_some()
        || !own.target_scale.is_none()
        || own.costs.is_some()
        || own.threshold.is_some()
        || own.calibrate;
    view! {
    <details class="card-part acting" open=is_used>
        <summary>{move || if has_two.get() { "Weights, costs and the final fit" } else { "Weights and the final fit" }}</summary>
        <div class="stack">
            <Lockable><SelectField label="Row weights" hint="How much each row counts, in fitting and in scoring." options value=weights on_change=set_weights /></Lockable>
            {move || has_two.get().then(decisions)}
            {switches}
        </div>
    </details>
}.into_any()
}
