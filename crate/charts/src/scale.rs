//! Scales: the range of an axis, and its labelled ticks.

mod moment;
mod ruler;
mod step;

pub use self::moment::Clock;
pub use self::ruler::Ruler;
