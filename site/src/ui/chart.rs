//! Mounts the charts of `kernelwood-charts`: [`Figure`] shows one, with read-outs, editable labels and downloads.

mod canvas;
mod figure;
mod plot;

pub use self::figure::{Figure, LabelEdits};
pub use self::plot::{follow_width, reveal};
