//! Archives and workbooks, presented as text that can be read at any offset.
//!
//! One pass unpacks a file, checks it and notes where each block of it can be unpacked again. Only a `shelf` of recent
//! blocks stays in memory. A sheet is written out as text, so that one reader finds titles, notes and types in both.

mod archive;
mod blocks;
mod bzip;
mod excel;
mod inflate;
mod input;
mod meter;
mod ods;
mod sheet;
mod shelf;
mod stream;
mod workbook;
mod zip_file;

use std::sync::Arc;

use blocks::{Blocks, Gatherer, Unpacked};
use kernelwood_schema::text::quoted;
use kernelwood_schema::{Notice, Problem, ReadOptions, Source};
use kernelwood_table::{File, Host, Result};
use meter::Meter;
use shelf::Shelf;
use stream::Codec;

use super::ends::read_range;
use super::layout::Known;
use super::limits::{MOST_NESTED, Sizes};
use super::outline::Outline;

/// The text of one table, and the way to it from a file of the host's.
#[derive(Clone)]
pub struct Content {
    name: String,
    pub path: String,
    /// The members of archives, and last the sheet, from the outside in.
    pub within: Vec<String>,
    identity: String,
    /// Each is unpacked from the one before.
    layers: Vec<Arc<Blocks>>,
    is_sheet: bool,
    /// Whether it is a sheet some of whose numbers were written out with a decimal mark.
    pub has_fractions: bool,
}

impl Content {
    pub fn open(&self, host: &dyn Host) -> Result<Arc<dyn File>> {
        let file = host.open(&self.path)?;
        if file.identity() != self.identity {
            return Err(changed(&self.name));
        }
        let unpack = |packed, blocks: &Arc<Blocks>| Arc::new(Unpacked::new(&self.name, packed, blocks.clone())) as _;
        Ok(self.layers.iter().fold(file, unpack))
    }

    pub fn known(&self) -> Known {
        if self.is_sheet { Known::Sheet } else { Known::Nothing }
    }

    pub fn layer_count(&self) -> usize {
        self.layers.len()
    }

    /// `part` is the member or the sheet.
    fn unpacked_as(&self, name: String, part: Option<&str>, blocks: Blocks) -> Self {
        let mut inner = Self { name, ..self.clone() };
        inner.layers.push(Arc::new(blocks));
        inner.within.extend(part.map(str::to_owned));
        inner
    }
}

/// What was found on the way into a file.
#[derive(Default)]
pub struct Inside {
    pub containers: Vec<&'static str>,
    pub sheet: Option<String>,
    pub sheets: Vec<String>,
    pub notices: Vec<Notice>,
}

/// All the texts that a source stacks.
pub struct Contents {
    pub list: Vec<Content>,
    /// Of the first file, but with the notices of all.
    pub inside: Inside,
    pub shelf: Arc<Shelf>,
}

impl Contents {
    pub fn of(source: &Source, budget: usize, sizes: Sizes, host: &dyn Host) -> Result<Self> {
        let (shelf, options) = (Arc::new(Shelf::within(budget)), &source.read);
        let (mut list, mut insides) = (Vec::new(), Vec::new());
        let share = |files: usize| files as f64 / source.files.len() as f64;
        for (index, path) in source.files.iter().enumerate() {
            host.check_cancelled()?;
            let (content, meter) = start(path, share(index)..share(index + 1), host)?;
            let unpacker = Unpacker { meter: &meter, shelf: &shelf, options, sizes, is_glimpse: false };
            let (contents, inside) = unpacker.open(content, options.sheet.as_deref())?;
            list.extend(contents);
            insides.push(inside);
        }
        let mut notices: Vec<Notice> = insides.iter_mut().flat_map(|it| std::mem::take(&mut it.notices)).collect();
        if let Some(sheet) = options.sheet.as_ref().filter(|_| insides.iter().all(|it| it.sheets.is_empty())) {
            let message = format!("{} has no sheets, so the choice of {} has no effect.", list[0].name, quoted(sheet));
            notices.push(Notice::new("no_sheets", message));
        }
        Ok(Self { list, inside: Inside { notices, ..insides.swap_remove(0) }, shelf })
    }

