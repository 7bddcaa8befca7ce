//! Predictions as CSV.

use std::collections::HashSet;

use kernelwood_frame::free_name;
use kernelwood_schema::text::cell_text;
use kernelwood_schema::{Cell, OutputColumns, Problem};
use kernelwood_table::Result;

use super::Labelled;
use super::model_file::Portable;
use kernelwood_schema::csv::{CsvWriter, csv_text};

/// The columns of the CSV.
pub struct Output {
    pub(super) columns: Vec<(String, Part)>,
    /// The names of the new file's columns that are copied, and then of the sample's.
    pub kept: [Vec<String>; 2],
    pub level: Option<f64>,
}

/// What one column holds.
pub(super) enum Part {
    /// By its place among all that are kept.
    Kept(usize),
    Prediction,
    /// The predicted class, as one of these spellings.
    Class(Vec<Cell>),
    /// 0 is the lower end of the range.
    End(usize),
    Probability(usize),
}

impl Output {
    /// `ids` are the file's.
    pub fn new(model: &Portable, asked: &OutputColumns, ids: &[String]) -> Result<Self> {
        if asked.name.trim().is_empty() {
            return Err(Problem::new("bad_value", "The predictions' column has no name.", "Give it one."));
        }
        asked.interval.map_or(Ok(()), |level| model.check_level(level))?;
        let kept = asked.kept(ids);
        let mut columns: Vec<_> = kept.iter().cloned().zip((0..).map(Part::Kept)).collect();
        columns.push((asked.name.clone(), Part::Prediction));
        columns.extend(
            ["lower", "upper"]
                .map(str::to_owned)
                .into_iter()
                .zip((0..).map(Part::End))
                .filter(|_| asked.interval.is_some()),
        );
        let classes = model.header.card.classes.iter().filter(|_| asked.probabilities);
        columns.extend(classes.map(|class| format!("p_{}", cell_text(class))).zip((0..).map(Part::Probability)));
        Ok(Self { columns, kept: [kept, Vec::new()], level: asked.interval })
    }

    pub fn header(&self) -> String {
        let mut taken = HashSet::new();
        let unique = |(name, _): &(String, Part)| {
            let name = free_name(name, |name| taken.contains(name));
            taken.insert(name.clone());
            Cell::from(name)
        };
        csv_text([self.columns.iter().map(unique)])
    }

    /// `kept` has the kept columns' cells.
    pub fn rows(&self, model: &Portable, kept: &[Vec<Cell>], labelled: &Labelled) -> String {
        let mut csv = CsvWriter::default();
        for (row, outputs) in labelled.outputs.chunks(model.outputs()).enumerate() {
            let (prediction, probabilities) = model.prediction(outputs);
            csv.row(self.columns.iter().map(|(_, part)| match part {
                Part::Kept(place) => kept[*place][row].clone(),
                Part::Class(spellings) if !prediction.is_null() => spellings[model.decider.decide(outputs)].clone(),
                Part::Prediction | Part::Class(_) => prediction.clone(),
                Part::End(end) => labelled.ranges[row].map(|range| range[*end]).into(),
                Part::Probability(class) => probabilities.get(*class).copied().into(),
            }));
        }
        csv.finish()
    }
}
