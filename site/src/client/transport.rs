//! The crossing to `js/engine.js`: sends a request to the engine's worker, and decodes what comes back.

use kernelwood_schema::{Event, Problem, Request};
use serde::de::DeserializeOwned;
use serde_json::Value;
use wasm_bindgen::prelude::*;
use web_sys::{AbortSignal, File};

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

/// Starts the worker, so that it is ready by the first request.
pub fn start() {
    start_engine(option_env!("KERNELWOOD_BUILD_ID"));
}

/// An answer of more characters is parsed in one task and shown in the next, so that neither blocks the page for long.
const LONG: u32 = 50_000;

/// The engine's answer, before it is known as a type.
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

pub fn decode<T: Reply>(outcome: Result<Raw, Problem>) -> Result<T, Problem> {
    T::of(outcome?).ok_or_else(mismatch)
}

pub async fn exchange(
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
        Err(problem) => Err(serde_json::from_str(&text(problem)).unwrap_or_else(|_| mismatch())),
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

fn mismatch() -> Problem {
    Problem::new(
        "engine_mismatch",
        "The page did not understand the engine, which may be of another version.",
        "Download your recipe if you have one, and reload the page.",
    )
}
