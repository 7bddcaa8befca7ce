//! The scores of a grid: a curve over one parameter, or a heat map over two.

use kernelwood_schema::text::counted;
use kernelwood_schema::{GridPoint, Metric, ModelReport};
use serde_json::Value;

use crate::chart::{Chart, Labels, Readout};
use crate::csv::Csv;
use crate::frame::Frame;
use crate::scale::Ruler;
use crate::scene::{Anchor, Hit, Ink, Mark, Rect, Scene, Shape, Spot, Text};
use crate::text::number::{ABSENT, extent};
use crate::text::scores::{Precision, param_label, param_text, value_order};
use crate::text::typeset::text_width;

pub struct Grid {
    model: ModelReport,
    metric: Metric,
    across: Dimension,
    down: Option<Dimension>,
    /// For each spot, row by row, its index in the model's grid.
    cells: Vec<usize>,
    precision: Precision,
    winner: Option<GridPoint>,
}

/// A parameter and the values tried, in order.
struct Dimension {
    param: String,
    values: Vec<Value>,
}

impl Dimension {
    fn new(model: &ModelReport, param: &str) -> Self {
        let mut values: Vec<Value> = model.grid.iter().filter_map(|point| point.params.get(param).cloned()).collect();
        values.sort_by(value_order);
        values.dedup();
        Self { param: param.to_owned(), values }
    }

    fn names(&self) -> Vec<String> {
        self.values.iter().map(param_text).collect()
    }

    /// Nothing lies between two words, so no line should join them.
    fn is_ordered(&self) -> bool {
        self.values.iter().any(Value::is_number)
    }

    fn place(&self, point: &GridPoint) -> Option<usize> {
        let wanted = point.params.get(&self.param)?;
        self.values.binary_search_by(|value| value_order(value, wanted)).ok()
    }
}

/// A point that sets both `terms` and a width in them has other `terms` than the model, so its score tells.
fn winner(model: &ModelReport) -> Option<&GridPoint> {
    let has_its_params =
        |point: &&GridPoint| point.params.iter().all(|(param, value)| model.params.get(param) == value);
    let has_its_score = |point: &&GridPoint| point.mean == model.cv.as_ref().and_then(|cv| cv.mean);
    model.grid.iter().find(has_its_params).or_else(|| model.grid.iter().find(has_its_score))
}

