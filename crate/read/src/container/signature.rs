//! Recognises a container by its first bytes.

use super::bzip;

#[derive(Clone, Copy, PartialEq)]
pub enum Codec {
    Stored,
    Deflate,
    Gzip,
    Bzip2,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Container {
    Stream(Codec),
    Zip,
    /// An old Office document, or a new one with a password.
    Compound,
}

impl Container {
    pub(super) fn of(start: &[u8]) -> Option<Self> {
        match start {
            [0x1F, 0x8B, ..] => Some(Self::Stream(Codec::Gzip)),
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Self::Zip),
            [0xD0, 0xCF, 0x11, 0xE0, ..] => Some(Self::Compound),
            _ => bzip::starts_stream(start).then_some(Self::Stream(Codec::Bzip2)),
        }
    }
}
