//! The one scan of a source. Each column is read as the first rows suggest while all the rows give their evidence.
//! Only columns for which that overturns the guess are read again.

use std::sync::Arc;

use kernelwood_schema::text::count;
use kernelwood_schema::{ColumnType, Problem, ReadOptions, Source};
use kernelwood_table::parallel::each;
use kernelwood_table::{ColumnBuilder, Host, Result};

use super::chunk::{Chunk, Oddity};
use super::stack::{Stack, StackedFile};
use super::tally::{ColumnTally, FileTally, lines_named};
use crate::bytes::read_range;
use crate::container::{Content, Contents};
use crate::detect::layout::Known;
use crate::limits::{MOST_ROWS, Sizes};
use crate::records::encoding::{Charset, Utf8Fit};
use crate::types::convention::{Convention, beyond};
use crate::types::decide::{Doubt, Habits, Judge};
use crate::types::evidence::Evidence;

const GUESS_BYTES: u64 = 256 << 10;
/// A recipe uses few of the columns of a wider table, so a scan keeps no more than [`WIDE_BUDGET`] of it.
const WIDE: usize = 256;
const WIDE_BUDGET: usize = 256 << 20;

pub struct Scan {
    pub stack: Stack,
    pub columns: Vec<ColumnTally>,
    pub files: Vec<FileTally>,
    pub habits: Vec<Habits>,
    /// One for each column.
    pub doubts: Vec<Option<Doubt>>,
}

impl Scan {
    pub fn run(source: &Source, budget: usize, sizes: Sizes, host: &dyn Host) -> Result<Self> {
        if source.files.is_empty() {
            return Err(Problem::new("missing_file", format!("The source {} has no files.", source.name), "Add one."));
        }
        let contents = Arc::new(Contents::of(source, budget, sizes, host)?);
        let mut known: Vec<Known> = contents.list.iter().map(Content::known).collect();
        loop {
            let mut stack = Stack::open(source, &contents, &known, sizes, host)?;
            let (first_rows, utf8) = first_evidence(&stack, host)?;
            if find_legacy(&stack, utf8, &mut known, host)? {
                continue;
            }
            choose_readings(&mut stack, &first_rows, &source.read);
            let budget = if stack.headings.len() > WIDE { budget.min(WIDE_BUDGET) } else { budget };
            let all: Vec<usize> = (0..stack.headings.len()).collect();
            let (columns, files) = tally(&stack, &all, budget, host)?;
            if !find_legacy(&stack, files.iter().map(|file| file.utf8).collect(), &mut known, host)? {
                stack.parts.iter().zip(&files).try_for_each(|(part, file)| check_rows(part, file))?;
                return Self::settle(stack, columns, files, &source.read, budget, host);
            }
        }
    }

    pub fn rows(&self) -> usize {
        self.files.iter().map(|file| file.rows as usize).sum()
    }

    pub fn evidence(&self, column: usize) -> Evidence {
        self.columns[column].evidence.iter().sum()
    }

    pub fn has_percent_cells(&self, column: usize) -> bool {
        let has = |part: &StackedFile| {
            part.columns[column].0.is_some_and(|place| part.content.sheet.percents.contains(&place))
        };
        self.stack.parts.iter().any(has)
    }

    /// Equal for two columns only if their cells are.
    pub fn digest(&self, column: usize) -> (ColumnType, u128) {
        let kind = self.stack.kind(column);
        (if kind.is_numeric() { ColumnType::Number } else { kind }, self.columns[column].hasher.digest128())
    }

    /// Chooses the readings from all the rows, and reads again where they differ from the guess.
    fn settle(
        mut stack: Stack,
        mut columns: Vec<ColumnTally>,
        mut files: Vec<FileTally>,
        options: &ReadOptions,
        budget: usize,
        host: &dyn Host,
    ) -> Result<Self> {
        let guesses: Vec<_> = stack.parts.iter().map(|part| part.columns.clone()).collect();
        let evidence: Vec<_> = columns.iter().map(|column| column.evidence.clone()).collect();
        let (habits, doubts) = choose_readings(&mut stack, &evidence, options);
        let mut stale = Vec::new();
        for (position, column) in columns.iter_mut().enumerate() {
            let readings =
                guesses.iter().zip(&stack.parts).map(|(old, part)| (old[position].1, part.columns[position].1));
            let mut changes =
                readings.zip(&column.evidence).filter(|((old, new), it)| !old.agrees_with(*new, it)).peekable();
            if changes.peek().is_some() {
                column.builder = None;
                stale.extend(changes.any(|((old, new), it)| !old.hashes_like(new, it)).then_some(position));
            }
        }
        read_again(&stack, &mut columns, stale, budget, host)?;
        // What stands for infinity depends on the range of the other numbers, which is known only now.
        let mut infinite = Vec::new();
        for (position, column) in columns.iter_mut().enumerate() {
            let has_infinity = column.evidence.iter().any(|it| it.words & stack.missing_words.infinite != 0);
            let kind = stack.kind(position);
            if let Some((least, greatest)) = column.moments.range().filter(|_| has_infinity && kind.is_numeric()) {
                let ends = Some(beyond(least, greatest, kind));
                stack.parts.iter_mut().for_each(|part| part.columns[position].1.infinities = ends);
                column.builder = None;
                infinite.push(position);
            }
        }
        read_again(&stack, &mut columns, infinite, budget, host)?;
        stack.parts.iter_mut().zip(&mut files).for_each(|(part, file)| part.chunks = std::mem::take(&mut file.chunks));
        Ok(Self { stack, columns, files, habits, doubts })
    }
}