impl Grid {
    pub fn title(&self) -> &'static str {
        Self::title_for(1 + usize::from(self.down.is_some()))
    }

    pub fn title_for(params: usize) -> &'static str {
        if params > 1 { "Grid search" } else { "Validation curve" }
    }

    /// The parameters that can go on an axis: those with a choice of values, or else the first.
    pub fn params(model: &ModelReport) -> Vec<String> {
        let all = || model.grid.first().into_iter().flat_map(|point| point.params.keys().cloned());
        let varied: Vec<String> = all().filter(|param| Dimension::new(model, param).values.len() > 1).collect();
        if varied.is_empty() { all().take(1).collect() } else { varied }
    }

    /// Any other parameter is held at the winner's value.
    pub fn new(model: ModelReport, metric: Metric, across: &str, down: Option<&str>) -> Self {
        let is_free = |param: &str| param == across || Some(param) == down;
        let winner = winner(&model).cloned();
        let is_in_slice = |point: &GridPoint| {
            let of_winner = |param: &String| winner.as_ref().and_then(|winner| winner.params.get(param));
            point.params.iter().all(|(param, value)| is_free(param) || of_winner(param) == Some(value))
        };
        let (across, down) = (Dimension::new(&model, across), down.map(|down| Dimension::new(&model, down)));
        let place = |point: &GridPoint| (down.as_ref().and_then(|down| down.place(point)), across.place(point));
        let mut cells: Vec<usize> = (0..model.grid.len()).filter(|index| is_in_slice(&model.grid[*index])).collect();
        cells.sort_by_cached_key(|index| place(&model.grid[*index]));
        cells.dedup_by_key(|index| place(&model.grid[*index]));
        let precision = Precision::to_tell_apart(cells.iter().filter_map(|index| model.grid[*index].mean));
        Self { model, metric, across, down, cells, precision, winner }
    }

    fn points(&self) -> impl Iterator<Item = &GridPoint> {
        self.cells.iter().map(|index| &self.model.grid[*index])
    }

    fn is_winner(&self, point: &GridPoint) -> bool {
        self.winner.as_ref().is_some_and(|winner| winner.params == point.params)
    }

    /// `Depth = 3, Bins = 50`.
    fn setting<'a>(&self, params: impl Iterator<Item = (&'a String, &'a Value)>) -> String {
        let part =
            |(param, value): (&String, _)| format!("{} = {}", param_label(self.model.kind, param), param_text(value));
        params.map(part).collect::<Vec<_>>().join(", ")
    }

    fn is_shown(&self, param: &str) -> bool {
        self.across.param == param || self.down.as_ref().is_some_and(|down| down.param == param)
    }

    fn draw_curve(&self, width: f64, labels: &Labels) -> Scene {
        let scored = || {
            self.points().enumerate().filter_map(|(x, point)| Some((x as f64, point.mean?, point.sd.unwrap_or(0.0))))
        };
        let (from, to) = extent(scored().flat_map(|(_, mean, sd)| [mean - sd, mean + sd]));
        let from = if self.metric.higher_is_better() { from } else { from.max(0.0) };
        let y = Ruler::rounded(from, to, 6);
        let floor = y.from;
        let size = (width, (width * 0.62).clamp(288.0, 360.0).round());
        let (frame, mut scene) = Frame::draw(size, labels, y, |_| Ruler::sequence(&self.across.names()));
        let edge =
            |side: f64| scored().map(|(x, mean, sd)| frame.at(x, (mean + side * sd).max(floor))).collect::<Vec<_>>();
        if self.across.is_ordered() {
            let band = edge(1.0).into_iter().chain(edge(-1.0).into_iter().rev());
            scene.marks.push(Shape::line(band).fill(Ink::SERIES).faded(0.16));
            scene.marks.push(Shape::line(edge(0.0)).stroke(Ink::SERIES, 2.0));
        } else {
            let bar = |(top, bottom)| Shape::line([top, bottom]).stroke(Ink::SERIES, 8.0).faded(0.16);
            scene.marks.extend(edge(1.0).into_iter().zip(edge(-1.0)).map(bar));
        }
        let band = frame.area.width() / self.cells.len() as f64;
        for (x, point) in self.points().enumerate() {
            let anchor = frame.at(x as f64, point.mean.unwrap_or(floor));
            if point.mean.is_some() && band > 9.0 {
                scene.marks.push(Shape::Circle(anchor, 4.0).fill(Ink::SERIES).stroke(Ink::SURFACE, 1.5));
            }
            if point.mean.is_some() && self.is_winner(point) {
                let words = format!("Best: {}", self.precision.text(point.mean));
                let y = if anchor.1 + 30.0 < frame.area.bottom { anchor.1 + 24.0 } else { anchor.1 - 14.0 };
                let x = scene.keep_inside(anchor.0, &words).max(frame.area.left + text_width(&words) / 2.0);
                scene.notes.push(Shape::Circle(anchor, 7.0).stroke(Ink::TEXT, 1.5));
                scene.notes.push(Text::new(words, (x, y), Anchor::Middle).bold().haloed().ink(Ink::TEXT));
            }
            let hit = Hit::Within(Rect { left: anchor.0 - band / 2.0, right: anchor.0 + band / 2.0, ..frame.area });
            scene.spots.push(Spot { hit, outline: Shape::Circle(anchor, 5.0), anchor, is_pickable: false });
        }
        scene
    }

    fn draw_heat_map(&self, down: &Dimension, width: f64, labels: &Labels) -> Scene {
        let (columns, rows) = (self.across.values.len(), down.values.len());
        let upwards: Vec<String> = down.names().into_iter().rev().collect();
        let size = (width, (76.0 + 26.0 * rows as f64).clamp(264.0, 520.0));
        let (frame, mut scene) =
            Frame::draw(size, labels, Ruler::categories(&upwards), |_| Ruler::sequence(&self.across.names()));
        // Shades go by rank, so that one very bad setting does not make the rest look alike.
        let mut scores: Vec<f64> = self.points().filter_map(|point| point.mean).collect();
        scores.sort_by(|a, b| self.metric.order(Some(*b), Some(*a)));
        scores.dedup();
        let shade = |score: f64| {
            let worse = scores.partition_point(|other| self.metric.order(Some(*other), Some(score)).is_gt());
            if scores.len() == 1 { 4 } else { (4.0 * worse as f64 / (scores.len() - 1) as f64).round() as usize }
        };
        let widest = self.points().map(|point| text_width(&self.precision.text(point.mean))).fold(0.0, f64::max);
        for (spot, point) in self.points().enumerate() {
            let (x, y) = ((spot % columns) as f64, (rows - 1 - spot / columns) as f64);
            let cell = Rect {
                left: frame.x(x - 0.5),
                right: frame.x(x + 0.5),
                top: frame.y(y + 0.5),
                bottom: frame.y(y - 0.5),
            };
            let (paper, ink) = point
                .mean
                .map(shade)
                .map_or((Ink::SUNKEN, Ink::TEXT_MUTED), |shade| (Ink::RAMP[shade], Ink::ON_RAMP[shade]));
            let gap = if cell.width().min(cell.height()) > 8.0 { 2.0 } else { 0.0 };
            scene.marks.push(Shape::Rect(cell, 0.0).fill(paper).stroke(Ink::SURFACE, gap));
            let (x, y) = cell.centre();
            let is_winner = self.is_winner(point);
            let has_room = widest + 4.0 < cell.width() && cell.height() > 16.0;
            if has_room {
                let is_named = is_winner && cell.height() > 36.0;
                let score = Text::new(
                    self.precision.text(point.mean),
                    (x, y + if is_named { 11.0 } else { 4.0 }),
                    Anchor::Middle,
                );
                scene.notes.push(if is_winner { score.bold() } else { score }.ink(ink));
                scene.notes.extend(is_named.then(|| Text::new("Best", (x, y - 4.0), Anchor::Middle).bold().ink(ink)));
            }
            if is_winner {
                let inset = (cell.width().min(cell.height()) / 4.0).min(4.0);
                scene.notes.push(Shape::Rect(cell.inset(inset), 2.0).stroke(ink, 1.5));
            }
            let anchor = (x, cell.top + cell.height() / 4.0);
            scene.spots.push(Spot {
                hit: Hit::Within(cell),
                outline: Shape::Rect(cell, 0.0),
                anchor,
                is_pickable: false,
            });
        }
        scene.columns = Some(columns);
        self.draw_legend(&mut scene, [scores.first(), scores.last()].map(|score| self.precision.text(score.copied())));
        scene
    }

    fn draw_legend(&self, scene: &mut Scene, [worst, best]: [String; 2]) {
        const SWATCH: f64 = 14.0;
        scene.height += 24.0;
        let (worst, best) = (format!("{} {worst}", self.metric.label()), format!("{best}, best"));
        let left = (scene.width + text_width(&worst) - text_width(&best) - 5.0 * SWATCH) / 2.0;
        let baseline = scene.height - 4.0;
        let swatch = |(index, ink): (usize, Ink)| -> Mark {
            let left = left + SWATCH * index as f64;
            Shape::Rect(Rect { left, right: left + SWATCH, top: baseline - 9.0, bottom: baseline + 1.0 }, 0.0).fill(ink)
        };
        scene.marks.extend(Ink::RAMP.into_iter().enumerate().map(swatch));
        scene.marks.push(Text::new(worst, (left - 6.0, baseline), Anchor::End).muted());
        scene.marks.push(Text::new(best, (left + 5.0 * SWATCH + 6.0, baseline), Anchor::Start).muted());
    }
}

