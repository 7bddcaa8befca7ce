//! Typed requests to the engine, which runs in a worker.
//!
//! - [`use_answer`] asks whenever a reactive request changes, and keeps the latest answer. Most views use it.
//! - [`Job`] runs one request at a time, with progress and cancelling.
//! - [`Engine`] asks once, and sends the files that a [`FileSupply`] names.
//!
//! Only `transport` knows how a message crosses to JavaScript.

mod answer;
mod engine;
mod job;
mod transport;

pub use self::answer::{Answer, use_answer};
pub use self::engine::{Engine, FileSupply};
pub use self::job::Job;
pub use self::transport::{Bytes, Reply, next_task};
