//! A scanned source of any format, with a cache of its columns that stays within a memory budget.

mod cache;

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use kernelwood_schema::text::{counted, quoted};
use kernelwood_schema::{Cell, Problem, RowPage, SourceLayout, Summary};
use kernelwood_table::memory::too_large;
use kernelwood_table::{Column, Host, Result, Scanned, Source};

use self::cache::Cache;
use crate::limits::Sizes;
use crate::text::TextSource;
use crate::types::spelling::{Spelling, Spellings};

/// Rows in the summary's head and in its tail.
const END_ROWS: usize = 5;

/// A source that has been scanned, with those of its columns that are in memory.
pub struct Table {
    source: Box<dyn Source>,
    positions: HashMap<String, usize>,
    pub(crate) summary: Summary,
    spellings: Spellings,
    cache: Mutex<Cache>,
}

impl Table {
    /// Reads every row, and keeps the columns that fit in `budget` bytes.
    pub fn scan(source: &kernelwood_schema::Source, budget: usize, host: &dyn Host) -> Result<Self> {
        Self::scan_in(Sizes::default(), source, budget, host)
    }

    /// The one place that chooses a format.
    pub(crate) fn scan_in(
        sizes: Sizes,
        source: &kernelwood_schema::Source,
        budget: usize,
        host: &dyn Host,
    ) -> Result<Self> {
        let (scanned, spellings) = TextSource::scan(source, budget, sizes, host)?;
        Self::new(scanned, spellings, budget, host)
    }

    fn new(scanned: Scanned, spellings: Spellings, budget: usize, host: &dyn Host) -> Result<Self> {
        let Scanned { source, summary, columns } = scanned;
        let all: Vec<usize> = (0..summary.columns.len()).collect();
        let mut cache = Cache::new(all.len());
        for (position, column) in columns {
            cache.insert(position, column);
        }
        cache.shrink(budget);

        let positions = summary.columns.iter().map(|column| column.name.clone()).zip(0..).collect();
        let mut table = Self { source, positions, summary, spellings, cache: Mutex::new(cache) };
        table.summary.head = table.page(&all, 0, END_ROWS, host)?.rows;
        table.summary.tail = table.page(&all, table.rows().saturating_sub(END_ROWS), END_ROWS, host)?.rows;
        if table.resident(&all).is_some() {
            table.source.release_buffers();
        }
        Ok(table)
    }

    pub fn rows(&self) -> usize {
        self.summary.rows
    }

    /// See [`Source::runs`].
    pub fn runs(&self, position: usize) -> usize {
        self.source.runs(position)
    }

    pub fn spelling(&self) -> &Spelling {
        &self.spellings.of_files
    }

    /// With what the column settles about its own cells.
    pub fn spelling_of(&self, position: usize) -> Spelling {
        self.spelling().with_convention(self.spellings.conventions[position])
    }

    /// Whether a workbook shows the column's numbers as percentages, so that 0.2 is 20 %.
    pub fn has_percent_cells(&self, position: usize) -> bool {
        self.spellings.has_percent_cells[position]
    }

    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    pub fn position(&self, name: &str) -> Result<usize> {
        self.positions.get(name).copied().ok_or_else(|| {
            let message = format!("{} has no column {}.", self.source.name(), quoted(name));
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
            let mut make_room = |now: u64, growth: f64| self.make_room(now, growth, absent.len(), budget);
            make_room(self.source.estimate_bytes(&absent, host)?, 1.0)?;
            let columns = self.source.columns(&absent, host, &mut make_room)?;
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

    /// Up to `count` rows. Unless the columns are in memory, it reads them from the source. It needs no pool.
    pub fn page(&self, positions: &[usize], start: usize, count: usize, host: &dyn Host) -> Result<RowPage> {
        let range = start.min(self.rows())..start.saturating_add(count).min(self.rows());
        let rows = match self.resident(positions) {
            Some(columns) => range.clone().map(|row| columns.iter().map(|it| it.cell(row)).collect()).collect(),
            None => self.source.rows(positions, range.clone(), host)?,
        };
        let columns = positions.iter().map(|&position| self.summary.columns[position].name.clone()).collect();
        Ok(RowPage { total: self.rows(), start: range.start, columns, rows })
    }

    /// For each of these columns, some rows' cells as text, from the file.
    pub fn written(&self, positions: &[usize], rows: Range<usize>, host: &dyn Host) -> Result<Vec<Vec<Cell>>> {
        self.source.written(positions, rows, host)
    }

    /// See [`Source::layout`].
    pub fn layout(&self, host: &dyn Host) -> Result<SourceLayout> {
        self.source.layout(host)
    }

    /// The memory that its columns hold.
    pub fn bytes(&self) -> usize {
        self.cache().bytes()
    }

    /// The memory that it takes to read its compressed files and workbooks at any offset.
    pub fn unpacked_bytes(&self) -> usize {
        self.source.bytes()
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
