//! Typed requests to the engine in its worker.

mod answer;
mod job;

use kernelwood_schema::{Event, ModelRef, Problem, Request};
use serde::de::DeserializeOwned;
use serde_json::Value;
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

    #[wasm_bindgen(js_name = nextTask)]
    pub async fn next_task();
}

/// An answer of more characters is parsed in one task and shown in the next, so that neither blocks the page for long.
const LONG: u32 = 50_000;

/// The engine's answer, before it is known as a type. Each [piece](crate::pieces) decodes only the types that it uses.
pub enum Raw {
    /// What a [`kernelwood_schema::Response`] holds.
    Json(Value),
    Bytes(js_sys::Uint8Array),
}

pub trait Reply: Sized + Send + Sync + 'static {
    fn of(raw: Raw) -> Option<Self>;
}

impl<T: DeserializeOwned + Send + Sync + 'static> Reply for T {
    fn of(raw: Raw) -> Option<Self> {
        if let Raw::Json(value) = raw { serde_json::from_value(value).ok() } else { None }
    }
}

/// A model file.
pub struct Bytes(pub Vec<u8>);

impl Reply for Bytes {
    fn of(raw: Raw) -> Option<Self> {
        if let Raw::Bytes(bytes) = raw { Some(Self(bytes.to_vec())) } else { None }
    }
}

fn decode<T: Reply>(outcome: Result<Raw, Problem>) -> Result<T, Problem> {
    T::of(outcome?).ok_or_else(mismatch)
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
        decode(exchange(&request, self.files_now(&request), None, Box::new(drop)).await)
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

async fn exchange(
    request: &Request,
    files: Vec<File>,
    signal: Option<&AbortSignal>,
    on_event: Box<dyn Fn(Event)>,
) -> Result<Raw, Problem> {
    if let Request::Plan { recipe }
    | Request::Seal { recipe }
    | Request::Blueprint { recipe }
    | Request::Run { recipe } = request
    {
        recipe.validate()?;
    }
    let request = serde_json::to_string(request).map_err(|_| mismatch())?;
    let on_event = Closure::new(move |event: String| {
        let event = opened(&event).and_then(|(kind, value)| match kind == "progress" {
            true => serde_json::from_value(value).ok().map(Event::Progress),
            false => serde_json::from_value(value).ok().map(|report| Event::Partial(Box::new(report))),
        });
        event.into_iter().for_each(&on_event);
    });
    let outcome = send_json(&request, files, signal, &on_event).await;
    let text = |json: JsValue| json.as_string().unwrap_or_default();
    let is_cancelled = || signal.is_some_and(AbortSignal::aborted);
    let is_long =
        outcome.as_ref().is_ok_and(|it| it.dyn_ref::<js_sys::JsString>().is_some_and(|it| it.length() > LONG));
    let answer = match outcome {
        _ if is_cancelled() => Err(Problem::cancelled()),
        Ok(bytes) if bytes.is_instance_of::<js_sys::Uint8Array>() => Ok(Raw::Bytes(bytes.unchecked_into())),
        Ok(response) => opened(&text(response)).map(|(_, value)| Raw::Json(value)).ok_or_else(mismatch),
        Err(problem) => Err(from_json(&text(problem)).unwrap_or_else(|_| mismatch())),
    };
    if is_long {
        next_task().await;
    }
    if is_cancelled() { Err(Problem::cancelled()) } else { answer }
}

/// The kind and the value of a response or an event.
fn opened(json: &str) -> Option<(Value, Value)> {
    let mut message: Value = json.parse().ok()?;
    Some((message.get_mut("kind")?.take(), message.get_mut("value")?.take()))
}

/// By way of a `Value`, so that the page has one copy of each type's decoder.
pub fn from_json<T: DeserializeOwned>(json: &str) -> serde_json::Result<T> {
    serde_json::from_value(json.parse()?)
}

fn mismatch() -> Problem {
    Problem::new(
        "engine_mismatch",
        "The page did not understand the engine, which may be of another version.",
        "Download your recipe if you have one, and reload the page.",
    )
}
