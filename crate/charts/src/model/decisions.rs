//! What it takes to act on one class's probabilities: the cost of each threshold, their calibration, and their lift.

use std::sync::Arc;

use kernelwood_schema::text::{count, counted};
use kernelwood_schema::{ClassCurves, Costs, Flagged, Reliability};

use crate::chart::{Chart, Labels, Readout};
use crate::csv::Csv;
use crate::frame::Frame;
use crate::scale::Ruler;
use crate::scene::{Hit, Ink, Point, Scene, Shape, Spot};
use crate::text::number::{fixed, percent, share, whole_or_rounded};

fn labels(title: &str, x: &str, y: &str) -> Labels {
    Labels { title: title.to_owned(), x: Some(x.to_owned()), y: Some(y.to_owned()) }
}

/// A line across 0 to 1 with a spot at each of its points, and a dashed one to compare it with. The axis reaches `top`.
fn draw(points: &[Point], guide: [Point; 2], top: f64, width: f64, labels: &Labels) -> (Frame, Scene) {
    let highest = points.iter().chain(&guide).map(|point| point.1).fold(top, f64::max);
    let size = (width, (width * 0.85).clamp(240.0, 330.0).round());
    let (frame, mut scene) =
        Frame::draw(size, labels, Ruler::rounded(0.0, highest, 5), |_| Ruler::numbers(0.0, 1.0, 5));
    let at = |(x, y): &Point| frame.at(*x, *y);
    scene.marks.push(Shape::line(guide.iter().map(at)).stroke(Ink::LINE_STRONG, 1.0).dashed());
    scene.marks.push(Shape::line(points.iter().map(at)).stroke(Ink::SERIES, 2.0));
    let spot = |anchor| Spot { hit: Hit::Near, outline: Shape::Circle(anchor, 4.0), anchor, is_pickable: false };
    scene.spots.extend(points.iter().map(at).map(spot));
    (frame, scene)
}

fn chosen_mark(scene: &mut Scene, at: Point) {
    scene.marks.push(Shape::Circle(at, 5.0).fill(Ink::OTHER_SERIES[0]).stroke(Ink::SURFACE, 1.5));
}

pub struct Cost {
    pub curves: Arc<ClassCurves>,
    pub costs: Costs,
    /// Where the slider stands.
    pub chosen: Flagged,
}

impl Cost {
    pub const TITLE: &str = "Cost against threshold";

    fn of(&self, flagged: &Flagged) -> f64 {
        self.costs.of(flagged.wrongly as f64, (self.curves.positives - flagged.rightly) as f64)
    }

    /// Of flagging every row or none, whichever is cheaper.
    fn without_model(&self) -> f64 {
        self.costs.of(self.curves.negatives as f64, 0.0).min(self.costs.of(0.0, self.curves.positives as f64))
    }

    /// Flagging nearly every row can cost so much that the rest of the line would lie flat.
    fn drawn(&self) -> impl Iterator<Item = &Flagged> {
        let highest = f64::max(2.0 * self.without_model(), self.of(&self.chosen));
        self.curves.by_threshold.iter().filter(move |flagged| self.of(flagged) <= highest)
    }
}

impl Chart for Cost {
    fn labels(&self) -> Labels {
        labels(Self::TITLE, "Threshold", "Cost of the mistakes")
    }

    fn finding(&self) -> String {
        let [own, without] = [self.of(&self.chosen), self.without_model()].map(|cost| whole_or_rounded(cost, 4));
        let rows = counted(self.curves.positives + self.curves.negatives, "row");
        format!(
            "At {}, the mistakes in {rows} cost {own}. With no model they cost {without}.",
            fixed(self.chosen.threshold, 2)
        )
    }

    fn description(&self) -> String {
        format!("The cost of the misses and false alarms at each threshold. {}", self.finding())
    }

    fn draw(&self, width: f64, labels: &Labels) -> Scene {
        let points = Vec::from_iter(self.drawn().map(|flagged| (flagged.threshold, self.of(flagged))));
        let top = self.of(&self.chosen);
        let (frame, mut scene) = draw(&points, [0.0, 1.0].map(|x| (x, self.without_model())), top, width, labels);
        chosen_mark(&mut scene, frame.at(self.chosen.threshold, top));
        scene
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        let flagged = self.drawn().nth(spot)?;
        let (misses, alarms) =
            (count(self.curves.positives - flagged.rightly), counted(flagged.wrongly, "false alarm"));
        Some(Readout {
            headline: format!("From a probability of {}", fixed(flagged.threshold, 2)),
            detail: format!("{misses} missed and {alarms} cost {}", whole_or_rounded(self.of(flagged), 4)),
        })
    }

    fn csv(&self) -> Csv {
        let mut csv = Csv::new(["threshold", "misses", "false_alarms", "cost"]);
        for flagged in &self.curves.by_threshold {
            let misses = (self.curves.positives - flagged.rightly) as f64;
            csv.push([flagged.threshold, misses, flagged.wrongly as f64, self.of(flagged)].map(Csv::number));
        }
        csv
    }
}

pub struct Calibration {
    pub curves: Arc<ClassCurves>,
    /// In quotes.
    pub class: String,
}

impl Calibration {
    pub const TITLE: &str = "Calibration";
}

impl Chart for Calibration {
    fn labels(&self) -> Labels {
        labels(Self::TITLE, "Predicted probability", "Share that came true")
    }

    fn finding(&self) -> String {
        let bins = &self.curves.calibration;
        let rows = bins.iter().map(|bin| bin.rows).sum::<usize>().max(1);
        let gap =
            bins.iter().map(|bin| bin.rows as f64 * (bin.observed - bin.predicted).abs()).sum::<f64>() / rows as f64;
        format!(
            "The probability of {} is on average {} points from the share that came true.",
            self.class,
            fixed(100.0 * gap, 1)
        )
    }

