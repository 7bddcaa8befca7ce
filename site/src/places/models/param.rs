//! One parameter's field. Several values in it make a grid.

use kernelwood_schema::{Domain, ModelSpec, ParamSpec, param};
use leptos::prelude::*;
use serde_json::Value;
use wasm_bindgen::JsCast;
use web_sys::HtmlInputElement;

use super::choices::{grids, key};
use super::typed::{param_values, value_text};
use crate::state::Editor;
use crate::ui::{Draft, Glyph, Icon, Select, focus_soon, unique_id};

#[derive(Clone, Copy)]
pub struct Param {
    /// Those stated, or else the default.
    pub values: Memo<Vec<Value>>,
    pub state: Callback<Vec<Value>>,
    pub domain: Domain,
}

#[component]
pub fn ParamField(index: usize, model: Memo<ModelSpec>, spec: &'static ParamSpec) -> AnyView {
    let editor = expect_context::<Editor>();
    let values = Memo::new(move |_| match model.read().stated(spec.name) {
        [] => vec![model.read().params_at(&Default::default()).get(spec.name).clone()],
        stated => stated.to_vec(),
    });
    let state = Callback::new(move |values| {
        editor.edit(|recipe| {
            let Some(model) = recipe.models.get_mut(index) else { return };
            // With Spark's defaults on, an emptied field goes back to Spark's value.
            let is_spark = model.has_spark_defaults() && has_a_spark_value(model);
            model.state(spec.name, values);
            if is_spark {
                model.set_spark_defaults(true);
            }
        });
    });
    let is_overruled = Memo::new(move |_| {
        spec.name == param::MAX_LEAVES.name && model.read().stated(param::SPARK_STYLE.name) == [true]
    });
    let hint = Signal::derive(move || match values.read().len() {
        _ if is_overruled.get() => "No effect in Spark's style.".to_owned(),
        1 => spec.help.to_owned(),
        // Its help says when trying several is of no use.
        _ if spec.name == param::SCALE.name => format!("A grid. {}", spec.help),
        values => grid_hint(values).unwrap_or_default(),
    });
    let (param, id, line_id) = (Param { values, state, domain: spec.domain }, unique_id(), unique_id());
    let control = if spec.domain.choices().is_some() { list } else { numbers };
    let alias = |(library, name): (&'static str, Option<&'static str>)| {
        name.map(|name| view! { <span>{library}" "<code>{name}</code></span>" " })
    };
    view! {
        <div class="field" class:double=move || { values.read().len() > 6 }>
            <label for=id.clone()>{spec.label}</label>
            {control(param, id, line_id, hint)}
            <p class="hint aliases">{[("scikit-learn", spec.sklearn), ("Spark", spec.spark)].map(alias)}</p>
        </div>
    }
    .into_any()
}

pub fn grid_hint(values: usize) -> Option<String> {
    (values > 1).then(|| format!("A grid: all {values} values are tried, and the best is kept."))
}

fn list(Param { values, state, domain }: Param, id: String, line_id: String, hint: Signal<String>) -> AnyView {
    let choices = StoredValue::new(domain.choices().unwrap_or_default());
    let grids = grids(&choices.read_value());
    let options: Vec<_> = grids.iter().map(|(grid, label)| (key(&choices.read_value(), grid), label.clone())).collect();
    let value = Signal::derive(move || key(&choices.read_value(), &values.read()));
    let on_change = move |chosen: String| {
        if let Some((grid, _)) = grids.iter().find(|(grid, _)| key(&choices.read_value(), grid) == chosen) {
            state.run(grid.clone());
        }
    };
    view! { <Select id described_by=line_id.clone() options value on_change /><p class="hint" id=line_id>{hint}</p> }
        .into_any()
}

pub fn numbers(Param { values, state, domain }: Param, id: String, line_id: String, hint: Signal<String>) -> AnyView {
    let chips = move || Some(values.get()).filter(|values| values.len() > 1).unwrap_or_default();
    let text = Signal::derive(move || match values.read().as_slice() {
        [only] => value_text(only),
        _ => String::new(),
    });
    let commit = move |text: String| param_values(domain, &text, untrack(chips)).map(|values| state.run(values));
    let draft = Draft::new(text, commit.into());
    let input_id = StoredValue::new(id.clone());
    let focus_input = move || focus_soon(input_id.get_value());
    let clear = move |_| {
        state.run(Vec::new());
        focus_input();
    };
    let rub_out = move |event: leptos::ev::KeyboardEvent| {
        let is_in_empty_input = event
            .target()
            .and_then(|it| it.dyn_into::<HtmlInputElement>().ok())
            .is_some_and(|it| it.value().is_empty());
        if let (true, [kept @ .., _]) = (event.key() == "Backspace" && is_in_empty_input, &untrack(chips)[..]) {
            event.prevent_default();
            state.run(kept.to_vec());
        }
    };
    let chip = move |(place, value): (usize, Value)| {
        let text = value_text(&value);
        let remove = move |_| {
            focus_input();
            let mut values = values.get_untracked();
            values.remove(place);
            state.run(values);
        };
        view! {
            <button class="chip" aria-label=format!("Remove {text}") on:click=remove>{text.clone()}<Icon glyph=Glyph::Close /></button>
        }
    };
    view! {
        <div class="values" on:keydown=rub_out>
            {move || chips().into_iter().enumerate().map(chip).collect_view()}
            {draft.input(id, line_id.clone(), None)}
            <button class="link" hidden=move || chips().is_empty() on:click=clear>"Clear"</button>
        </div>
        {draft.line(line_id, hint)}
    }
    .into_any()
}

pub fn has_a_spark_value(model: &ModelSpec) -> bool {
    let mut without = model.clone();
    without.set_spark_defaults(false);
    without != *model
}
