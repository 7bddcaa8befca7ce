//! Deflate and gzip. An inflater can be copied, and a copy goes on from the same place: that is what lets a file be
//! read from the middle, and what the usual wrappers of `miniz_oxide` don't offer.

use kernelwood_table::Result;
use miniz_oxide::inflate::stream::{InflateState, inflate};
use miniz_oxide::{DataFormat, MZFlush, MZStatus};

use super::input::Input;
use super::problems::{cut_short, damaged};

const HAS_CHECKSUM: u8 = 2;
const HAS_EXTRA: u8 = 4;
const HAS_NAME: u8 = 8;
const HAS_COMMENT: u8 = 16;

#[derive(Clone)]
pub struct Inflater {
    /// Of the next byte in the file.
    pub position: u64,
    is_gzip: bool,
    phase: Phase,
}

#[derive(Clone)]
enum Phase {
    BeforeMember,
    Inside(Box<InflateState>, crc32fast::Hasher),
    Done,
}

impl Inflater {
    pub fn new(position: u64, is_gzip: bool) -> Self {
        Self { position, is_gzip, phase: Phase::BeforeMember }
    }

    pub fn is_done(&self) -> bool {
        matches!(self.phase, Phase::Done)
    }

    pub fn bytes(&self) -> usize {
        if matches!(self.phase, Phase::Inside(..)) { size_of::<InflateState>() } else { 0 }
    }

    /// The next `len` bytes, or fewer at the end. `input` is at [`Self::position`].
    pub fn next(&mut self, input: &mut Input, len: usize) -> Result<Vec<u8>> {
        let (name, mut bytes, mut filled) = (input.file.name(), vec![0; len], 0);
        while filled < len {
            let (state, checksum) = match &mut self.phase {
                Phase::Inside(state, checksum) => (state, checksum),
                Phase::Done => break,
                Phase::BeforeMember => {
                    if self.is_gzip {
                        skip_header(input)?;
                    }
                    self.phase = Phase::Inside(InflateState::new_boxed(DataFormat::Raw), crc32fast::Hasher::new());
                    continue;
                }
            };
            let packed = input.ahead()?;
            let (is_at_end, step) = (packed.is_empty(), inflate(state, packed, &mut bytes[filled..], MZFlush::None));
            input.position += step.bytes_consumed as u64;
            if self.is_gzip {
                checksum.update(&bytes[filled..][..step.bytes_written]);
            }
            filled += step.bytes_written;
            match step.status {
                Ok(MZStatus::StreamEnd) if self.is_gzip => {
                    let ([stated, _], checksum) = ([input.take()?, input.take()?], checksum.clone().finalize());
                    if u32::from_le_bytes(stated) != checksum {
                        return Err(damaged(name, "its checksum is wrong"));
                    }
                    // Tapes and some servers pad a file with zeros.
                    self.phase = if input.skip_to(|byte| byte != 0)? { Phase::BeforeMember } else { Phase::Done };
                }
                Ok(MZStatus::StreamEnd) => self.phase = Phase::Done,
                _ if step.bytes_written > 0 => {}
                Ok(_) if step.bytes_consumed > 0 => {}
                _ if is_at_end => return Err(cut_short(name)),
                _ => return Err(damaged(name, "it can't be unpacked")),
            }
        }
        self.position = input.position;
        bytes.truncate(filled);
        bytes.shrink_to_fit();
        Ok(bytes)
    }
}

fn skip_header(input: &mut Input) -> Result<()> {
    let [0x1F, 0x8B, 8, flags] = input.take()? else {
        return Err(damaged(input.file.name(), "a part of it is not gzip"));
    };
    // The time, the level and the system.
    input.take::<6>()?;
    if flags & HAS_EXTRA != 0 {
        let len = u16::from_le_bytes(input.take()?);
        input.position += u64::from(len);
    }
    for _ in 0..(flags & (HAS_NAME | HAS_COMMENT)).count_ones() {
        input.skip_to(|byte| byte == 0)?;
        input.take::<1>()?;
    }
    if flags & HAS_CHECKSUM != 0 {
        input.take::<2>()?;
    }
    Ok(())
}
