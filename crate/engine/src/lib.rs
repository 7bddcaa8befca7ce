//! Kernelwood's engine: read → steps → split → fit → evaluate → predict, behind one [`Workbench`].
//!
//! It knows no browser, clock or file system. A [`Host`] lends it those.

mod check;
mod evaluate;
mod explain;
mod explore;
mod few;
mod fit;
mod frame;
mod host;
mod kernel;
mod memory;
mod model_file;
mod new_rows;
mod parallel;
mod predict;
mod prepare;
mod random;
mod read;
mod sort;
mod split;
mod sql;
mod steps;
mod table;
mod unrolled;
mod watch;
mod workbench;

pub use host::{File, Host, MemoryFile, MemoryHost};
pub use workbench::Workbench;

pub type Result<T> = std::result::Result<T, kernelwood_schema::Problem>;
