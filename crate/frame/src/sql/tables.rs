//! The tables that SQL may name, and what a statement reads of them.

use kernelwood_table::Result;

use crate::frame::Frame;

/// Tables that a query may name. `open` is given the index of one only if the query does.
pub struct Catalogue<'a> {
    pub names: Vec<String>,
    pub open: Box<dyn Fn(usize) -> Result<Frame> + 'a>,
}

pub struct Opened {
    /// In the catalogue.
    pub index: usize,
    pub name: String,
    pub frame: Frame,
}
