//! A fitted linear model.

use kernelwood_learn::algebra::probabilities;
use kernelwood_learn::dataset::{Feature, TargetKind};
use kernelwood_schema::{Notice, ParamSpec, json_number, param};
use kernelwood_table::{Host, Result};
use serde_json::Value;

use super::line::Line;
use super::saved;
use crate::model::{Equation, Model};

/// One equation, or with more than two classes, one for each.
pub struct Lines {
    pub lines: Vec<Line>,
    pub target: TargetKind,
    pub notice: Option<Notice>,
    /// The λ that it chose, and if it was not asked to have a penalty, why it has one.
    pub chosen: Option<(f64, Option<Notice>)>,
}

impl Model for Lines {
    fn predict(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<f64>> {
        let TargetKind::Classes(classes) = self.target else { return self.lines[0].predict(features, rows, host) };
        let mut scores = vec![0.0; rows.len() * self.lines.len()];
        for (place, line) in self.lines.iter().enumerate() {
            let of_rows = scores.chunks_exact_mut(self.lines.len()).zip(line.predict(features, rows, host)?);
            of_rows.for_each(|(scores, score)| scores[place] = score);
        }
        Ok(probabilities(scores, classes))
    }

    fn save(&self) -> Vec<u8> {
        saved::save(&self.lines)
    }

    fn bytes(&self) -> usize {
        self.lines[0].design.bytes() + self.lines.iter().map(Line::bytes).sum::<usize>()
    }

    fn equations(&self, features: &[Feature]) -> Vec<Equation> {
        self.lines.iter().map(|line| line.equation(features)).collect()
    }

    fn notices(&self, features: &[Feature]) -> Vec<Notice> {
        let of_penalty = self.chosen.iter().filter_map(|(_, notice)| notice.clone());
        self.lines[0]
            .design
            .encoder
            .notices(features)
            .into_iter()
            .chain(of_penalty)
            .chain(self.notice.clone())
            .collect()
    }

    fn chosen(&self) -> Vec<(ParamSpec, Value)> {
        self.chosen.iter().map(|(lambda, _)| (param::LAMBDA, json_number(*lambda))).collect()
    }
}
