//! The models, and what applies to all of them.

use kernelwood_schema::{Kind, ModelSpec, Task, param};
use leptos::html::Button;
use leptos::prelude::*;
use serde_json::Value;

use super::card::ModelCard;
use super::param::has_a_spark_value;
use super::recipe_actions::RecipeActions;
use super::status::ModelStatus;
use crate::state::{Editor, use_analysis};
use crate::ui::{Glyph, Icon};

#[component]
pub fn ModelList(task: Memo<Task>, features: Memo<Option<Vec<String>>>) -> AnyView {
    let editor = expect_context::<Editor>();
    let slots = editor.select(|recipe| recipe.models.iter().map(|model| model.kind).enumerate().collect::<Vec<_>>());

    // The recipe says whether the switch is on, except where no model has a value that came from it.
    let was_switched_on = RwSignal::new(false);
    let is_spark = editor.select(move |recipe| {
        recipe.models.iter().all(ModelSpec::has_spark_defaults)
            && (was_switched_on.get() || recipe.models.iter().any(has_a_spark_value))
    });
    Effect::new(move || was_switched_on.set(is_spark.get()));
    let before = use_analysis().before_spark;
    let switch = move |event| {
        let is_on = event_target_checked(&event);
        was_switched_on.set(is_on);
        editor.edit(|recipe| {
            let typed = std::mem::replace(&mut *before.write(), is_on.then(|| recipe.clone()));
            for model in &mut recipe.models {
                let typed = typed
                    .iter()
                    .flat_map(|it| &it.models)
                    .find(|typed| !is_on && typed.name == model.name && typed.kind == model.kind);
                let mut spared = model.params.clone();
                spared.retain(|param, value| typed.is_some_and(|typed| typed.params.get(param) == Some(value)));
                set_spark_defaults(model, is_on, task.get_untracked());
                model.params.extend(spared);
            }
        });
    };

    let (is_adding, add_button) = (RwSignal::new(false), NodeRef::<Button>::new());
    let focus_add = move || _ = add_button.get_untracked().map(|button| button.focus());
    let add = move |kind: Kind| {
        editor.edit(|recipe| {
            let mut model = ModelSpec::new(kind);
            set_spark_defaults(&mut model, is_spark.get_untracked(), task.get_untracked());
            recipe.add_model(model);
        });
        is_adding.set(false);
        focus_add();
    };
    let choice = move |kind: Kind| {
        view! {
            <button class="card kind" on:click=move |_| add(kind)>
                <strong>{move || kind.title(task.get())}</strong>" "<span class="note">{kind.description()}</span>
            </button>
        }
    };
    let card = move |(index, kind): (usize, Kind)| {
        let remove = move || {
            editor.edit(|recipe| drop(recipe.models.remove(index)));
            focus_add();
        };
        view! { <ModelCard index kind task features remove /> }
    };
    view! {
        <section class="card model" aria-label="baseline">
            <header>
                <h2>"Baseline"</h2>
                <p class="note">{Kind::Baseline.description()}</p>
                <ModelStatus name=Kind::Baseline.name().to_owned() />
            </header>
        </section>
        <For each=move || slots.get() key=|slot| *slot children=card />
        <div class="row wrap">
            <button
                class="button"
                node_ref=add_button
                aria-expanded=move || is_adding.get().to_string()
                on:click=move |_| is_adding.update(|is_adding| *is_adding = !*is_adding)
            >
                <Icon glyph=Glyph::Plus />"Add a model"
            </button>
            <p class="note">"Type several values in any field to make a grid."</p>
        </div>
        {move || is_adding.get().then(|| view! { <div class="cols">{Kind::TRAINABLE.into_iter().filter(|kind| kind.suits(task.get())).map(choice).collect_view()}</div> })}
        <div class="card setting">
            <label class="check">
                <input type="checkbox" role="switch" aria-describedby="spark-hint" prop:checked=is_spark on:change=switch />
                <strong>"Spark's defaults"</strong>
            </label>
            <p class="note" id="spark-hint">"What a handout leaves unsaid: 20 trees, depth 5, 32 bins and Spark's style of boosting."</p>
        </div>
        <RecipeActions />
    }
    .into_any()
}

/// Spark's style of boosting is for regression. So with classes it is stated to be off, and its settings are stated.
fn set_spark_defaults(model: &mut ModelSpec, is_on: bool, task: Task) {
    if model.kind.param("spark_style").is_some_and(|spec| !spec.suits(task)) {
        model.state(param::SPARK_STYLE.name, is_on.then_some(false.into()).into_iter().collect());
        let plain = [
            (param::MAX_LEAVES, Value::Null),
            (param::MIN_LEAF_ROWS, 1.into()),
            (param::LAMBDA, 0.into()),
            (param::SUBSAMPLE, 1.into()),
            (param::FEATURES_PER_SPLIT, "all".into()),
        ];
        for (spec, value) in plain {
            match model.stated(spec.name) {
                [] if is_on => model.state(spec.name, vec![value]),
                [stated] if !is_on && *stated == value => model.state(spec.name, Vec::new()),
                _ => {}
            }
        }
    }
    model.set_spark_defaults(is_on);
}
