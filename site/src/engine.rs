//! Typed requests to the engine in its worker.

mod answer;
mod job;

use kernelwood_schema::{
    ClassCurves, ColumnProfile, Curve, Distribution, Event, FoundWidths, KernelOutline, KernelScores, Matrix,
    ModelCard, ModelRef, Outline, Pair, Plan, PredictedPiece, PredictionSummary, Problem, Ranking, Reading, Report,
    Request, Residuals, Response, RowPage, RowPrediction, Scatter, Source, StrayWords, Suggestions, Summary, Trace,
    TreeCurves, TreeView,
};
use wasm_bindgen::prelude::*;
use web_sys::{AbortSignal, File};

pub use answer::{Answer, use_answer};
pub use job::Job;

use crate::state::{Applying, Files, Runs};

#[wasm_bindgen(module = "/js/engine.js")]
extern "C" {
    #[wasm_bindgen(js_name = startEngine)]
    fn start_engine(build_id: Option<&str>);

    #[wasm_bindgen(catch, js_name = send)]
    async fn send_json(
        request: &str,
        files: Vec<File>,
        signal: Option<&AbortSignal>,
        on_event: &Closure<dyn Fn(String)>,
    ) -> Result<JsValue, JsValue>;
}

/// What one kind of [`Response`] holds.
pub trait Reply: Sized + Send + Sync + 'static {
    fn of(response: Response) -> Option<Self>;
}

macro_rules! replies {
    ($($variant:ident: $held:ty),*) => {$(
        impl Reply for $held {
            fn of(response: Response) -> Option<Self> {
                if let Response::$variant(held) = response { Some(held) } else { None }
            }
        }
    )*};
}

replies!(
    Sources: Vec<Source>,
    Summary: Summary, Profiles: Vec<ColumnProfile>, Rows: RowPage, Plan: Plan,
    Report: Report, Residuals: Residuals, Scatter: Scatter, Tree: TreeView, Text: String,
    Trace: Trace, Suggestions: Suggestions, Outline: Outline,
    Distributions: Vec<Distribution>, Pair: Box<Pair>, Ranking: Ranking, Matrix: Matrix,
    KernelOutline: Box<KernelOutline>, Curve: Box<Curve>, Readings: Vec<Reading>, KernelScores: KernelScores,
    Widths: FoundWidths, TreeCurves: TreeCurves,
    ClassCurves: ClassCurves, StrayWords: Option<StrayWords>,
    ModelCard: Box<ModelCard>, Bytes: Vec<u8>, RowPrediction: RowPrediction, PredictedPiece: PredictedPiece,
    PredictionSummary: Box<PredictionSummary>
);

impl Reply for Vec<Option<f64>> {
    fn of(response: Response) -> Option<Self> {
        if let Response::Correlations(held) | Response::Predictions(held) = response { Some(held) } else { None }
    }
}

/// Sends each request with the files that it is about. Get it with `expect_context`.
#[derive(Clone, Copy)]
pub struct Engine {
    files: Files,
    runs: Runs,
    applying: Applying,
}

impl Engine {
    pub fn new(files: Files, runs: Runs, applying: Applying) -> Self {
        start_engine(option_env!("KERNELWOOD_BUILD_ID"));
        Self { files, runs, applying }
    }

    /// Asks once. To ask whenever something changes, see [`use_answer`].
    pub async fn ask<T: Reply>(self, request: Request) -> Result<T, Problem> {
        send(&request, self.files_now(&request), None, drop).await
    }

    /// The same, as work that can be watched and cancelled.
    pub async fn ask_as<T: Reply>(self, job: Job, request: Request) -> Result<T, Problem> {
        job.ask(&request, self.files_now(&request), drop).await
    }

    fn files_now(self, request: &Request) -> Vec<File> {
        self.files_for(request, leptos::prelude::untrack(|| self.edition_for(request)))
    }

    fn files_for(self, request: &Request, edition: usize) -> Vec<File> {
        match request {
            Request::Predict { model: ModelRef::File(_), .. } => self.applying.files(),
            Request::Predict { .. } => [self.files.as_of(edition), self.applying.files()].concat(),
            _ => self.files.as_of(edition),
        }
    }

    /// A view or a trained model belongs to the shown run, whose files may have been replaced since.
    fn edition_for(self, request: &Request) -> usize {
        let run =
            matches!(request, Request::View { .. } | Request::Predict { .. }).then(|| self.runs.shown()).flatten();
        run.map_or_else(|| self.files.edition(), |run| run.edition)
    }
}

async fn send<T: Reply>(
    request: &Request,
    files: Vec<File>,
    signal: Option<&AbortSignal>,
    on_event: impl Fn(Event) + 'static,
) -> Result<T, Problem> {
    T::of(exchange(request, files, signal, Box::new(on_event)).await?).ok_or_else(mismatch)
}

async fn exchange(
    request: &Request,
    files: Vec<File>,
    signal: Option<&AbortSignal>,
    on_event: Box<dyn Fn(Event)>,
) -> Result<Response, Problem> {
    if let Request::Plan { recipe } | Request::Run { recipe } = request {
        recipe.validate()?;
    }
    let request = serde_json::to_string(request).map_err(|_| mismatch())?;
    let on_event = Closure::new(move |event: String| {
        if let Ok(event) = serde_json::from_str(&event) {
            on_event(event);
        }
    });
    let outcome = send_json(&request, files, signal, &on_event).await;
    let text = |json: JsValue| json.as_string().unwrap_or_default();
    match outcome {
        _ if signal.is_some_and(AbortSignal::aborted) => Err(Problem::cancelled()),
        Ok(bytes) if bytes.is_instance_of::<js_sys::Uint8Array>() => {
            Ok(Response::Bytes(bytes.unchecked_into::<js_sys::Uint8Array>().to_vec()))
        }
        Ok(response) => serde_json::from_str(&text(response)).map_err(|_| mismatch()),
        Err(problem) => Err(serde_json::from_str(&text(problem)).unwrap_or_else(|_| mismatch())),
    }
}

fn mismatch() -> Problem {
    Problem::new(
        "engine_mismatch",
        "The page did not understand the engine, which may be of another version.",
        "Download your recipe if you have one, and reload the page.",
    )
}
