//! The ROC curve and the curve of precision against recall, for one class against the rest.

use std::sync::Arc;

use kernelwood_schema::{ClassCurves, Flagged};

use crate::chart::{Chart, Labels, Readout};
use crate::csv::Csv;
use crate::frame::Frame;
use crate::scale::Ruler;
use crate::scene::{Anchor, Hit, Ink, Scene, Shape, Spot, Text};
use crate::text::number::{fixed, percent};

#[derive(Clone, Copy, PartialEq)]
pub enum Tradeoff {
    Roc,
    PrecisionRecall,
}

impl Tradeoff {
    pub fn title(self) -> &'static str {
        match self {
            Self::Roc => "ROC curve",
            Self::PrecisionRecall => "Precision and recall",
        }
    }
}

pub struct Curve {
    pub tradeoff: Tradeoff,
    pub curves: Arc<ClassCurves>,
    /// In quotes.
    pub class: String,
    /// Where the slider stands.
    pub chosen: Flagged,
}

impl Curve {
    /// `None` where a share would be of no rows.
    fn point(&self, Flagged { rightly, wrongly, .. }: Flagged) -> Option<(f64, f64)> {
        let share = |part: usize, whole: usize| (whole > 0).then(|| part as f64 / whole as f64);
        let recall = share(rightly, self.curves.positives)?;
        Some(match self.tradeoff {
            Tradeoff::Roc => (share(wrongly, self.curves.negatives)?, recall),
            Tradeoff::PrecisionRecall => (recall, share(rightly, rightly + wrongly)?),
        })
    }

    fn points(&self) -> impl Iterator<Item = (Flagged, (f64, f64))> {
        self.curves.curve.iter().filter_map(|flagged| Some((*flagged, self.point(*flagged)?)))
    }

    fn share_of_class(&self) -> f64 {
        self.curves.positives as f64 / (self.curves.positives + self.curves.negatives).max(1) as f64
    }
}

impl Chart for Curve {
    fn labels(&self) -> Labels {
        let (x, y) = match self.tradeoff {
            Tradeoff::Roc => ("False positive rate", "True positive rate"),
            Tradeoff::PrecisionRecall => ("Recall", "Precision"),
        };
        Labels { title: self.tradeoff.title().to_owned(), x: Some(x.to_owned()), y: Some(y.to_owned()) }
    }

    fn finding(&self) -> String {
        let (what, score, chance) = match self.tradeoff {
            Tradeoff::Roc => ("AUC", self.curves.auc, 0.5),
            Tradeoff::PrecisionRecall => ("Average precision", self.curves.average_precision, self.share_of_class()),
        };
        match score {
            Some(score) => {
                format!("{what} for {} is {}. Guessing gives {}.", self.class, fixed(score, 3), fixed(chance, 3))
            }
            None => format!("There is no curve: it needs rows that are {}, and rows that are not.", self.class),
        }
    }

    fn description(&self) -> String {
        let Labels { x, y, .. } = self.labels();
        format!(
            "{} against {} as the threshold falls. {}",
            y.unwrap_or_default(),
            x.unwrap_or_default().to_lowercase(),
            self.finding()
        )
    }

    fn draw(&self, width: f64, labels: &Labels) -> Scene {
        let size = (width, (width * 0.85).clamp(240.0, 330.0).round());
        let (frame, mut scene) =
            Frame::draw(size, labels, Ruler::numbers(0.0, 1.0, 5), |_| Ruler::numbers(0.0, 1.0, 5));
        let at = |(x, y): (f64, f64)| frame.at(x, y);
        let (mut line, guess) = match self.tradeoff {
            Tradeoff::Roc => (vec![(0.0, 0.0)], [(0.0, 0.0), (1.0, 1.0)]),
            Tradeoff::PrecisionRecall => (Vec::new(), [0.0, 1.0].map(|x| (x, self.share_of_class()))),
        };
        for (_, (x, y)) in self.points() {
            // Precision holds from the last recall to this one, and a slope between them would flatter it.
            line.extend(
                (self.tradeoff == Tradeoff::PrecisionRecall).then(|| (line.last().map_or(0.0, |last| last.0), y)),
            );
            line.push((x, y));
            let anchor = at((x, y));
            scene.spots.push(Spot { hit: Hit::Near, outline: Shape::Circle(anchor, 4.0), anchor, is_pickable: false });
        }
        scene.marks.push(Shape::line(guess.map(at)).stroke(Ink::LINE_STRONG, 1.0).dashed());
        scene.marks.push(Shape::line(line.into_iter().map(at)).stroke(Ink::SERIES, 2.0));
        if let Some((x, y)) = self.point(self.chosen).map(at) {
            scene.marks.push(Shape::Circle((x, y), 5.0).fill(Ink::OTHER_SERIES[0]).stroke(Ink::SURFACE, 1.5));
            let words = format!("threshold {}", fixed(self.chosen.threshold, 2));
            let aside = if self.tradeoff == Tradeoff::Roc { 48.0 } else { -48.0 };
            let place = (
                scene.keep_inside((x + aside).max(frame.area.left + 44.0), &words),
                (y + 18.0).min(frame.area.bottom - 8.0),
            );
            scene.notes.push(Text::new(words, place, Anchor::Middle).haloed().ink(Ink::TEXT_SOFT));
        }
        scene
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        let (Flagged { threshold, rightly, wrongly }, _) = self.points().nth(spot)?;
        let other = match self.tradeoff {
            Tradeoff::Roc => format!("and flags {} of the others", percent(wrongly, self.curves.negatives, 1)),
            Tradeoff::PrecisionRecall => format!("with a precision of {}", percent(rightly, rightly + wrongly, 1)),
        };
        Some(Readout {
            headline: format!("From a probability of {}", fixed(threshold, 3)),
            detail: format!("it finds {} of {}, {other}", percent(rightly, self.curves.positives, 1), self.class),
        })
    }

    fn csv(&self) -> Csv {
        let mut csv = Csv::new(match self.tradeoff {
            Tradeoff::Roc => ["threshold", "false_positive_rate", "true_positive_rate"],
            Tradeoff::PrecisionRecall => ["threshold", "recall", "precision"],
        });
        if self.tradeoff == Tradeoff::Roc && self.points().next().is_some() {
            // The curve starts where no row is flagged, which is at no row's probability.
            csv.push(["", "0", "0"].map(str::to_owned));
        }
        self.points().for_each(|(flagged, (x, y))| csv.push([flagged.threshold, x, y].map(Csv::number)));
        csv
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::fixtures::drawn;

    #[test]
    fn a_class_with_no_rows_has_no_curve_and_says_so() {
        for (tradeoff, positives) in
            [Tradeoff::Roc, Tradeoff::PrecisionRecall].into_iter().flat_map(|it| [(it, 0), (it, 4)])
        {
            let chosen = Flagged { threshold: 0.5, rightly: positives / 2, wrongly: 0 };
            let (curve, score) = (
                vec![chosen, Flagged { threshold: 0.1, rightly: positives, wrongly: 6 }],
                (positives > 0).then_some(0.75),
            );
            let curves = ClassCurves {
                positives,
                negatives: 6,
                auc: score,
                average_precision: score,
                curve,
                by_threshold: Vec::new(),
                at_own_threshold: None,
                calibration: Vec::new(),
            };
            let curve = Curve { tradeoff, curves: Arc::new(curves), class: "“a”".to_owned(), chosen };
            assert_eq!((drawn(&curve).spots.len(), curve.finding().contains("0.750")), (positives / 2, positives > 0));
        }
    }
}
