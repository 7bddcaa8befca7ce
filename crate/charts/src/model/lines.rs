//! Lines along a feature or a parameter: partial dependence, and learning curves.

use std::sync::Arc;

use kernelwood_schema::text::counted;
use kernelwood_schema::{Lines, Metric};

use super::positions;
use super::subject::About;
use crate::chart::{Chart, Labels, Readout};
use crate::csv::Csv;
use crate::frame::Frame;
use crate::legend::Legend;
use crate::scale::Ruler;
use crate::scene::{Hit, Ink, Rect, Scene, Shape, Spot};
use crate::text::names::{brief, capitalised};
use crate::text::number::extent;
use crate::text::scores::Precision;

/// A change of less than this share of the loss is called none.
const LEVEL: f64 = 0.02;

pub(super) fn present(lines: &Lines, line: usize) -> impl DoubleEndedIterator<Item = (usize, f64)> {
    lines.lines[line].iter().enumerate().filter_map(|(place, value)| Some((place, (*value)?)))
}

pub(super) fn precision(lines: &Lines) -> Precision {
    Precision::to_tell_apart(lines.lines.iter().flatten().flatten().copied())
}

/// The axes, and a spot for each place. `xs` are where the places lie on the ruler.
pub(super) fn frame(
    lines: &Lines,
    main: usize,
    xs: &[f64],
    width: f64,
    labels: &Labels,
    x: impl Fn(f64) -> Ruler,
) -> (Frame, Scene) {
    let (least, most) = extent(lines.lines.iter().flatten().flatten().copied());
    let size = (width, (width * 0.66).clamp(270.0, 360.0).round());
    let (frame, mut scene) = Frame::draw(size, labels, Ruler::rounded(least, most, 6), x);
    for (place, x) in xs.iter().enumerate() {
        let edge = |other: Option<&f64>, end: f64| other.map_or(end, |other| frame.x(x.midpoint(*other)));
        let (before, after) = (place.checked_sub(1).and_then(|before| xs.get(before)), xs.get(place + 1));
        let band = Rect { left: edge(before, frame.area.left), right: edge(after, frame.area.right), ..frame.area };
        let anchor = (frame.x(*x), lines.lines[main][place].map_or(frame.area.bottom, |value| frame.y(value)));
        scene.spots.push(Spot {
            hit: Hit::Within(band),
            outline: Shape::Circle(anchor, 6.0),
            anchor,
            is_pickable: false,
        });
    }
    (frame, scene)
}

pub(super) fn csv(lines: &Lines, names: &[&str]) -> Csv {
    let mut csv = Csv::new([&*lines.x.name].into_iter().chain(names.iter().copied()));
    for place in 0..lines.x.values.len() {
        csv.push(
            [positions::cell(&lines.x, place)]
                .into_iter()
                .chain(lines.lines.iter().map(|line| Csv::number(line[place]))),
        );
    }
    csv
}

pub struct Dependence {
    pub lines: Arc<Lines>,
    pub about: About,
}

impl Chart for Dependence {
    fn labels(&self) -> Labels {
        let (x, y) = (self.lines.x.name.clone(), self.about.heading());
        Labels { title: "Partial dependence".to_owned(), x: Some(x), y: Some(y) }
    }

    fn finding(&self) -> String {
        let (lines, name) = (&*self.lines, brief(&self.lines.x.name));
        let ends = [1.0, -1.0].map(|sign| present(lines, 0).min_by(|a, b| (sign * a.1).total_cmp(&(sign * b.1))));
        let [Some(low), Some(high)] = ends else { return format!("{name} has no values to predict at.") };
        if low.1 == high.1 {
            return format!("The mean is {} at every {name} that was tried.", precision(lines).text(low.1));
        }
        let [from, to] = if low.0 <= high.0 { [low, high] } else { [high, low] }
            .map(|it| format!("{} at {}", precision(lines).text(it.1), brief(&positions::text(&lines.x, it.0))));
        format!(
            "With {} all given the same {name}, the mean runs from {from} to {to}.",
            counted(lines.rows, "training row")
        )
    }

    fn description(&self) -> String {
        format!("The mean {} against {}. {}", self.about.prediction(), self.lines.x.name, self.finding())
    }

