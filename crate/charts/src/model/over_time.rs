//! A series over time: the test rows beside their predictions, or the last values and their forecast.

use kernelwood_schema::text::counted;
use kernelwood_schema::{Lines, Timeline};

use super::lines::{csv, frame, precision, present};
use super::positions;
use crate::chart::{Chart, Labels, Readout};
use crate::csv::Csv;
use crate::holds::Holds;
use crate::legend::Legend;
use crate::scene::{Ink, Scene, Shape};
use crate::text::number::{extent, rounded};
use crate::text::scores::Precision;

/// Fewer points each get a dot, so that a forecast of one period shows.
const MOST_DOTS: usize = 40;

pub struct OverTime {
    /// The actual values and the predictions, and then the baseline, or else the ends of the ranges.
    lines: Lines,
    target: String,
    is_forecast: bool,
    finding: String,
}

impl OverTime {
    pub const TESTED: &str = "Actual and predicted over time";
    pub const FORECAST: &str = "Forecast";

    /// `rmse` is the model's, on all test rows.
    pub fn tested(Timeline { lines, periods, baseline, .. }: &Timeline, target: &str, rmse: Option<f64>) -> Self {
        let scores = rmse.zip(baseline.test.rmse).map(|(own, other)| {
            format!("The test RMSE is {}, against the baseline’s {}. ", rounded(own, 3), rounded(other, 3))
        });
        let drawn = lines.x.values.len();
        let part =
            (drawn < *periods).then(|| format!(" These are the last {drawn} of {}.", counted(*periods, "period")));
        let finding = scores.unwrap_or_default() + &baseline.description() + &part.unwrap_or_default();
        Self { lines: lines.clone(), target: target.to_owned(), is_forecast: false, finding }
    }

    pub fn forecast(lines: &Lines, target: &str) -> Self {
        let text = |line: usize, place: usize| {
            Some(Precision::of(present(lines, 1).map(|it| it.1), 3).text(lines.lines[line][place]?))
        };
        let at_end = present(lines, 1).next_back().and_then(|(last, _)| {
            let range = text(2, last)
                .zip(text(3, last))
                .map(|(lower, upper)| format!(", and 9 times in 10 from {lower} to {upper}"));
            Some(format!(
                "For {} it is {}{}.",
                positions::text(&lines.x, last),
                text(1, last)?,
                range.unwrap_or_default()
            ))
        });
        let finding = at_end.unwrap_or_else(|| "The model has no prediction for these periods.".to_owned());
        Self { lines: lines.clone(), target: target.to_owned(), is_forecast: true, finding }
    }

    fn series(&self) -> Vec<(usize, Ink, &'static str)> {
        let actual = (0, Ink::TEXT_SOFT, "Actual");
        match self.is_forecast {
            true => vec![actual, (1, Ink::SERIES, "Forecast")],
            false => vec![actual, (1, Ink::SERIES, "Predicted"), (2, Ink::OTHER_SERIES[0], "Seasonal baseline")],
        }
    }
}

impl Chart for OverTime {
    fn labels(&self) -> Labels {
        let title = if self.is_forecast { Self::FORECAST } else { Self::TESTED };
        Labels { title: title.to_owned(), x: Some(self.lines.x.name.clone()), y: Some(self.target.clone()) }
    }

    fn finding(&self) -> String {
        self.finding.clone()
    }

    fn description(&self) -> String {
        format!("{} and its predictions against {}. {}", self.target, self.lines.x.name, self.finding)
    }

    fn draw(&self, width: f64, labels: &Labels) -> Scene {
        let (lines, xs) = (&self.lines, &self.lines.x.values);
        let (from, to) = extent(xs.iter().copied());
        let x = |length: f64| positions::ruler(&lines.x, (to - from) * 0.01, (length / 60.0) as usize);
        let (frame, mut scene) = frame(lines, 0, xs, width, labels, x);
        let points = |line| present(lines, line).map(|(place, value)| frame.at(xs[place], value));
        let ranges = if self.is_forecast { points(2).count() } else { 0 };
        match ranges {
            0 => {}
            1 => scene.marks.push(Shape::line(points(2).chain(points(3))).stroke(Ink::SERIES, 10.0).faded(0.18)),
            _ => scene.marks.push(Shape::line(points(2).chain(points(3).rev())).fill(Ink::SERIES).faded(0.18)),
        }
        for (line, ink, _) in self.series().into_iter().rev() {
            let stroke = Shape::line(points(line)).stroke(ink, if line == 1 { 2.0 } else { 1.25 });
            scene.marks.push(if line == 2 { stroke.faded(0.6) } else { stroke });
            let has_dots = line < 2 && points(line).count() <= MOST_DOTS;
            scene.marks.extend(points(line).filter(|_| has_dots).map(|point| Shape::Circle(point, 2.5).fill(ink)));
        }
        // A spot stands on the prediction, where there is one.
        for (place, value) in present(lines, 1) {
            let anchor = frame.at(xs[place], value);
            (scene.spots[place].anchor, scene.spots[place].outline) = (anchor, Shape::Circle(anchor, 6.0));
        }
        let mut legend = Legend::under(&mut scene);
        for (_, ink, name) in self.series() {
            legend.line(ink, name);
            legend.ramp("", &[], "");
        }
        if ranges > 0 {
            legend.ramp("", &[(Ink::SERIES, 0.18); 2], "90 % interval");
        }
        scene
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        let (lines, precision) = (&self.lines, precision(&self.lines));
        let text = |line: usize| Some(precision.text((*lines.lines.get(line)?.get(spot)?)?));
        let mut parts: Vec<String> =
            self.series().into_iter().filter_map(|(line, _, name)| Some(format!("{name} {}", text(line)?))).collect();
        parts.extend(text(2).zip(text(3)).map(|(lower, upper)| format!("from {lower} to {upper}")));
        let detail = if parts.is_empty() { "No value".to_owned() } else { parts.join(", ") };
        lines.x.values.get(spot).map(|_| Readout { headline: positions::text(&lines.x, spot), detail })
    }

    fn csv(&self) -> Csv {
        csv(
            &self.lines,
            if self.is_forecast {
                &["actual", "forecast", "lower", "upper"]
            } else {
                &["actual", "predicted", "seasonal_baseline"]
            },
        )
    }

    fn holds(&self) -> Holds {
        Holds::ValuesOfRows
    }
}

#[cfg(test)]
mod tests {
    use kernelwood_schema::ColumnType;

    use super::super::fixtures::drawn;
    use super::*;

    #[test]
    fn a_forecast_of_any_length_is_drawn_after_a_past_with_a_gap() {
        for ahead in [1, 24] {
            let periods = Vec::from_iter((0..10 + ahead).map(f64::from));
            let line = |of: &dyn Fn(f64) -> Option<f64>| periods.iter().map(|period| of(*period)).collect();
            let later = |value: f64| line(&|period| (period >= 10.0).then_some(value));
            let lines = vec![
                line(&|period| (period < 10.0 && period != 4.0).then_some(period)),
                later(12.5),
                later(10.5),
                later(14.5),
            ];
            let chart = OverTime::forecast(
                &Lines { x: positions::made(ColumnType::Date, &periods), lines, rows: 1, metric: None },
                "sales",
            );
            assert_eq!(drawn(&chart).spots.len(), periods.len());
            assert!(
                chart.finding().ends_with("it is 12.5, and 9 times in 10 from 10.5 to 14.5."),
                "{}",
                chart.finding()
            );
            assert_eq!(chart.readout(4).unwrap().detail, "No value");
        }
    }
}
