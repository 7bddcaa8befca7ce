//! Saves each analysis in the browser as it changes, and brings it back.
//!
//! `stored_work` is the stored format, which must stay readable. `save` writes it, and `resume` opens it.

mod resume;
mod save;
mod stored_work;

pub use self::save::{Autosave, LARGEST_KEPT, SaveStatus};
pub use self::stored_work::RecentLabel;
