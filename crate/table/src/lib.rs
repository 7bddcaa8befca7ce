//! Columns, and the host, threads and cancelling that all of the engine's work uses.

mod column;
mod host;
pub mod memory;
pub mod parallel;
pub mod random;
pub mod sort;
mod source;
pub mod watch;

pub use column::*;
pub use host::{File, Host, MemoryFile, MemoryHost};
pub use source::{MakeRoom, Scanned, Source};

pub type Result<T> = std::result::Result<T, kernelwood_schema::Problem>;

/// Whether work is cut into small pieces, so that the tests' short tables take the paths of long ones. `cfg(test)`
/// would not reach the tests of the crates above. It may only set sizes that no result depends on.
pub const SHORT_TABLES: bool = cfg!(debug_assertions);
