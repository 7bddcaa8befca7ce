//! Sends each request with the files that it is about.

use std::sync::Arc;

use kernelwood_schema::{Problem, Request};
use leptos::prelude::*;
use web_sys::File;

use super::job::Job;
use super::transport::{Reply, decode, exchange, start};

/// Knows which files a request is about. An *edition* names the open files as they were at some moment.
pub trait FileSupply: Send + Sync {
    /// Tracks, as signals do.
    fn edition_for(&self, request: &Request) -> usize;

    fn files_for(&self, request: &Request, edition: usize) -> Vec<File>;
}

/// Sends each request with the files that it is about. Get it with `expect_context`.
#[derive(Clone, Copy)]
pub struct Engine {
    supply: StoredValue<Arc<dyn FileSupply>>,
}

impl Engine {
    pub fn new(supply: impl FileSupply + 'static) -> Self {
        start();
        Self { supply: StoredValue::new(Arc::new(supply)) }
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
        self.files_for(request, untrack(|| self.edition_for(request)))
    }

    pub(super) fn files_for(self, request: &Request, edition: usize) -> Vec<File> {
        self.supply.get_value().files_for(request, edition)
    }

    pub(super) fn edition_for(self, request: &Request) -> usize {
        self.supply.get_value().edition_for(request)
    }
}
