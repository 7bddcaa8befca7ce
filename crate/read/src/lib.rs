//! Delimited text as typed columns.
//!
//! `container` presents what is in an archive or a workbook as such text.
//! `layout` finds the table in a file from its two ends. `pass` cuts the file into chunks of whole records, which the
//! pool splits and converts. `scan` runs one pass over all the columns and `decide` chooses their types from what it
//! saw. A [`Table`] keeps the outcome, and `load` reads the columns and rows that did not fit.

mod blueprint;
mod cache;
mod calendar;
mod chunk;
mod container;
mod decide;
mod delimiter;
mod encoding;
mod ends;
mod evidence;
mod footer;
mod format;
mod header;
mod layout;
mod limits;
mod load;
mod moments;
mod naming;
mod notices;
mod number;
mod outline;
mod pass;
mod plain;
mod reading;
mod retype;
mod sample;
mod scan;
mod seen;
mod split;
mod stack;
mod summary;
mod syntax;
mod tally;
#[cfg(test)]
mod tests;
mod words;

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use cache::Cache;
use kernelwood_schema::text::{counted, quoted};
use kernelwood_schema::{Cell, Problem, RowPage, Source, Summary};
use kernelwood_table::memory::too_large;
use kernelwood_table::{Column, Host, Result};
use limits::Sizes;
pub use notices::is_about_rows;
pub use outline::group;
pub use retype::{Spelling, summarise};
use scan::Scan;
use stack::Stack;

/// Rows in the summary's head and in its tail.
const END_ROWS: usize = 5;

/// A source that has been scanned. It holds no file, and opens them again through the host that it is given.
pub struct Table {
    stack: Stack,
    /// For each column, its position in the stack.
    shown: Vec<usize>,
    positions: HashMap<String, usize>,
    summary: Summary,
    /// For each column, at most how many runs of equal cells it has. It is 1 only if all are equal.
    runs: Vec<usize>,
    spelling: Spelling,
    cache: Mutex<Cache>,
}

impl Table {
    /// Reads every row, and keeps the columns that fit in `budget` bytes.
    pub fn scan(source: &Source, budget: usize, host: &dyn Host) -> Result<Self> {
        Self::scan_in(Sizes::default(), source, budget, host)
    }

    fn scan_in(sizes: Sizes, source: &Source, budget: usize, host: &dyn Host) -> Result<Self> {
        let scan = Scan::run(source, budget, sizes, host)?;
        let shown = summary::shown_columns(&scan);
        let summary = summary::summarise(&scan, &shown)?;
        let spelling = Spelling::of_files(&source.read, &scan.habits);
        let Scan { mut stack, mut columns, files, .. } = scan;
        for (part, file) in stack.parts.iter_mut().zip(files) {
            part.line_ends = file.line - part.layout.first_line;
            part.oddities = file.oddities.keys().copied().collect();
        }
        let runs = shown.iter().map(|&column| columns[column].changes + 1).collect();

        let builder_of =
            |(position, &column): (usize, &usize)| Some(((position, column), columns[column].builder.take()?));
        let ((kept, in_stack), builders): ((Vec<_>, Vec<_>), _) =
            shown.iter().enumerate().filter_map(builder_of).unzip();
        let mut cache = Cache::new(shown.len());
        for (position, column) in kept.into_iter().zip(load::finish(&stack, &in_stack, builders, host)?) {
            cache.insert(position, column);
        }
        cache.shrink(budget);

        let positions = summary.columns.iter().map(|column| column.name.clone()).zip(0..).collect();
        let mut table = Self { stack, shown, positions, summary, runs, spelling, cache: Mutex::new(cache) };
        let all: Vec<usize> = (0..table.shown.len()).collect();
        table.summary.head = table.page(&all, 0, END_ROWS, host)?.rows;
        table.summary.tail = table.page(&all, table.rows().saturating_sub(END_ROWS), END_ROWS, host)?.rows;
        if table.resident(&all).is_some() {
            table.stack.contents.shelf.clear();
        }
        Ok(table)
    }

    pub fn rows(&self) -> usize {
        self.summary.rows
    }

    pub fn runs(&self, position: usize) -> usize {
        self.runs[position]
    }

