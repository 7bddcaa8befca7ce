//! What a file unpacks to, as blocks that can each be unpacked by themselves.

use std::ops::Range;
use std::sync::Arc;

use kernelwood_table::{File, Result};
use miniz_oxide::deflate::compress_to_vec;
use miniz_oxide::inflate::decompress_to_vec;

use super::block_cache::BlockCache;
use super::bzip;
use super::inflate::Inflater;
use super::input::Input;
use super::problems::changed;
use super::signature::Container;
use super::unpacker::Unpacker;
use crate::bytes::read_range;
use crate::detect::ends::{SAMPLE_BYTES, check_start};

/// Where a block's bytes come from.
pub enum Origin {
    /// They lie at this offset as they are.
    Stored(u64),
    /// Where to go on from, and how many packed bytes that takes.
    Deflate(Inflater, u64),
    /// These bits of the file.
    Bzip2(Range<u64>),
    /// Deflated in memory, since the file can't be read from the middle.
    Held(Box<[u8]>),
}

impl Origin {
    pub fn held(bytes: &[u8]) -> Self {
        Self::Held(compress_to_vec(bytes, 1).into())
    }

    fn bytes(&self) -> usize {
        match self {
            Self::Deflate(inflater, _) => inflater.bytes(),
            Self::Held(packed) => packed.len(),
            Self::Stored(_) | Self::Bzip2(_) => 0,
        }
    }

    fn unpack(&self, file: &dyn File, len: usize) -> Result<Vec<u8>> {
        let bytes = match self {
            Self::Stored(offset) => Some(read_range(file, *offset..offset + len as u64)?),
            Self::Deflate(inflater, packed) => {
                let mut input = Input::new(file, inflater.position..file.size());
                input.load(packed + 64)?;
                Some(inflater.clone().next(&mut input, len)?)
            }
            Self::Bzip2(bits) => bzip::unpack_block(file, bits.clone())?.map(|block| block.bytes),
            Self::Held(packed) => decompress_to_vec(packed).ok(),
        };
        bytes.filter(|bytes| bytes.len() == len).ok_or_else(|| changed(file.name()))
    }
}

struct PackedBlock {
    /// Among the unpacked bytes.
    range: Range<u64>,
    origin: Origin,
}

pub struct Blocks {
    list: Vec<PackedBlock>,
    block_cache: Arc<BlockCache>,
    /// What the block cache knows them by.
    number: usize,
}

impl Blocks {
    pub fn size(&self) -> u64 {
        self.list.last().map_or(0, |block| block.range.end)
    }

    /// Their memory, without what is in the block cache.
    pub fn bytes(&self) -> usize {
        self.list.iter().map(|block| size_of::<PackedBlock>() + block.origin.bytes()).sum()
    }

    fn get(&self, place: usize, file: &dyn File) -> Result<Arc<Vec<u8>>> {
        let (key, PackedBlock { range, origin }) = ((self.number, place), &self.list[place]);
        match self.block_cache.get(key) {
            Some(bytes) => Ok(bytes),
            None => Ok(self.block_cache.put(key, origin.unpack(file, (range.end - range.start) as usize)?)),
        }
    }
}

/// Takes the blocks of a file as they are first unpacked.
pub struct Gatherer<'a> {
    unpacker: Unpacker<'a>,
    name: &'a str,
    blocks: Blocks,
    /// The first bytes, until there are enough to judge.
    start: Option<Vec<u8>>,
}

impl<'a> Gatherer<'a> {
    pub fn new(unpacker: Unpacker<'a>, name: &'a str) -> Self {
        let blocks = Blocks {
            list: Vec::new(),
            block_cache: unpacker.block_cache.clone(),
            number: unpacker.block_cache.new_list(),
        };
        Self { unpacker, name, blocks, start: Some(Vec::new()) }
    }

    /// Says whether more is wanted.
    pub fn push(&mut self, origin: Origin, bytes: Vec<u8>) -> Result<bool> {
        if let Origin::Held(packed) = &origin {
            self.unpacker.meter.hold(packed.len() as u64)?;
        }
        if let Some(start) = &mut self.start {
            start.extend_from_slice(&bytes[..bytes.len().min(SAMPLE_BYTES - start.len())]);
        }
        if !bytes.is_empty() {
            let blocks = &mut self.blocks;
            let range = blocks.size()..blocks.size() + bytes.len() as u64;
            blocks.block_cache.put((blocks.number, blocks.list.len()), bytes);
            blocks.list.push(PackedBlock { range, origin });
        }
        match self.start.take_if(|start| start.len() == SAMPLE_BYTES) {
            // There is no use in unpacking the rest of what is not a table.
            Some(start) if Container::of(&start).is_none() => {
                check_start(self.name, &start, self.unpacker.options, None).map(|_| !self.unpacker.is_glimpse)
            }
            _ => Ok(true),
        }
    }

    pub fn finish(self) -> Blocks {
        self.blocks
    }
}

pub struct Unpacked {
    name: String,
    packed: Arc<dyn File>,
    blocks: Arc<Blocks>,
}

impl Unpacked {
    pub fn new(name: &str, packed: Arc<dyn File>, blocks: Arc<Blocks>) -> Self {
        Self { name: name.to_owned(), packed, blocks }
    }
}

impl File for Unpacked {
    fn name(&self) -> &str {
        &self.name
    }

    fn identity(&self) -> String {
        format!("{}/{}", self.packed.identity(), self.blocks.number)
    }

    fn size(&self) -> u64 {
        self.blocks.size()
    }

    fn read_at(&self, mut offset: u64, mut buffer: &mut [u8]) -> Result<()> {
        let (list, mut pieces) = (&self.blocks.list, Vec::new());
        let first = list.partition_point(|block| block.range.end <= offset);
        for (place, PackedBlock { range, .. }) in list.iter().enumerate().skip(first) {
            if buffer.is_empty() {
                break;
            }
            let piece;
            (piece, buffer) = buffer.split_at_mut((range.end - offset).min(buffer.len() as u64) as usize);
            pieces.push((place, (offset - range.start) as usize, piece));
            offset = range.end;
        }
        let fill = |(place, from, piece): (usize, usize, &mut [u8])| {
            piece.copy_from_slice(&self.blocks.get(place, &*self.packed)?[from..][..piece.len()]);
            Ok(())
        };
        kernelwood_table::parallel::each(pieces.into_iter(), fill)
    }
}
