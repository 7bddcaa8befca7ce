//! Bzip2. Its blocks are independent, and each starts with a mark at some bit of the file. Given a stream's head and
//! tail, one block is a whole stream for the library, so blocks are unpacked in parallel and in any order.

use std::collections::VecDeque;
use std::ops::Range;

use bzip2::{Decompress, Status};
use kernelwood_table::{File, Result};

use super::input::Input;
use super::problems::{cut_short, damaged};
use crate::bytes::read_range;

const BLOCK_MARK: u64 = 0x3141_5926_5359;
const END_MARK: u64 = 0x1772_4538_5090;
const MARK_BITS: u64 = 48;
/// A mark, and the checksum of its block or stream.
const HEAD_BITS: u64 = MARK_BITS + 32;
/// More than 900,000 symbols of 20 bits.
const LONGEST_BLOCK_BITS: u64 = 20_000_000;
/// A block can unpack to 46 MB.
const MOST_AT_ONCE: usize = 8;

pub fn starts_stream(bytes: &[u8]) -> bool {
    let is_mark = |rest: &[u8]| [BLOCK_MARK, END_MARK].iter().any(|mark| rest.starts_with(&mark.to_be_bytes()[2..]));
    matches!(bytes, [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..] if is_mark(rest))
}

#[derive(Clone, Copy)]
struct Mark {
    bit: u64,
    is_end: bool,
}

/// What looks like a mark. Now and then, bits inside a block do.
struct Marks<'a> {
    input: Input<'a>,
    /// The last 64 bits.
    window: u64,
    /// For the byte before the last, whether a mark can end in the last.
    may_end: [bool; 256],
    found: VecDeque<Mark>,
}

impl<'a> Marks<'a> {
    fn new(input: Input<'a>) -> Self {
        let mut may_end = [false; 256];
        for (mark, shift) in [BLOCK_MARK, END_MARK].into_iter().flat_map(|mark| (0..8).map(move |shift| (mark, shift)))
        {
            may_end[usize::from((mark << shift >> 8) as u8)] = true;
        }
        // No mark starts with ones.
        Self { input, window: u64::MAX, may_end, found: VecDeque::new() }
    }

    /// Drops those before `bit`, and looks for `count` from there on.
    fn find(&mut self, bit: u64, count: usize) -> Result<()> {
        self.found.retain(|mark| mark.bit >= bit);
        let far = (bit + count as u64 * LONGEST_BLOCK_BITS) / 8;
        while self.found.len() < count && self.input.position < far {
            let (mut position, ahead) = (self.input.position, self.input.ahead()?);
            if ahead.is_empty() {
                break;
            }
            for &byte in ahead.iter().take(4096) {
                (self.window, position) = (self.window << 8 | u64::from(byte), position + 1);
                if self.may_end[usize::from((self.window >> 8) as u8)] {
                    let mark_at = |shift: u64| {
                        let bits = self.window >> shift & ((1 << MARK_BITS) - 1);
                        let start = (8 * position).checked_sub(shift + MARK_BITS).filter(|&start| start >= bit)?;
                        [BLOCK_MARK, END_MARK].contains(&bits).then_some(Mark { bit: start, is_end: bits == END_MARK })
                    };
                    self.found.extend((0..8).rev().filter_map(mark_at));
                }
            }
            self.input.position = position;
        }
        Ok(())
    }
}

