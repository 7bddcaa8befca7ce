//! Lessons, beside the live product.

mod panel;
mod presenter;
mod stand_in;

pub use self::panel::LessonPanel;
