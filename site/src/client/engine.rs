//! Sends each request with the files that it is about.

use kernelwood_schema::{ModelRef, Problem, Request};
use web_sys::File;

use super::job::Job;
use super::transport::{Reply, decode, exchange, start};
use crate::state::{Applying, Files, Runs};

/// Sends each request with the files that it is about. Get it with `expect_context`.
#[derive(Clone, Copy)]
pub struct Engine {
    files: Files,
    runs: Runs,
    applying: Applying,
}

impl Engine {
    pub fn new(files: Files, runs: Runs, applying: Applying) -> Self {
        start();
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

    pub(super) fn files_for(self, request: &Request, edition: usize) -> Vec<File> {
        match request {
            Request::Predict { model: ModelRef::File(_), .. } => self.applying.files(),
            Request::Predict { .. } => [self.files.as_of(edition), self.applying.files()].concat(),
            _ => self.files.as_of(edition),
        }
    }

    /// A view or a trained model belongs to the shown run, whose files may have been replaced since.
    pub(super) fn edition_for(self, request: &Request) -> usize {
        let run =
            matches!(request, Request::View { .. } | Request::Predict { .. }).then(|| self.runs.shown()).flatten();
        run.map_or_else(|| self.files.edition(), |run| run.edition)
    }
}