fn read_again(
    stack: &Stack,
    columns: &mut [ColumnTally],
    stale: Vec<usize>,
    budget: usize,
    host: &dyn Host,
) -> Result<()> {
    if !stale.is_empty() {
        let kept: usize = columns.iter().filter_map(|column| column.builder.as_ref()).map(ColumnBuilder::bytes).sum();
        let (again, _) = tally(stack, &stale, budget.saturating_sub(kept), host)?;
        stale.into_iter().zip(again).for_each(|(position, column)| columns[position] = column);
    }
    Ok(())
}

/// For each column and file, what the first rows show. Then for each file, whether its start is UTF-8.
fn first_evidence(stack: &Stack, host: &dyn Host) -> Result<(Vec<Vec<Evidence>>, Vec<Utf8Fit>)> {
    let (mut columns, mut utf8, mut chunk) = (vec![Vec::new(); stack.headings.len()], Vec::new(), Chunk::default());
    for part in &stack.parts {
        host.check_cancelled()?;
        let (layout, file) = (&part.layout, part.open(host)?);
        let (start, unit) = (layout.data.start, layout.charset.unit_bytes());
        let mut raw = read_range(&*file, start..layout.data.end.min(start + GUESS_BYTES))?;
        if start + (raw.len() as u64) < layout.data.end {
            raw.truncate(
                layout.syntax.chunk_ends(&layout.charset.skeleton(&raw), 0).last().map_or(0, |end| end * unit),
            );
        }
        chunk.parse(&raw, start, layout, &part.columns, &stack.missing_words);
        columns.iter_mut().zip(&chunk.evidence).for_each(|(column, evidence)| column.push(*evidence));
        let mut fit = above_data(part, host)?;
        fit.add(chunk.utf8);
        utf8.push(fit);
    }
    Ok((columns, utf8))
}

fn above_data(part: &StackedFile, host: &dyn Host) -> Result<Utf8Fit> {
    Ok(Utf8Fit::of(&read_range(&*part.open(host)?, 0..part.layout.data.start)?, 0))
}

/// Finds the encoding of each file that was wrongly assumed to be UTF-8, and says whether there was one.
fn find_legacy(stack: &Stack, fits: Vec<Utf8Fit>, known: &mut [Known], host: &dyn Host) -> Result<bool> {
    let mut is_found = false;
    for ((part, fit), known) in stack.parts.iter().zip(fits).zip(known) {
        if let Some(offset) = fit.legacy_from().filter(|_| part.layout.charset.is_assumed_utf8()) {
            // The letters before it help to tell the language.
            let bytes = read_range(&*part.open(host)?, offset.saturating_sub(64)..offset + GUESS_BYTES)?;
            (*known, is_found) = (Known::Charset(Charset::legacy(&bytes)), true);
        }
    }
    Ok(is_found)
}

