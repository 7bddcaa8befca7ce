//! Long work that the user can watch and cancel.

use std::sync::OnceLock;

use kernelwood_schema::{Event, Live, Problem, Progress, Recipe, Report, Request, Source};
use kernelwood_share::Imprint;
use leptos::prelude::*;
use web_sys::{AbortController, File};

use super::transport::{Reply, decode, exchange};

/// Runs one request at a time: a new one cancels the one before.
#[derive(Clone, Copy)]
pub struct Job {
    current: RwSignal<Option<AbortController>, LocalStorage>,
    progress: RwSignal<Option<Progress>>,
    /// With the name of the model that it is of.
    live: RwSignal<Option<(String, Live)>>,
}

impl Job {
    pub fn new() -> Self {
        Self { current: RwSignal::new_local(None), progress: RwSignal::new(None), live: RwSignal::new(None) }
    }

    pub fn is_running(self) -> bool {
        self.current.with(Option::is_some)
    }

    /// `None` when idle, and until the engine first reports.
    pub fn progress(self) -> Option<Progress> {
        self.progress.get()
    }

    /// What there is to see of the model that is being trained, and its name.
    pub fn live(self) -> Option<(String, Live)> {
        self.live.get()
    }

    pub fn cancel(self) {
        if let Some(controller) = self.current.try_get_untracked().flatten() {
            controller.abort();
        }
    }

    /// Only if the engine has reported progress on it.
    pub fn cancel_if_busy(self) {
        if self.progress.try_get_untracked().flatten().is_some() {
            self.cancel();
        }
    }

    /// The release and a hash of the engine's source, which runs and links record. The engine is asked only once.
    pub async fn engine_version(self) -> Result<&'static str, Problem> {
        static VERSION: OnceLock<String> = OnceLock::new();
        if let Some(version) = VERSION.get() {
            return Ok(version);
        }
        let version = self.ask(&Request::Version, Vec::new(), drop).await?;
        Ok(VERSION.get_or_init(|| version))
    }

    pub async fn imprint(self, source: &Source, files: &[File]) -> Result<Imprint, Problem> {
        Ok(Imprint::of(&self.ask(&Request::Inspect { source: source.clone() }, files.to_vec(), drop).await?))
    }

    /// Of the sources that a run of the recipe reads.
    pub async fn imprints(self, recipe: &Recipe, files: &[File]) -> Result<Vec<Imprint>, Problem> {
        let mut imprints = Vec::new();
        for source in recipe.used_sources() {
            imprints.push(self.imprint(source, files).await?);
        }
        Ok(imprints)
    }

    pub async fn ask<T: Reply>(
        self,
        request: &Request,
        files: Vec<File>,
        on_partial: impl Fn(Report) + 'static,
    ) -> Result<T, Problem> {
        self.cancel();
        let controller = AbortController::new().ok();
        let signal = controller.as_ref().map(AbortController::signal);
        self.current.try_set(controller.clone());
        let on_event = move |event| match event {
            Event::Progress(progress) => drop(self.progress.try_set(Some(progress))),
            Event::Partial(report) => {
                self.live.try_set(None);
                on_partial(*report);
            }
            Event::Live(live) => {
                let model = self.progress.try_get_untracked().flatten().map(|progress| progress.subject);
                self.live.try_set(model.map(|model| (model, *live)));
            }
        };
        let outcome = exchange(request, files, signal.as_ref(), Box::new(on_event)).await;
        if self.current.try_get_untracked() == Some(controller) {
            self.current.set(None);
            self.progress.set(None);
            self.live.set(None);
        }
        decode(outcome)
    }
}
