//! Reads files into typed columns, without being told how they are written.
//!
//! [`Table::scan`] reads every row of a source once. It keeps the columns' types, a summary, where each chunk of rows
//! starts, and as many columns as fit in the memory budget. The other columns are read again when they are asked for.
//! Each format implements [`Source`](kernelwood_table::Source), and [`Table`] adds the cache of columns to it.
//!
//! A folder uses only those above it:
//!
//! | Folder | Job |
//! | --- | --- |
//! | `records` | Decodes bytes, and splits text into records and cells |
//! | `types` | Parses cells as numbers, dates and missing values, and chooses each column's type |
//! | `detect` | Guesses the encoding, delimiter, header and footer from a file's two ends |
//! | `container` | Presents archives and workbooks as text that can be read at any offset |
//! | `text` | The source for delimited text: parses chunks on all threads, and stacks files |
//!
//! The reader is not the `csv` crate's, because it must cut a file into chunks that threads parse independently, read
//! a chunk again later, and accept padded cells and columns aligned with spaces. The tests compare it with `csv` on
//! everything that both can read.
//!
//! No result may depend on where chunks are cut, on the number of threads or on the budget. If you add a fast path,
//! give it a naive twin in `tests/twins.rs`.
//!
//! ```
//! use kernelwood_read::Table;
//! use kernelwood_schema::Source;
//! use kernelwood_table::{MemoryFile, MemoryHost};
//!
//! let host = MemoryHost::new([MemoryFile::new("prices.csv", "item;price\ntea;1,5\nrice;2,25\n")]);
//! let table = Table::scan(&Source::of_file("prices.csv"), 1 << 20, &host)?;
//! let price = table.columns(&[table.position("price")?], 1 << 20, &host)?.remove(0);
//! assert_eq!(price.number(1), 2.25);
//! # Ok::<(), kernelwood_schema::Problem>(())
//! ```

mod bytes;
mod container;
mod detect;
mod group;
mod limits;
mod records;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod types;

pub use self::group::group;
pub use self::table::Table;
pub use self::text::notices::is_about_rows;
pub use self::types::convention::{Convention, Percent};
pub use self::types::moments::summarise;
pub use self::types::spelling::Spelling;
