//! Splits UTF-8 text into records and cells.
//!
//! SIMD comparisons turn each 64 bytes into two bit masks: the bytes that end a cell, and the bytes that need care
//! (quotes, padding and line ends). Ordinary cells are read off the first mask without looking at their bytes, and only
//! the others take the slow path. A cell is a span of the text, and a quoted one is unescaped in place, so nothing is
//! allocated for it.

use kernelwood_schema::Problem;
use kernelwood_schema::text::{bytes, count};
use wide::u8x16;

use super::syntax::{Syntax, is_line_end, line_starts, past_line_end};
use crate::limits::LONGEST_ROW;

const BLOCK: usize = 64;

/// Where a cell's content lies, without its quotes and padding.
#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    #[inline]
    fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    #[inline]
    pub fn of(self, text: &[u8]) -> &[u8] {
        &text[self.start as usize..self.end as usize]
    }

    /// It is not empty.
    pub fn drop_first(&mut self) {
        self.start += 1;
    }

    pub fn follows(self, byte: u8, text: &[u8]) -> bool {
        text[..self.start as usize].last() == Some(&byte)
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.start == self.end
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Record {
    /// Line ends in the text before it.
    pub line: u32,
    pub has_quotes: bool,
    /// Whether a cell of several lines opens and closes with quotes that could each be a cell, as ditto marks are.
    pub has_lone_quotes: bool,
}

/// What makes text unreadable, with the count of line ends before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    UnclosedQuote(u32),
    LongRow(u32),
}

impl Fault {
    pub fn problem(self, file: &str, first_line: u64) -> Problem {
        let (Self::UnclosedQuote(line) | Self::LongRow(line)) = self;
        let line = count((first_line + u64::from(line)) as usize);
        match self {
            Self::UnclosedQuote(_) => Problem::new(
                "unclosed_quote",
                format!("In {file}, a quote opens on line {line} and is not closed at the end of a cell."),
                "Add the closing quote or remove the opening one. Inside a quoted cell, write a quote twice.",
            ),
            Self::LongRow(_) => Problem::new(
                "row_too_long",
                format!("In {file}, the row on line {line} is longer than the limit of {}.", bytes(LONGEST_ROW as u64)),
                "Check that each row has a line of its own, or leave out the longest cells.",
            ),
        }
    }
}

pub struct Splitter<'a> {
    /// Followed by line ends, so that no search needs to test for the end.
    text: &'a mut [u8],
    len: usize,
    syntax: Syntax,
    place: usize,
    line: u32,
    ends: CellEnds,
}

/// Which bytes of one block would end an unquoted cell, as a bit each.
struct CellEnds {
    delimiters: [u8x16; 2],
    quote: u8x16,
    block: usize,
    bits: u64,
    /// Line ends, quotes and what may be padding.
    stops: u64,
}

impl CellEnds {
    #[inline]
    fn load(&mut self, text: &[u8], block: usize) {
        self.block = block;
        (self.bits, self.stops) = (0, 0);
        for (lane, bytes) in text[block..block + BLOCK].as_chunks::<16>().0.iter().enumerate() {
            let bytes = u8x16::from_array(*bytes);
            let line_ends = bytes.simd_eq(u8x16::splat(b'\n')) | bytes.simd_eq(u8x16::splat(b'\r'));
            let hits = line_ends | bytes.simd_eq(self.delimiters[0]) | bytes.simd_eq(self.delimiters[1]);
            self.bits |= u64::from(hits.to_bitmask()) << (16 * lane);
            let low = bytes.min(u8x16::splat(b' ')).simd_eq(bytes) & !bytes.simd_eq(self.delimiters[0]);
            self.stops |= u64::from((low | bytes.simd_eq(self.quote)).to_bitmask()) << (16 * lane);
        }
    }

    #[inline]
    fn next(&mut self, text: &[u8], mut from: usize) -> usize {
        loop {
            let offset = from.wrapping_sub(self.block);
            if offset < BLOCK {
                let ahead = self.bits >> offset;
                if ahead != 0 {
                    return from + ahead.trailing_zeros() as usize;
                }
                from = self.block + BLOCK;
            }
            self.load(text, from);
        }
    }
}

impl<'a> Splitter<'a> {
    /// Quoted cells are unescaped within `text`.
    pub fn new(text: &'a mut Vec<u8>, syntax: Syntax) -> Self {
        let len = text.len();
        text.resize(len + 2 * BLOCK, b'\n');
        let delimiters = [syntax.delimiter, if syntax.is_aligned() { b'\t' } else { syntax.delimiter }];
        let mut ends = CellEnds {
            delimiters: delimiters.map(u8x16::splat),
            quote: u8x16::splat(syntax.quote),
            block: 0,
            bits: 0,
            stops: 0,
        };
        ends.load(text, 0);
        Self { text, len, syntax, place: 0, line: 0, ends }
    }

    pub fn text(&self) -> &[u8] {
        self.text
    }

    /// Line ends passed so far.
    pub fn line(&self) -> u32 {
        self.line
    }

