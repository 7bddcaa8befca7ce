//! Changes to a table that are not yet part of the recipe.

use std::rc::Rc;

use kernelwood_schema::{Recipe, Source};
use web_sys::File;

pub type Edit = Rc<dyn Fn(&mut Recipe)>;

/// Changes to a table that wait for the engine to have read it.
#[derive(Clone)]
pub struct Correction {
    pub before: Source,
    pub after: Source,
    /// Files that are not yet part of the analysis.
    pub more: Vec<File>,
    pub edits: Vec<Edit>,
}
