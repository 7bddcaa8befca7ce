//! Kernelwood's engine: read → steps → split → fit → evaluate → predict, behind one [`Workbench`].
//!
//! It knows no browser, clock or file system. A [`Host`] lends it those.

mod check;
mod explain;
mod model_file;
mod new_rows;
mod predict;
#[cfg(test)]
mod tests;
mod workbench;

pub use kernelwood_table::{File, Host, MemoryFile, MemoryHost, Result};
pub use workbench::Workbench;

/// The release, and a hash of the source of this crate and of those below it.
pub const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), "+", env!("ENGINE_HASH"));
