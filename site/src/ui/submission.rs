//! The offer to predict the file that waits, in the form of its sample submission if it has one.

use kernelwood_charts::Holds;
use kernelwood_schema::text::{counted, quoted};
use kernelwood_schema::{ModelRef, OutputColumns, Source, Submitted};
use leptos::prelude::*;

use super::predicting::{Outcome, Predicting};
use super::{NoticeList, ProblemBox, Select, download, options};
use crate::platform::route::Place;
use crate::state::{Runs, use_analysis};

const SUBMISSION: &str = "submission.csv";

#[component]
pub fn NewFileOffer(model: Signal<ModelRef>) -> AnyView {
    let inputs = use_analysis().predict;
    let offer = move || {
        let file = inputs.new_file.get()?.name();
        Some(match inputs.sample.get() {
            Some(sample) => submission(model, file, sample.name()),
            None => view! { <p class="note"><a href=Place::Predict.href()>{file}</a>" waits to be predicted."</p> }
                .into_any(),
        })
    };
    offer.into_any()
}

fn submission(model: Signal<ModelRef>, file: String, sample: String) -> AnyView {
    let (predicting, submit, runs) = (Predicting::new(), RwSignal::new(String::new()), expect_context::<Runs>());
    let (own, form) = (quoted(&file), quoted(&sample));
    let line = move || match model.get() {
        ModelRef::Trained { name, .. } => {
            format!("The predictions of {} for {own}, in the form of {form}.", quoted(&name))
        }
        ModelRef::File(_) => format!("The predictions for {own}, in the form of {form}."),
    };
    let files = StoredValue::new([file, sample].map(|name| Source::of_file(&name)));
    let start = move || {
        let submit = match &*submit.get_untracked() {
            "class" => Some(Submitted::Class),
            "probability" => Some(Submitted::Probability),
            _ => None,
        };
        let [source, sample] = files.get_value();
        predicting.start(
            model.get_untracked(),
            source,
            OutputColumns { like: Some(Box::new(sample)), submit, ..OutputColumns::default() },
        );
    };
    Effect::watch(move || (model.get(), submit.get()), move |_, _, _| predicting.forget(), false);
    Effect::new(move || {
        if let Some(Ok(outcome)) = predicting.outcome.get() {
            untrack(|| download(SUBMISSION, "text/csv", Holds::Rows, outcome.parts));
        }
    });
    let has_two = move || {
        matches!(model.get(), ModelRef::File(_)) || runs.shown().is_some_and(|run| run.report.positive.is_some())
    };
    let options = options(&[("", "As the sample does"), ("class", "Classes"), ("probability", "Probabilities")]);
    let outcome = move || {
        predicting.outcome.get().map(|outcome| {
            match outcome {
Ok(Outcome { summary, .. }) => view! {
    <p class="note" role="status">{format!("Saved {SUBMISSION}, with {}.", counted(summary.rows, "row"))}</p>
    <NoticeList notices=[summary.warnings(), summary.notices].concat() />
}.into_any(),
Err(problem) => view! { <ProblemBox problem /> }.into_any(),
}
        })
    };
    view! {
    <section class="card stack tight submission" aria-label="Submission">
        <div class="row wrap">
            <div><h2 class="card-title">"Submission"</h2><p class="note">{line}</p></div>
            <span hidden=move || !has_two()><Select label="What to submit" options value=submit on_change=move |what| submit.set(what) /></span>
            {predicting.control("Download the submission", start)}
        </div>
        {outcome}
    </section>
}.into_any()
}
