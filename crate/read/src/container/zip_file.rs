//! The files in a zip archive, and their bytes.

use std::io::Read;

use kernelwood_schema::Problem;
use kernelwood_table::{File, Result};
use zip::{CompressionMethod, ZipArchive};

use super::blocks::Origin;
use super::input::Metered;
use super::meter::Meter;
use super::problems::{cut_short, damaged, encrypted};
use super::signature::Codec;
use super::stream;
use super::unpacker::Unpacker;

pub struct Member {
    index: usize,
    pub name: String,
    pub size: u64,
    pub packed_size: u64,
    pub is_encrypted: bool,
    checksum: u32,
    method: CompressionMethod,
}

pub struct ZipFile<'a> {
    file: &'a dyn File,
    meter: &'a Meter<'a>,
    archive: ZipArchive<Metered<'a>>,
}

impl<'a> ZipFile<'a> {
    pub fn open(file: &'a dyn File, meter: &'a Meter<'a>) -> Result<(Self, Vec<Member>)> {
        let unlisted = || meter.cause_or(damaged(file.name(), "the list of its contents is cut off or can't be read"));
        let archive = ZipArchive::new(Metered::new(file, meter)).map_err(|_| unlisted())?;
        let mut members = Vec::new();
        for index in 0..archive.len() {
            let entry = archive.by_index_data(index).map_err(|_| unlisted())?;
            let name = entry.name().unwrap_or_else(|_| String::from_utf8_lossy(entry.name_raw()));
            members.extend(entry.is_file().then(|| Member {
                index,
                name: name.into_owned(),
                size: entry.size(),
                packed_size: entry.compressed_size(),
                is_encrypted: entry.encrypted(),
                checksum: entry.crc32(),
                method: entry.compression(),
            }));
        }
        Ok((Self { file, meter, archive }, members))
    }

    /// Refuses members that say they are too large, and expects to go through the others `passes` times.
    pub fn announce<'m>(&self, members: impl Iterator<Item = &'m Member>, passes: u64) -> Result<()> {
        let add =
            |sums: (u64, u64), it: &Member| (sums.0.saturating_add(it.packed_size), sums.1.saturating_add(it.size));
        let (packed, unpacked) = members.fold((0, 0), add);
        self.meter.expect(packed.saturating_mul(passes));
        self.meter.check_declared(unpacked)
    }

    /// Gives `take` each block in order. Unless it asks for no more, the size and the checksum are checked.
    pub fn unpack(
        &mut self,
        unpacker: Unpacker,
        member: &Member,
        mut take: impl FnMut(Origin, Vec<u8>) -> Result<bool>,
    ) -> Result<()> {
        let (name, mut size, mut checksum, mut is_whole) = (self.file.name(), 0, crc32fast::Hasher::new(), true);
        let take = |origin, bytes: Vec<u8>| {
            size += bytes.len() as u64;
            checksum.update(&bytes);
            is_whole = size > member.size || take(origin, bytes)?;
            Ok(is_whole && size <= member.size)
        };
        match member.method {
            _ if member.is_encrypted => return Err(encrypted(name)),
            CompressionMethod::STORE => self.unpack_stream(unpacker, Codec::Stored, member, take)?,
            CompressionMethod::DEFLATE => self.unpack_stream(unpacker, Codec::Deflate, member, take)?,
            CompressionMethod::BZIP2 => self.unpack_stream(unpacker, Codec::Bzip2, member, take)?,
            CompressionMethod::DEFLATE64 => self.unpack_to_hold(unpacker, member, take)?,
            _ => {
                let message = format!("{name} is packed by a method that Kernelwood can't unpack.");
                return Err(Problem::new("not_a_table", message, "Unpack it, and choose the table inside."));
            }
        }
        if is_whole && (size, checksum.finalize()) != (member.size, member.checksum) {
            return Err(damaged(name, "its checksum is wrong"));
        }
        Ok(())
    }

    fn unpack_stream(
        &mut self,
        unpacker: Unpacker,
        codec: Codec,
        member: &Member,
        take: impl FnMut(Origin, Vec<u8>) -> Result<bool>,
    ) -> Result<()> {
        let start = self.archive.by_index_raw(member.index).ok().and_then(|entry| entry.data_start());
        let start = start.ok_or_else(|| unreadable(self.file, self.meter))?;
        let end = start.checked_add(member.packed_size).filter(|&end| end <= self.file.size());
        stream::unpack(unpacker, codec, self.file, start..end.ok_or_else(|| cut_short(self.file.name()))?, take)
    }

    /// Windows packs files of over 2 GB as Deflate64, whose inflater can't be copied.
    fn unpack_to_hold(
        &mut self,
        unpacker: Unpacker,
        member: &Member,
        mut take: impl FnMut(Origin, Vec<u8>) -> Result<bool>,
    ) -> Result<()> {
        let (file, meter) = (self.file, self.meter);
        let mut reader = self.reader(member)?;
        loop {
            let mut bytes = Vec::new();
            let read = (&mut reader).take(unpacker.sizes.block() as u64).read_to_end(&mut bytes);
            meter.count(0, read.map_err(|_| unreadable(file, meter))? as u64)?;
            if bytes.is_empty() || !take(Origin::held(&bytes), bytes)? {
                return Ok(());
            }
        }
    }

    /// From front to back, and with no limits.
    pub fn reader(&mut self, member: &Member) -> Result<impl Read> {
        self.archive.by_index(member.index).map_err(|_| unreadable(self.file, self.meter))
    }
}

fn unreadable(file: &dyn File, meter: &Meter) -> Problem {
    meter.cause_or(damaged(file.name(), "it can't be unpacked"))
}