    fn draw(&self, width: f64, labels: &Labels) -> Scene {
        let (lines, xs) = (&*self.lines, &self.lines.x.values);
        let (from, to) = extent(xs.iter().copied());
        let x = |length: f64| positions::ruler(&lines.x, (to - from) * 0.02, (length / 50.0) as usize);
        let (frame, mut scene) = frame(lines, 0, xs, width, labels, x);
        let points = |line| present(lines, line).map(|(place, value)| frame.at(xs[place], value));
        if lines.x.levels.is_empty() {
            scene.marks.push(Shape::line(points(1).chain(points(2).rev())).fill(Ink::SERIES).faded(0.14));
            scene.marks.push(Shape::line(points(0)).stroke(Ink::SERIES, 2.0));
        } else {
            let range = |(low, high)| Shape::line([low, high]).stroke(Ink::SERIES, 10.0).faded(0.14);
            scene.marks.extend(points(1).zip(points(2)).map(range));
        }
        let radius = if lines.x.levels.is_empty() { 2.5 } else { 4.5 };
        scene.marks.extend(points(0).map(|point| Shape::Circle(point, radius).fill(Ink::SERIES)));
        let mut legend = Legend::under(&mut scene);
        legend.line(Ink::SERIES, "Mean");
        legend.ramp("", &[(Ink::SERIES, 0.14); 2], "8 in 10 rows");
        scene
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        let (lines, text) =
            (&*self.lines, |line: usize| Some(precision(&self.lines).text(*self.lines.lines[line].get(spot)?)));
        let detail = format!("Mean {}; 8 in 10 rows from {} to {}", text(0)?, text(1)?, text(2)?);
        Some(Readout { headline: format!("{} {}", brief(&lines.x.name), positions::text(&lines.x, spot)), detail })
    }

    fn csv(&self) -> Csv {
        csv(&self.lines, &["mean", "first_decile", "last_decile"])
    }
}

pub struct Learning(pub Arc<Lines>);

impl Learning {
    pub fn title(param: &str) -> &'static str {
        match param {
            "trees" => "Score against trees",
            "max_depth" => "Score against depth",
            _ => "Learning curve",
        }
    }

    fn metric(&self) -> Metric {
        self.0.metric.unwrap_or(Metric::Rmse)
    }

    fn place(&self, place: usize) -> String {
        let size = self.0.x.values[place] as usize;
        match &*self.0.x.name {
            "trees" => counted(size, "tree"),
            "max_depth" => format!("depth {size}"),
            _ => counted(size, "row"),
        }
    }

    /// The first of the best validation scores.
    fn best(&self) -> Option<(usize, f64)> {
        present(&self.0, 1).min_by(|a, b| self.metric().order(Some(a.1), Some(b.1)))
    }
}

impl Chart for Learning {
    fn labels(&self) -> Labels {
        let x = match &*self.0.x.name {
            "trees" => "Trees",
            "max_depth" => "Maximum depth",
            _ => "Training rows",
        };
        Labels {
            title: Self::title(&self.0.x.name).to_owned(),
            x: Some(x.to_owned()),
            y: Some(capitalised(self.metric().label())),
        }
    }

    fn finding(&self) -> String {
        let Some(((_, best), (last, at_last))) = self.best().zip(present(&self.0, 1).next_back()) else {
            return "The validation rows have no score.".to_owned();
        };
        let is_near = |score: f64| self.metric().loss(score) <= (1.0 + LEVEL) * self.metric().loss(best);
        let first = present(&self.0, 1).find(|it| is_near(it.1)).map_or(last, |it| it.0);
        // Scores of few rows wander by luck, and more rows do no harm.
        let luck = f64::max(LEVEL, 4.0 / (self.0.rows as f64).sqrt());
        // A perfect score leaves no loss to take a share of. With five folds, this is two validation rows.
        let few_rows = if self.metric().higher_is_better() { 8.0 / self.0.rows as f64 } else { 0.0 };
        let allowance = f64::max(luck * self.metric().loss(best), few_rows);
        let is_worse = self.metric().loss(at_last) > self.metric().loss(best) + allowance && self.0.x.name != "rows";
        let story = match self.best() {
            _ if present(&self.0, 1).count() == 1 => format!("There is a score only at {}.", self.place(last)),
            Some((place, _)) if is_worse => {
                format!("Validation is best at {}, and then gets worse.", self.place(place))
            }
            _ if first == last => format!("Validation is still improving at {}.", self.place(last)),
            _ => format!("Validation gains little after {}.", self.place(first)),
        };
        if self.0.x.name == "rows" { story } else { format!("{story} Fitted to {}.", counted(self.0.rows, "row")) }
    }

    fn description(&self) -> String {
        format!("The training and validation {}, from {} on. {}", self.metric().label(), self.place(0), self.finding())
    }

