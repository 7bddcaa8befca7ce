//! The confusion matrix: a row for each true class, and a column for each predicted one.

use kernelwood_schema::RowFilter;
use kernelwood_schema::text::{count, counted};

use super::subject::{Outcomes, Subset};
use crate::chart::{Chart, Labels, Readout};
use crate::csv::Csv;
use crate::frame::Frame;
use crate::scale::Ruler;
use crate::scene::{Anchor, Hit, Ink, Rect, Scene, Shape, Spot, Text};
use crate::text::number::{ABSENT, percent};
use crate::text::typeset::text_width;

const MOST_CLASSES: usize = 20;

pub struct Confusion {
    outcomes: Outcomes,
    shown: Vec<usize>,
}

impl Confusion {
    pub fn new(outcomes: Outcomes) -> Self {
        Self { shown: outcomes.commonest(MOST_CLASSES), outcomes }
    }

    /// The true and the predicted class of each spot.
    fn cells(&self) -> impl Iterator<Item = (usize, usize)> {
        self.shown.iter().flat_map(|actual| self.shown.iter().map(|predicted| (*actual, *predicted)))
    }

    /// One for each spot.
    pub fn subsets(&self) -> Vec<Subset> {
        let subset = |(actual, predicted): (usize, usize)| Subset {
            filter: RowFilter::Confused { actual, predicted },
            rows: self.outcomes.confusion[actual][predicted],
            which: format!("of {} predicted as {}", self.outcomes.name(actual), self.outcomes.name(predicted)),
        };
        self.cells().map(subset).collect()
    }
}

impl Chart for Confusion {
    fn labels(&self) -> Labels {
        let axis = |which: &str| Some(format!("{which} {}", self.outcomes.topic.target));
        Labels { title: "Confusion matrix".to_owned(), x: axis("Predicted"), y: axis("Actual") }
    }

    fn finding(&self) -> String {
        let Outcomes { confusion, classes, .. } = &self.outcomes;
        let cells = (0..classes.len()).flat_map(|actual| (0..classes.len()).map(move |predicted| (actual, predicted)));
        let mistakes = cells.filter(|(actual, predicted)| actual != predicted && confusion[*actual][*predicted] > 0);
        let worst = match mistakes.max_by_key(|(actual, predicted)| confusion[*actual][*predicted]) {
            Some((actual, predicted)) => {
                let (rows, actual, predicted) =
                    (confusion[actual][predicted], self.outcomes.name(actual), self.outcomes.name(predicted));
                format!("The commonest mistake is {actual} taken for {predicted}, in {}.", counted(rows, "row"))
            }
            None => "No row is predicted wrongly.".to_owned(),
        };
        match classes.len() > self.shown.len() {
            true => format!(
                "{worst} These are the {MOST_CLASSES} commonest of {} classes; the CSV has all.",
                count(classes.len())
            ),
            false => worst,
        }
    }

    fn description(&self) -> String {
        let rows = counted(self.outcomes.rows(), self.outcomes.topic.noun);
        format!(
            "A grid of {rows} by true and predicted class, with {} right. {}",
            count(self.outcomes.right()),
            self.finding()
        )
    }

    fn draw(&self, width: f64, labels: &Labels) -> Scene {
        let names: Vec<String> = self.shown.iter().map(|class| self.outcomes.classes[*class].clone()).collect();
        let (upwards, side): (Vec<String>, _) = (names.iter().rev().cloned().collect(), names.len());
        let size = (width.max(side as f64 * 18.0 + 110.0), (side as f64 * 26.0 + 76.0).max(270.0));
        let (frame, mut scene) = Frame::draw(size, labels, Ruler::categories(&upwards), |_| Ruler::categories(&names));
        for (spot, (actual, predicted)) in self.cells().enumerate() {
            let (across, up) = ((spot % side) as f64, (side - 1 - spot / side) as f64);
            let ((left, top), (right, bottom)) = (frame.at(across - 0.5, up + 0.5), frame.at(across + 0.5, up - 0.5));
            let whole = Rect { left, top, right, bottom };
            let (cell, rows, of_class) =
                (whole.inset(1.0), self.outcomes.confusion[actual][predicted], self.outcomes.rows_of(actual));
            // By the share of its own class, so that a rare one shows. Pale enough for figures to be read.
            let (ink, opacity) = match rows {
                0 => (Ink::SUNKEN, 1.0),
                _ => (
                    if actual == predicted { Ink::SERIES } else { Ink::BANDS[2] },
                    0.12 + 0.38 * rows as f64 / of_class as f64,
                ),
            };
            scene.marks.push(Shape::Rect(cell, 3.0).fill(ink).faded(opacity));
            let (x, y) = cell.centre();
            if cell.height() > 48.0 && cell.width() > 1.6 * text_width(&count(rows)).max(32.0) {
                scene
                    .marks
                    .push(Text { size: 17.0, ..Text::new(count(rows), (x, y), Anchor::Middle).bold() }.ink(Ink::TEXT));
                let share = if of_class > 0 { percent(rows, of_class, 0) } else { ABSENT.to_owned() };
                scene.marks.push(Text::new(share, (x, y + 16.0), Anchor::Middle).ink(Ink::TEXT));
            } else if rows > 0 && cell.width() > text_width(&count(rows)) {
                scene.marks.push(Text::new(count(rows), (x, y + 4.0), Anchor::Middle).ink(Ink::TEXT));
            }
            scene.spots.push(Spot {
                hit: Hit::Within(whole),
                outline: Shape::Rect(cell, 3.0),
                anchor: (x, cell.top),
                is_pickable: rows > 0,
            });
        }
        scene.columns = Some(side);
        scene
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        let (actual, predicted) = self.cells().nth(spot)?;
        let (rows, of_class) = (self.outcomes.confusion[actual][predicted], self.outcomes.rows_of(actual));
        Some(Readout {
            headline: format!("{} predicted as {}", counted(rows, "row"), self.outcomes.name(predicted)),
            detail: match (of_class, self.outcomes.name(actual)) {
                (0, name) => format!("No {} is {name}", self.outcomes.topic.noun),
                (_, name) => format!("{} of the {} that are {name}", percent(rows, of_class, 1), count(of_class)),
            },
        })
    }

    fn csv(&self) -> Csv {
        let Outcomes { classes, confusion, .. } = &self.outcomes;
        let mut csv = Csv::new(["actual"].into_iter().chain(classes.iter().map(String::as_str)));
        for (name, row) in classes.iter().zip(confusion) {
            csv.push([name.clone()].into_iter().chain(row.iter().map(usize::to_string)));
        }
        csv
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::fixtures::{drawn, outcomes};

    #[test]
    fn each_cell_stands_for_its_rows_and_many_classes_are_cut_to_the_commonest() {
        let two = Confusion::new(outcomes(2));
        assert_eq!(two.subsets().iter().map(|subset| subset.rows).collect::<Vec<_>>(), [90, 2, 1, 45]);
        assert!(drawn(&two).words().contains(&"45"));
        let many = Confusion::new(outcomes(300));
        assert_eq!((drawn(&many).spots.len(), many.csv().text().lines().count()), (400, 301));
    }
}
