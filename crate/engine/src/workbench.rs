//! The one entry to the engine.

#[cfg(test)]
pub mod desk;
#[cfg(test)]
pub mod simulated;
#[cfg(test)]
mod tests;

use kernelwood_schema::{Request, Response};
use kernelwood_table::{Host, Result};

use crate::cache::Cache;
use crate::context::{Context, NOT_QUICK};
use crate::handlers;

/// Answers requests, and keeps each stage's result under the hash of its inputs.
pub struct Workbench {
    cache: Cache,
}

impl Workbench {
    /// `budget` is how many bytes its tables, models and work in progress may take.
    pub fn new(budget: usize) -> Self {
        Self { cache: Cache::new(budget) }
    }

    /// Does whatever work the request needs, on the current rayon pool. Call it for one request at a time.
    pub fn answer(&self, request: &Request, host: &dyn Host) -> Result<Response> {
        host.check_cancelled()?;
        handlers::answer(&Context { cache: &self.cache, host, must_be_quick: false }, request)
    }

    /// Answers if that is quick and needs neither the pool nor a file's bytes.
    /// It may be called from another thread while [`Self::answer`] works.
    pub fn answer_if_quick(&self, request: &Request, host: &dyn Host) -> Option<Result<Response>> {
        match handlers::answer(&Context { cache: &self.cache, host, must_be_quick: true }, request) {
            Err(problem) if problem.code == NOT_QUICK => None,
            answer => Some(answer),
        }
    }
}