    fn draw(&self, width: f64, labels: &Labels) -> Scene {
        let lines = &*self.0;
        let names: Vec<String> = (0..lines.x.values.len()).map(|place| positions::text(&lines.x, place)).collect();
        // The sizes grow by factors, so they stand evenly apart.
        let xs: Vec<f64> = (0..names.len()).map(|place| place as f64).collect();
        let (frame, mut scene) = frame(lines, 1, &xs, width, labels, |_| Ruler::sequence(&names).thinned());
        let series = [(0, Ink::LINE_STRONG, "Training"), (1, Ink::SERIES, "Validation")];
        for (line, ink, _) in series {
            let points = || present(lines, line).map(|(place, value)| frame.at(xs[place], value));
            scene.marks.push(Shape::line(points()).stroke(ink, 2.0));
            scene.marks.extend(points().map(|point| Shape::Circle(point, 3.0).fill(ink)));
        }
        scene.marks.extend(
            self.best().map(|(place, best)| Shape::Circle(frame.at(xs[place], best), 6.0).stroke(Ink::TEXT, 1.5)),
        );
        let mut legend = Legend::under(&mut scene);
        for (_, ink, name) in series.into_iter().rev().filter(|it| present(lines, it.0).next().is_some()) {
            legend.line(ink, name);
            legend.ramp("", &[], "");
        }
        scene
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        let text = |line: usize| Some(precision(&self.0).text(*self.0.lines[line].get(spot)?));
        let detail = format!("Validation {}, training {}", text(1)?, text(0)?);
        Some(Readout { headline: capitalised(&self.place(spot)), detail })
    }

    fn csv(&self) -> Csv {
        csv(&self.0, &["training", "validation"])
    }
}

#[cfg(test)]
mod tests {
    use kernelwood_schema::ColumnType;

    use super::*;
    use crate::model::fixtures::{about, drawn};

    fn lines(kind: ColumnType, lines: &[[f64; 3]]) -> Lines {
        let lines = lines.iter().map(|line| line.map(|value| value.is_finite().then_some(value)).into()).collect();
        Lines { x: positions::made(kind, &[0.0, 1.0, 2.0]), lines, rows: 500, metric: None }
    }

    #[test]
    fn dependence_is_drawn_along_numbers_dates_and_levels() {
        for (kind, scale) in [(ColumnType::Number, 1e-9), (ColumnType::Date, 1e12), (ColumnType::Text, 0.0)] {
            let values = [[2.0, f64::NAN, 5.0], [1.0, f64::NAN, 4.0], [3.0, f64::NAN, 6.0]]
                .map(|line| line.map(|it| it * scale));
            assert_eq!(drawn(&Dependence { lines: Arc::new(lines(kind, &values)), about: about() }).spots.len(), 3);
        }
    }

    #[test]
    fn a_learning_curve_says_how_it_ends() {
        let finding = |validation| {
            let curve = Learning(Arc::new(lines(ColumnType::Integer, &[[3.0, 2.0, 1.0], validation])));
            drawn(&curve);
            curve.finding()
        };
        assert!(finding([5.0, 4.0, 3.0]).starts_with("Validation is still improving at 2 rows"));
        assert!(finding([5.0, 3.01, 3.0]).starts_with("Validation gains little after 1 row"));
        assert!(finding([5.0, 3.0, 3.3]).starts_with("Validation gains little after 1 row"));
        assert!(finding([5.0, 3.0, 4.0]).starts_with("Validation is best at 1 row, and then"));
        assert!(finding([f64::NAN, f64::NAN, 4.0]).starts_with("There is a score only at 2 rows"));
    }

    #[test]
    fn one_wrong_row_after_a_perfect_score_is_luck() {
        let finding = |last| {
            let scores = lines(ColumnType::Integer, &[[1.0; 3], [0.8, 1.0, last]]);
            Learning(Arc::new(Lines { metric: Some(Metric::Accuracy), ..scores })).finding()
        };
        assert!(finding(0.992).starts_with("Validation gains little"));
        assert!(finding(0.9).contains("gets worse"));
    }

    #[test]
    fn dependence_names_large_whole_places_and_a_flat_mean() {
        let finding = |means| {
            let x = positions::made(ColumnType::Integer, &[1.6e9, 1.65e9, 1.7e9]);
            Dependence { lines: Arc::new(Lines { x, ..lines(ColumnType::Integer, &[means]) }), about: about() }
                .finding()
        };
        assert!(finding([3.0, 4.0, 7.0]).ends_with("at 1,700,000,000."));
        assert!(finding([3.0; 3]).ends_with("at every AT that was tried."));
    }
}