impl Chart for Grid {
    fn labels(&self) -> Labels {
        let name = |dimension: &Dimension| param_label(self.model.kind, &dimension.param);
        let y = self.down.as_ref().map_or_else(|| format!("Cross-validated {}, ± 1 sd", self.metric.label()), name);
        Labels { title: self.title().to_owned(), x: Some(name(&self.across)), y: Some(y) }
    }

    fn finding(&self) -> String {
        let Some(winner) = self.points().find(|point| self.is_winner(point) && point.mean.is_some()) else {
            return "No setting could be scored.".to_owned();
        };
        let shown = self.setting(winner.params.iter().filter(|(param, _)| self.is_shown(param)));
        let held = self.setting(winner.params.iter().filter(|(param, _)| !self.is_shown(param)));
        let held = if held.is_empty() { held } else { format!(" Shown at {held}.") };
        if self.model.grid.len() > 1 && self.model.grid.iter().all(|point| point.mean == winner.mean) {
            return format!(
                "All {} score the same, so the first is kept: {shown}.{held}",
                counted(self.model.grid.len(), "setting")
            );
        }
        format!("Best of {}: {shown}.{held}", counted(self.model.grid.len(), "setting"))
    }

    fn description(&self) -> String {
        let (least, most) = extent(self.points().filter_map(|point| point.mean));
        format!(
            "A {} of the cross-validated {} at {}, from {} to {}.",
            match self.down {
                Some(_) => "heat map",
                None if self.across.is_ordered() => "curve",
                None => "dot plot",
            },
            self.metric.label(),
            counted(self.cells.len(), "setting"),
            self.precision.text(least),
            self.precision.text(most)
        )
    }

    fn draw(&self, width: f64, labels: &Labels) -> Scene {
        match &self.down {
            Some(down) => self.draw_heat_map(down, width, labels),
            None => self.draw_curve(width, labels),
        }
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        let point = self.points().nth(spot)?;
        let score = match point.mean {
            Some(mean) => format!("{} ± {}", self.precision.text(mean), self.precision.text(point.sd)),
            None => ABSENT.to_owned(),
        };
        let verdict = if self.is_winner(point) { ", the best" } else { "" };
        Some(Readout {
            headline: format!("{} {score}{verdict}", self.metric.label()),
            detail: self.setting(point.params.iter()),
        })
    }

