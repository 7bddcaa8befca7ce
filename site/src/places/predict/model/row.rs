//! One typed row, with a slider for each number, and its prediction.

use std::sync::Arc;

use kernelwood_charts::text::number::{digits_to_resolve, fixed, magnitude, rounded};
use kernelwood_schema::text::{cell_text, count, exact};
use kernelwood_schema::{
    Cell, ColumnType, InputValues, ModelCard, ModelInput, ModelRef, PredictAsk, Request, RowPrediction, Task,
};
use leptos::prelude::*;

use crate::client::use_answer;
use crate::state::use_analysis;
use crate::ui::{Select, trouble, unique_id};

/// How many inputs are shown at first, and added by **Show more**.
const BATCH: usize = 40;
const MOST_CLASSES: usize = 6;

#[component]
pub fn TypedRow(model: StoredValue<ModelRef>, card: StoredValue<Arc<ModelCard>>) -> AnyView {
    let typed = use_analysis().predict.typed;
    let answer = use_answer::<RowPrediction>(move || {
        let cell =
            |input: &ModelInput| (input.name.clone(), typed.read().get(&input.name).unwrap_or(&input.typical).clone());
        let row = card.read_value().inputs.iter().map(cell).collect();
        Some(Request::Predict { model: model.get_value(), about: PredictAsk::Row { row } })
    });
    let (all, limit) = (card.read_value().inputs.len(), RwSignal::new(BATCH));
    let input = move |place: usize| field(&card.read_value().inputs[place]);
    view! {
        <section class="card flush typed-row" aria-label="One row">
            <header class="card-head">
                <div><h2 class="card-title">"One row"</h2><p class="note">"It starts from typical values. An empty field is a missing value."</p></div>
                <button class="link" on:click=move |_| typed.write().clear()>"Reset"</button>
            </header>
            <div class="card-part stack tight answer" role="status" aria-label="Prediction">
                {move || answer.get().map(|answer| prediction(&answer, &card.read_value()))}
            </div>
            <div class="card-part stack">
                <div class="inputs"><For each=move || 0..all.min(limit.get()) key=|place| *place children=input /></div>
                <button class="link" hidden=move || { limit.get() >= all } on:click=move |_| *limit.write() += 4 * BATCH>
                    "Show more of the other "{move || count(all.saturating_sub(limit.get()))}
                </button>
                {trouble(answer)}
                <p class="hint" aria-live="polite">{move || answer.get().map(|answer| warnings(&answer))}</p>
            </div>
        </section>
    }
    .into_any()
}

fn prediction(RowPrediction { prediction, probabilities, range, .. }: &RowPrediction, card: &ModelCard) -> AnyView {
    let error = range.map(|[lower, upper]| (upper - lower) / 4.0).or_else(|| card.test.as_ref()?.errors()?.rmse);
    let number = |value: f64| rounded(value, digits_to_resolve(value, error.unwrap_or(0.0)).clamp(3, 8));
    let doubt = match range {
        Some([lower, upper]) => Some(format!("90\u{a0}% interval {} to {}", number(*lower), number(*upper))),
        None => error.map(|error| format!("test RMSE {}", rounded(error, 2))),
    };
    let text = match prediction.as_f64().filter(|_| card.task == Task::Regression) {
        Some(value) => number(value),
        None if prediction.is_null() => "No prediction".to_owned(),
        None => cell_text(prediction),
    };
    // The likeliest, in the classes' own order so that no bar jumps while a slider moves.
    let mut shown: Vec<usize> = (0..probabilities.len()).collect();
    shown.sort_by(|a, b| probabilities[*b].total_cmp(&probabilities[*a]));
    shown.truncate(MOST_CLASSES);
    shown.sort_unstable();
    let bar = |class: usize| {
        let (name, probability) = (cell_text(&card.classes[class]), probabilities[class]);
        view! {
            <li>
                <span class="clipped">{name}</span>" "
                <span class="share"><span style:width=format!("{:.1}%", 100.0 * probability)></span></span>
                <span>{fixed(100.0 * probability, 1)}"\u{a0}%"</span>
            </li>
        }
    };
    view! {
        <p>
            <span class="note">{card.target.clone()}</span>" "<strong>{text}</strong>" "
            <span class="note">{doubt}</span>
        </p>
        <ul class="probabilities">{shown.into_iter().map(bar).collect_view()}</ul>
    }
    .into_any()
}

