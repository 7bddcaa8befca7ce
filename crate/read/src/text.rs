//! Delimited text as a [`Source`]. Archives and workbooks come here too, once `container` has presented them as text.
//!
//! A `stack` matches the columns of several files by name. A `pass` cuts one file into chunks of whole records, which
//! the pool splits and converts. `scan` runs one pass over all the columns, and chooses their types from what it saw.
//! `load` later reads the columns and rows that did not fit in memory, from the chunk offsets that the scan kept.

mod blueprint;
mod chunk;
mod load;
pub mod notices;
mod pass;
mod scan;
mod stack;
mod summary;
mod tally;

use std::ops::Range;

use kernelwood_schema::{Cell, SourceLayout};
use kernelwood_table::{Column, Host, MakeRoom, Result, Scanned, Source};

use self::scan::Scan;
use self::stack::Stack;
use crate::limits::Sizes;
use crate::types::spelling::{Spelling, Spellings};

/// Stacked files of delimited text, after their scan.
pub struct TextSource {
    stack: Stack,
    rows: usize,
    /// For each column, its position in the stack.
    shown: Vec<usize>,
    /// For each column, an upper bound on its runs of equal cells.
    runs: Vec<usize>,
}

impl TextSource {
    /// Reads every row, and builds the columns that fit in `budget` bytes.
    pub fn scan(
        source: &kernelwood_schema::Source,
        budget: usize,
        sizes: Sizes,
        host: &dyn Host,
    ) -> Result<(Scanned, Spellings)> {
        let scan = Scan::run(source, budget, sizes, host)?;
        let shown = summary::shown_columns(&scan);
        let summary = summary::summarise(&scan, &shown)?;
        let spelling = Spellings {
            of_files: Spelling::of_files(&source.read, &scan.habits),
            conventions: summary::conventions(&scan, &shown, &summary),
            has_percent_cells: shown.iter().map(|&column| scan.has_percent_cells(column)).collect(),
        };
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
        let columns = kept.into_iter().zip(load::finish(&stack, &in_stack, builders, host)?).collect();
        let source = Box::new(Self { stack, rows: summary.rows, shown, runs });
        Ok((Scanned { source, summary, columns }, spelling))
    }

    fn in_stack(&self, positions: &[usize]) -> Vec<usize> {
        positions.iter().map(|&position| self.shown[position]).collect()
    }
}

impl Source for TextSource {
    fn name(&self) -> &str {
        &self.stack.parts[0].name
    }

    fn runs(&self, position: usize) -> usize {
        self.runs[position]
    }

    fn estimate_bytes(&self, positions: &[usize], host: &dyn Host) -> Result<u64> {
        load::estimate(&self.stack, &self.in_stack(positions), self.rows, host)
    }

    fn columns(&self, positions: &[usize], host: &dyn Host, make_room: &mut MakeRoom) -> Result<Vec<Column>> {
        load::columns(&self.stack, &self.in_stack(positions), host, make_room)
    }

    fn rows(&self, positions: &[usize], rows: Range<usize>, host: &dyn Host) -> Result<Vec<Vec<Cell>>> {
        load::rows(&self.stack, &self.in_stack(positions), rows, host)
    }

    fn written(&self, positions: &[usize], rows: Range<usize>, host: &dyn Host) -> Result<Vec<Vec<Cell>>> {
        load::written(&self.stack, &self.in_stack(positions), rows, host)
    }

    fn layout(&self, host: &dyn Host) -> Result<SourceLayout> {
        blueprint::layout(&self.stack, &self.shown, host)
    }

    fn bytes(&self) -> usize {
        self.stack.contents.bytes()
    }

    fn release_buffers(&self) {
        self.stack.contents.block_cache.clear();
    }
}
