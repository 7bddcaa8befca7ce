//! Reads a range of a file's bytes.

use std::ops::Range;

use kernelwood_table::{File, Result};

pub fn read_range(file: &dyn File, range: Range<u64>) -> Result<Vec<u8>> {
    let mut bytes = vec![0; range.end.min(file.size()).saturating_sub(range.start) as usize];
    if !bytes.is_empty() {
        file.read_at(range.start, &mut bytes)?;
    }
    Ok(bytes)
}
