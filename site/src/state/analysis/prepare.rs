//! The step that is being written on Prepare.

use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use crate::state::steps::draft::Draft;
use crate::state::steps::ops::Op;

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Task {
    #[default]
    Looking,
    Choosing,
    /// The step at `index`, or a new one if that is past the end.
    Writing {
        index: usize,
        op: &'static Op,
    },
}

/// A kind of step, and what its form held when it opened.
pub type Beginning = (String, Draft);

#[derive(Clone, Copy, Default)]
pub struct StepForm {
    pub task: RwSignal<Task>,
    pub draft: RwSignal<Draft>,
    /// Of the draft, until its step is kept or discarded.
    pub beginning: RwSignal<Option<Beginning>>,
    /// Drafts that were left for something else. Each comes back when its form is opened again.
    pub unfinished: RwSignal<Vec<(Beginning, Draft)>>,
}
