//! The text of one table, and the layers of packing between it and the user's file.

use std::sync::Arc;

use kernelwood_schema::Notice;
use kernelwood_table::{File, Host, Result};

use super::blocks::{Blocks, Unpacked};
use super::problems::changed;
use crate::detect::layout::Known;

/// The text of one table, and the way to it from a file of the host's.
#[derive(Clone)]
pub struct Content {
    pub(super) name: String,
    pub path: String,
    /// The members of archives, and last the sheet, from the outside in.
    pub within: Vec<String>,
    pub(super) identity: String,
    /// Each is unpacked from the one before.
    pub(super) layers: Vec<Arc<Blocks>>,
    pub(super) is_sheet: bool,
    /// Empty unless it is a sheet.
    pub sheet: Arc<SheetFacts>,
}

/// What a sheet's text does not show. A place counts the text's columns.
#[derive(Default)]
pub struct SheetFacts {
    /// Whether some of its numbers were written out with a decimal mark.
    pub has_fractions: bool,
    pub has_merged_cells: bool,
    /// The places with percent cells, and those of them that also had percent text.
    pub percents: Vec<usize>,
    pub mixed_percents: Vec<usize>,
    /// The places with formulas that were never calculated, and those of them where the results were given as 0.
    pub uncalculated: Vec<usize>,
    pub zeroed: Vec<usize>,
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
    pub(super) fn unpacked_as(&self, name: String, part: Option<&str>, blocks: Blocks) -> Self {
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

/// The texts to stack, of which there is at least one.
pub type Opened = (Vec<Content>, Inside);
