//! Long work that the user can watch and cancel.

use kernelwood_schema::{Event, Problem, Progress, Report, Request};
use leptos::prelude::*;
use web_sys::{AbortController, File};

use super::{Reply, send};

/// Runs one request at a time: a new one cancels the one before.
#[derive(Clone, Copy)]
pub struct Job {
    current: RwSignal<Option<AbortController>, LocalStorage>,
    progress: RwSignal<Option<Progress>>,
}

impl Job {
    pub fn new() -> Self {
        Self { current: RwSignal::new_local(None), progress: RwSignal::new(None) }
    }

    pub fn is_running(self) -> bool {
        self.current.with(Option::is_some)
    }

    /// `None` when idle, and until the engine first reports.
    pub fn progress(self) -> Option<Progress> {
        self.progress.get()
    }

    pub fn cancel(self) {
        if let Some(controller) = self.current.try_get_untracked().flatten() {
            controller.abort();
        }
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
            Event::Partial(report) => on_partial(*report),
        };
        let outcome = send(request, files, signal.as_ref(), on_event).await;
        if self.current.try_get_untracked() == Some(controller) {
            self.current.set(None);
            self.progress.set(None);
        }
        outcome
    }
}
