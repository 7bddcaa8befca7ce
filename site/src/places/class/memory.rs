//! What marking remembers between hand-ins, and what may interrupt it.

use std::rc::Rc;
use std::sync::Arc;

use kernelwood_schema::{Recipe, Report, Seal, Source};
use kernelwood_share::{Claim, Imprint};

#[derive(Clone, Copy, PartialEq)]
pub enum Interruption {
    Stop,
    Skip,
    TimeUp,
    /// The assignment is another.
    Restart,
}

/// What a recipe gives here.
pub struct Outcome {
    pub claim: Claim,
    pub report: Arc<Report>,
    pub seal: Seal,
    /// Of the main table, as it is read.
    pub columns: Vec<String>,
}

/// Most of a class use the same files, and many the same recipe.
#[derive(Default)]
pub struct Memory {
    pub sources: Vec<((Source, Imprint), Option<Source>)>,
    pub outcomes: Vec<(Recipe, Rc<Outcome>)>,
}
