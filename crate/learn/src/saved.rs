//! A fitted model as the bytes in a model file.
//!
//! Each kind saves a structure made for the purpose, in postcard's format. Users keep these bytes, so a change to
//! such a structure needs a new version of the model file, and a reader for the old one.

use kernelwood_schema::{Params, Problem};
use kernelwood_table::Result;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// What a saved model must fit.
#[derive(Clone, Copy)]
pub struct Shape<'a> {
    /// For each feature, its [levels](crate::dataset::Feature::level_count) if it is a category.
    pub levels: &'a [Option<usize>],
    /// 0 for regression.
    pub classes: usize,
    pub params: &'a Params,
}

impl Shape<'_> {
    pub fn outputs(&self) -> usize {
        self.classes.max(1)
    }
}

pub fn pack(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("saved structures have lists of known length")
}

pub fn unpack<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    match postcard::take_from_bytes(bytes) {
        Ok((value, [])) => Ok(value),
        _ => Err(damaged()),
    }
}

/// For whatever predicting relies on, since anyone can write a file with a true checksum.
pub fn require(holds: bool) -> Result<()> {
    if holds { Ok(()) } else { Err(damaged()) }
}

pub fn damaged() -> Problem {
    Problem::new(
        "damaged_model",
        "The model file has been altered: its parts don't fit together.",
        "Get another copy, or train and save the model again.",
    )
}