/// Gives `take` the bits and the bytes of each block in order, for as long as it asks for more.
pub fn unpack(
    file: &dyn File,
    range: Range<u64>,
    mut take: impl FnMut(Range<u64>, Vec<u8>) -> Result<bool>,
) -> Result<()> {
    let (name, mut marks) = (file.name(), Marks::new(Input::new(file, range.clone())));
    let (mut bit, mut checksum, mut at_once) = (8 * range.start + 32, 0_u32, 1);
    loop {
        marks.find(bit, at_once + 2)?;
        let found = &*marks.found.make_contiguous();
        match found {
            [first, ..] if first.bit == bit && (first.is_end || found.len() > 1) => {}
            [] | [_] if marks.input.position >= range.end => return Err(cut_short(name)),
            _ => return Err(damaged(name, "a part of it is not bzip2")),
        }
        let spans = found.windows(2).take(at_once).take_while(|pair| !pair[0].is_end);
        let spans: Vec<Range<u64>> = spans.map(|pair| pair[0].bit..pair[1].bit).collect();
        if spans.is_empty() {
            let mut rest = Input::new(file, (bit + HEAD_BITS).div_ceil(8)..range.end);
            if rest.position > range.end {
                return Err(cut_short(name));
            }
            if checksum_in(&read_bits(file, bit..bit + HEAD_BITS)?) != checksum {
                return Err(damaged(name, "its checksum is wrong"));
            }
            if !rest.skip_to(|byte| byte != 0)? {
                return Ok(());
            }
            (bit, checksum) = (8 * rest.position + 32, 0);
        }
        let blocks = kernelwood_table::parallel::map(spans.len(), |span| unpack_block(file, spans[span].clone()))?;
        for (place, (mut span, mut block)) in spans.into_iter().zip(blocks).enumerate() {
            if span.start < bit {
                break;
            }
            // The mark that seemed to end it may have been a part of it.
            if let Some(next) = found.get(place + 2).filter(|_| block.is_none()) {
                span.end = next.bit;
                block = unpack_block(file, span.clone())?;
            }
            let block = block.ok_or_else(|| damaged(name, "it can't be unpacked"))?;
            (bit, checksum) = (span.end, checksum.rotate_left(1) ^ block.checksum);
            if !take(span, block.bytes)? {
                return Ok(());
            }
            at_once = (2 * rayon::current_num_threads()).min(MOST_AT_ONCE);
        }
    }
}

pub struct DecodedBlock {
    pub bytes: Vec<u8>,
    checksum: u32,
}

/// `None` if these bits are not one sound block.
pub fn unpack_block(file: &dyn File, bits: Range<u64>) -> Result<Option<DecodedBlock>> {
    let len = bits.end - bits.start;
    if !(HEAD_BITS..LONGEST_BLOCK_BITS).contains(&len) {
        return Ok(None);
    }
    let block = read_bits(file, bits)?;
    let (checksum, whole, odd_bits) = (checksum_in(&block), (len / 8) as usize, len % 8);
    let odd = block.get(whole).map_or(0, |&byte| u128::from(byte) >> (8 - odd_bits));
    // The checksum of a stream of one block is that block's.
    let tail = (odd << HEAD_BITS | u128::from(END_MARK) << 32 | u128::from(checksum)) << (128 - HEAD_BITS - odd_bits);
    let stream = [b"BZh9", &block[..whole], &tail.to_be_bytes()].concat();

    let (mut library, mut bytes) = (Decompress::new(false), Vec::new());
    while bytes.len() == bytes.capacity() {
        bytes.reserve(1 << 20);
        match library.decompress_vec(&stream[library.total_in() as usize..], &mut bytes) {
            Ok(Status::StreamEnd) => {
                bytes.shrink_to_fit();
                return Ok(Some(DecodedBlock { bytes, checksum }));
            }
            Ok(_) => {}
            Err(_) => break,
        }
    }
    Ok(None)
}

/// Moved so that they start a byte.
fn read_bits(file: &dyn File, bits: Range<u64>) -> Result<Vec<u8>> {
    let mut raw = read_range(file, bits.start / 8..bits.end.div_ceil(8))?;
    raw.resize((bits.end - bits.start).div_ceil(8) as usize + 1, 0);
    Ok(raw.windows(2).map(|pair| (u16::from_be_bytes([pair[0], pair[1]]) << (bits.start % 8) >> 8) as u8).collect())
}

fn checksum_in(head: &[u8]) -> u32 {
    u32::from_be_bytes([head[6], head[7], head[8], head[9]])
}
