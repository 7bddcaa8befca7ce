//! Predictions as CSV.

use std::collections::HashSet;

use kernelwood_frame::free_name;
use kernelwood_schema::csv::{CsvWriter, csv_text};
use kernelwood_schema::text::cell_text;
use kernelwood_schema::{Cell, OutputColumns};

use super::model_file::Portable;

pub fn csv_header(output: &OutputColumns, classes: &[Cell]) -> String {
    let of_classes = classes.iter().filter(|_| output.probabilities).map(|class| format!("p_{}", cell_text(class)));
    let mut taken = HashSet::new();
    let unique = |name: String| {
        let name = free_name(&name, |name| taken.contains(name));
        taken.insert(name.clone());
        Cell::from(name)
    };
    csv_text([output.keep.iter().chain([&output.name]).cloned().chain(of_classes).map(unique)])
}

/// `kept` has the kept columns' cells.
pub fn csv_rows(model: &Portable, output: &OutputColumns, kept: &[Vec<Cell>], outputs: &[f64]) -> String {
    let shown = if output.probabilities { model.header.card.classes.len() } else { 0 };
    let mut csv = CsvWriter::default();
    for (row, outputs) in outputs.chunks(model.outputs()).enumerate() {
        let (prediction, probabilities) = model.prediction(outputs);
        let probabilities = (0..shown).map(|class| Cell::from(probabilities.get(class).copied()));
        csv.row(kept.iter().map(|cells| cells[row].clone()).chain([prediction]).chain(probabilities));
    }
    csv.finish()
}
