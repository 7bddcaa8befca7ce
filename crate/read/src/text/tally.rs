//! What a scan gathers about each column and each file, in row order.

use std::collections::BTreeMap;

use kernelwood_schema::ColumnType;
use kernelwood_schema::text::listed_of;
use kernelwood_table::ColumnBuilder;
use xxhash_rust::xxh3::Xxh3Default;

use super::chunk::{Chunk, Oddity, Wanted};
use crate::records::encoding::Utf8Fit;
use crate::types::evidence::{Class, Evidence};
use crate::types::missing::MissingWords;
use crate::types::moments::Moments;
use crate::types::reading::{Bits, MISSING};
use crate::types::{number, seen};

/// A cell to show in a message.
pub struct Example {
    /// `None` for a value that is not of the type that the user set.
    pub class: Option<Class>,
    pub file: usize,
    pub line: u64,
    pub text: String,
}

#[derive(Default)]
pub struct ColumnTally {
    /// One for each file so far.
    pub evidence: Vec<Evidence>,
    /// The first cell of each class.
    pub examples: Vec<Example>,
    pub missing: usize,
    /// How often a cell differs from the one above it, and the last cell. Among decimals each is taken to differ.
    pub changes: usize,
    pub last: Option<Bits>,
    pub moments: Moments,
    pub hasher: Xxh3Default,
    /// `None` if the column is not being kept.
    pub builder: Option<ColumnBuilder>,
}

impl ColumnTally {
    /// The column is `wanted[index]`, and the chunk starts on `line` of the file whose evidence is the last.
    pub fn absorb(&mut self, chunk: &Chunk, line: u64, wanted: &[Wanted], index: usize, missing_words: &MissingWords) {
        let (bits, (place, reading)) = (chunk.bits(index), wanted[index]);
        self.hasher.update(bytemuck::cast_slice(bits));
        let new = &chunk.evidence[index];
        let is_whole = new.values() as usize == bits.len() && new.misfits == 0;
        let missing = if is_whole { 0 } else { bits.iter().filter(|&&bits| bits == MISSING).count() };
        self.missing += missing;
        self.changes += usize::from(self.last.zip(bits.first()).is_some_and(|(last, first)| last != *first));
        self.changes += match new.has(seen::SPELLED) && reading.kind != ColumnType::Text {
            true => bits.len(),
            false => bits.iter().zip(bits.iter().skip(1)).filter(|(above, below)| above != below).count(),
        };
        self.last = bits.last().copied().or(self.last);
        if reading.kind != ColumnType::Text {
            self.moments.add(bytemuck::cast_slice(bits), missing);
        }
        if let Some(builder) = &mut self.builder {
            append(builder, chunk, wanted, index);
        }
        let (Some(place), Some(so_far)) = (place, self.evidence.last_mut()) else { return };
        let before = *so_far;
        so_far.add(new);
        let classes = Class::VALUES.into_iter().filter(|&class| before.count(class) == 0 && new.count(class) > 0);
        for class in classes.map(Some).chain((before.misfits == 0 && new.misfits > 0).then_some(None)) {
            let is_example = |&row: &usize| match (class, Class::of(chunk.cell(row, place), missing_words)) {
                (Some(class), found) => found == class,
                (None, found) => found != Class::Missing && bits[row] == MISSING,
            };
            self.examples.extend((0..chunk.rows()).find(is_example).map(|row| Example {
                class,
                file: self.evidence.len() - 1,
                line: line + u64::from(chunk.lines[row]),
                text: String::from_utf8_lossy(number::trim(chunk.cell(row, place))).chars().take(130).collect(),
            }));
        }
    }
}

/// Appends the chunk's rows of the column that is `wanted[index]`.
pub fn append(builder: &mut ColumnBuilder, chunk: &Chunk, wanted: &[Wanted], index: usize) {
    let bits = chunk.bits(index);
    match wanted[index] {
        (Some(place), reading) if reading.kind == ColumnType::Text => {
            for (row, &bits) in bits.iter().enumerate() {
                builder.push_text((bits != MISSING).then(|| chunk.cell(row, place)));
            }
        }
        _ => builder.extend(bytemuck::cast_slice(bits)),
    }
}

/// Where a chunk lies, so that its rows can be read alone.
#[derive(Clone, Copy, Debug)]
pub struct ChunkPlace {
    pub offset: u64,
    pub len: usize,
    /// The rows of the table up to its end.
    pub end_row: usize,
}

#[derive(Default)]
pub struct OddLines {
    pub count: usize,
    pub first: Vec<u64>,
}

#[derive(Default)]
pub struct FileTally {
    pub rows: u64,
    /// The line on which the next chunk starts.
    pub line: u64,
    pub chunks: Vec<ChunkPlace>,
    pub oddities: BTreeMap<Oddity, OddLines>,
    pub utf8: Utf8Fit,
}

impl FileTally {
    const MOST_LINES_NAMED: usize = 5;

    /// `rows_before` are those of earlier files.
    pub fn absorb(&mut self, chunk: &Chunk, rows_before: u64) {
        for &(oddity, line) in &chunk.oddities {
            let lines = self.oddities.entry(oddity).or_default();
            lines.count += 1;
            if lines.first.len() < Self::MOST_LINES_NAMED {
                lines.first.push(self.line + u64::from(line));
            }
        }
        self.rows += chunk.rows() as u64;
        self.line += u64::from(chunk.line_count);
        self.utf8.add(chunk.utf8);
        self.chunks.push(ChunkPlace {
            offset: chunk.offset,
            len: chunk.len,
            end_row: (rows_before + self.rows) as usize,
        });
    }
}

pub fn lines_named(lines: &OddLines) -> String {
    let numbers = lines.first.iter().map(u64::to_string).collect();
    format!("line{} {}", if lines.count == 1 { "" } else { "s" }, listed_of(numbers, lines.count))
}
