//! A model's predictions over two features, with rows to draw on top.

use kernelwood_learn::evaluate::finite;
use kernelwood_models::{check_room_to_refit, fit_one};
use kernelwood_schema::{ColumnType, Params, Positions, SURFACE_CELLS, Surface, Task};
use kernelwood_table::{Result, range};

use super::probe::{Probe, SEEN_ROWS, unexplainable};

const MOST_LEVELS: usize = 12;
const MOST_POINTS: usize = 600;

impl Probe<'_> {
    /// With other `params`, the model is fitted again, to few enough rows to follow a slider.
    pub fn surface(&self, names: &[String], params: &Params) -> Result<Surface> {
        if params == self.params {
            return self.own_surface(names);
        }
        let rows = self.draws().spread(&self.parts.train, SEEN_ROWS);
        check_room_to_refit(self.kind, self.dataset(&rows), params, self.job)?;
        let model = fit_one(self.kind, self.dataset(&rows), params, self.job.part(0.8, 1))?;
        let surface = Probe { model: &*model, job: self.job.part(0.2, 1), ..*self }.own_surface(names)?;
        Ok(Surface { refitted_rows: Some(rows.len()), ..surface })
    }

    fn own_surface(&self, names: &[String]) -> Result<Surface> {
        let places = [self.position(names.first())?, self.position(names.get(1))?];
        let rows = self.draws().spread(&self.parts.train, MOST_POINTS);
        let seen = places.map(|place| self.features[place].column.values(&rows));
        let ((across, x), (up, y)) = (self.side(places[0], &seen[0])?, self.side(places[1], &seen[1])?);
        if places[0] == places[1] || across.is_empty() || up.is_empty() {
            return Err(unexplainable("A surface needs two different features that have values.", "Choose others."));
        }
        let mut usual = Vec::new();
        for place in 0..self.features.len() {
            usual.push(self.positions(place, 1)?.0.first().copied().unwrap_or(f64::NAN));
        }
        let cell = |row: usize, feature: usize| match places.iter().position(|place| *place == feature) {
            Some(0) => across[row % across.len()],
            Some(_) => up[row / across.len()],
            None => usual[feature],
        };
        let cells = self.predict(across.len() * up.len(), 1.0, &cell)?.into_iter().map(finite).collect();
        let shown = |value: f64, stored: &[f64], side: &Positions| match side.levels.is_empty() {
            true => finite(value),
            false => stored.iter().position(|level| *level == value).map(|level| level as f64),
        };
        let point = |(row, target): (usize, f64)| {
            let target = if self.target.task() == Task::Regression {
                target
            } else {
                u8::from(target == self.class as f64).into()
            };
            Some([shown(seen[0][row], &across, &x)?, shown(seen[1][row], &up, &y)?, target])
        };
        let points = self.target.column().values(&rows).into_iter().enumerate().filter_map(point).collect();
        Ok(Surface { x, y, cells, points, refitted_rows: None })
    }

    /// A category's commonest levels, or even steps from the least value seen to the greatest.
    fn side(&self, place: usize, seen: &[f64]) -> Result<(Vec<f64>, Positions)> {
        let (mut stored, mut side) = self.positions(place, MOST_LEVELS)?;
        let (least, greatest) = range(seen);
        if side.levels.is_empty() && least < greatest {
            let steps = self.affordable().isqrt().clamp(8, SURFACE_CELLS) - 1;
            let at = |step: usize| least + (greatest / steps as f64 - least / steps as f64) * step as f64;
            stored = (0..=steps)
                .map(|step| if side.kind == ColumnType::Number { at(step) } else { at(step).round() })
                .collect();
            stored.dedup();
            side.values.clone_from(&stored);
        }
        Ok((stored, side))
    }
}
