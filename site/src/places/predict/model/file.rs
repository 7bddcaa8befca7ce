//! A whole file to predict: its columns to keep, and the work of going through it.

use std::sync::Arc;

use kernelwood_schema::text::counted;
use kernelwood_schema::{
    ModelCard, ModelRef, Outline, PredictAsk, PredictedPiece, PredictionSummary, Problem, Progress, Request, Source,
    Stage, Task,
};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::outcome::{Outcome, PREVIEW_LINES};
use crate::client::{Engine, Job, use_answer};
use crate::state::{Opener, use_analysis};
use crate::ui::{ColumnsField, FilePicker, Glyph, ProblemBox, TextField, Work, blob_of, trouble, work};

#[component]
pub fn WholeFile(model: StoredValue<ModelRef>, card: StoredValue<Arc<ModelCard>>) -> AnyView {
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
                    Some(file) => form(model, card, Source::of_file(&file.name())),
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

fn form(model: StoredValue<ModelRef>, card: StoredValue<Arc<ModelCard>>, source: Source) -> AnyView {
    let (engine, job, source) = (expect_context::<Engine>(), Job::new(), StoredValue::new(source));
    let request = move |about| Some(Request::Predict { model: model.try_get_value()?, about });
    let outline = use_answer::<Outline>(move || request(PredictAsk::Outline { source: source.get_value() }));
    let (output, done) = (use_analysis().predict.output, RwSignal::new(None::<f64>));
    let outcome = RwSignal::new_local(None::<Result<Outcome, Problem>>);
    Effect::watch(move || output.get(), move |_, _, _| (job.cancel(), outcome.set(None)), false);
    on_cleanup(move || job.cancel());

    let predict_all = move || async move {
        let (source, output, mut parts, mut preview) =
            (source.get_value(), output.get_untracked(), Vec::new(), String::new());
        let ask = |about| request(about).ok_or_else(Problem::cancelled);
        for index in 0.. {
            let about = PredictAsk::Piece { source: source.clone(), output: output.clone(), index };
            let PredictedPiece { csv, pieces } = engine.ask_as(job, ask(about)?).await?;
            if index == 0 {
                preview = csv.split_inclusive('\n').take(PREVIEW_LINES).collect();
            }
            parts.push(blob_of(csv));
            done.try_set(Some((index + 1) as f64 / pieces as f64));
            if index + 1 >= pieces {
                break;
            }
        }
        let summary: Box<PredictionSummary> =
            engine.ask_as(job, ask(PredictAsk::Summary { source: source.clone() })?).await?;
        Ok(Outcome { file: source.name, parts, preview, summary: *summary })
    };
    let start = move |_| {
        done.set(Some(0.0));
        outcome.set(None);
        spawn_local(async move {
            let made: Result<Outcome, Problem> = predict_all().await;
            outcome.try_set(Some(made).filter(|made| !made.as_ref().is_err_and(Problem::is_cancelled)));
            done.try_set(None);
        });
    };
    let subject = move || source.read_value().files[0].clone();
    let progress =
        Signal::derive(move || Some(Progress { stage: Stage::Scoring, subject: subject(), fraction: done.get()? }));
    let is_working = Memo::new(move |_| done.read().is_some());
    let action = move || match is_working.get() {
        true => view! { <Work label="Predicting" progress cancel=move || job.cancel() /> }.into_any(),
        false => {
            view! { <div><button class="button primary" on:click=start>"Predict the file"</button></div> }.into_any()
        }
    };
    let choices = move |Outline { rows, columns, .. }: Outline| {
        let names = Signal::stored(columns.into_iter().map(|column| column.name).collect::<Vec<_>>());
        let rename = move |name: String| match name.trim() {
            "" => Err("Give the column a name.".to_owned()),
            name => {
                output.maybe_update(|output| std::mem::replace(&mut output.name, name.to_owned()) != name);
                Ok(())
            }
        };
        let chosen = Signal::derive(move || output.read().keep.clone());
        view! {
            <p><strong>{subject()}</strong>" "<span class="note">{counted(rows, "row")}</span></p>
            <ColumnsField legend="Columns to keep" chosen on_change=move |keep| output.write().keep = keep names is_ordered=true />
            <TextField label="Name of the predictions’ column" value=Signal::derive(move || output.read().name.clone()) commit=rename />
            <label class="check" hidden={card.read_value().task == Task::Regression}>
                <input type="checkbox" prop:checked=move || output.read().probabilities on:change=move |event| output.write().probabilities = event_target_checked(&event) />
                "Add each class’s probability"
            </label>
            {action}
        }
    };
    let (is_reading, read) = (Memo::new(move |_| outline.job.is_running()), Memo::new(move |_| outline.get()));
    view! {
        {move || is_reading.get().then(|| work(outline, "Reading"))}
        {trouble(outline)}
        {move || read.get().map(|outline| choices(Outline::clone(&outline)))}
        {move || outcome.get().map(|outcome| match outcome {
            Ok(outcome) => outcome.show(),
            Err(problem) => view! { <ProblemBox problem /> }.into_any(),
        })}
    }
    .into_any()
}
