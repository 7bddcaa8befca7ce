//! The button that downloads a model file, and says if that holds rows.

use kernelwood_schema::{ModelCard, ModelRef, PredictAsk, Problem, Request, model_file_name};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::download::save_file;
use super::icon::{Glyph, Icon};
use super::notice::ProblemBox;
use crate::client::{Bytes, Engine, Job};

#[component]
pub fn SaveModel(model: Signal<ModelRef>, name: Signal<String>) -> AnyView {
    let (engine, job) = (expect_context::<Engine>(), Job::new());
    let outcome = RwSignal::new(None::<Result<String, Problem>>);
    Effect::watch(move || model.get(), move |_, _, _| outcome.set(None), false);
    let save = move |_| {
        if untrack(|| job.is_running()) {
            return job.cancel();
        }
        let (model, file) = (model.get_untracked(), model_file_name(&name.get_untracked()));
        spawn_local(async move {
            let ask = |about| Request::Predict { model: model.clone(), about };
            let saved = async {
                let card: Box<ModelCard> = engine.ask_as(job, ask(PredictAsk::Card)).await?;
                let Bytes(bytes) = engine.ask_as(job, ask(PredictAsk::Save)).await?;
                save_file(&file, "application/octet-stream", js_sys::Array::of1(&js_sys::Uint8Array::from(&bytes[..])));
                Ok(format!("Saved {file}. {}", card.disclosure()))
            };
            outcome.try_set(Some(saved.await).filter(|saved| !saved.as_ref().is_err_and(Problem::is_cancelled)));
        });
    };
    view! {
        <button class="button" on:click=save>
            <Icon glyph=Glyph::Download />{move || if job.is_running() { "Stop saving" } else { "Save model" }}
        </button>
        <p class="hint saved-model" role="status">{move || outcome.get()?.ok()}</p>
        {move || outcome.get()?.err().map(|problem| view! { <div class="saved-model"><ProblemBox problem /></div> })}
    }
    .into_any()
}
