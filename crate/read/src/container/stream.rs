//! The first pass over one stream of packed bytes.

use std::ops::Range;

use kernelwood_table::{File, Result};

use super::blocks::Origin;
use super::bzip;
use super::inflate::Inflater;
use super::input::Input;
use super::signature::Codec;
use super::unpacker::Unpacker;
use crate::bytes::read_range;

/// Gives `take` each block in order, for as long as it asks for more.
pub fn unpack(
    unpacker: Unpacker,
    codec: Codec,
    file: &dyn File,
    range: Range<u64>,
    mut take: impl FnMut(Origin, Vec<u8>) -> Result<bool>,
) -> Result<()> {
    let (least, mut position) = (unpacker.sizes.block() as u64, range.start);
    let mut take = |origin, bytes: Vec<u8>, end: u64| {
        unpacker.meter.count(end - std::mem::replace(&mut position, end), bytes.len() as u64)?;
        take(origin, bytes)
    };
    match codec {
        Codec::Stored => {
            for start in range.clone().step_by(least as usize) {
                let end = range.end.min(start + least);
                if !take(Origin::Stored(start), read_range(file, start..end)?, end)? {
                    break;
                }
            }
        }
        Codec::Deflate | Codec::Gzip => {
            let (mut inflater, mut size) = (Inflater::new(range.start, codec == Codec::Gzip), 0);
            let mut input = Input::new(file, range);
            while !inflater.is_done() {
                // Each block costs a copy of the inflater, so a longer file gets longer blocks.
                let (before, len) = (inflater.clone(), (size / 256).clamp(least, 16 * least));
                let bytes = inflater.next(&mut input, len as usize)?;
                size += bytes.len() as u64;
                let packed = input.position - before.position;
                if !take(Origin::Deflate(before, packed), bytes, input.position)? {
                    break;
                }
            }
        }
        Codec::Bzip2 => {
            bzip::unpack(file, range, |bits, bytes| take(Origin::Bzip2(bits.clone()), bytes, bits.end / 8))?
        }
    }
    Ok(())
}
