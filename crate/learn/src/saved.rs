//! A fitted model as the bytes in a model file.
//!
//! Each kind saves a structure made for the purpose, in postcard's format. Users keep these bytes, so a change to
//! such a structure needs a new version of the model file, and a reader for the old one.

use kernelwood_schema::{Params, Problem};
use kernelwood_table::Result;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::dataset::TargetKind;

/// What a saved model must fit.
#[derive(Clone, Copy)]
pub struct Shape<'a> {
    /// For each feature, its [levels](crate::dataset::Feature::level_count) if it is a category.
    pub levels: &'a [Option<usize>],
    pub target: TargetKind,
    pub params: &'a Params,
    /// Whether the model starts with a [`Derivation`](crate::encode::Derivation).
    pub is_derived: bool,
    /// Of the model file's format.
    pub version: u32,
}

impl Shape<'_> {
    pub fn outputs(&self) -> usize {
        self.target.outputs()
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

/// For `#[serde(with)]`. Model files write a [`TargetKind`] as its number of classes, and numbers as 0.
pub mod class_count {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use crate::dataset::TargetKind;

    pub fn serialize<S: Serializer>(target: &TargetKind, serializer: S) -> Result<S::Ok, S::Error> {
        match target {
            TargetKind::Numbers => 0_usize.serialize(serializer),
            TargetKind::Classes(classes) => classes.serialize(serializer),
        }
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<TargetKind, D::Error> {
        Ok(match usize::deserialize(deserializer)? {
            0 => TargetKind::Numbers,
            classes => TargetKind::Classes(classes),
        })
    }
}
