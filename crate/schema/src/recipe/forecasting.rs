//! What lagging the target means for the rest of a recipe.

use super::{Folds, Lag, Recipe, Split, Step};

impl Recipe {
    /// The first step that lags the target, which makes the recipe a forecast, with its place among the steps.
    pub fn forecast_step(&self) -> Option<(usize, &Lag)> {
        self.steps.iter().enumerate().find_map(|(place, step)| match step {
            Step::Lag(lag) if self.name_after(place, &lag.column) == self.target => Some((place, lag)),
            _ => None,
        })
    }

    /// Makes a forecast's random split and folds go by its time, since a random one would let it see the future.
    pub fn divide_by_forecast_time(&mut self) {
        let Some(column) = self.forecast_step().map(|(place, lag)| self.name_after(place, &lag.time)) else { return };
        if let Folds::Random { count } = self.folds {
            self.folds = Folds::Time { column: column.clone(), count };
        }
        if let Split::Random { test } = self.split {
            self.split = Split::Time { column, test };
        }
    }

    pub fn set_horizon(&mut self, horizon: usize) {
        for step in &mut self.steps {
            if let Step::Lag(lag) = step {
                lag.horizon = horizon;
            }
        }
    }
}
