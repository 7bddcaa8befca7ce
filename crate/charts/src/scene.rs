//! A chart laid out in pixels: its colours, its marks, the spots that can be pointed at, and its SVG.

mod ink;
mod layout;
mod mark;
mod svg;

pub use self::ink::Ink;
pub use self::layout::{Dots, Hit, Scene, Spot};
pub use self::mark::{Anchor, Mark, Point, Rect, Shape, Text};
pub use self::svg::{Picture, escape, markup};
