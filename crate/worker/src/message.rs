//! Requests and answers, as they cross between JavaScript and the engine.

use kernelwood_engine::Result;
use kernelwood_schema::{Problem, Recipe, Request, Source};
use serde::Serialize;
use serde_json::Value;
use serde_wasm_bindgen::Serializer;
use wasm_bindgen::JsValue;

use crate::crash::Drill;

/// A request is answered in the form that it came in.
#[derive(Clone, Copy)]
pub enum Form {
    /// The JavaScript API's, which gives its users what the command line prints.
    Json,
    /// The page's.
    Value,
}

impl Form {
    pub fn of(request: &JsValue) -> Self {
        if request.is_string() { Self::Json } else { Self::Value }
    }

    pub fn encode(self, message: &impl Serialize) -> JsValue {
        match self {
            Self::Json => serde_json::to_string(message).expect("messages have only text keys").into(),
            // A `Map` keeps the order of keys such as "2020", and a `BigInt` every digit of an id.
            Self::Value => message
                .serialize(&Serializer::new().serialize_large_number_types_as_bigints(true))
                .expect("JavaScript has a value for each of serde's"),
        }
    }
}

pub enum Work {
    Request(Box<Request>),
    Drill(Drill),
}

impl Work {
    /// Checks the recipe or source by itself first, because serde would flatten its problem into a string.
    /// A recipe may be given as JSON text.
    pub fn parse(request: JsValue) -> Result<Self> {
        let mut request: Value = match request.as_string() {
            Some(json) => serde_json::from_str(&json).map_err(bad_request)?,
            None => serde_wasm_bindgen::from_value(request).map_err(bad_request)?,
        };
        if request["ask"] == "drill" {
            return serde_json::from_value(request).map(Self::Drill).map_err(bad_request);
        }
        if let Some(source) = request.get("source").or(request.pointer("/about/source")) {
            Source::try_from(source.clone())?;
        }
        let place = if request["ask"] == "predict" { "/model/trained/recipe" } else { "/recipe" };
        if let Some(given) = request.pointer_mut(place) {
            if let Value::String(text) = given {
                Recipe::from_json(text)?;
                *given = serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(bad_request)?;
            }
            Recipe::try_from(given.clone())?;
        }
        serde_json::from_value(request).map(Self::Request).map_err(bad_request)
    }
}

fn bad_request(error: impl std::error::Error) -> Problem {
    let message = format!("The engine does not understand the request: {error}.");
    Problem::new("bad_request", message, "Reload the page, so that it and the engine are of one version.")
}
