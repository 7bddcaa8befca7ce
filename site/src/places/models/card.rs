//! One model of the recipe, as a form.

use kernelwood_schema::text::{count, counted};
use kernelwood_schema::{Domain, Kind, ModelSpec, ParamSpec, Task, param};
use leptos::prelude::*;

use super::own_features::OwnFeatures;
use super::param::ParamField;
use super::status::ModelStatus;
use super::terms::Terms;
use crate::state::Editor;
use crate::ui::{Draft, Glyph, Icon, unique_id};

#[component]
pub fn ModelCard(
    index: usize,
    kind: Kind,
    task: Memo<Task>,
    features: Memo<Option<Vec<String>>>,
    #[prop(into)] remove: Callback<()>,
) -> AnyView {
    let editor = expect_context::<Editor>();
    // A card that is about to go may be asked for its model once more.
    let model = editor.select(move |recipe| recipe.models.get(index).cloned().unwrap_or_else(|| ModelSpec::new(kind)));
    let name = Memo::new(move |_| model.read().name.clone());
    let rename = move |text: String| {
        let (new, models) = (text.trim(), &editor.recipe().models);
        let is_taken = models.iter().enumerate().any(|(other, model)| other != index && model.name == new);
        if new.is_empty() || new == Kind::Baseline.name() || is_taken {
            return Err("Give the model a name that no other has.".to_owned());
        }
        editor
            .edit(|recipe| recipe.models.iter_mut().skip(index).take(1).for_each(|model| model.name = new.to_owned()));
        Ok(())
    };
    let draft = Draft::new(name.into(), rename.into());

    let specs = move |is_advanced: bool| {
        let is_of_use = move |spec: &ParamSpec| spec.suits(task.get()) || !model.read().stated(spec.name).is_empty();
        kind.params().iter().filter(move |spec| {
            spec.is_advanced == is_advanced
                && !matches!(spec.domain, Domain::Terms | Domain::Members)
                && is_of_use(spec)
        })
    };
    let is_open = RwSignal::new(false);
    let field = move |spec: &'static ParamSpec| view! { <ParamField index model spec /> };
    let more = move || {
        let label = move || if is_open.get() { "Fewer settings" } else { "More settings" };
        let toggle = move |_| is_open.update(|is_open| *is_open = !*is_open);
        view! { <button class="link more" aria-expanded=move || is_open.get().to_string() on:click=toggle>{label}</button> }
    };
    // A setting that differs from the default is never out of sight.
    let advanced = move || {
        specs(true).filter(|spec| is_open.get() || !model.read().stated(spec.name).is_empty()).collect::<Vec<_>>()
    };

    let shows_features = Memo::new(move |_| is_open.get() || model.read().features.is_some());

    let (name_id, line_id) = (unique_id(), unique_id());
    view! {
        <section class="card model" aria-label=name>
            <header>
                <label class="visually-hidden" for=name_id.clone()>"Model name"</label>
                <h2 class="in-place">{draft.input(name_id, line_id.clone(), None)}</h2>
                <p class="note"><strong>{move || kind.full_title(task.get(), &model.read().params_at(&Default::default()))}"."</strong>" "{kind.description()}</p>
                <ModelStatus name />
                <button class="button quiet square" aria-label="Remove model" title="Remove" on:click=move |_| remove.run(())>
                    <Icon glyph=Glyph::Close />
                </button>
            </header>
            <div class="field">{draft.line(line_id, Signal::derive(move || extras(&model.read())))}</div>
            <div class="params"><For each=move || specs(false) key=|spec| spec.name children=field /></div>
            {(kind.takes(&param::TERMS)).then(|| view! { <Terms index model /> })}
            {more()}
            <div class="params"><For each=advanced key=|spec| spec.name children=field /></div>
            {move || shows_features.get().then(|| view! { <OwnFeatures index model shared=features /> })}
        </section>
    }
    .into_any()
}

/// What the fields do not show.
fn extras(model: &ModelSpec) -> String {
    let points = model.grid.keys().fold(1_usize, |points, param| points.saturating_mul(model.stated(param).len()));
    let extras = [
        (model.grid.len() > 1).then(|| format!("All {} combinations are tried.", count(points))),
        model
            .params
            .get(param::MEMBERS.name)
            .and_then(|it| it.as_array())
            .map(|it| format!("It blends {} that the recipe states.", counted(it.len(), "member"))),
        model.seed.map(|seed| format!("Its own seed is {seed}.")),
    ];
    extras.into_iter().flatten().collect::<Vec<_>>().join(" ")
}
