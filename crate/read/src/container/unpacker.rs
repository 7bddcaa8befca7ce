//! What each layer of unpacking is given.

use std::sync::Arc;

use kernelwood_schema::ReadOptions;

use super::block_cache::BlockCache;
use super::meter::Meter;
use crate::limits::Sizes;

/// The work on one file of the host's.
#[derive(Clone, Copy)]
pub struct Unpacker<'a> {
    pub meter: &'a Meter<'a>,
    pub block_cache: &'a Arc<BlockCache>,
    pub options: &'a ReadOptions,
    pub sizes: Sizes,
    /// Whether the first rows are enough.
    pub is_glimpse: bool,
}
