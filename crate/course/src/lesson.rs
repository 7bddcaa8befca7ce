//! A lesson: steps that each set up the product, with words about what it then shows.
//! `docs/lessons.md` has its text's form.

mod facts;
mod parse;
mod paths;
mod spans;
mod step;

pub use self::facts::Facts;
pub use self::spans::Span;
pub use self::step::{Lesson, PLACES, Role, Step, VERSION};
