//! The scored rows of a classification: curves for one class against the rest, and the rows behind a cell or a slice.

use kernelwood_schema::text::counted;
use kernelwood_schema::{Cell, ClassCurves, Flagged, Problem, RowFilter, THRESHOLD_STEPS, likeliest};

use super::Listing;
use crate::Result;
use crate::evaluate::Guesses;

/// Each axis of a curve is passed in about this many steps.
const CURVE_STEPS: f64 = 250.0;

pub struct Classified<'a> {
    pub target_name: &'a str,
    pub classes: &'a [Cell],
    pub guesses: Guesses<'a>,
}

impl Classified<'_> {
    pub fn curves(&self, class: usize) -> Result<ClassCurves> {
        if class >= self.classes.len() {
            let message = format!("The target has {}, numbered from 0.", counted(self.classes.len(), "value"));
            return Err(Problem::new("unknown_class", message, "Choose one that it has."));
        }
        let mut rows: Vec<(f64, bool)> =
            self.guesses.rows().map(|(actual, all)| (all[class], actual == class)).collect();
        rows.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let positives = rows.iter().filter(|row| row.1).count();
        let negatives = rows.len() - positives;
        let cell = |it: &Flagged| {
            [(it.rightly, positives), (it.wrongly, negatives)]
                .map(|(part, all)| (CURVE_STEPS * part as f64 / all as f64) as u32)
        };

        let mut thresholds = (0..=THRESHOLD_STEPS).rev().map(|step| step as f64 / THRESHOLD_STEPS as f64).peekable();
        let mut so_far = Flagged { threshold: 1.0, rightly: 0, wrongly: 0 };
        let (mut curve, mut by_threshold, mut precisions) = (Vec::<Flagged>::new(), Vec::new(), 0.0);
        for tied in rows.chunk_by(|a, b| a.0 == b.0) {
            while let Some(threshold) = thresholds.next_if(|threshold| *threshold >= tied[0].0) {
                by_threshold.push(Flagged { threshold, ..so_far });
            }
            let right = tied.iter().filter(|row| row.1).count();
            so_far = Flagged {
                threshold: tied[0].0,
                rightly: so_far.rightly + right,
                wrongly: so_far.wrongly + tied.len() - right,
            };
            precisions += right as f64 * so_far.rightly as f64 / (so_far.rightly + so_far.wrongly) as f64;
            curve.extend(curve.last().is_none_or(|last| cell(last) != cell(&so_far)).then_some(so_far));
        }
        by_threshold.extend(thresholds.map(|threshold| Flagged { threshold, ..so_far }));
        by_threshold.reverse();
        let average_precision = (positives > 0).then(|| precisions / positives as f64);
        Ok(ClassCurves {
            positives,
            negatives,
            auc: self.guesses.auc_of(class),
            average_precision,
            curve,
            by_threshold,
        })
    }
}

impl Listing for Classified<'_> {
    fn names(&self) -> [&str; 2] {
        [self.target_name, "probability"]
    }

    fn places(&self, filter: RowFilter) -> Box<dyn Iterator<Item = usize> + '_> {
        let matches = move |own: usize, probabilities: &[f64]| match filter {
            RowFilter::All => true,
            RowFilter::Confused { actual, predicted } => own == actual && likeliest(probabilities) == predicted,
            RowFilter::Judged { class, is_right } => {
                class.is_none_or(|class| class == own) && (likeliest(probabilities) == own) == is_right
            }
            RowFilter::Flagged { class, threshold, is_of_class, is_flagged } => {
                (own == class) == is_of_class
                    && probabilities.get(class).is_some_and(|it| (*it > threshold) == is_flagged)
            }
            RowFilter::Band(_) | RowFilter::Between { .. } => false,
        };
        Box::new(self.guesses.rows().enumerate().filter(move |(_, row)| matches(row.0, row.1)).map(|(place, _)| place))
    }

    /// The probability is that of the predicted class, or of the one that a threshold is for.
    fn scores(&self, place: usize, filter: RowFilter) -> (u32, [Cell; 3]) {
        let Guesses { sample, probabilities } = self.guesses;
        let (row, all) = (sample.rows[place], &probabilities[place * sample.classes..][..sample.classes]);
        let (actual, predicted) = (sample.target.number(row as usize) as usize, likeliest(all));
        let shown = if let RowFilter::Flagged { class, .. } = filter { class } else { predicted };
        (row, [self.classes[actual].clone(), self.classes[predicted].clone(), all[shown].into()])
    }
}
