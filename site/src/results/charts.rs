//! The charts of one trained model, as arithmetic only.

mod grid;
mod histogram;
mod pie;
mod scatter;
mod tree;

pub use grid::Grid;
pub use histogram::Histogram;
pub use pie::{Pie, Tally};
pub use scatter::{Cloud, Comparison};
pub use tree::Tree;

use kernelwood_schema::RowFilter;

/// The rows behind a bar or a slice.
#[derive(Clone, Debug, PartialEq)]
pub struct Subset {
    pub filter: RowFilter,
    pub rows: usize,
    /// Completes "rows with an error …".
    pub error: String,
}

/// What the error charts are about.
#[derive(Clone, Debug, PartialEq)]
pub struct Topic {
    pub target: String,
    /// `test row`, or `training row` where there are none.
    pub noun: &'static str,
}

#[cfg(test)]
fn topic() -> Topic {
    Topic { target: "PE".to_owned(), noun: "test row" }
}

/// Draws a chart on a phone and on a desk, checks both, and gives the second.
#[cfg(test)]
fn drawn(chart: &dyn crate::chart::Chart) -> crate::chart::Scene {
    let [_, wide] = [296.0, 560.0].map(|width| {
        let scene = chart.draw(width, &chart.labels());
        scene.assert_sound();
        assert!((0..scene.spots.len()).all(|spot| chart.readout(spot).is_some()));
        scene
    });
    wide
}
