//! One request, with its files and its cancel flag.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use kernelwood_engine::{File, Host, Result};
use kernelwood_schema::text::quoted;
use kernelwood_schema::{Event, Problem, Response, base_name};
use wasm_bindgen::prelude::*;

use crate::file::BrowserFile;
use crate::message::{Form, Work};
use crate::{pool, relay, scope, workbench};

/// Its answer goes to `scope.finish`.
#[wasm_bindgen]
pub struct Job {
    work: Result<Arc<Work>>,
    host: JobHost,
}

#[wasm_bindgen]
impl Job {
    #[wasm_bindgen(constructor)]
    pub fn new(id: u32, request: JsValue) -> Self {
        let host = JobHost { id, form: Form::of(&request), files: Vec::new(), is_cancelled: Arc::default() };
        Self { work: Work::parse(request).map(Arc::new), host }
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

#[derive(Clone)]
struct JobHost {
    id: u32,
    form: Form,
    files: Vec<Arc<BrowserFile>>,
    is_cancelled: Arc<AtomicBool>,
}

impl JobHost {
    fn finish(&self, answer: Result<Response>) {
        let (id, form) = (self.id, self.form);
        relay::on_own_thread(move || match answer {
            Ok(Response::Bytes(bytes)) => scope::finish(id, js_sys::Uint8Array::from(&bytes[..]).into(), true),
            Ok(response) => scope::finish(id, form.encode(&response), true),
            Err(problem) => scope::finish(id, Form::Value.encode(&problem), false),
        });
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
        let (id, form) = (self.id, self.form);
        relay::on_own_thread(move || scope::emit(id, form.encode(&event), matches!(event, Event::Partial(_))));
    }

    fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    fn cancel_flag(&self) -> Arc<AtomicBool> {
        self.is_cancelled.clone()
    }
}
