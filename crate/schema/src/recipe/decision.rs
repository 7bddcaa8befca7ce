//! What a recipe says about acting on predictions: what mistakes cost, and which rows the model in use learns from.

use serde::{Deserialize, Serialize};

use crate::json::Place;
use crate::{Metric, Problem, Recipe, TargetScale, Task};

/// What each kind of mistake about the positive class costs, in any one unit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Costs {
    /// A false alarm.
    pub false_positive: f64,
    /// A miss.
    pub false_negative: f64,
}

impl Costs {
    pub const EQUAL: Self = Self { false_positive: 1.0, false_negative: 1.0 };
    pub const ALLOWED: std::ops::RangeInclusive<f64> = 1e-12..=1e12;

    /// The threshold that costs least if the probabilities are calibrated.
    pub fn threshold(self) -> f64 {
        self.false_positive / (self.false_positive + self.false_negative)
    }

    pub fn of(self, false_alarms: f64, misses: f64) -> f64 {
        self.false_positive * false_alarms + self.false_negative * misses
    }

    pub(super) fn parse(place: &Place) -> Result<Self, Problem> {
        place.only_keys(&["false_positive", "false_negative"])?;
        let cost = |cost: &Place| cost.number("a number from 1e-12 to 1e12", |it| Self::ALLOWED.contains(&it));
        Ok(Self {
            false_positive: place.required("false_positive", "1, the cost of a false alarm", cost)?,
            false_negative: place.required("false_negative", "5, the cost of a miss", cost)?,
        })
    }
}

impl Recipe {
    /// Takes out what is said of acting on predictions, but for what suits this task, if one is given.
    pub fn keep_settings_of(&mut self, task: Option<Task>) {
        if task != Some(Task::Classification) {
            (self.costs, self.threshold, self.calibrate) = (None, None, false);
            self.metric.take_if(|metric| *metric == Metric::Cost);
        }
        if task != Some(Task::Regression) {
            self.target_scale = TargetScale::None;
        }
    }

    /// The threshold then goes by them, and so does the metric unless another is stated.
    pub fn set_costs(&mut self, costs: Option<Costs>) {
        self.costs = costs;
        self.threshold.take_if(|_| costs.is_some());
        self.metric.take_if(|metric| *metric == Metric::Cost);
    }
}

/// The rows that saved models, Predict and queries learn from. Scores always come from the training rows' fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
pub enum FinalFit {
    All,
    Training,
}
