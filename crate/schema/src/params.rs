//! The parameters of models: how one is described, the descriptions themselves, and their values.

pub mod param;
mod spec;
mod values;

pub use spec::*;
pub use values::*;
