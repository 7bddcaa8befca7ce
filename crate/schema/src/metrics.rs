//! The two tasks, and the scores of each.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
pub enum Task {
    Regression,
    Classification,
}

impl Task {
    pub const ALL: [Self; 2] = [Self::Regression, Self::Classification];

    pub fn name(self) -> &'static str {
        match self {
            Self::Regression => "regression",
            Self::Classification => "classification",
        }
    }

    /// Those that every run has, the usual one first.
    pub fn metrics(self) -> &'static [Metric] {
        match self {
            Self::Regression => &[Metric::Rmse, Metric::Mae, Metric::R2],
            Self::Classification => {
                &[Metric::Accuracy, Metric::BalancedAccuracy, Metric::F1, Metric::Auc, Metric::LogLoss]
            }
        }
    }
}

/// The score that picks a grid's winner and orders the models.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
pub enum Metric {
    Rmse,
    Mae,
    R2,
    Accuracy,
    BalancedAccuracy,
    F1,
    Auc,
    LogLoss,
    /// The mean over the rows, by the recipe's costs.
    Cost,
}

impl Metric {
    pub fn all() -> impl Iterator<Item = Self> {
        Task::ALL.into_iter().flat_map(Task::metrics).copied().chain([Self::Cost])
    }

    pub fn task(self) -> Task {
        if Task::Regression.metrics().contains(&self) { Task::Regression } else { Task::Classification }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Rmse => "rmse",
            Self::Mae => "mae",
            Self::R2 => "r2",
            Self::Accuracy => "accuracy",
            Self::BalancedAccuracy => "balanced_accuracy",
            Self::F1 => "f1",
            Self::Auc => "auc",
            Self::LogLoss => "log_loss",
            Self::Cost => "cost",
        }
    }

    /// As it stands inside a sentence.
    pub fn label(self) -> &'static str {
        match self {
            Self::Rmse => "RMSE",
            Self::Mae => "MAE",
            Self::R2 => "R²",
            Self::Accuracy => "accuracy",
            Self::BalancedAccuracy => "balanced accuracy",
            Self::F1 => "F1",
            Self::Auc => "AUC",
            Self::LogLoss => "log loss",
            Self::Cost => "cost",
        }
    }

    pub fn higher_is_better(self) -> bool {
        !matches!(self, Self::Rmse | Self::Mae | Self::LogLoss | Self::Cost)
    }

    /// How far a score is from a perfect one.
    pub fn loss(self, score: f64) -> f64 {
        if self.higher_is_better() { 1.0 - score } else { score }
    }

    /// Orders scores from best to worst, with absent ones last.
    pub fn order(self, a: Option<f64>, b: Option<f64>) -> std::cmp::Ordering {
        let sign = if self.higher_is_better() { -1.0 } else { 1.0 };
        let loss = |score: Option<f64>| score.map_or(f64::INFINITY, |score| sign * score);
        loss(a).total_cmp(&loss(b))
    }
}

/// All the scores of one model on some rows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Metrics {
    // First, since only its `confusion` tells the two apart in JSON.
    Classification(ClassScores),
    Regression(Errors),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Errors {
    pub rmse: Option<f64>,
    pub mae: Option<f64>,
    pub r2: Option<f64>,
    pub within_1_rmse: Option<f64>,
    pub within_2_rmse: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct ClassScores {
    pub accuracy: Option<f64>,
    pub balanced_accuracy: Option<f64>,
    pub f1: Option<f64>,
    pub auc: Option<f64>,
    pub log_loss: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cost: Option<f64>,
    /// A row for each true class, and a column for each predicted one. It counts rows, whatever they weigh.
    pub confusion: Vec<Vec<usize>>,
}

impl Metrics {
    pub fn errors(&self) -> Option<Errors> {
        match self {
            Self::Regression(errors) => Some(*errors),
            Self::Classification(_) => None,
        }
    }

    pub fn of_classes(&self) -> Option<&ClassScores> {
        match self {
            Self::Regression(_) => None,
            Self::Classification(scores) => Some(scores),
        }
    }

    /// `None` too for a metric of the other task.
    pub fn get(&self, metric: Metric) -> Option<f64> {
        match metric {
            Metric::Rmse => self.errors()?.rmse,
            Metric::Mae => self.errors()?.mae,
            Metric::R2 => self.errors()?.r2,
            Metric::Accuracy => self.of_classes()?.accuracy,
            Metric::BalancedAccuracy => self.of_classes()?.balanced_accuracy,
            Metric::F1 => self.of_classes()?.f1,
            Metric::Auc => self.of_classes()?.auc,
            Metric::LogLoss => self.of_classes()?.log_loss,
            Metric::Cost => self.of_classes()?.cost,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct CrossValidation {
    pub mean: Option<f64>,
    /// Divides by n − 1.
    pub sd: Option<f64>,
    pub folds: Vec<Option<f64>>,
}

/// The class with the highest of some probabilities, and the first on a tie.
pub fn likeliest(probabilities: &[f64]) -> usize {
    (1..probabilities.len())
        .fold(0, |best, class| if probabilities[class] > probabilities[best] { class } else { best })
}
