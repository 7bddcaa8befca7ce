//! Columns, and the host, threads and cancelling that all of the engine's work uses.
//!
//! A [`Column`] is an immutable list of values of one type. Every value is read as an `f64`: NaN if it is missing, and
//! for text, a code in the column's sorted [`Levels`]. It is stored far more compactly than that, so read it a block at
//! a time, with [`Column::visit`] or [`Column::gather`], and never copy a whole table out.
//!
//! | Item | Job |
//! | --- | --- |
//! | [`Source`] | What each file format implements, to give columns |
//! | [`Host`] | Lends the engine files, the time, a sink for progress and a cancel flag |
//! | [`parallel`], [`sort`] | Work on all threads |
//! | [`watch`] | Passes over rows that check for a cancel |
//! | [`random`] | Seeded random streams |
//!
//! Code built on this crate keeps three rules. A result must not depend on the number of threads, so cut sums by the
//! rows and add the pieces in order. A pass over the rows checks for a cancel at least every 65,536 rows. And hot loops
//! don't allocate, because under WebAssembly threads the allocator is one lock.
//!
//! ```
//! use kernelwood_table::Column;
//!
//! let soil = Column::from_texts([Some("peat"), None, Some("clay"), Some("peat")]);
//! assert_eq!((soil.len(), soil.missing(), soil.distinct()), (4, 1, 2));
//! assert_eq!((soil.number(0), soil.text(0)), (1.0, Some("peat")));
//! ```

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
/// would not reach the tests of the crates above. The tests compare a debug build's digests with the
/// browser's, so it may only set sizes that no report depends on.
pub const SHORT_TABLES: bool = cfg!(debug_assertions);
