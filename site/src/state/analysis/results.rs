//! What the user has chosen to look at on Results.

use kernelwood_schema::{Report, Source};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

/// It lasts from one run of an analysis to the next.
#[derive(Clone, Copy)]
pub struct ResultsChoices {
    /// `None` is the best.
    pub model: RwSignal<Option<String>>,
    pub has_full_digits: RwSignal<bool>,
    pub tab: RwSignal<Tab>,
    /// Whether the page is to scroll to the detail, once that is there.
    pub is_called_for: RwSignal<bool>,
    pub explaining: ExplainChoices,
    pub is_in_rmse: RwSignal<bool>,
    /// `None` suits the bins to the number of rows.
    pub bins: RwSignal<Option<usize>>,
    /// What the error is plotted against. `None` is the prediction.
    pub feature: RwSignal<Option<String>>,
    /// What the curves and the equation are for. See [`Self::class_of`].
    pub class: RwSignal<Option<usize>>,
    /// In [steps](kernelwood_schema::THRESHOLD_STEPS). `None` is the model's own.
    pub threshold: RwSignal<Option<usize>>,
}

impl ResultsChoices {
    pub fn new() -> Self {
        Self {
            model: RwSignal::default(),
            has_full_digits: RwSignal::default(),
            tab: RwSignal::new(Tab::Errors),
            is_called_for: RwSignal::default(),
            explaining: ExplainChoices::default(),
            is_in_rmse: RwSignal::default(),
            bins: RwSignal::default(),
            feature: RwSignal::default(),
            class: RwSignal::default(),
            threshold: RwSignal::default(),
        }
    }

    /// For a run of another target or other data, to which these choices mean nothing.
    pub fn forget_subject(self) {
        self.model.set(None);
        self.class.set(None);
        self.threshold.set(None);
        self.explaining.row.set(None);
    }

    /// By the name on its button. With none it is the first, and the page does not scroll to it.
    pub fn show_tab(self, name: &str) {
        self.is_called_for.set(!name.is_empty());
        self.tab.set(match name {
            "Importance" => Tab::Importance,
            "Effects" => Tab::Effects,
            "SHAP values" | "One row" => Tab::Row,
            "Learning" => Tab::Learning,
            "Equation" | "Tree" | "Trees" => Tab::Inside,
            _ => Tab::Errors,
        });
    }

    /// Unless another is chosen, the positive one of two classes or the first of more.
    pub fn class_of(self, report: &Report) -> usize {
        let classes = report.classes.len();
        let positive = report.classes.iter().position(|class| Some(class) == report.positive.as_ref());
        self.class.get().filter(|class| *class < classes).or(positive).unwrap_or(usize::from(classes == 2))
    }
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Tab {
    Errors,
    Importance,
    Effects,
    Row,
    Learning,
    /// The equation or the trees.
    Inside,
    Distance,
    Words,
    Epochs,
}

/// What the user has chosen to look at. A choice that the model doesn't have gives way to the usual one.
#[derive(Clone, Copy, Default)]
pub struct ExplainChoices {
    /// Of the dependence, and across and up the surface.
    pub features: [RwSignal<String>; 3],
    pub ranked: RwSignal<Option<Ranked>>,
    pub row: RwSignal<Option<usize>>,
}

/// It is kept for other models of the same target, so that they can be compared on one feature.
pub struct Ranked {
    pub sources: Vec<Source>,
    pub target: String,
    pub features: Vec<String>,
}
