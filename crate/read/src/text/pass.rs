//! One pass over a file. While one slice is read, the pool parses a batch of chunks of the slice before, and the
//! batch before that is absorbed in row order.

use std::ops::Range;

use kernelwood_schema::{Event, Progress, Stage};
use kernelwood_table::parallel::{each, join};
use kernelwood_table::{File, Host, Result};

use super::chunk::{Chunk, Wanted};
use crate::detect::layout::Layout;
use crate::limits::{LONGEST_ROW, Sizes};
use crate::types::missing::MissingWords;

/// Bytes of the file that start with a record.
#[derive(Default)]
struct Slice {
    offset: u64,
    bytes: Vec<u8>,
    /// Of whole records. What follows the last is carried into the next slice.
    chunks: Vec<Range<usize>>,
}

impl Slice {
    fn cut_len(&self) -> usize {
        self.chunks.last().map_or(0, |chunk| chunk.end)
    }
}

pub struct Pass<'a> {
    pub file: &'a dyn File,
    pub layout: &'a Layout,
    pub wanted: &'a [Wanted],
    pub missing_words: &'a MissingWords,
    pub sizes: Sizes,
    pub host: &'a dyn Host,
    /// The share of the whole work that is done before and after this pass.
    pub progress: Range<f64>,
}

impl Pass<'_> {
    /// Gives `absorb` every chunk in order, some at a time.
    pub fn run(&self, mut absorb: impl FnMut(&[Chunk]) -> Result<()> + Send) -> Result<()> {
        let batch_len = (8 * rayon::current_num_threads()).min(32);
        let (mut parsed, mut parsing) = (Vec::new(), Vec::new());
        let mut slice = Slice { offset: self.layout.data.start, ..Slice::default() };
        let mut next = Slice::default();
        self.report(slice.offset);
        while slice.offset < self.layout.data.end {
            let mut parse_slice = || -> Result<()> {
                for batch in slice.chunks.chunks(batch_len) {
                    self.host.check_cancelled()?;
                    parsing.resize_with(batch.len(), Chunk::default);
                    let (mut absorbed, mut made) = (Ok(()), Ok(()));
                    join(&mut || absorbed = absorb(&parsed), &mut || made = self.parse(&slice, batch, &mut parsing));
                    absorbed.and(made)?;
                    std::mem::swap(&mut parsed, &mut parsing);
                }
                Ok(())
            };
            let (mut read, mut done) = (Ok(()), Ok(()));
            join(&mut || read = self.read_after(&slice, &mut next), &mut || done = parse_slice());
            done.and(read)?;
            std::mem::swap(&mut slice, &mut next);
            self.report(slice.offset);
        }
        absorb(&parsed)
    }

    fn parse(&self, slice: &Slice, batch: &[Range<usize>], chunks: &mut [Chunk]) -> Result<()> {
        each(chunks.iter_mut().zip(batch), |(chunk, range)| {
            let offset = slice.offset + range.start as u64;
            chunk.parse(&slice.bytes[range.clone()], offset, self.layout, self.wanted, self.missing_words);
            Ok(())
        })
    }

    fn read_after(&self, before: &Slice, slice: &mut Slice) -> Result<()> {
        self.host.check_cancelled()?;
        let Layout { charset, syntax, data, .. } = self.layout;
        let carried = &before.bytes[before.cut_len()..];
        slice.offset = before.offset + before.cut_len() as u64;
        let from = slice.offset + carried.len() as u64;
        let len = carried.len() + (data.end - from).min(self.sizes.slice.max(carried.len()) as u64) as usize;
        if len > slice.bytes.capacity() {
            slice.bytes = Vec::with_capacity(len + 4 * self.sizes.chunk);
        }
        slice.bytes.resize(len, 0);
        let (start, rest) = slice.bytes.split_at_mut(carried.len());
        start.copy_from_slice(carried);
        if !rest.is_empty() {
            self.file.read_at(from, rest)?;
        }

        let mut ends = syntax.chunk_ends(&charset.skeleton(&slice.bytes), self.sizes.chunk);
        ends.iter_mut().for_each(|end| *end *= charset.unit_bytes());
        // A record that never ends is cut anywhere, for the splitter to refuse with its line.
        let is_endless = ends.is_empty() && len > 2 * (LONGEST_ROW + self.sizes.chunk + 2);
        if is_endless || (slice.offset + len as u64 == data.end && ends.last().copied().unwrap_or(0) < len) {
            ends.push(len);
        }
        slice.chunks.clear();
        slice.chunks.extend(ends.iter().scan(0, |start, &end| Some(std::mem::replace(start, end)..end)));
        Ok(())
    }

    fn report(&self, offset: u64) {
        let (data, Range { start, end }) = (&self.layout.data, &self.progress);
        let done = (offset - data.start) as f64 / (data.end - data.start).max(1) as f64;
        let fraction = start + done * (end - start);
        self.host.emit(Event::Progress(Progress {
            stage: Stage::Reading,
            subject: self.file.name().to_owned(),
            fraction,
        }));
    }
}
