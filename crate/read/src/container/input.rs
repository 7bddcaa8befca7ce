//! A stretch of a file, read from front to back through a buffer.

use std::io;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use kernelwood_table::{File, Result};

use super::meter::Meter;
use super::problems::cut_short;

/// Reads grow while they follow each other, since a browser is slow with small ones.
const LEAST_READ: usize = 32 << 10;
const MOST_READ: usize = 2 << 20;

pub struct Input<'a> {
    pub file: &'a dyn File,
    pub position: u64,
    end: u64,
    buffer: Vec<u8>,
    buffered_from: u64,
}

impl<'a> Input<'a> {
    pub fn new(file: &'a dyn File, range: Range<u64>) -> Self {
        Self { file, position: range.start, end: range.end.min(file.size()), buffer: Vec::new(), buffered_from: 0 }
    }

    /// Some of the bytes from the position on, and none only at the end.
    pub fn ahead(&mut self) -> Result<&[u8]> {
        let buffered = self.buffered_from..self.buffered_from + self.buffer.len() as u64;
        if self.position >= self.end {
            return Ok(&[]);
        }
        if !buffered.contains(&self.position) {
            let grown = if self.position == buffered.end { 4 * self.buffer.len() } else { 0 };
            self.load(grown.max(LEAST_READ) as u64)?;
        }
        Ok(&self.buffer[(self.position - self.buffered_from) as usize..])
    }

    /// Reads up to `len` bytes ahead in one go.
    pub fn load(&mut self, len: u64) -> Result<()> {
        self.buffer.resize(self.end.saturating_sub(self.position).min(len).min(MOST_READ as u64) as usize, 0);
        self.buffered_from = self.position;
        if self.buffer.is_empty() {
            return Ok(());
        }
        self.file.read_at(self.position, &mut self.buffer).inspect_err(|_| self.buffer.clear())
    }

    pub fn take<const LEN: usize>(&mut self) -> Result<[u8; LEN]> {
        let (mut bytes, file) = ([0; LEN], self.file);
        for byte in &mut bytes {
            *byte = *self.ahead()?.first().ok_or_else(|| cut_short(file.name()))?;
            self.position += 1;
        }
        Ok(bytes)
    }

    /// Moves to the next byte that is `wanted`, and says whether there is one.
    pub fn skip_to(&mut self, wanted: impl Fn(u8) -> bool) -> Result<bool> {
        loop {
            let ahead = self.ahead()?;
            let (found, len) = (ahead.iter().position(|&byte| wanted(byte)), ahead.len());
            self.position += found.unwrap_or(len) as u64;
            if found.is_some() || len == 0 {
                return Ok(found.is_some());
            }
        }
    }
}

/// A whole file for a library to read. It shows progress, and fails once the work is cancelled.
pub struct Metered<'a> {
    input: Input<'a>,
    meter: &'a Meter<'a>,
}

impl<'a> Metered<'a> {
    pub fn new(file: &'a dyn File, meter: &'a Meter<'a>) -> Self {
        Self { input: Input::new(file, 0..file.size()), meter }
    }
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let ahead = self.input.ahead().map_err(|problem| self.meter.remember(problem))?;
        let len = ahead.len().min(buffer.len());
        buffer[..len].copy_from_slice(&ahead[..len]);
        self.input.position += len as u64;
        self.meter.count(len as u64, 0).map_err(|problem| self.meter.remember(problem))?;
        Ok(len)
    }
}

impl Seek for Metered<'_> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        let position = match from {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(distance) => self.input.end.checked_add_signed(distance),
            SeekFrom::Current(distance) => self.input.position.checked_add_signed(distance),
        };
        self.input.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.input.position)
    }
}