/// `evidence` is by column, then by file.
fn choose_readings(
    stack: &mut Stack,
    evidence: &[Vec<Evidence>],
    options: &ReadOptions,
) -> (Vec<Habits>, Vec<Option<Doubt>>) {
    let habits_of = |(file, part): (usize, &StackedFile)| {
        let columns = evidence.iter().zip(&stack.headings).map(|(column, heading)| (column[file], heading.forced));
        // A sheet's numbers were written with this mark, whatever its text suggests.
        let of_sheet = || ReadOptions { decimal: options.decimal.or(Some('.')), ..options.clone() };
        let options = if part.content.sheet.has_fractions { &of_sheet() } else { options };
        Habits::infer(&columns.collect::<Vec<_>>(), part.layout.syntax.delimiter, options)
    };
    let habits: Vec<Habits> = stack.parts.iter().enumerate().map(habits_of).collect();
    let judge =
        Judge { habits: &habits, options, missing_words: &stack.missing_words, convention: Convention::default() };
    let mut doubts = Vec::new();
    for (position, (evidence, heading)) in evidence.iter().zip(&stack.headings).enumerate() {
        let choice = judge.choose(&heading.name, evidence, heading.forced);
        stack.parts.iter_mut().zip(choice.readings).for_each(|(part, reading)| part.columns[position].1 = reading);
        doubts.push(choice.doubt);
    }
    // Beside cells that are plainly packed, `10105,1` is packed too.
    if doubts.contains(&Some(Doubt::Packed)) {
        doubts
            .iter_mut()
            .flatten()
            .filter(|doubt| **doubt == Doubt::WrongMark)
            .for_each(|doubt| *doubt = Doubt::Packed);
    }
    (habits, doubts)
}

/// Reads these columns of every file, and keeps as many as fit in `budget`.
fn tally(
    stack: &Stack,
    positions: &[usize],
    budget: usize,
    host: &dyn Host,
) -> Result<(Vec<ColumnTally>, Vec<FileTally>)> {
    let kept = |_| ColumnTally { builder: Some(ColumnBuilder::default()), ..ColumnTally::default() };
    let mut columns: Vec<ColumnTally> = positions.iter().map(kept).collect();
    let (mut files, mut rows_before) = (Vec::new(), 0);
    for (index, part) in stack.parts.iter().enumerate() {
        let mut file = FileTally { line: part.layout.first_line, ..FileTally::default() };
        let (wanted, mut lines) = (part.wanted(positions), Vec::new());
        let (mut bytes_done, all_bytes) = (stack.bytes_before(index), stack.data_bytes());
        columns.iter_mut().for_each(|column| column.evidence.push(Evidence::default()));
        stack.pass(index, &wanted, host, |chunks| {
            lines.clear();
            for chunk in chunks {
                if let Some(fault) = chunk.fault {
                    return Err(fault.problem(&part.name, file.line));
                }
                lines.push(file.line);
                file.absorb(chunk, rows_before);
                bytes_done += chunk.len as u64;
            }
            if rows_before + file.rows > MOST_ROWS {
                let message = format!("{} goes past the limit of {} rows.", part.name, count(MOST_ROWS as usize));
                return Err(Problem::new("too_many_rows", message, "Use a part of the data."));
            }
            let group = columns.len().div_ceil(64).max(1);
            each(columns.chunks_mut(group).enumerate(), |(number, columns)| {
                for (column, index) in columns.iter_mut().zip(number * group..) {
                    chunks
                        .iter()
                        .zip(&lines)
                        .for_each(|(chunk, &line)| column.absorb(chunk, line, &wanted, index, &stack.missing_words));
                }
                Ok(())
            })?;
            drop_largest(&mut columns, budget, all_bytes as f64 / bytes_done.max(1) as f64);
            Ok(())
        })?;
        rows_before += file.rows;
        files.push(file);
    }
    Ok((columns, files))
}

/// Stops keeping columns until the rest will fit once they have grown `growth` times. Memory that a browser has
/// once given is never returned, so it matters to stop early.
fn drop_largest(columns: &mut [ColumnTally], budget: usize, growth: f64) {
    let size = |column: &ColumnTally| column.builder.as_ref().map_or(0, |builder| builder.bytes_after(growth));
    let mut total: u64 = columns.iter().map(size).sum();
    if total > budget as u64 {
        let mut by_size: Vec<&mut ColumnTally> = columns.iter_mut().collect();
        by_size.sort_by_key(|column| size(column));
        while total > budget as u64
            && let Some(column) = by_size.pop()
        {
            total -= size(column);
            column.builder = None;
        }
    }
}

fn check_rows(part: &StackedFile, file: &FileTally) -> Result<()> {
    let (name, width) = (&part.name, part.layout.width());
    match file.oddities.get(&Oddity::Misshapen) {
        // Leaving out so many rows would bend the results.
        Some(lines) if file.rows == 0 || (lines.count > 3 && 20 * lines.count as u64 > file.rows) => Err(Problem::new(
            "uneven_rows",
            format!(
                "{name} has {} columns, but many rows have another number of cells: {}.",
                count(width),
                lines_named(lines)
            ),
            "Put quotes around the cells that hold the delimiter, or correct the delimiter.",
        )),
        _ if file.rows == 0 => Err(Problem::new(
            "no_rows",
            format!("{name} has a header but no rows of data."),
            "Export it again with its rows. If its one line is data, set Column names to Not in the file \
             (header: false).",
        )),
        _ => Ok(()),
    }
}
