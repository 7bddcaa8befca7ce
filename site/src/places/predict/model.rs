//! A model of the shown run, or one from a file, with a typed row and a whole file to predict.

mod file;
mod forecast;

mod row;

mod table;

use std::sync::Arc;

use kernelwood_charts::text::names::brief;
use kernelwood_charts::text::number::rounded;
use kernelwood_schema::text::{cell_text, counted, quoted};
use kernelwood_schema::{ModelCard, ModelRef, PredictAsk, Request};
use leptos::prelude::*;
use web_sys::File;

use self::file::WholeFile;
use self::forecast::NextPeriods;
use self::row::TypedRow;
use self::table::PredictedTable;
use crate::client::use_answer;
use crate::state::verdict::contender;
use crate::state::{Editor, Run, Runs, use_analysis};
use crate::ui::{FilePicker, Glyph, NewFileOffer, SaveModel, SelectField, TrainControl, trouble, work};

#[component]
pub fn ModelInUse() -> AnyView {
    let (inputs, runs) = (use_analysis().predict, expect_context::<Runs>());
    inputs.is_shown.set_value(true);
    on_cleanup(move || inputs.is_shown.set_value(false));
    let has_run = Memo::new(move |_| runs.shown().is_some());
    let advice = move || match inputs.new_file.get() {
        Some(file) => format!("{} waits for one. Train some, or open one that was saved.", quoted(&file.name())),
        None => "Train some, or open one that was saved.".to_owned(),
    };
    // Made anew for each file, since two files may have one name.
    let body = move || match (inputs.model_file.get(), has_run.get()) {
        (Some(file), _) => with_model(Memo::new({
            let name = file.name();
            move |_| Some(ModelRef::File(name.clone()))
        })),
        (None, true) => with_model(chosen_model()),
        (None, false) => view! {
            <div class="lead">
                <div><h1>"There is no model to predict with yet."</h1><p aria-live="polite">{advice}</p></div>
                <div class="row wrap">{model_picker()}<TrainControl /></div>
            </div>
        }
        .into_any(),
    };
    body.into_any()
}

/// The one that Results shows.
fn chosen_model() -> Memo<Option<ModelRef>> {
    let (runs, choices) = (expect_context::<Runs>(), use_analysis().results);
    Memo::new(move |_| {
        let run = runs.shown()?;
        let chosen = choices.model.read().as_ref().and_then(|name| run.report.model(name));
        Some(run.model_ref(&chosen.or_else(|| contender(&run.report)).or(run.report.models.first())?.name))
    })
}

fn model_picker() -> AnyView {
    let inputs = use_analysis().predict;
    let open = move |files: Vec<File>| files.into_iter().take(1).for_each(|file| inputs.open_model(file));
    view! { <FilePicker label="Open a model file" glyph=Glyph::Folder accept=".kwmodel" on_pick=open /> }.into_any()
}

fn with_model(model: Memo<Option<ModelRef>>) -> AnyView {
    let (inputs, runs) = (use_analysis().predict, expect_context::<Runs>());
    let answer =
        use_answer::<Box<ModelCard>>(move || Some(Request::Predict { model: model.get()?, about: PredictAsk::Card }));
    let known = Memo::new(move |_| match answer.asked()? {
        Request::Predict { model, .. } => Some((model, answer.get()?)),
        _ => None,
    });
    let words = move || match known.get() {
        Some((_, card)) => (
            format!(
                "Predict {} with {}.",
                brief(&card.target),
                brief(&card.kind.title_of(&card.name, card.task, &card.params))
            ),
            pedigree(&card),
        ),
        None if answer.problem().is_some_and(|it| it.is_cancelled()) => {
            ("The model is not open.".to_owned(), String::new())
        }
        None if answer.problem().is_some() => ("This model cannot be used.".to_owned(), String::new()),
        None => ("Opening the model…".to_owned(), String::new()),
    };
    let is_file = untrack(|| inputs.model_file.read().is_some());
    let is_outdated = move || {
        (!is_file && runs.is_outdated()).then(|| view! { <span class="badge warn">"From before your last edit"</span> })
    };
    let is_working = Memo::new(move |_| answer.job.progress().is_some());
    let body = move || {
        let (model, card) = known.get()?;
        let (model, card) = (StoredValue::new(model), StoredValue::new(Arc::new(ModelCard::clone(&card))));
        let (predicted, has_sample) = (RwSignal::new(None), Memo::new(move |_| inputs.sample.read().is_some()));
        Some(view! {
            {move || has_sample.get().then(|| view! { <NewFileOffer model=Signal::stored(model.get_value()) /> })}
            <NextPeriods model card />
            <div class="cols applying" class:has-file=move || inputs.new_file.read().is_some()>
                <WholeFile model card predicted />
                {move || predicted.get().map(|file| view! { <PredictedTable file card /> })}
                <TypedRow model card />
            </div>
        })
    };
    view! {
        <div class="lead"><div><h1>{move || words().0}</h1><p>{move || words().1}" "{is_outdated}</p></div></div>
        <div class="row wrap model-actions">{if is_file { closer() } else { chooser(model) }}{model_picker()}</div>
        {move || is_working.get().then(|| work(answer, "Opening"))}
        {trouble(answer)}
        {body}
    }
    .into_any()
}

fn chooser(chosen: Memo<Option<ModelRef>>) -> AnyView {
    let (runs, choices) = (expect_context::<Runs>(), use_analysis().results);
    let options = Signal::derive(move || {
        let names =
            |run: Run| run.report.ranked().iter().map(|it| (it.name.clone(), it.title(run.report.task))).collect();
        runs.shown().map_or_else(Vec::new, names)
    });
    let name = Signal::derive(move || match chosen.get() {
        Some(ModelRef::Trained { name, .. }) => name,
        _ => String::new(),
    });
    let model = Signal::derive(move || chosen.get().unwrap_or(ModelRef::File(String::new())));
    let on_change = move |name: String| choices.model.set(Some(name));
    view! { <SelectField label="Model" options value=name on_change /><SaveModel model name /> }.into_any()
}

fn closer() -> AnyView {
    let (inputs, editor) = (use_analysis().predict, expect_context::<Editor>());
    let close = move |_| inputs.model_file.set(None);
    view! { <button class="button" hidden=move || !editor.is_open() on:click=close>"Back to the trained models"</button> }.into_any()
}

fn pedigree(card: &ModelCard) -> String {
    let (label, rows) = (card.metric.label(), counted(card.training_rows, "row"));
    let tested = card.test.as_ref().and_then(|test| Some(("Test", test.get(card.metric)?)));
    let score = tested.or_else(|| Some(("Cross-validated", card.cv.as_ref()?.mean?)));
    let score =
        score.map_or_else(|| "Never tested".to_owned(), |(how, score)| format!("{how} {label} {}", rounded(score, 3)));
    let (rows, score) = match card.scored_fit_rows {
        Some(own) => (
            format!("fitted again to all {rows}"),
            format!("{score}, from its fit to the {}", counted(own, "training row")),
        ),
        None => (format!("trained on {rows}"), score),
    };
    let threshold = card.threshold.zip(card.positive.as_ref()).map(|(threshold, class)| {
        format!(" It predicts {} from a probability of {}.", quoted(&cell_text(class)), rounded(threshold, 2))
    });
    format!(
        "{} with {}, {rows} of {}. {score}.{} {}",
        card.kind.full_title(card.task, &card.params),
        card.settings,
        quoted(&card.title),
        threshold.unwrap_or_default(),
        card.disclosure()
    )
}