fn warnings(RowPrediction { unseen, out_of_range, notices, .. }: &RowPrediction) -> String {
    let kinds = [("Never seen in training", unseen), ("Outside the training range, so less sure", out_of_range)];
    let flagged = kinds
        .into_iter()
        .filter(|kind| !kind.1.is_empty())
        .map(|(what, names)| format!("{what}: {}.", names.join(", ")));
    flagged.chain(notices.iter().map(|notice| notice.message.clone())).collect::<Vec<_>>().join(" ")
}

fn field(ModelInput { name, kind, typical, values }: &ModelInput) -> AnyView {
    let (typed, id) = (use_analysis().predict.typed, unique_id());
    let (key, typical, is_number) = (StoredValue::new(name.clone()), cell_text(typical), kind.is_numeric());
    // What is typed stays as it is in the field, while the engine is given the number.
    let written = RwSignal::new(None::<(Cell, String)>);
    let text = Memo::new(move |_| match (typed.read().get(&*key.read_value()), written.get()) {
        (Some(cell), Some((of, text))) if *cell == of => text,
        (cell, _) => cell.map_or_else(|| typical.clone(), cell_text),
    });
    let set = move |text: String| {
        let number = text.trim().parse::<f64>().ok().filter(|number| is_number && number.is_finite());
        let cell = number.map_or_else(|| Cell::from(&*text), kernelwood_schema::json_number);
        written.set(Some((cell.clone(), text)));
        typed.write().insert(key.get_value(), cell);
    };
    let input = |list: Option<String>| {
        view! { <input class="input" id=id.clone() list=list autocomplete="off" prop:value=text on:input=move |event| set(event_target_value(&event)) /> }
    };
    let control = match values {
        InputValues::Levels { commonest, others: 0 } => {
            let mut levels = commonest.clone();
            levels.sort_by(|a, b| {
                a.as_f64()
                    .unwrap_or(0.0)
                    .total_cmp(&b.as_f64().unwrap_or(0.0))
                    .then_with(|| cell_text(a).cmp(&cell_text(b)))
            });
            let mut levels: Vec<String> = levels.iter().map(cell_text).collect();
            // It was chosen for another model, and the engine is still given it.
            levels.extend(Some(text.get_untracked()).filter(|chosen| !chosen.is_empty() && !levels.contains(chosen)));
            let listed = levels.into_iter().map(|level| (level.clone(), level));
            let options: Vec<_> = listed.chain([(String::new(), "(missing)".to_owned())]).collect();
            view! { <Select id=id.clone() options value=text on_change=set /> }.into_any()
        }
        InputValues::Levels { commonest, .. } => {
            let (list, options) =
                (unique_id(), commonest.iter().map(|level| view! { <option value=cell_text(level)></option> }));
            (input(Some(list.clone())), view! { <datalist id=list>{options.collect_view()}</datalist> }).into_any()
        }
        InputValues::Range { min, max } => {
            let slider = min.as_f64().zip(max.as_f64()).filter(|(min, max)| min < max).map(|(min, max)| {
                let (from, to, step) = slider_range(min, max, *kind == ColumnType::Integer);
                view! {
                    <input
                        class="slider"
                        type="range"
                        aria-label=format!("Slider of {name}")
                        min=exact(from)
                        max=exact(to)
                        step=exact(step)
                        prop:value=text
                        on:input=move |event| set(event_target_value(&event))
                    />
                }
            });
            (input(None), slider, view! { <p class="hint">{format!("{} to {}", cell_text(min), cell_text(max))}</p> })
                .into_any()
        }
        InputValues::Unlisted => input(None).into_any(),
    };
    view! { <div class="field"><label class="wrapped" for=id>{name.clone()}</label>{control}</div> }.into_any()
}

/// Round ends within the range, and a round step of which it holds 100 to 1,000.
fn slider_range(min: f64, max: f64, is_whole: bool) -> (f64, f64, f64) {
    let power = (magnitude(max / 100.0 - min / 100.0)).max(if is_whole { 0 } else { -300 });
    let times_step = |steps: f64| format!("{steps}e{power}").parse().unwrap_or(steps);
    (times_step((min / times_step(1.0)).ceil()), times_step((max / times_step(1.0)).floor()), times_step(1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slider_stops_on_round_values() {
        assert_eq!(slider_range(1.81, 37.11, false), (1.9, 37.1, 0.1));
        assert_eq!(slider_range(1.0, 6.0, true), (1.0, 6.0, 1.0));
        assert_eq!(slider_range(-1e308, 1e308, false).2, 1e306);
    }
}
