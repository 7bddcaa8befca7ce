//! The scored rows of a classification: curves for one class against the rest, and the rows behind a cell or a slice.

use kernelwood_learn::evaluate::{ClassPredictions, auc_of};
use kernelwood_schema::text::counted;
use kernelwood_schema::{Cell, ClassCurves, Flagged, Problem, RowFilter, THRESHOLD_STEPS};
use kernelwood_table::Result;
use kernelwood_table::watch::Watch;

use super::rows::Listing;

/// Each axis of a curve is passed in about this many steps.
const CURVE_STEPS: f64 = 250.0;

pub struct Classified<'a> {
    pub target_name: &'a str,
    pub classes: &'a [Cell],
    pub predictions: ClassPredictions<'a>,
}

impl Classified<'_> {
    pub fn curves(&self, class: usize) -> Result<ClassCurves> {
        if class >= self.classes.len() {
            let message = format!("The target has {}, numbered from 0.", counted(self.classes.len(), "value"));
            return Err(Problem::new("unknown_class", message, "Choose one that it has."));
        }
        let (ranked, host) = (self.predictions.ranked(class)?, self.predictions.dataset.host);
        let [positives, negatives] = [ranked[0].len(), ranked[1].len()];
        let cell = |it: &Flagged| {
            [(it.rightly, positives), (it.wrongly, negatives)]
                .map(|(part, all)| (CURVE_STEPS * part as f64 / all as f64) as u32)
        };

        let mut thresholds = (0..=THRESHOLD_STEPS).rev().map(|step| step as f64 / THRESHOLD_STEPS as f64).peekable();
        let mut so_far = Flagged { threshold: 1.0, rightly: 0, wrongly: 0 };
        let (mut curve, mut by_threshold, mut precisions) = (Vec::<Flagged>::new(), Vec::new(), 0.0);
        for (probability, [right, wrong]) in descending(&ranked).until_cancelled(host) {
            while let Some(threshold) = thresholds.next_if(|threshold| *threshold > probability) {
                by_threshold.push(Flagged { threshold, ..so_far });
            }
            so_far =
                Flagged { threshold: probability, rightly: so_far.rightly + right, wrongly: so_far.wrongly + wrong };
            precisions += right as f64 * so_far.rightly as f64 / (so_far.rightly + so_far.wrongly) as f64;
            curve.extend(curve.last().is_none_or(|last| cell(last) != cell(&so_far)).then_some(so_far));
        }
        by_threshold.extend(thresholds.map(|threshold| Flagged { threshold, ..so_far }));
        by_threshold.reverse();
        let average_precision = (positives > 0).then(|| precisions / positives as f64);
        let target = self.predictions.dataset.target;
        let at = |threshold: f64| {
            let [rightly, wrongly] =
                [0, 1].map(|side| ranked[side].len() - ranked[side].partition_point(|it| *it < threshold));
            Flagged { threshold, rightly, wrongly }
        };
        let at_own_threshold = target.decision().threshold.filter(|_| target.positive() == Some(class)).map(at);
        let calibration = self.predictions.reliability(Some(class))?;
        Ok(ClassCurves {
            at_own_threshold,
            calibration,
            positives,
            negatives,
            auc: auc_of(&ranked, host)?,
            average_precision,
            curve,
            by_threshold,
        })
    }
}

/// Each different probability, from the highest down, and how many of each ascending list have it.
fn descending(ranked: &[Vec<f64>; 2]) -> impl Iterator<Item = (f64, [usize; 2])> {
    let mut left = [&ranked[0][..], &ranked[1]];
    std::iter::from_fn(move || {
        let highest = left.iter().filter_map(|list| list.last().copied()).max_by(f64::total_cmp)?;
        let tied = left.map(|list| list.iter().rev().take_while(|other| other.total_cmp(&highest).is_eq()).count());
        left = [0, 1].map(|side| &left[side][..left[side].len() - tied[side]]);
        Some((highest, tied))
    })
}

impl Listing for Classified<'_> {
    fn names(&self) -> [&str; 2] {
        [self.target_name, "probability"]
    }

    fn places(&self, filter: RowFilter) -> Box<dyn Iterator<Item = usize> + '_> {
        let target = self.predictions.dataset.target;
        let matches = move |own: usize, probabilities: &[f64]| match filter {
            RowFilter::All => true,
            RowFilter::Confused { actual, predicted } => own == actual && target.decide(probabilities) == predicted,
            RowFilter::Judged { class, is_right } => {
                class.is_none_or(|class| class == own) && (target.decide(probabilities) == own) == is_right
            }
            RowFilter::Flagged { class, threshold, is_of_class, is_flagged } => {
                (own == class) == is_of_class
                    && probabilities.get(class).is_some_and(|it| (*it >= threshold) == is_flagged)
            }
            RowFilter::Band(_) | RowFilter::Between { .. } => false,
        };
        let rows = self.predictions.rows().until_cancelled(self.predictions.dataset.host);
        Box::new(rows.enumerate().filter(move |(_, row)| matches(row.0, row.1)).map(|(place, _)| place))
    }

    /// The probability is that of the predicted class, or of the one that a threshold is for.
    fn scores(&self, place: usize, filter: RowFilter) -> (u32, [Cell; 3]) {
        let ClassPredictions { dataset, probabilities } = self.predictions;
        let (row, all) = (dataset.rows[place], &probabilities[place * dataset.outputs()..][..dataset.outputs()]);
        let (actual, predicted) = (dataset.target.column().number(row as usize) as usize, dataset.target.decide(all));
        let shown = if let RowFilter::Flagged { class, .. } = filter { class } else { predicted };
        (row, [self.classes[actual].clone(), self.classes[predicted].clone(), all[shown].into()])
    }
}
