//! Typed requests to the engine in its worker.

mod answer;
mod engine;
mod job;
mod transport;

pub use self::answer::{Answer, use_answer};
pub use self::engine::Engine;
pub use self::job::Job;
pub use self::transport::{Bytes, Raw, Reply, next_task};
