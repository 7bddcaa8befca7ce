//! Archives and workbooks, presented as text that can be read at any offset.
//!
//! One pass unpacks a file, checks it and notes where each block of it can be unpacked again. Only a cache of recent
//! blocks stays in memory. A sheet is written out as text, so that one reader finds titles, notes and types in both.

mod archive;
mod block_cache;
mod blocks;
mod bzip;
mod content;
mod excel;
mod grid;
mod inflate;
mod input;
mod meter;
mod ods;
mod problems;
mod sheet;
mod signature;
mod stream;
mod unpacker;
mod workbook;
mod zip_file;

use std::sync::Arc;

use kernelwood_schema::text::quoted;
use kernelwood_schema::{Notice, ReadOptions, Source};
use kernelwood_table::{Host, Result};

use self::block_cache::BlockCache;
pub use self::content::{Content, Inside};
use self::meter::Meter;
pub use self::problems::changed;
use self::unpacker::Unpacker;
use crate::detect::outline::Outline;
use crate::limits::Sizes;

/// All the texts that a source stacks.
pub struct Contents {
    pub list: Vec<Content>,
    /// Of the first file, but with the notices of all.
    pub inside: Inside,
    pub block_cache: Arc<BlockCache>,
}

impl Contents {
    pub fn of(source: &Source, budget: usize, sizes: Sizes, host: &dyn Host) -> Result<Self> {
        let (block_cache, options) = (Arc::new(BlockCache::within(budget)), &source.read);
        let (mut list, mut insides) = (Vec::new(), Vec::new());
        let share = |files: usize| files as f64 / source.files.len() as f64;
        for (index, path) in source.files.iter().enumerate() {
            host.check_cancelled()?;
            let (content, meter) = start(path, share(index)..share(index + 1), host)?;
            let unpacker = Unpacker { meter: &meter, block_cache: &block_cache, options, sizes, is_glimpse: false };
            let (contents, inside) = unpacker.open(content, options.sheet.as_deref())?;
            list.extend(contents);
            insides.push(inside);
        }
        let mut notices: Vec<Notice> = insides.iter_mut().flat_map(|it| std::mem::take(&mut it.notices)).collect();
        if let Some(sheet) = options.sheet.as_ref().filter(|_| insides.iter().all(|it| it.sheets.is_empty())) {
            let message = format!("{} has no sheets, so the choice of {} has no effect.", list[0].name, quoted(sheet));
            notices.push(Notice::new("no_sheets", message));
        }
        Ok(Self { list, inside: Inside { notices, ..insides.swap_remove(0) }, block_cache })
    }

    /// A file's outline, and about how large it is unpacked, from as little of it as will do.
    pub fn glimpse(path: &str, host: &dyn Host) -> Result<(Outline, u64)> {
        let ((content, meter), block_cache) = (start(path, 0.0..0.0, host)?, &Arc::new(BlockCache::within(usize::MAX)));
        let options = &ReadOptions::default();
        let outline = Unpacker { meter: &meter, block_cache, options, sizes: Sizes::default(), is_glimpse: true }
            .outline(content)?;
        Ok((outline, meter.likely_size()))
    }

    pub fn bytes(&self) -> usize {
        let layers = self.list.iter().flat_map(|content| &content.layers);
        self.block_cache.bytes() + layers.map(|blocks| blocks.bytes()).sum::<usize>()
    }
}

fn start<'a>(path: &str, progress: std::ops::Range<f64>, host: &'a dyn Host) -> Result<(Content, Meter<'a>)> {
    let file = host.open(path)?;
    let (name, path, identity) = (file.name().to_owned(), path.to_owned(), file.identity());
    Ok((
        Content {
            name,
            path,
            within: Vec::new(),
            identity,
            layers: Vec::new(),
            is_sheet: false,
            sheet: Arc::default(),
        },
        Meter::new(&*file, progress, host),
    ))
}
