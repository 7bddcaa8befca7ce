//! The work of going through a file, a piece at a time.

mod outcome;

use kernelwood_schema::{
    ModelRef, OutputColumns, PredictAsk, PredictedPiece, PredictionSummary, Problem, Progress, Request, Source, Stage,
};
use leptos::prelude::*;
use leptos::task::spawn_local;

pub use self::outcome::Outcome;
use super::{Work, blob_of};
use crate::client::{Engine, Job};

#[derive(Clone, Copy)]
pub struct Predicting {
    engine: Engine,
    job: Job,
    /// While it is at work.
    progress: RwSignal<Option<Progress>>,
    pub outcome: RwSignal<Option<Result<Outcome, Problem>>, LocalStorage>,
}

impl Predicting {
    /// It stops when the calling view goes.
    pub fn new() -> Self {
        let job = Job::new();
        on_cleanup(move || job.cancel());
        Self { engine: expect_context(), job, progress: RwSignal::new(None), outcome: RwSignal::new_local(None) }
    }

    pub fn forget(self) {
        self.job.cancel();
        self.outcome.set(None);
    }

    pub fn start(self, model: ModelRef, source: Source, output: OutputColumns) {
        self.outcome.set(None);
        self.advance(&source, 0.0);
        spawn_local(async move {
            let made = self.predict(model, source, output).await;
            self.outcome.try_set(Some(made).filter(|made| !made.as_ref().is_err_and(Problem::is_cancelled)));
            self.progress.try_set(None);
        });
    }

    fn advance(self, source: &Source, fraction: f64) {
        self.progress.try_set(Some(Progress { stage: Stage::Scoring, subject: source.files[0].clone(), fraction }));
    }

    async fn predict(self, model: ModelRef, source: Source, output: OutputColumns) -> Result<Outcome, Problem> {
        let ask = |about| match self.progress.is_disposed() {
            true => Err(Problem::cancelled()),
            false => Ok(Request::Predict { model: model.clone(), about }),
        };
        let mut parts = Vec::new();
        for index in 0.. {
            let about = PredictAsk::Piece { source: source.clone(), output: output.clone(), index };
            let PredictedPiece { csv, pieces } = self.engine.ask_as(self.job, ask(about)?).await?;
            parts.push(blob_of(csv));
            self.advance(&source, (index + 1) as f64 / pieces as f64);
            if index + 1 >= pieces {
                break;
            }
        }
        let summary: Box<PredictionSummary> =
            self.engine.ask_as(self.job, ask(PredictAsk::Summary { source: source.clone() })?).await?;
        Ok(Outcome { file: source.name, parts, summary: *summary })
    }

    /// The button that starts it, or its progress.
    pub fn control(self, label: &'static str, start: impl Fn() + Copy + Send + 'static) -> AnyView {
        let is_working = Memo::new(move |_| self.progress.read().is_some());
        let progress = Signal::derive(move || self.job.progress().or(self.progress.get()));
        let control = move || match is_working.get() {
            true => view! { <Work label="Predicting" progress cancel=move || self.job.cancel() /> }.into_any(),
            false => view! { <div><button class="button primary" on:click=move |_| start()>{label}</button></div> }
                .into_any(),
        };
        control.into_any()
    }
}
