//! The one entry to the engine.

use kernelwood_schema::{Problem, Request, Response};

use crate::{Host, Result};

/// Answers requests, and keeps each stage's result under the hash of its inputs.
pub struct Workbench {}

impl Workbench {
    /// `budget` is how many bytes its tables, models and work in progress may take.
    pub fn new(_budget: usize) -> Self {
        Self {}
    }

    /// Does whatever work the request needs, on the current rayon pool. Call it for one request at a time.
    pub fn answer(&self, _request: &Request, _host: &dyn Host) -> Result<Response> {
        Err(Problem::unsupported("this request", "Use a build with the engine's stages."))
    }

    /// Answers if that is quick and needs neither the pool nor a file's bytes.
    /// It may be called from another thread while [`Self::answer`] works.
    pub fn answer_if_quick(&self, _request: &Request, _host: &dyn Host) -> Option<Result<Response>> {
        None
    }
}
