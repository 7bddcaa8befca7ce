//! The crossing to `js/engine.js`: sends a request to the engine's worker, and decodes what comes back.

use js_sys::{Reflect, Uint8Array};
use kernelwood_schema::{BUILD_ID, Event, Problem, Request};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_wasm_bindgen::{Serializer, from_value};
use wasm_bindgen::prelude::*;
use web_sys::{AbortSignal, File};

#[wasm_bindgen(module = "/js/engine.js")]
extern "C" {
    #[wasm_bindgen(js_name = startEngine)]
    fn start_engine(build_id: &str);

    #[wasm_bindgen(catch)]
    async fn send(
        request: JsValue,
        files: Vec<File>,
        signal: Option<&AbortSignal>,
        on_event: &Closure<dyn Fn(JsValue)>,
    ) -> Result<JsValue, JsValue>;

    /// Only then is cancelling cheap.
    #[wasm_bindgen(js_name = hasPool)]
    pub fn has_pool() -> bool;

    #[wasm_bindgen(js_name = nextTask)]
    pub async fn next_task();
}

/// Starts the worker, so that it is ready by the first request.
pub fn start() {
    start_engine(BUILD_ID);
}

/// The engine's answer, before it is known as a type: a [`kernelwood_schema::Response`], or a model file's bytes.
pub struct Raw(JsValue);

pub trait Reply: Sized + Send + Sync + 'static {
    fn of(raw: Raw) -> Option<Self>;
}

impl<T: DeserializeOwned + Send + Sync + 'static> Reply for T {
    fn of(raw: Raw) -> Option<Self> {
        from_value(Reflect::get(&raw.0, &"value".into()).ok()?).ok()
    }
}

/// A model file.
pub struct Bytes(pub Vec<u8>);

impl Reply for Bytes {
    fn of(raw: Raw) -> Option<Self> {
        raw.0.dyn_ref::<Uint8Array>().map(|bytes| Self(bytes.to_vec()))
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
    // A `Map` keeps the order of keys such as "2020", and a `BigInt` every digit of an id.
    let serializer = Serializer::new().serialize_large_number_types_as_bigints(true);
    let request = request.serialize(&serializer).map_err(|_| mismatch())?;
    let on_event = Closure::new(move |event| from_value(event).into_iter().for_each(&on_event));
    match send(request, files, signal, &on_event).await {
        _ if signal.is_some_and(AbortSignal::aborted) => Err(Problem::cancelled()),
        Ok(response) => Ok(Raw(response)),
        Err(problem) => Err(from_value(problem).unwrap_or_else(|_| mismatch())),
    }
}

fn mismatch() -> Problem {
    Problem::new(
        "engine_mismatch",
        "The page did not understand the engine, which may be of another version.",
        "Download your recipe if you have one, and reload the page.",
    )
}
