//! Counts what is unpacked from one file: for progress, for cancelling, and to stop at the limits.

use std::cell::{Cell, RefCell};
use std::ops::Range;

use kernelwood_schema::text::bytes;
use kernelwood_schema::{Event, Problem, Progress, Stage};
use kernelwood_table::{File, Host, Result};

use crate::limits::{FREELY_UNPACKED, MOST_GROWTH, MOST_HELD, MOST_UNPACKED};

const UNPACK: &str = "If it does hold a table, unpack it or save it as CSV, and choose that file.";

pub struct Meter<'a> {
    pub host: &'a dyn Host,
    name: String,
    size: u64,
    /// The share of the whole work that is done before and after this file.
    progress: Range<f64>,
    reported: Cell<f64>,
    /// The packed bytes that have been gone through, and how many that will be in the end.
    packed: Cell<u64>,
    expected: Cell<u64>,
    unpacked: Cell<u64>,
    held: Cell<u64>,
    /// What made a library's read fail, which its own error would hide.
    cause: RefCell<Option<Problem>>,
}

impl<'a> Meter<'a> {
    pub fn new(file: &dyn File, progress: Range<f64>, host: &'a dyn Host) -> Self {
        Self {
            host,
            name: file.name().to_owned(),
            size: file.size(),
            progress,
            reported: Cell::new(-1.0),
            packed: Cell::new(0),
            expected: Cell::new(file.size()),
            unpacked: Cell::new(0),
            held: Cell::new(0),
            cause: RefCell::default(),
        }
    }

    /// Says how many packed bytes are still to be gone through.
    pub fn expect(&self, more: u64) {
        self.expected.set(self.packed.get().saturating_add(more));
    }

    pub fn count(&self, packed: u64, unpacked: u64) -> Result<()> {
        self.host.check_cancelled()?;
        self.packed.update(|so_far| so_far + packed);
        self.unpacked.update(|so_far| so_far + unpacked);
        self.check(self.packed.get(), self.unpacked.get())?;
        let done = (self.packed.get() as f64 / self.expected.get().max(1) as f64).min(1.0);
        if done > self.reported.get() + 0.002 && !self.progress.is_empty() {
            self.reported.set(done);
            let fraction = self.progress.start + done * (self.progress.end - self.progress.start);
            self.host.emit(Event::Progress(Progress { stage: Stage::Unpacking, subject: self.name.clone(), fraction }));
        }
        Ok(())
    }

    /// Refuses ahead of time what an archive says that it holds.
    pub fn check_declared(&self, unpacked: u64) -> Result<()> {
        self.check(self.size, unpacked)
    }

    fn check(&self, packed: u64, unpacked: u64) -> Result<()> {
        // What is unpacked twice over is measured against the file itself.
        let limit = if unpacked > MOST_UNPACKED {
            bytes(MOST_UNPACKED)
        } else if unpacked > FREELY_UNPACKED.max(MOST_GROWTH.saturating_mul(packed.min(self.size))) {
            format!("{MOST_GROWTH} times its own size, which holds from {} on", bytes(FREELY_UNPACKED))
        } else {
            return Ok(());
        };
        Err(Problem::new(
            "unpacks_too_large",
            format!("{} unpacks to more than the limit of {limit}.", self.name),
            UNPACK,
        ))
    }

    /// Counts bytes that stay in memory.
    pub fn hold(&self, more: u64) -> Result<()> {
        self.held.update(|so_far| so_far.saturating_add(more));
        if self.held.get() <= MOST_HELD {
            return Ok(());
        }
        let message = format!("{} needs more memory to unpack than the limit of {}.", self.name, bytes(MOST_HELD));
        Err(Problem::new("unpacks_too_large", message, UNPACK))
    }

    pub fn release(&self, held: u64) {
        self.held.update(|so_far| so_far - held);
    }

    /// The file's size if all of it grew as its start did.
    pub fn likely_size(&self) -> u64 {
        match self.packed.get().min(self.size) {
            0 => self.size,
            packed => (self.size as f64 / packed as f64 * self.unpacked.get() as f64) as u64,
        }
    }

    pub fn remember(&self, cause: Problem) -> std::io::Error {
        *self.cause.borrow_mut() = Some(cause);
        std::io::ErrorKind::Other.into()
    }

    /// Why a library failed: `seeming`, unless it was the reading underneath.
    pub fn cause_or(&self, seeming: Problem) -> Problem {
        self.cause.take().unwrap_or(seeming)
    }
}

#[cfg(test)]
mod tests {
    use kernelwood_table::{MemoryFile, MemoryHost};

    use super::*;

    #[test]
    fn large_files_pass_and_the_limits_are_named() {
        let host = MemoryHost::new([]);
        let meter = Meter { size: 10_000_000_000, ..Meter::new(&MemoryFile::new("a.gz", ""), 0.0..1.0, &host) };
        meter.count(20_000_000, 6_000_000_000).unwrap();
        assert!(meter.count(1_000_000_000, 95_000_000_000).unwrap_err().message.ends_with("the limit of 100 GB."));
        meter.hold(MOST_HELD).unwrap();
        assert!(meter.hold(1).unwrap_err().message.ends_with("the limit of 1.0 GB."));
    }
}
