//! Scored rows as dots: predicted against actual, or the residual against something else.

use kernelwood_schema::text::{count, counted};
use kernelwood_schema::{Band, ColumnType, Scatter};

use super::subject::Topic;
use crate::chart::{Chart, Labels, Readout};
use crate::csv::Csv;
use crate::frame::Frame;
use crate::holds::Holds;
use crate::scale::{Clock, Ruler};
use crate::scene::{Anchor, Dots, Hit, Ink, Scene, Shape, Spot, Text};
use crate::text::number::{digits_to_resolve, extent, fixed, rounded, signed, typeset};

#[derive(Clone, Debug, PartialEq)]
pub enum Comparison {
    /// With the model's R² on these rows.
    PredictedToActual(Option<f64>),
    ResidualToPredicted,
    ResidualToFeature(String),
}

pub struct Cloud {
    points: Scatter,
    comparison: Comparison,
    topic: Topic,
    /// The points from left to right.
    order: Vec<usize>,
}

impl Cloud {
    pub fn new(mut points: Scatter, comparison: Comparison, topic: Topic) -> Self {
        if points.x_type == ColumnType::Boolean
            && points.levels.is_none()
            && matches!(comparison, Comparison::ResidualToFeature(_))
        {
            points.levels = Some(vec!["false".to_owned(), "true".to_owned()]);
        }
        let mut order: Vec<usize> = (0..points.x.len()).collect();
        order.sort_by(|a, b| points.x[*a].total_cmp(&points.x[*b]));
        Self { points, comparison, topic, order }
    }

    fn is_diagonal(&self) -> bool {
        matches!(self.comparison, Comparison::PredictedToActual(_))
    }

    fn clock(&self) -> Option<Clock> {
        Clock::of(self.points.x_type).filter(|_| matches!(self.comparison, Comparison::ResidualToFeature(_)))
    }

    fn x_name(&self) -> String {
        match &self.comparison {
            Comparison::PredictedToActual(_) => format!("Actual {}", self.topic.target),
            Comparison::ResidualToPredicted => format!("Predicted {}", self.topic.target),
            Comparison::ResidualToFeature(feature) => feature.clone(),
        }
    }

    /// A category's name or a moment's text.
    fn x_word(&self, x: f64) -> Option<String> {
        let level = self.points.levels.as_ref().and_then(|levels| levels.get(x as usize).cloned());
        level.or_else(|| Some(self.clock()?.text(x)))
    }

    fn x_ruler(&self, length: f64) -> Ruler {
        let (from, to) = extent(self.points.x.iter().copied());
        let margin = (to - from) * 0.03;
        match (&self.points.levels, self.clock()) {
            (Some(levels), _) => Ruler::categories(levels),
            (None, Some(Clock::Time)) => {
                Ruler::moments(Clock::Time, (from - margin).max(0.0), to, (length / 60.0) as usize)
            }
            (None, Some(clock)) => Ruler::moments(clock, from - margin, to + margin, (length / 70.0) as usize),
            (None, None) => Ruler::numbers(from - margin, to + margin, (length / 44.0) as usize),
        }
    }

    /// Spreads a category's rows across its band, the same way every time.
    fn jitter(&self, index: usize) -> f64 {
        const GOLDEN: f64 = 0.618_033_988_749_895;
        if self.points.levels.is_some() { ((index as f64 * GOLDEN).fract() - 0.5) * 0.6 } else { 0.0 }
    }

    fn draw_axes(&self, width: f64, labels: &Labels) -> (Frame, Scene) {
        let size = (width, (width * 0.62).clamp(288.0, 360.0).round());
        if self.is_diagonal() {
            let (from, to) = extent(self.points.x.iter().chain(&self.points.predicted).copied());
            let ruler = Ruler::rounded(from, to, 6);
            let (frame, mut scene) = Frame::draw(size, labels, ruler.clone(), |_| ruler.clone());
            let area = frame.area;
            let diagonal = Shape::line([(area.left, area.bottom), (area.right, area.top)]);
            let name =
                Text::new("Perfect prediction", (area.right - area.width() * 0.16, area.top + 18.0), Anchor::End);
            scene.notes.extend([diagonal.stroke(Ink::TEXT_SOFT, 1.0).dashed(), name.haloed().ink(Ink::TEXT_SOFT)]);
            return (frame, scene);
        }
        let reach = extent(self.points.residual.iter().map(|residual| residual.abs())).1;
        let y = Ruler::rounded(-reach, reach, 8).signed();
        let (frame, mut scene) = Frame::draw(size, labels, y, |length| self.x_ruler(length));
        let zero = Shape::line([frame.area.left, frame.area.right].map(|x| (x, frame.y(0.0).floor() + 0.5)));
        scene.notes.push(zero.stroke(Ink::TEXT_SOFT, 1.0).dashed());
        (frame, scene)
    }
}

impl Chart for Cloud {
    fn labels(&self) -> Labels {
        let target = &self.topic.target;
        let title = match self.comparison {
            Comparison::PredictedToActual(_) => "Predicted against actual",
            Comparison::ResidualToPredicted => "Error against predicted",
            Comparison::ResidualToFeature(_) => "Error against a feature",
        };
        let y =
            if self.is_diagonal() { format!("Predicted {target}") } else { format!("Actual minus predicted {target}") };
        Labels { title: title.to_owned(), x: Some(self.x_name()), y: Some(y) }
    }

