//! What the user has set in the kernel view and the recipe does not hold.

use std::collections::BTreeMap;

use kernelwood_schema::{Kernel, Spot, Term};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

/// What a setting was made on top of. It lapses while that is otherwise, as after an undo or with another file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Basis {
    pub files: Vec<String>,
    pub proposed: Vec<Term>,
    pub stated_kernel: Option<Kernel>,
    pub stated_spot: Option<Spot>,
}

/// One place and day, and what is predicted for them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Occasion {
    pub files: Vec<String>,
    pub target: String,
    pub spot: Spot,
}

/// Values that the user typed, by whole hour.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Typed {
    pub occasion: Occasion,
    pub values: BTreeMap<u8, f64>,
}

#[derive(Clone, Copy, Default)]
pub struct KernelMapChoices {
    pub kernel: RwSignal<Option<(Basis, Kernel)>>,
    pub spot: RwSignal<Option<(Basis, Spot)>>,
    pub hour: RwSignal<Option<f64>>,
    pub typed: RwSignal<Vec<Typed>>,
    pub shows_trees: RwSignal<bool>,
    pub shows_field: RwSignal<bool>,
    pub has_full_digits: RwSignal<bool>,
    pub leaves_out_stations: RwSignal<bool>,
    /// `None` shows all the stations.
    pub zoom: RwSignal<Option<f64>>,
}