    fn description(&self) -> String {
        format!("Each point is about a tenth of the rows, and the diagonal is perfect. {}", self.finding())
    }

    fn draw(&self, width: f64, labels: &Labels) -> Scene {
        let points = Vec::from_iter(self.curves.calibration.iter().map(|bin| (bin.predicted, bin.observed)));
        let (frame, mut scene) = draw(&points, [(0.0, 0.0), (1.0, 1.0)], 1.0, width, labels);
        scene.marks.extend(points.iter().map(|(x, y)| Shape::Circle(frame.at(*x, *y), 3.5).fill(Ink::SERIES)));
        scene
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        let Reliability { rows, predicted, observed } = *self.curves.calibration.get(spot)?;
        Some(Readout {
            headline: format!("{} given {}", counted(rows, "row"), share(predicted, 1)),
            detail: format!("{} are {}", share(observed, 1), self.class),
        })
    }

    fn csv(&self) -> Csv {
        let mut csv = Csv::new(["rows", "predicted", "observed"]);
        self.curves
            .calibration
            .iter()
            .for_each(|bin| csv.push([bin.rows as f64, bin.predicted, bin.observed].map(Csv::number)));
        csv
    }
}

pub struct Lift {
    pub curves: Arc<ClassCurves>,
    /// In quotes.
    pub class: String,
    /// Where the slider stands.
    pub chosen: Flagged,
}

impl Lift {
    pub const TITLE: &str = "Lift";

    /// The share of the rows that are flagged, and how many times as common the class is among them.
    fn point(&self, Flagged { rightly, wrongly, .. }: &Flagged) -> Option<Point> {
        let ClassCurves { positives, negatives, .. } = *self.curves;
        let flagged = (rightly + wrongly) as f64 / (positives + negatives) as f64;
        (positives > 0 && flagged > 0.0).then(|| (flagged, *rightly as f64 / positives as f64 / flagged))
    }

    fn points(&self) -> impl Iterator<Item = (&Flagged, Point)> {
        self.curves.curve.iter().filter_map(|flagged| Some((flagged, self.point(flagged)?)))
    }

    fn words(&self, flagged: &Flagged, (_, lift): Point) -> String {
        let found = percent(flagged.rightly, self.curves.positives, 0);
        format!("hold {found} of {}, which is {} times as many as by chance", self.class, fixed(lift, 1))
    }
}

impl Chart for Lift {
    fn labels(&self) -> Labels {
        labels(Self::TITLE, "Share of the rows, likeliest first", "Times as common as in all rows")
    }

    fn finding(&self) -> String {
        match self.points().find(|(_, point)| point.0 >= 0.1) {
            Some((flagged, point)) => {
                format!("The likeliest {} of the rows {}.", share(point.0, 0), self.words(flagged, point))
            }
            None => format!("There is no lift: it needs rows that are {}.", self.class),
        }
    }

    fn description(&self) -> String {
        format!("How much commoner the class is among the rows that are likeliest to be of it. {}", self.finding())
    }

    fn draw(&self, width: f64, labels: &Labels) -> Scene {
        let (points, chosen) = (Vec::from_iter(self.points().map(|it| it.1)), self.point(&self.chosen));
        let (frame, mut scene) = draw(&points, [(0.0, 1.0), (1.0, 1.0)], chosen.map_or(1.0, |it| it.1), width, labels);
        chosen.into_iter().for_each(|(x, y)| chosen_mark(&mut scene, frame.at(x, y)));
        scene
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        let (flagged, point) = self.points().nth(spot)?;
        Some(Readout { headline: format!("The likeliest {}", share(point.0, 1)), detail: self.words(flagged, point) })
    }

    fn csv(&self) -> Csv {
        let mut csv = Csv::new(["threshold", "share_of_rows", "lift"]);
        self.points().for_each(|(flagged, (x, y))| csv.push([flagged.threshold, x, y].map(Csv::number)));
        csv
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::drawn;
    use super::*;

    #[test]
    fn the_three_charts_give_the_counted_figures_even_with_no_rows_of_the_class() {
        for positives in [10, 0] {
            let at =
                |threshold, rightly: usize, wrongly| Flagged { threshold, rightly: rightly.min(positives), wrongly };
            let curve = vec![at(0.9, 6, 4), at(0.2, 9, 20), at(0.0, 10, 90)];
            let calibration = vec![
                Reliability { rows: 80, predicted: 0.1, observed: 0.05 },
                Reliability { rows: 20, predicted: 0.6, observed: 0.3 },
            ];
            let (by_threshold, chosen) = (curve.iter().rev().copied().collect(), curve[1]);
            let curves = Arc::new(ClassCurves {
                positives,
                negatives: 90,
                auc: None,
                average_precision: None,
                curve,
                by_threshold,
                at_own_threshold: None,
                calibration,
            });
            let (costs, class) = (Costs { false_positive: 1.0, false_negative: 5.0 }, "“a”".to_owned());
            let charts: [&dyn Chart; 3] = [
                &Cost { curves: curves.clone(), costs, chosen },
                &Calibration { curves: curves.clone(), class: class.clone() },
                &Lift { curves, class, chosen },
            ];
            let expected = match positives {
                0 => ["cost 20. With no model they cost 0.", "10.0 points", "no lift"],
                _ => ["cost 25. With no model they cost 50.", "10.0 points", "6.0 times"],
            };
            for (chart, words) in charts.into_iter().zip(expected) {
                drawn(chart);
                assert!(chart.finding().contains(words), "{}", chart.finding());
            }
        }
    }
}
