//! What the engine needs from the world outside it.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use kernelwood_schema::{Event, Problem, base_name};

use crate::Result;

/// Bytes that can be read at any offset, from any thread.
pub trait File: Send + Sync {
    /// The name to use in messages.
    fn name(&self) -> &str;

    /// Differs whenever the content may. What was read from the file is kept under it.
    fn identity(&self) -> String;

    fn size(&self) -> u64;

    /// Fills all of `buffer`, which the caller keeps within the file's size.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()>;
}

/// The surroundings of one request. Any thread of the pool may call it.
pub trait Host: Sync {
    /// Finds a file by the path that a recipe gives.
    fn open(&self, path: &str) -> Result<Arc<dyn File>>;

    /// Seconds since some moment that is the same for every thread.
    fn now(&self) -> f64;

    fn emit(&self, event: Event);

    /// Asked often, so it must be cheap.
    fn is_cancelled(&self) -> bool;

    /// The flag behind [`Self::is_cancelled`], for SQLite, which cannot borrow the host. By default it is never set.
    fn cancel_flag(&self) -> Arc<AtomicBool> {
        Arc::default()
    }

    fn check_cancelled(&self) -> Result<()> {
        if self.is_cancelled() { Err(Problem::cancelled()) } else { Ok(()) }
    }
}

/// A file that is already in memory.
pub struct MemoryFile {
    name: String,
    bytes: Vec<u8>,
}

impl MemoryFile {
    pub fn new(name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        Self { name: name.to_owned(), bytes: bytes.into() }
    }
}

impl File for MemoryFile {
    fn name(&self) -> &str {
        &self.name
    }

    fn identity(&self) -> String {
        format!("{:x}", xxhash_rust::xxh3::xxh3_128(&self.bytes))
    }

    fn size(&self) -> u64 {
        self.bytes.len() as u64
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        buffer.copy_from_slice(&self.bytes[offset as usize..][..buffer.len()]);
        Ok(())
    }
}

/// A host with files in memory, matched by base name, and no clock, progress or cancelling.
pub struct MemoryHost {
    files: Vec<Arc<MemoryFile>>,
}

impl MemoryHost {
    pub fn new(files: impl IntoIterator<Item = MemoryFile>) -> Self {
        Self { files: files.into_iter().map(Arc::new).collect() }
    }
}

impl Host for MemoryHost {
    fn open(&self, path: &str) -> Result<Arc<dyn File>> {
        match self.files.iter().find(|file| file.name == base_name(path)) {
            Some(file) => Ok(file.clone()),
            None => Err(Problem::new("missing_file", format!("There is no file {path}."), "Add it to the host.")),
        }
    }

    fn now(&self) -> f64 {
        0.0
    }

    fn emit(&self, _: Event) {}

    fn is_cancelled(&self) -> bool {
        false
    }
}
