//! A network's training and validation loss after each epoch.

use kernelwood_schema::text::counted;
use kernelwood_schema::{ColumnType, Lines, LossCurves, Positions};

use super::lines::{csv, frame, precision, present};
use crate::chart::{Chart, Labels, Readout};
use crate::csv::Csv;
use crate::legend::Legend;
use crate::scale::Ruler;
use crate::scene::{Ink, Scene, Shape};
use crate::text::names::capitalised;

/// Of a longer run, every so many epochs are drawn.
const MOST_EPOCHS: usize = 400;

pub struct Losses {
    lines: Lines,
    label: &'static str,
    epochs: usize,
    kept: usize,
}

impl Losses {
    pub const TITLE: &str = "Loss by epoch";

    pub fn new(LossCurves { metric, training, validation, kept }: &LossCurves) -> Self {
        let drawn = || (0..training.len()).step_by(training.len().div_ceil(MOST_EPOCHS).max(1));
        let line = |all: &Vec<Option<f64>>| drawn().map(|epoch| all.get(epoch).copied().flatten()).collect();
        let values = drawn().map(|epoch| (epoch + 1) as f64).collect();
        let x = Positions { name: "epoch".to_owned(), kind: ColumnType::Integer, values, levels: Vec::new() };
        let lines = Lines { x, lines: vec![line(training), line(validation)], rows: 0, metric: Some(*metric) };
        Self { lines, label: metric.label(), epochs: training.len(), kept: *kept }
    }

    fn has_validation(&self) -> bool {
        present(&self.lines, 1).next().is_some()
    }
}

impl Chart for Losses {
    fn labels(&self) -> Labels {
        Labels { title: Self::TITLE.to_owned(), x: Some("Epoch".to_owned()), y: Some(capitalised(self.label)) }
    }

    fn finding(&self) -> String {
        let epochs = counted(self.epochs, "epoch");
        match self.has_validation() {
            true => format!("Of {epochs}, epoch {} does best on the held-back rows, and is kept.", self.kept),
            false => format!("Trained for {epochs}, with no rows held back."),
        }
    }

    fn description(&self) -> String {
        format!("The {} after each epoch. {}", self.label, self.finding())
    }

    fn draw(&self, width: f64, labels: &Labels) -> Scene {
        let (lines, xs, main) = (&self.lines, &self.lines.x.values, usize::from(self.has_validation()));
        let x = |length: f64| Ruler::wholes(0.0, self.epochs.max(2) as f64, (length / 60.0) as usize);
        let (frame, mut scene) = frame(lines, main, xs, width, labels, x);
        let series = &[(Ink::LINE_STRONG, "Training"), (Ink::SERIES, "Validation")][..=main];
        for (line, (ink, _)) in series.iter().enumerate() {
            let points = present(lines, line).map(|(place, loss)| frame.at(xs[place], loss));
            scene.marks.push(Shape::line(points).stroke(*ink, 2.0));
        }
        let kept = present(lines, main).rfind(|(place, _)| xs[*place] <= self.kept as f64);
        scene
            .marks
            .extend(kept.map(|(place, loss)| Shape::Circle(frame.at(xs[place], loss), 5.0).stroke(Ink::TEXT, 1.5)));
        let mut legend = Legend::under(&mut scene);
        for (ink, name) in series.iter().rev() {
            legend.line(*ink, name);
            legend.ramp("", &[], "");
        }
        scene
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        let text = |line: usize| Some(precision(&self.lines).text((*self.lines.lines[line].get(spot)?)?));
        let validation = text(1).map(|loss| format!(", validation {loss}")).unwrap_or_default();
        let headline = format!("Epoch {}", self.lines.x.values.get(spot)?);
        Some(Readout { headline, detail: format!("Training {}{validation}", text(0)?) })
    }

    fn csv(&self) -> Csv {
        csv(&self.lines, &["training", "validation"])
    }
}

#[cfg(test)]
mod tests {
    use kernelwood_schema::Metric;

    use super::*;

    #[test]
    fn it_is_sound_from_the_first_epoch_on_with_or_without_validation() {
        for (epochs, has_validation) in [(1, true), (3, false), (30, true), (5000, true)] {
            let training: Vec<_> = (1..=epochs).map(|epoch| Some(1.0 / f64::from(epoch))).collect();
            let validation = if has_validation { training.clone() } else { Vec::new() };
            let chart = Losses::new(&LossCurves { metric: Metric::Rmse, training, validation, kept: 1 });
            chart.draw(360.0, &chart.labels()).assert_sound();
            assert_eq!(chart.finding().contains("epoch 1 does best"), has_validation);
            assert_eq!(chart.readout(0).unwrap().detail.contains("validation"), has_validation);
        }
    }
}
