//! Lessons, beside the live product.

mod panel;
mod presenter;
mod stand_in;
mod tutor;

pub use self::panel::LessonPanel;
pub use self::tutor::{Tutor, address_of};