    pub fn spelling(&self) -> &Spelling {
        &self.spelling
    }

    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    pub fn position(&self, name: &str) -> Result<usize> {
        self.positions.get(name).copied().ok_or_else(|| {
            let message = format!("{} has no column {}.", self.stack.parts[0].name, quoted(name));
            Problem::unknown_name("unknown_column", message, name, self.summary.columns.iter().map(|it| &*it.name))
        })
    }

    /// Loads those that are not in memory in one more pass. To keep the table within `budget` bytes it drops columns
    /// that nobody holds, and refuses if that is not enough.
    pub fn columns(&self, positions: &[usize], budget: usize, host: &dyn Host) -> Result<Vec<Arc<Column>>> {
        let present: Vec<Option<Arc<Column>>> = self.cached(positions).collect();
        let mut absent: Vec<usize> =
            positions.iter().zip(&present).filter(|it| it.1.is_none()).map(|it| *it.0).collect();
        absent.sort_unstable();
        absent.dedup();
        let mut loaded = Vec::new();
        if !absent.is_empty() {
            let columns = self.in_stack(&absent);
            let make_room = |now: u64, growth: f64| self.make_room(now, growth, absent.len(), budget);
            make_room(load::estimate(&self.stack, &columns, self.rows(), host)?, 1.0)?;
            let columns = load::columns(&self.stack, &columns, host, make_room)?;
            let mut cache = self.cache();
            loaded.extend(absent.iter().zip(columns).map(|(&position, column)| cache.insert(position, column)));
            cache.shrink(budget);
        }
        let newly = |position| loaded[absent.partition_point(|other| other < position)].clone();
        Ok(positions.iter().zip(present).map(|(position, column)| column.unwrap_or_else(|| newly(position))).collect())
    }

    /// The columns, if all of them are in memory.
    pub fn resident(&self, positions: &[usize]) -> Option<Vec<Arc<Column>>> {
        self.cached(positions).collect()
    }

    /// Up to `count` rows. Unless the columns are in memory, it parses the chunks that hold them. It needs no pool.
    pub fn page(&self, positions: &[usize], start: usize, count: usize, host: &dyn Host) -> Result<RowPage> {
        let range = start.min(self.rows())..start.saturating_add(count).min(self.rows());
        let rows = match self.resident(positions) {
            Some(columns) => range.clone().map(|row| columns.iter().map(|it| it.cell(row)).collect()).collect(),
            None => load::rows(&self.stack, &self.in_stack(positions), range.clone(), host)?,
        };
        let columns = positions.iter().map(|&position| self.summary.columns[position].name.clone()).collect();
        Ok(RowPage { total: self.rows(), start: range.start, columns, rows })
    }

    /// For each of these columns, some rows' cells as text, from the file.
    pub fn written(&self, positions: &[usize], rows: Range<usize>, host: &dyn Host) -> Result<Vec<Vec<Cell>>> {
        load::written(&self.stack, &self.in_stack(positions), rows, host)
    }

    /// The memory that its columns hold.
    pub fn bytes(&self) -> usize {
        self.cache().bytes()
    }

    /// The memory that it takes to read its compressed files and workbooks at any offset.
    pub fn unpacked_bytes(&self) -> usize {
        self.stack.contents.bytes()
    }

    /// Drops columns that nobody holds, until the rest fit in `budget` bytes.
    pub fn shrink(&self, budget: usize) {
        self.cache().shrink(budget);
    }

    fn cache(&self) -> MutexGuard<'_, Cache> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn cached(&self, positions: &[usize]) -> impl Iterator<Item = Option<Arc<Column>>> {
        let mut cache = self.cache();
        positions.iter().map(move |&position| cache.get(position))
    }

    fn in_stack(&self, positions: &[usize]) -> Vec<usize> {
        positions.iter().map(|&position| self.shown[position]).collect()
    }

    /// Frees `needed` bytes of the budget for `columns` that are expected to grow `growth` times more.
    fn make_room(&self, needed: u64, growth: f64, columns: usize, budget: usize) -> Result<()> {
        let mut cache = self.cache();
        let room = budget.saturating_sub(cache.held_bytes()) as u64;
        if needed <= room {
            cache.shrink(budget - needed as usize);
            return Ok(());
        }
        let (columns, rows) = (counted(columns, "more column"), counted(self.rows(), "row"));
        Err(too_large(&format!("Loading {columns} of {rows}"), (needed as f64 * growth) as u64, room, ""))
    }
}