    fn finding(&self) -> String {
        let (shown, total) = (self.order.len(), self.points.total);
        let finding = match self.comparison {
            _ if total == 0 => format!("No {} has a value of it.", self.topic.noun),
            Comparison::PredictedToActual(Some(r2)) => {
                format!("R² is {}. Orange rows are beyond 2 RMSE.", fixed(r2, 3))
            }
            Comparison::PredictedToActual(None) => "Orange rows are beyond 2 RMSE.".to_owned(),
            _ => "A slope or a curve is a pattern that the model missed.".to_owned(),
        };
        if shown < total { format!("{finding} A sample: {} of {} rows.", count(shown), count(total)) } else { finding }
    }

    fn description(&self) -> String {
        let Labels { x, y, .. } = self.labels();
        let (least, most) = extent(self.points.residual.iter().copied());
        format!(
            "A scatter plot of {} against {}, for {}. Errors run from {} to {}.",
            y.unwrap_or_default(),
            x.unwrap_or_default(),
            counted(self.order.len(), self.topic.noun),
            signed(least, 3),
            signed(most, 3)
        )
    }

    fn draw(&self, width: f64, labels: &Labels) -> Scene {
        let (frame, mut scene) = self.draw_axes(width, labels);
        let heights = if self.is_diagonal() { &self.points.predicted } else { &self.points.residual };
        let radius = match self.order.len() {
            ..100 => 3.5,
            100..600 => 2.4,
            600..4000 => 1.7,
            _ => 1.3,
        };
        scene.dots = Ink::BANDS.map(|ink| Dots { ink, radius, points: Vec::new() }).into();
        for &index in &self.order {
            let anchor = frame.at(self.points.x[index] + self.jitter(index), heights[index]);
            scene.dots[Band::of(self.points.residual[index], self.points.rmse) as usize].points.push(anchor);
            scene.spots.push(Spot {
                hit: Hit::Near,
                outline: Shape::Circle(anchor, radius + 3.0),
                anchor,
                is_pickable: false,
            });
        }
        scene
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        let index = *self.order.get(spot)?;
        let Scatter { row, x, predicted, residual, rmse, .. } = &self.points;
        let amount = |value: f64| rounded(value, digits_to_resolve(value, *rmse).saturating_add(1).min(12));
        let place = match &self.comparison {
            Comparison::ResidualToFeature(feature) => {
                format!("{feature} {}", self.x_word(x[index]).unwrap_or_else(|| typeset(&Csv::number(x[index]))))
            }
            _ => format!("Actual {}", amount(predicted[index] + residual[index])),
        };
        Some(Readout {
            headline: format!("Row {}, error {}", count(row[index] as usize), signed(residual[index], 3)),
            detail: format!("{place}, predicted {}", amount(predicted[index])),
        })
    }

    fn holds(&self) -> Holds {
        Holds::ValuesOfRows
    }

    fn csv(&self) -> Csv {
        let x_name = match &self.comparison {
            Comparison::PredictedToActual(_) => Some(self.topic.target.as_str()),
            Comparison::ResidualToPredicted => None,
            Comparison::ResidualToFeature(feature) => Some(feature.as_str()),
        };
        let mut csv = Csv::new(["row"].into_iter().chain(x_name).chain(["prediction", "residual"]));
        let Scatter { row, x, predicted, residual, .. } = &self.points;
        for index in 0..row.len() {
            let x = x_name.map(|_| self.x_word(x[index]).unwrap_or_else(|| Csv::number(x[index])));
            csv.push(
                [row[index].to_string()]
                    .into_iter()
                    .chain(x)
                    .chain([predicted[index], residual[index]].map(Csv::number)),
            );
        }
        csv
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::fixtures::{drawn, topic};

    fn points(scale: f64) -> Scatter {
        let scaled = |values: [f64; 3]| values.map(|value| value * scale).into();
        Scatter {
            total: 3,
            rmse: scale,
            x_type: ColumnType::Number,
            levels: None,
            row: vec![4, 7, 9],
            x: scaled([2.0, 0.0, 1.0]),
            predicted: scaled([1.5, 3.0, 2.5]),
            residual: scaled([0.5, -3.0, -1.5]),
        }
    }

    #[test]
    fn dots_are_coloured_by_band_and_visited_from_the_left() {
        for scale in [1e-9, 1.0, 1e12] {
            let cloud = Cloud::new(points(scale), Comparison::PredictedToActual(Some(0.5)), topic());
            let scene = drawn(&cloud);
            let by_band: Vec<_> = scene.dots.iter().flat_map(|dots| dots.points.clone()).collect();
            assert_eq!(by_band, [2, 1, 0].map(|spot| scene.spots[spot].anchor));
            assert!(cloud.readout(0).unwrap().headline.starts_with("Row 7, error −3"));
        }
        drawn(&Cloud::new(points(0.0), Comparison::ResidualToPredicted, topic()));
    }

    #[test]
    fn categories_and_dates_are_named() {
        let feature = || Comparison::ResidualToFeature("f".to_owned());
        let levels = Some(["=a", "b", "c"].map(str::to_owned).into());
        let cloud = Cloud::new(Scatter { x_type: ColumnType::Text, levels, ..points(1.0) }, feature(), topic());
        assert!(drawn(&cloud).words().contains(&"=a"));
        assert_eq!(cloud.csv().text(), "row,f,prediction,residual\n4,c,1.5,0.5\n7,'=a,3,-3\n9,b,2.5,-1.5\n");
        let cloud = Cloud::new(Scatter { x_type: ColumnType::Date, ..points(1.0) }, feature(), topic());
        assert!(drawn(&cloud).words().contains(&"1970-01-02"));
        assert_eq!(cloud.readout(2).unwrap().detail, "f 1970-01-03, predicted 1.50");
    }
}
