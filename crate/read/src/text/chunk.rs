//! One chunk of whole records, parsed into rows of cells and columns of values. Its buffers are used again and again.

use encoding_rs::UTF_8;
use kernelwood_schema::csv::is_guarded;

use crate::detect::layout::Layout;
use crate::detect::totals::is_subtotal;
use crate::records::encoding::{Utf8Fit, is_ascii};
use crate::records::split::{Fault, Record, Span, Splitter};
use crate::records::syntax::line_starts;
use crate::types::evidence::Evidence;
use crate::types::missing::MissingWords;
use crate::types::number;
use crate::types::reading::{Bits, MISSING, Reading};

/// Why a line is worth reporting.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Oddity {
    /// Left out: it has too many cells, or only a small part of them.
    Misshapen,
    /// Kept, with its last cells missing.
    Short,
    Note,
    Total,
    RepeatedHeader,
    Empty,
    /// Kept, though stray quotes may have made one row of several.
    Joined,
    /// Kept, with U+FFFD for the bytes that the encoding doesn't have.
    Damaged,
    /// Kept, without the `'` that guards a formula.
    Guarded,
}

/// A column to convert: its place in the file, if the file has it, and how to read it.
pub type Wanted = (Option<usize>, Reading);

#[derive(Default)]
pub struct Chunk {
    /// Where it lies in the file.
    pub offset: u64,
    pub len: usize,
    text: Vec<u8>,
    width: usize,
    /// Row after row.
    cells: Vec<Span>,
    /// For each row, the line ends in the chunk before it.
    pub lines: Vec<u32>,
    pub line_count: u32,
    pub oddities: Vec<(Oddity, u32)>,
    pub utf8: Utf8Fit,
    pub fault: Option<Fault>,
    /// Wanted column after wanted column.
    bits: Vec<Bits>,
    pub evidence: Vec<Evidence>,
}

impl Chunk {
    pub fn rows(&self) -> usize {
        self.lines.len()
    }

    pub fn cell(&self, row: usize, place: usize) -> &[u8] {
        self.cells[row * self.width + place].of(&self.text)
    }

    /// `wanted` is a position in the list that [`Self::parse`] was given.
    pub fn bits(&self, wanted: usize) -> &[Bits] {
        &self.bits[wanted * self.rows()..][..self.rows()]
    }

    /// `raw` lies at `offset` in the file.
    pub fn parse(&mut self, raw: &[u8], offset: u64, layout: &Layout, wanted: &[Wanted], missing_words: &MissingWords) {
        (self.offset, self.len, self.width) = (offset, raw.len(), layout.width());
        self.decode(raw, layout);
        self.fault = self.split(layout).err();
        if layout.syntax.may_have_guards() {
            self.take_off_guards();
        }
        self.bits.clear();
        self.evidence.clear();
        for &(place, reading) in wanted {
            let evidence = match place {
                Some(place) => {
                    let cells = self.cells.chunks_exact(self.width).map(|row| row[place].of(&self.text));
                    reading.convert(cells, missing_words, &mut self.bits)
                }
                None => {
                    self.bits.extend(self.lines.iter().map(|_| MISSING));
                    Evidence::default()
                }
            };
            self.evidence.push(evidence);
        }
    }

    fn decode(&mut self, raw: &[u8], layout: &Layout) {
        self.oddities.clear();
        if layout.charset.encoding.is_ascii_compatible() && is_ascii(raw) {
            self.utf8 = Utf8Fit::default();
            return raw.clone_into(&mut self.text);
        }
        self.utf8 = if layout.charset.encoding == UTF_8 { Utf8Fit::of(raw, self.offset) } else { Utf8Fit::default() };
        if layout.charset.decode(raw, &mut self.text) {
            let mut start = 0;
            for (line, end) in line_starts(&self.text).chain([self.text.len()]).enumerate() {
                if memchr::memmem::find(&self.text[start..end], "\u{FFFD}".as_bytes()).is_some() {
                    self.oddities.push((Oddity::Damaged, line as u32));
                }
                start = end;
            }
        }
    }

