//! A map of stations, shaded by their weight or by the predicted field.
//!
//! A [`Projection`] flattens the globe around the stations. The countries of an [`Atlas`] are projected and clipped to the
//! picture, a [`Field`] of predictions is cut into bands between contours, and stations and the pin are drawn on top.

mod atlas;
mod chart;
mod field;
mod globe;
mod land;
mod marks;
mod polygon;
mod projection;

pub use self::atlas::Atlas;
pub use self::chart::{Backdrop, MapChart, Overlay, Reach, Station};
pub use self::field::{Field, graticule};
pub use self::globe::{Position, wrapped};
pub use self::projection::Projection;
