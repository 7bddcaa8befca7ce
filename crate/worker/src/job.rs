//! One request, with its files and its cancel flag.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use kernelwood_engine::{File, Host, Result};
use kernelwood_schema::text::quoted;
use kernelwood_schema::{Event, Problem, Recipe, Request, Response, Source, base_name};
use serde::Serialize;
use serde_json::Value;
use wasm_bindgen::prelude::*;

use crate::crash::Drill;
use crate::file::BrowserFile;
use crate::{pool, relay, scope, workbench};

enum Work {
    Request(Box<Request>),
    Drill(Drill),
}

/// Its answer goes to `scope.finish`.
#[wasm_bindgen]
pub struct Job {
    work: Result<Arc<Work>>,
    host: JobHost,
}

#[wasm_bindgen]
impl Job {
    #[wasm_bindgen(constructor)]
    pub fn new(id: u32, request_json: &str) -> Self {
        let host = JobHost { id, files: Vec::new(), is_cancelled: Arc::default() };
        Self { work: parse(request_json).map(Arc::new), host }
    }

    #[wasm_bindgen(js_name = addFile)]
    pub fn add_file(&mut self, handle: u32, identity: u32, name: String, size: f64) {
        self.host.files.push(Arc::new(BrowserFile { handle, identity, name, size: size as u64 }));
    }

    /// Says whether it did.
    #[wasm_bindgen(js_name = answerIfQuick)]
    pub fn answer_if_quick(&self) -> bool {
        let answer = match self.work.as_deref() {
            Ok(Work::Request(request)) => workbench().answer_if_quick(request, &self.host),
            Ok(Work::Drill(drill)) => drill.is_quick.then(|| drill.fail()),
            Err(problem) => Some(Err(problem.clone())),
        };
        answer.map(|answer| self.host.finish(answer)).is_some()
    }

    /// Begins the long work. No other job may begin until this one has finished.
    pub fn begin(&self) {
        let (work, host) = (self.work.clone(), self.host.clone());
        pool::run(move || {
            host.finish(work.and_then(|work| match &*work {
                Work::Request(request) => workbench().answer(request, &host),
                Work::Drill(drill) => drill.fail(),
            }));
        });
    }

    pub fn cancel(&self) {
        self.host.is_cancelled.store(true, Ordering::Relaxed);
    }
}

/// Checks the recipe or source by itself first, because serde would flatten its problem into a string.
/// A recipe may be given as JSON text.
fn parse(json: &str) -> Result<Work> {
    let bad_request = |error: serde_json::Error| {
        let message = format!("The engine does not understand the request: {error}.");
        Problem::new("bad_request", message, "Reload the page, so that it and the engine are of one version.")
    };
    let mut request: Value = serde_json::from_slice(json.as_bytes()).map_err(bad_request)?;
    if request["ask"] == "drill" {
        return serde_json::from_value(request).map(Work::Drill).map_err(bad_request);
    }
    if let Some(source) = request.get("source").or(request.pointer("/about/source")) {
        Source::try_from(source.clone())?;
    }
    let place = if request["ask"] == "predict" { "/model/trained/recipe" } else { "/recipe" };
    if let Some(given) = request.pointer_mut(place) {
        if let Value::String(text) = given {
            Recipe::from_json(text)?;
            *given = serde_json::from_slice(text.trim_start_matches('\u{feff}').as_bytes()).map_err(bad_request)?;
        }
        Recipe::try_from(given.clone())?;
    }
    serde_json::from_value(request).map(Work::Request).map_err(bad_request)
}

#[derive(Clone)]
struct JobHost {
    id: u32,
    files: Vec<Arc<BrowserFile>>,
    is_cancelled: Arc<AtomicBool>,
}

impl JobHost {
    fn finish(&self, answer: Result<Response>) {
        let (id, is_response) = (self.id, answer.is_ok());
        if let Ok(Response::Bytes(bytes)) = answer {
            return relay::on_own_thread(move || scope::finish_with_bytes(id, &bytes));
        }
        let json = answer.as_ref().map_or_else(to_json, to_json);
        relay::on_own_thread(move || scope::finish(id, &json, is_response));
    }
}

impl Host for JobHost {
    fn open(&self, path: &str) -> Result<Arc<dyn File>> {
        let name = base_name(path);
        let mut matches = self.files.iter().filter(|file| base_name(&file.name) == name);
        let Some(file) = matches.next() else {
            let message = format!("The file {} is not among the chosen files.", quoted(name));
            return Err(Problem::new("missing_file", message, "Choose the file again."));
        };
        if matches.any(|other| other.identity != file.identity) {
            let message = format!("Two of the chosen files are named {}.", quoted(name));
            return Err(Problem::new("ambiguous_file", message, "Leave one out, or rename it and choose it again."));
        }
        Ok(file.clone())
    }

    fn now(&self) -> f64 {
        scope::now()
    }

    fn emit(&self, event: Event) {
        let (id, json, is_partial) = (self.id, to_json(&event), matches!(event, Event::Partial(_)));
        relay::on_own_thread(move || scope::emit(id, &json, is_partial));
    }

    fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    fn cancel_flag(&self) -> Arc<AtomicBool> {
        self.is_cancelled.clone()
    }
}

fn to_json(message: &impl Serialize) -> String {
    serde_json::to_string(message).expect("messages have only text keys")
}
