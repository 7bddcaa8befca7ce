//! The limits that SQL runs under, and whether it must be repeatable.

use rusqlite::functions::FunctionFlags;

/// These three are SQLite's own limits.
pub const MOST_COLUMNS: usize = 2000;
pub const MOST_JOINED: usize = 64;
pub const DEEPEST: usize = 1000;
/// Of brackets and subqueries, for each of which the parser takes much of the stack.
pub const MOST_NESTING: usize = 100;
pub const LONGEST_SQL: usize = 1_000_000;
/// Of a typed tree.
pub const MOST_NODES: usize = 1_000_000;
pub const LONGEST_VALUE: usize = 16_000_000;
/// For sorting, grouping and the like. The limit is the whole process's.
pub const HEAP_BYTES: u64 = if usize::BITS == 32 { 1_000_000_000 } else { 4_000_000_000 };

pub const PURE: FunctionFlags =
    FunctionFlags::SQLITE_UTF8.union(FunctionFlags::SQLITE_DETERMINISTIC).union(FunctionFlags::SQLITE_INNOCUOUS);

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// A look at the data, which may draw on chance and the clock.
    Free,
    /// A part of a recipe, which must give the same result every time.
    Repeatable,
}