    fn split(&mut self, layout: &Layout) -> Result<(), Fault> {
        self.cells.clear();
        self.lines.clear();
        let mut splitter = Splitter::new(&mut self.text, layout.syntax);
        loop {
            let start = self.lines.len() * self.width;
            let record = splitter.next_record(&mut self.cells).inspect_err(|_| self.cells.truncate(start))?;
            let Some(record) = record else { break };
            let cells = &self.cells[start..];
            // A blank line among rows of several cells can't be a row, so it is not worth a word.
            let is_blank = self.width > 1 && matches!(cells, [only] if only.is_empty());
            let oddity = oddity(cells, splitter.text(), record, layout);
            let is_wanted = layout.keeps_empty && !is_blank && oddity == Some(Oddity::Empty);
            if matches!(oddity, None | Some(Oddity::Short)) || is_wanted {
                self.lines.push(record.line);
            }
            self.oddities.extend(record.has_lone_quotes.then_some((Oddity::Joined, record.line)));
            self.cells.resize(self.lines.len() * self.width, Span::default());
            self.oddities.extend(oddity.filter(|_| !is_blank).map(|oddity| (oddity, record.line)));
        }
        self.line_count = splitter.line();
        Ok(())
    }

    fn take_off_guards(&mut self) {
        if memchr::memchr_iter(b'\'', &self.text)
            .any(|place| is_guarded(&self.text[place..(place + 2).min(self.text.len())]))
        {
            for (row, &line) in self.cells.chunks_exact_mut(self.width).zip(&self.lines) {
                let guarded = row.iter_mut().filter(|cell| is_guarded(cell.of(&self.text)));
                let count = guarded.map(Span::drop_first).count();
                self.oddities.extend((count > 0).then_some((Oddity::Guarded, line)));
            }
        }
    }
}

#[inline]
fn oddity(cells: &[Span], text: &[u8], record: Record, layout: &Layout) -> Option<Oddity> {
    let (first, width) = (cells[0].of(text), layout.width());
    if first.is_empty() && cells.iter().all(|cell| cell.is_empty()) {
        // Writers put `""` for a missing value in a table of one column.
        return (width > 1 || !record.has_quotes).then_some(Oddity::Empty);
    }
    if layout.header.as_ref().is_some_and(|header| repeats(header, cells, text))
        && (width > 1 || layout.types[0].is_some())
    {
        return Some(Oddity::RepeatedHeader);
    }
    if first.starts_with(layout.comment.as_bytes()) && (layout.types[0].is_some() || cells.len() != width) {
        return Some(Oddity::Note);
    }
    if layout.totals.as_ref().is_some_and(|totals| is_subtotal(totals, |place| Some(cells.get(place)?.of(text)))) {
        return Some(Oddity::Total);
    }
    if cells.len() >= width {
        return cells[width..].iter().any(|cell| !cell.of(text).trim_ascii().is_empty()).then_some(Oddity::Misshapen);
    }
    if cells.len() == 1 && layout.least_cells > 1 && !layout.is_ragged && number::examine(first).is_none() {
        Some(Oddity::Note)
    } else if cells.len() + 64 < width && 8 * cells.len() < width {
        // Filling such rows would take memory out of all proportion to the file.
        Some(Oddity::Misshapen)
    } else {
        (cells.len() < layout.least_cells).then_some(Oddity::Short)
    }
}

/// Files that were joined end to end repeat their header, with its byte order mark.
#[inline]
fn repeats(header: &[String], cells: &[Span], text: &[u8]) -> bool {
    let is_same = |(name, cell): (&String, &Span)| {
        let cell = cell.of(text);
        let marked = || cell.strip_prefix("\u{FEFF}".as_bytes());
        cell == name.as_bytes()
            || marked().is_some_and(|rest| rest.iter().filter(|&&byte| byte != b'"').eq(name.as_bytes()))
    };
    header.len() == cells.len() && header.iter().zip(cells).all(is_same)
}
