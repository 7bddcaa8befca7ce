//! Kernelwood's engine: answers each [`Request`](kernelwood_schema::Request) of the page, the JavaScript API and the
//! command line, through one [`Workbench`].
//!
//! The engine knows no browser, clock or file system. A [`Host`] lends it files, the time, a sink for progress and a
//! cancel flag. Reading, preparing and training are done by the crates below; this one decides what must be done for a
//! request, and what can be reused.
//!
//! | Module | Job |
//! | --- | --- |
//! | `workbench` | The public entry, which owns the cache |
//! | `handlers` | One function for each request |
//! | `stages` | The results that several handlers need: tables, the split, trained models |
//! | `context` | What each of those functions is given: the cache, the host, and whether it must be quick |
//! | `cache`, `meter` | Results kept within one byte budget, and progress events |
//!
//! The other modules compute from what they are given, and never see the cache.
//!
//! A request names its whole recipe, and each result is kept under the hash of its inputs. So a new workbench gives the
//! same answer as an old one, only later. To add a request, add its variant in the schema, and the compiler asks for
//! its handler. If you keep a result, put everything that it depends on in its key.
//!
//! ```
//! use kernelwood_engine::{MemoryFile, MemoryHost, Workbench};
//! use kernelwood_schema::{Request, Response, Source};
//!
//! let host = MemoryHost::new([MemoryFile::new("data.csv", "x,y\n1,2\n3,4\n")]);
//! let request = Request::Inspect { source: Source::of_file("data.csv") };
//! let answer = Workbench::new(1 << 28).answer(&request, &host);
//! assert!(matches!(answer, Ok(Response::Summary(summary)) if summary.rows == 2));
//! ```

mod cache;
mod check;
mod context;
mod explain;
mod handlers;
mod meter;
mod predict;
mod stages;
#[cfg(test)]
mod tests;
mod workbench;

pub use kernelwood_table::{File, Host, MemoryFile, MemoryHost, Result};

pub use self::workbench::Workbench;

/// The release, and a hash of the source of this crate and of those below it.
pub const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), "+", env!("SOURCE_HASH"));