    /// A file's outline, and about how large it is unpacked, from as little of it as will do.
    pub fn glimpse(path: &str, host: &dyn Host) -> Result<(Outline, u64)> {
        let ((content, meter), shelf) = (start(path, 0.0..0.0, host)?, &Arc::new(Shelf::within(usize::MAX)));
        let options = &ReadOptions::default();
        let outline =
            Unpacker { meter: &meter, shelf, options, sizes: Sizes::default(), is_glimpse: true }.outline(content)?;
        Ok((outline, meter.likely_size()))
    }

    pub fn bytes(&self) -> usize {
        let layers = self.list.iter().flat_map(|content| &content.layers);
        self.shelf.bytes() + layers.map(|blocks| blocks.bytes()).sum::<usize>()
    }
}

fn start<'a>(path: &str, progress: std::ops::Range<f64>, host: &'a dyn Host) -> Result<(Content, Meter<'a>)> {
    let file = host.open(path)?;
    let (name, path, identity) = (file.name().to_owned(), path.to_owned(), file.identity());
    Ok((
        Content { name, path, within: Vec::new(), identity, layers: Vec::new(), is_sheet: false, has_fractions: false },
        Meter::new(&*file, progress, host),
    ))
}

#[derive(Clone, Copy, PartialEq)]
enum Container {
    Stream(Codec),
    Zip,
    /// An old Office document, or a new one with a password.
    Compound,
}

impl Container {
    fn of(start: &[u8]) -> Option<Self> {
        match start {
            [0x1F, 0x8B, ..] => Some(Self::Stream(Codec::Gzip)),
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Self::Zip),
            [0xD0, 0xCF, 0x11, 0xE0, ..] => Some(Self::Compound),
            _ => bzip::starts_stream(start).then_some(Self::Stream(Codec::Bzip2)),
        }
    }
}

/// The texts to stack, of which there is at least one.
type Opened = (Vec<Content>, Inside);

/// The work on one file of the host's.
#[derive(Clone, Copy)]
struct Unpacker<'a> {
    meter: &'a Meter<'a>,
    shelf: &'a Arc<Shelf>,
    options: &'a ReadOptions,
    sizes: Sizes,
    /// Whether the first rows are enough.
    is_glimpse: bool,
}

impl Unpacker<'_> {
    fn open(self, content: Content, sheet: Option<&str>) -> Result<Opened> {
        let file = content.open(self.meter.host)?;
        let Some(container) = Container::of(&read_range(&*file, 0..10)?) else {
            return Ok((vec![content], Inside::default()));
        };
        if content.layers.len() == MOST_NESTED {
            let message = format!("{} goes past the limit of {MOST_NESTED} archives inside each other.", content.name);
            return Err(Problem::new("too_nested", message, "Unpack it, and choose the table inside."));
        }
        match container {
            Container::Stream(codec) => {
                let mut gatherer = Gatherer::new(self, &content.name);
                stream::unpack(self, codec, &*file, 0..file.size(), |origin, bytes| gatherer.push(origin, bytes))?;
                let (contents, mut inside) =
                    self.open(content.unpacked_as(content.name.clone(), None, gatherer.finish()), sheet)?;
                inside.containers.insert(0, if codec == Codec::Gzip { "gzip" } else { "bzip2" });
                Ok((contents, inside))
            }
            Container::Zip => archive::open(self, &content, &*file, sheet),
            Container::Compound => Err(excel::refusal_of_compound(&*file, self.meter)),
        }
    }

    fn outline(self, content: Content) -> Result<Outline> {
        let (contents, _) = Self { is_glimpse: true, ..self }.open(content, None)?;
        Outline::of(&contents[0], &*contents[0].open(self.meter.host)?)
    }
}

pub fn changed(file: &str) -> Problem {
    Problem::new("file_changed", format!("{file} has changed since it was read."), "Choose it again.")
}

fn damaged(file: &str, why: &str) -> Problem {
    Problem::new("damaged_file", format!("{file} is damaged: {why}."), "Download, copy or save it again.")
}

fn cut_short(file: &str) -> Problem {
    damaged(file, "it ends too early")
}

fn encrypted(file: &str) -> Problem {
    let remedy = "Open it with its password, and save or unpack a copy without one.";
    Problem::new("encrypted_file", format!("{file} is protected by a password."), remedy)
}
