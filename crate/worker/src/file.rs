//! A browser's `File`, readable from any thread.

use std::sync::mpsc;

use kernelwood_engine::{File, Result};
use kernelwood_schema::Problem;
use kernelwood_schema::text::quoted;

use crate::scope::Reply;
use crate::{pool, relay, scope};

/// Browsers read ten times faster in slices of megabytes than of kilobytes, and no faster beyond this.
const LARGEST_SLICE: usize = 16 << 20;

pub struct BrowserFile {
    /// The key under which the worker keeps the `File` until this is dropped.
    pub handle: u32,
    /// The page's number for the `File` object.
    pub identity: u32,
    pub name: String,
    pub size: u64,
}

impl BrowserFile {
    fn read_slice(&self, offset: u64, slice: &mut [u8]) -> bool {
        // The bytes are written straight into the slice, which stays borrowed until the reply.
        let (handle, address, len) = (self.handle, slice.as_mut_ptr().expose_provenance(), slice.len());
        if !pool::is_pool_thread() {
            return scope::read(handle, offset as f64, address, len);
        }
        let (sender, replies) = mpsc::sync_channel(1);
        relay::on_own_thread(move || scope::read_soon(handle, offset as f64, address, len, Reply(sender)));
        replies.recv() == Ok(true)
    }
}

impl File for BrowserFile {
    fn name(&self) -> &str {
        &self.name
    }

    fn identity(&self) -> String {
        self.identity.to_string()
    }

    fn size(&self) -> u64 {
        self.size
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let mut slices = (offset..).step_by(LARGEST_SLICE).zip(buffer.chunks_mut(LARGEST_SLICE));
        if slices.all(|(offset, slice)| self.read_slice(offset, slice)) {
            return Ok(());
        }
        let message =
            format!("{} cannot be read. It may have been edited or moved since it was chosen.", quoted(&self.name));
        Err(Problem::new("unreadable_file", message, "Choose the file again."))
    }
}

impl Drop for BrowserFile {
    fn drop(&mut self) {
        let handle = self.handle;
        relay::on_own_thread(move || scope::release(handle));
    }
}
