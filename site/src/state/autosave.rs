//! Saves each analysis in the browser as it changes, and brings it back.
//!
//! `snapshot` gathers it, `save` writes it, and `resume` opens it. `at_risk` knows what leaving the page would lose.

mod at_risk;
mod resume;
mod save;
mod snapshot;

pub use self::save::{Autosave, LARGEST_KEPT, SaveStatus};
