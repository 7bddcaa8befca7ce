//! Every chart that Kernelwood draws, as plain arithmetic: no browser is needed to lay one out or to test it.
//!
//! A [`Chart`] holds its data. Given a width, it maps the data through [scales](scale) to marks, and returns a
//! [scene](scene::Scene): the marks in pixels, and the spots that the pointer and the keyboard can reach. It also gives
//! its own finding, text alternative, read-outs and CSV. The page mounts a scene; a download writes the same one as SVG.
//!
//! | Module | Holds |
//! | --- | --- |
//! | [`text`] | Numbers, scores and names as they are written, and the room that text takes |
//! | [`scale`] | The range and ticks of an axis |
//! | [`scene`] | Colours, marks, hit testing and SVG |
//! | [`model`], [`table`], [`kernel`], [`map`] | The charts of a trained model, of a table, of a kernel, and the map |
//!
//! To add a chart, implement [`Chart`] beside its like, draw its axes with `Frame`, and test it at a phone's width and a
//! desk's with `Scene::assert_sound`.

mod chart;
mod csv;
#[cfg(any(test, feature = "fixtures"))]
pub mod fixtures;
mod frame;
mod holds;
pub mod kernel;
mod legend;
pub mod map;
pub mod model;
pub mod scale;
pub mod scene;
pub mod table;
pub mod text;

pub use self::chart::{Chart, Labels, Readout, SharedChart};
pub use self::csv::Csv;
pub use self::holds::Holds;
