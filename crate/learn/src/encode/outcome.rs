//! What a derived feature is fitted to.

use kernelwood_table::Result;

use crate::dataset::{Dataset, TargetKind};

/// Of more classes, only the commonest get a target mean, or a score of a text.
pub const MOST_MEANS: usize = 10;
pub const MOST_TEXT_SCORES: usize = 100;

/// A number for each row that a derived feature is fitted to: the target, or whether the row is of a class.
pub struct Outcome {
    pub class: Option<usize>,
    /// Ends the derived feature's name.
    pub suffix: String,
}

impl Outcome {
    pub fn list(dataset: Dataset, most: usize) -> Result<Vec<Self>> {
        let classes = match dataset.target.kind() {
            TargetKind::Numbers => return Ok(vec![Self { class: None, suffix: String::new() }]),
            TargetKind::Classes(2) => vec![dataset.target.positive().unwrap_or(1)],
            TargetKind::Classes(classes) => {
                let (rows, mut classes) = (dataset.weight_by_class()?, Vec::from_iter(0..classes));
                classes.sort_by(|a, b| rows[*b].total_cmp(&rows[*a]));
                classes.truncate(most);
                classes.sort_unstable();
                classes
            }
        };
        let name = |class: usize| kernelwood_schema::text::cell_text(&dataset.target.class_names()[class]);
        Ok(classes
            .into_iter()
            .map(|class| Self { class: Some(class), suffix: format!(" for {}", name(class)) })
            .collect())
    }

    pub fn of(&self, target: f64) -> f64 {
        self.class.map_or(target, |class| f64::from(target == class as f64))
    }
}