    /// The whole grid, and not only the slice that is shown.
    fn csv(&self) -> Csv {
        let params = self.model.grid.iter().take(1).flat_map(|point| point.params.keys().map(String::as_str));
        let [mean, sd] = ["mean", "sd"].map(|part| format!("{}_{part}", self.metric.name()));
        let mut csv = Csv::new(params.chain([mean.as_str(), sd.as_str()]));
        for point in &self.model.grid {
            let value = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
            csv.push(point.params.values().map(value).chain([point.mean, point.sd].map(Csv::number)));
        }
        csv
    }
}

#[cfg(test)]
mod tests {
    use kernelwood_schema::{Kind, ModelSpec};
    use serde_json::json;

    use super::*;
    use crate::fixtures;
    use crate::model::fixtures::drawn;

    /// The score rises along the grid, so the first point wins.
    fn model(grid: Value) -> ModelReport {
        let spec = ModelSpec { grid: grid.as_object().unwrap().clone(), ..ModelSpec::new(Kind::Forest) };
        let point =
            |(index, params)| GridPoint { params, mean: (index != 1).then_some(3.0 + index as f64), sd: Some(0.5) };
        let grid: Vec<_> = spec.grid_points().into_iter().enumerate().map(point).collect();
        ModelReport { params: spec.params_at(&grid[0].params), grid, ..fixtures::model(Kind::Forest, 3.0) }
    }

    fn details(grid: &Grid) -> Vec<String> {
        (0..drawn(grid).spots.len()).map(|spot| grid.readout(spot).unwrap().detail).collect()
    }

    #[test]
    fn a_curve_runs_from_the_least_value_to_no_limit() {
        let model = model(json!({"max_depth": [8, 4, null, 16, 4], "trees": [10]}));
        assert_eq!(Grid::params(&model), ["max_depth"]);
        let grid = Grid::new(model, Metric::Rmse, "max_depth", None);
        assert_eq!(
            details(&grid),
            ["4", "8", "16", "no limit"].map(|depth| format!("Maximum depth = {depth}, Trees = 10"))
        );
        assert_eq!(grid.readout(1).unwrap().headline, "RMSE 3.00 ± 0.50, the best");
        assert!(grid.csv().text().starts_with("max_depth,trees,rmse_mean,rmse_sd\n8,10,3,0.5\n4,10,,0.5\nnull,10,5,"));
    }

    #[test]
    fn a_heat_map_is_the_slice_through_the_winner() {
        let model = model(json!({"trees": [20, 10], "features_per_split": ["auto", 2], "max_bins": [99, 32]}));
        let grid = Grid::new(model, Metric::Rmse, "trees", Some("features_per_split"));
        let cells = [(10, "2"), (20, "2"), (10, "auto"), (20, "auto")];
        assert_eq!(
            details(&grid),
            cells.map(|(trees, features)| format!("Trees = {trees}, Features per split = {features}, Bins = 99"))
        );
        assert_eq!(grid.finding(), "Best of 8 settings: Trees = 20, Features per split = auto. Shown at Bins = 99.");
        let fills: Vec<_> =
            drawn(&grid).marks.iter().filter(|mark| mark.stroke.is_some()).filter_map(|mark| mark.fill).collect();
        assert_eq!(fills, [0, 3, 1, 4].map(|shade| Ink::RAMP[shade]));
    }

    #[test]
    fn words_are_not_joined_by_a_line_and_a_tie_is_called_one() {
        let mut model = model(json!({"scale": ["none", "standard", "minmax"]}));
        model.grid.iter_mut().for_each(|point| point.mean = Some(3.0));
        let grid = Grid::new(model, Metric::Rmse, "scale", None);
        assert_eq!(details(&grid), ["Scale = minmax", "Scale = none", "Scale = standard"]);
        assert_eq!(grid.finding(), "All 3 settings score the same, so the first is kept: Scale = none.");
        assert!(grid.description().starts_with("A dot plot"));
    }

    #[test]
    fn a_large_grid_and_a_single_point_are_drawn() {
        let large = model(json!({"trees": Vec::from_iter(1..=60), "max_depth": Vec::from_iter(1..=40)}));
        assert_eq!(drawn(&Grid::new(large, Metric::R2, "trees", Some("max_depth"))).spots.len(), 2400);
        assert_eq!(drawn(&Grid::new(model(json!({"trees": [5]})), Metric::Mae, "trees", None)).spots.len(), 1);
    }
}
