//! The correlation matrix as shaded cells.

use std::sync::Arc;

use kernelwood_schema::Matrix;
use kernelwood_schema::text::counted;

use crate::chart::{Chart, Labels, Readout};
use crate::csv::Csv;
use crate::frame::Frame;
use crate::legend::Legend;
use crate::scale::Ruler;
use crate::scene::{Anchor, Hit, Ink, Rect, Scene, Shape, Spot, Text};
use crate::text::names::brief;
use crate::text::number::{ABSENT, fixed, r_text};

/// The two different columns whose r is farthest from 0, and that r. `up` fixes the second.
pub fn strongest(matrix: &Matrix, up: Option<&str>) -> Option<([String; 2], f64)> {
    let (names, count) = (&matrix.columns, matrix.columns.len());
    let cells = matrix
        .cells
        .iter()
        .enumerate()
        .filter_map(|(index, cell)| Some((index % count, index / count, cell.0?, cell.1)));
    // Any two points lie on a line.
    let wanted = cells.filter(|&(x, y, _, rows)| x != y && rows > 2 && up.is_none_or(|up| names[y] == up));
    let (x, y, r, _) = wanted.max_by(|a, b| a.2.abs().total_cmp(&b.2.abs()))?;
    Some(([names[x].clone(), names[y].clone()], r))
}

pub struct Heat {
    matrix: Arc<Matrix>,
}

impl Heat {
    pub fn new(matrix: Arc<Matrix>) -> Self {
        Self { matrix }
    }
}

impl Chart for Heat {
    fn labels(&self) -> Labels {
        Labels { title: "Correlations".to_owned(), x: Some("Against column".to_owned()), y: Some("Column".to_owned()) }
    }

    fn finding(&self) -> String {
        match self.matrix.columns.len() {
            0 | 1 => "A correlation needs two columns of numbers.",
            _ => "Pearson's r over the rows that have both values. It sees only straight lines.",
        }
        .to_owned()
    }

    fn description(&self) -> String {
        let closest =
            strongest(&self.matrix, None).map(|([x, y], r)| format!(" The closest are {x} and {y}, at {}.", r_text(r)));
        format!("The correlations of {}.{}", counted(self.matrix.columns.len(), "column"), closest.unwrap_or_default())
    }

    fn draw(&self, width: f64, labels: &Labels) -> Scene {
        let (names, count) = (&self.matrix.columns, self.matrix.columns.len());
        let upwards: Vec<String> = names.iter().rev().cloned().collect();
        let side = count.max(1) as f64;
        let size = (width.max(side * 14.0 + 110.0), (width * 0.75).clamp(230.0, 400.0).max(side * 18.0 + 76.0).round());
        let (frame, mut scene) = Frame::draw(size, labels, Ruler::categories(&upwards), |_| Ruler::categories(names));
        let has_figures = frame.area.width() / side >= 33.0;
        // Under figures the colours stay pale enough for them to be read.
        let shade = |r: f64| {
            (
                if r < 0.0 { Ink::BANDS[2] } else { Ink::SERIES },
                (r.abs() * if has_figures { 48.0 } else { 100.0 }).round() / 100.0,
            )
        };
        for (index, (r, _)) in self.matrix.cells.iter().enumerate() {
            let (across, up) = ((index % count) as f64, (count - 1 - index / count) as f64);
            let ((left, top), (right, bottom)) = (frame.at(across - 0.5, up + 0.5), frame.at(across + 0.5, up - 0.5));
            let whole = Rect { left, top, right, bottom };
            let (cell, is_own) = (whole.inset(if has_figures { 1.0 } else { 0.5 }), index % count == index / count);
            let (ink, opacity) = r.filter(|_| !is_own).map_or((Ink::SUNKEN, 1.0), shade);
            scene.marks.push(Shape::Rect(cell, 2.0).fill(ink).faded(opacity));
            if has_figures && !is_own {
                let figure = r.map_or(ABSENT.to_owned(), |r| fixed(r, 2));
                let text = Text::new(figure, (cell.centre().0, cell.centre().1 + 4.0), Anchor::Middle);
                scene
                    .marks
                    .push(Text { size: if cell.width() < 40.0 { 11.0 } else { text.size }, ..text }.ink(Ink::TEXT));
            }
            let (outline, anchor) = (Shape::Rect(cell, 2.0), (cell.centre().0, cell.top));
            scene.spots.push(Spot { hit: Hit::Within(whole), outline, anchor, is_pickable: true });
        }
        scene.columns = Some(count.max(1));
        Legend::under(&mut scene).ramp("r = −1", &[-1.0, -0.66, -0.33, 0.0, 0.33, 0.66, 1.0].map(shade), "+1");
        scene
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        let (Matrix { columns, cells }, count) = (&*self.matrix, self.matrix.columns.len());
        let (r, rows) = *cells.get(spot)?;
        Some(Readout {
            headline: r.map_or("No r: one of them does not vary".to_owned(), |r| format!("r = {}", fixed(r, 3))),
            detail: format!(
                "{} and {}, {}",
                brief(&columns[spot / count]),
                brief(&columns[spot % count]),
                counted(rows, "row")
            ),
        })
    }

    fn csv(&self) -> Csv {
        let Matrix { columns, cells } = &*self.matrix;
        let mut csv = Csv::new(["column"].into_iter().chain(columns.iter().map(String::as_str)));
        for (name, line) in columns.iter().zip(cells.chunks(columns.len().max(1))) {
            csv.push([name.clone()].into_iter().chain(line.iter().map(|cell| Csv::number(cell.0))));
        }
        csv
    }
}