    /// Appends the next record's cells, of which there is at least one.
    #[inline]
    pub fn next_record(&mut self, cells: &mut Vec<Span>) -> Result<Option<Record>, Fault> {
        if self.place >= self.len {
            return Ok(None);
        }
        let syntax = self.syntax;
        let mut record = Record { line: self.line, has_quotes: false, has_lone_quotes: false };
        let mut start = if syntax.is_aligned() { self.past_spaces(self.place) } else { self.place };
        let end = loop {
            if !syntax.is_aligned() {
                start = self.bare_cells(start, cells);
            }
            let mut end = self.ends.next(self.text, start);
            let first = self.text[start];
            if first != syntax.quote && (start == end || (first > b' ' && self.text[end - 1] > b' ')) {
                cells.push(Span::new(start, end));
            } else {
                let cell;
                (cell, end) = self.padded_or_quoted(start, &mut record)?;
                cells.push(cell);
            }
            if syntax.is_aligned() {
                start = self.past_spaces(end);
                if is_line_end(self.text[start]) {
                    break start;
                }
            } else if self.text[end] == syntax.delimiter {
                start = end + 1;
            } else {
                break end;
            }
        };
        if end - self.place > LONGEST_ROW {
            return Err(Fault::LongRow(record.line));
        }
        self.place = past_line_end(self.text, end);
        self.line += 1;
        Ok(Some(record))
    }

    /// Takes the cells from `start` that end in a delimiter and have neither quotes nor padding, and gives the start
    /// of the next. This is the loop that most files spend their time in.
    #[inline]
    fn bare_cells(&mut self, mut start: usize, cells: &mut Vec<Span>) -> usize {
        let text = &*self.text;
        let mut offset = start.wrapping_sub(self.ends.block);
        if offset >= BLOCK {
            self.ends.load(text, start);
            offset = 0;
        }
        let (mut ends, mut stops) = (self.ends.bits >> offset << offset, self.ends.stops >> offset << offset);
        loop {
            // Only the delimiters before the first stop.
            ends &= stops.wrapping_sub(1) & !stops;
            let block = self.ends.block;
            cells.extend((0..ends.count_ones()).map(|_| {
                let end = block + ends.trailing_zeros() as usize;
                ends &= ends - 1;
                Span::new(std::mem::replace(&mut start, end + 1), end)
            }));
            if stops != 0 {
                return start;
            }
            self.ends.load(text, block + BLOCK);
            (ends, stops) = (self.ends.bits, self.ends.stops);
        }
    }

    fn past_spaces(&self, from: usize) -> usize {
        from + self.text[from..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count()
    }

    /// The cell, and the place of the delimiter or line end after it.
    fn padded_or_quoted(&mut self, from: usize, record: &mut Record) -> Result<(Span, usize), Fault> {
        let syntax = self.syntax;
        let past_padding = |text: &[u8], from| (from..).find(|&place| !syntax.is_padding(text[place])).unwrap_or(from);
        let start = past_padding(self.text, from);
        let mut rest = start;
        if self.text[start] == syntax.quote {
            record.has_quotes = true;
            let unclosed = Fault::UnclosedQuote(self.line);
            let close = syntax.closing_quote(&self.text[..self.len], start).ok_or(unclosed)?;
            let content = &self.text[start + 1..close];
            let is_plain = !content.iter().any(|&byte| is_line_end(byte) || byte == syntax.quote || byte == b'\\');
            let lines = if is_plain { 0 } else { line_starts(content).count() as u32 };
            rest = past_padding(self.text, close + 1);
            if syntax.ends_cell(self.text[rest]) {
                self.line += lines;
                record.has_lone_quotes |= lines > 0
                    && content.contains(&syntax.delimiter)
                    && [content[0], content[content.len() - 1]].into_iter().all(|byte| syntax.ends_cell(byte));
                let end = if is_plain { close } else { self.unescape(start + 1, close) };
                return Ok((Span::new(start + 1, end), rest));
            }
            // `"Big" Joe` is one cell as written. Across lines, a stray quote has met the next cell's opening one.
            if lines > 0 {
                return Err(unclosed);
            }
        }
        let end = self.ends.next(self.text, rest);
        let padding = self.text[start..end].iter().rev().take_while(|&&byte| syntax.is_padding(byte)).count();
        Ok((Span::new(start, end - padding), end))
    }

    /// Gives the content's new end.
    fn unescape(&mut self, start: usize, end: usize) -> usize {
        let Syntax { quote, has_escapes, is_sheet, .. } = self.syntax;
        let (mut read, mut written) = (start, start);
        while read < end {
            let (byte, next) = (self.text[read], self.text[read + 1]);
            let (meant, len) = match (byte, next) {
                _ if byte == quote => (next, 2),
                (b'\\', _) if has_escapes && (next == quote || next == b'\\') => (next, 2),
                (b'\\', b'n') if is_sheet => (b'\n', 2),
                (b'\\', b'r') if is_sheet => (b'\r', 2),
                (b'\\', b't') if is_sheet => (b'\t', 2),
                _ => (byte, 1),
            };
            self.text[written] = meant;
            (read, written) = (read + len, written + 1);
        }
        written
    }
}
