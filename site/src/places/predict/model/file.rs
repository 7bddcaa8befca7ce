//! A whole file to predict: the columns of its predictions, and what came of them.

use std::sync::Arc;

use kernelwood_schema::text::counted;
use kernelwood_schema::{
    ModelCard, ModelRef, NewFileOutline, OutputColumns, PredictAsk, PredictedFile, Request, Source, Task, USUAL_LEVEL,
};
use leptos::prelude::*;
use web_sys::File;

use super::table::ShownFile;
use crate::client::use_answer;
use crate::state::{Opener, use_analysis};
use crate::ui::{ColumnsField, FilePicker, Glyph, Predicting, ProblemBox, TextField, trouble, work};

#[component]
pub fn WholeFile(
    model: StoredValue<ModelRef>,
    card: StoredValue<Arc<ModelCard>>,
    predicted: RwSignal<Option<ShownFile>>,
) -> AnyView {
    let (inputs, opener) = (use_analysis().predict, expect_context::<Opener>());
    let needs = match card.read_value().inputs.len() {
        0 => "This model needs no column.".to_owned(),
        inputs => format!("It needs the same {}, in any order.", counted(inputs, "column")),
    };
    view! {
        <section class="card flush whole-file" aria-label="A whole file">
            <header class="card-head">
                <div><h2 class="card-title">"A whole file"</h2><p class="note">{needs}</p></div>
                <FilePicker label="Choose a file to predict" glyph=Glyph::File on_pick=move |files| opener.predict(files) />
            </header>
            <div class="card-part stack">
                {move || match inputs.new_file.get() {
                    Some(file) => form(model, card, predicted, Source::of_file(&file.name())),
                    None => view! {
                        <p class="note">"Choose or drop a file of any size. Each row gets a prediction, and those with a target are scored."</p>
                    }
                    .into_any(),
                }}
            </div>
        </section>
    }
    .into_any()
}

fn form(
    model: StoredValue<ModelRef>,
    card: StoredValue<Arc<ModelCard>>,
    predicted: RwSignal<Option<ShownFile>>,
    source: Source,
) -> AnyView {
    let (inputs, predicting, source) = (use_analysis().predict, Predicting::new(), StoredValue::new(source));
    let outline = use_answer::<NewFileOutline>(move || {
        Some(Request::Predict {
            model: model.try_get_value()?,
            about: PredictAsk::Outline { source: source.get_value() },
        })
    });
    let (output, has_ranges) = (inputs.output, card.read_value().usual_level().is_some());
    Effect::watch(move || output.get(), move |_, _, _| predicting.forget(), false);
    Effect::new(move || {
        let is_done = matches!(*predicting.outcome.read(), Some(Ok(_)));
        let file = || PredictedFile { model: model.get_value(), source: source.get_value() };
        predicted.set(outline.get().filter(|_| is_done).map(|outline| ShownFile { file: file(), outline }));
    });
    let start = move || {
        let asked = output.get_untracked();
        predicting.start(
            model.get_value(),
            source.get_value(),
            OutputColumns { interval: asked.interval.filter(|_| has_ranges), ..asked },
        );
    };

    let choices = move |NewFileOutline { rows, columns, ids }: NewFileOutline| {
        let names = Signal::stored(columns);
        let rename = move |name: String| match name.trim() {
            "" => Err("Give the column a name.".to_owned()),
            name => {
                output.maybe_update(|output| std::mem::replace(&mut output.name, name.to_owned()) != name);
                Ok(())
            }
        };
        let chosen = Signal::derive(move || output.read().kept(&ids));
        let keep = move |keep| output.update(|output| (output.keep, output.keep_id) = (keep, false));
        let take_sample = move |files: Vec<File>| files.into_iter().take(1).for_each(|file| inputs.take_sample(file));
        view! {
            <p><strong>{source.read_value().files[0].clone()}</strong>" "<span class="note">{counted(rows, "row")}</span></p>
            <ColumnsField legend="Columns to keep" chosen on_change=keep names is_ordered=true />
            <TextField label="Name of the predictions’ column" value=Signal::derive(move || output.read().name.clone()) commit=rename />
            <label class="check" hidden={card.read_value().task == Task::Regression}>
                <input type="checkbox" prop:checked=move || output.read().probabilities on:change=move |event| output.write().probabilities = event_target_checked(&event) />
                "Add each class’s probability"
            </label>
            <label class="check" hidden=!has_ranges>
                <input type="checkbox" prop:checked=move || output.read().interval.is_some() on:change=move |event| output.write().interval = event_target_checked(&event).then_some(USUAL_LEVEL) />
                "Add a 90\u{a0}% prediction interval"
            </label>
            {predicting.control("Predict the file", start)}
            <div><FilePicker label="Follow a sample submission" class="link" on_pick=take_sample /></div>
        }
    };
    let (is_reading, read) = (Memo::new(move |_| outline.job.is_running()), Memo::new(move |_| outline.get()));
    view! {
        {move || is_reading.get().then(|| work(outline, "Reading"))}
        {trouble(outline)}
        {move || read.get().map(|outline| choices(NewFileOutline::clone(&outline)))}
        {move || predicting.outcome.get().map(|outcome| match outcome {
            Ok(outcome) => outcome.show(),
            Err(problem) => view! { <ProblemBox problem /> }.into_any(),
        })}
    }
    .into_any()
}
