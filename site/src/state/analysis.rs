//! What belongs to one analysis, and is no part of its recipe.
//!
//! Each opening of data or of a recipe begins an [`Analysis`] with fresh signals, so nothing needs to be reset and no
//! choice leaks from one table to the next. The editor keeps the earlier ones, because undo can lead back to them.
//! Anything that should outlast a visit to another place belongs here, and a line in [`Analysis::choices`] makes it
//! outlast a reload.

pub mod course;
pub mod explore;
pub mod kernel_map;
pub mod predict;
pub mod prepare;
pub mod results;
mod stored;

use std::collections::BTreeMap;
use std::sync::Arc;

use kernelwood_schema::{ReadOptions, Recipe};
use kernelwood_share::Claim;
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use self::course::CourseState;
use self::explore::ExploreChoices;
use self::kernel_map::KernelMapChoices;
use self::predict::PredictInputs;
use self::prepare::StepForm;
use self::results::ResultsChoices;
use self::stored::Named;
use super::columns::LostColumns;
use super::files::Files;

/// The claim that an analysis came with. A run of its recipe is checked against it.
#[derive(Clone, Serialize, Deserialize)]
pub struct AwaitedClaim {
    pub claim: Arc<Claim>,
    /// With the files that are here.
    pub recipe: Recipe,
    /// The recipe that the analysis opened with. A project's may have been edited after its claim.
    pub received: Recipe,
}

#[derive(Clone, Copy)]
pub struct Analysis {
    pub notes: RwSignal<String>,
    pub course: RwSignal<CourseState>,
    pub awaited: RwSignal<Option<AwaitedClaim>>,
    /// How the sheets that are not shown were read, by their files and their names.
    pub other_sheets: RwSignal<BTreeMap<String, ReadOptions>>,
    pub lost_columns: RwSignal<LostColumns>,
    pub step_form: StepForm,
    pub explore: ExploreChoices,
    /// The recipe as it was when **Spark's defaults** was switched on, so that switching it off
    /// spares a value that the user had typed and that happens to be Spark's.
    pub before_spark: RwSignal<Option<Recipe>>,
    pub results: ResultsChoices,
    /// What the user has typed in place of charts' labels.
    pub labels: RwSignal<BTreeMap<String, String>>,
    pub predict: PredictInputs,
    pub kernel_map: KernelMapChoices,
}

impl Analysis {
    pub fn new(files: Files) -> Self {
        Self {
            notes: RwSignal::default(),
            course: RwSignal::default(),
            awaited: RwSignal::default(),
            other_sheets: RwSignal::default(),
            lost_columns: RwSignal::default(),
            step_form: StepForm::default(),
            explore: ExploreChoices::default(),
            before_spark: RwSignal::default(),
            results: ResultsChoices::new(),
            labels: RwSignal::default(),
            predict: PredictInputs::new(files),
            kernel_map: KernelMapChoices::default(),
        }
    }

    fn choices(&self, has_rows: bool) -> Named<'_> {
        let Self { step_form, explore, results, predict, kernel_map, .. } = self;
        let mut choices: Named = vec![
            ("awaited", &self.awaited),
            ("other_sheets", &self.other_sheets),
            ("lost_columns", &self.lost_columns),
            ("step_task", &step_form.task),
            ("step_draft", &step_form.draft),
            ("step_beginning", &step_form.beginning),
            ("step_unfinished", &step_form.unfinished),
            ("explore_tab", &explore.tab),
            ("explore_column", &explore.column),
            ("explore_pair", &explore.pair),
            ("explore_full_range", &explore.has_full_range),
            ("explore_sql", &explore.sql),
            ("explore_drawn", &explore.is_result_drawn),
            ("before_spark", &self.before_spark),
            ("results_model", &results.model),
            ("results_full_digits", &results.has_full_digits),
            ("results_tab", &results.tab),
            ("results_in_rmse", &results.is_in_rmse),
            ("results_bins", &results.bins),
            ("results_feature", &results.feature),
            ("results_class", &results.class),
            ("results_threshold", &results.threshold),
            ("explain_feature", &results.explaining.features[0]),
            ("explain_across", &results.explaining.features[1]),
            ("explain_up", &results.explaining.features[2]),
            ("explain_row", &results.explaining.row),
            ("labels", &self.labels),
            ("predict_map", &predict.is_kernel),
            ("predict_output", &predict.output),
            ("map_kernel", &kernel_map.kernel),
            ("map_spot", &kernel_map.spot),
            ("map_hour", &kernel_map.hour),
            ("map_trees", &kernel_map.shows_trees),
            ("map_field", &kernel_map.shows_field),
            ("map_full_digits", &kernel_map.has_full_digits),
            ("map_leaves_out_stations", &kernel_map.leaves_out_stations),
            ("map_zoom", &kernel_map.zoom),
        ];
        if has_rows {
            choices.extend::<Named>(vec![("predict_row", &predict.typed), ("map_readings", &kernel_map.typed)]);
        }
        choices
    }

    /// Whether cells have been typed, which are stored only where rows may be.
    pub fn has_typed_cells(&self) -> bool {
        !self.predict.typed.read().is_empty() || self.kernel_map.typed.read().iter().any(|it| !it.values.is_empty())
    }

    pub fn stored_choices(&self, has_rows: bool) -> Map<String, Value> {
        stored::write(self.choices(has_rows && self.has_typed_cells()))
    }

    pub fn restore_choices(&self, choices: &Map<String, Value>) {
        stored::restore(self.choices(true), choices);
    }
}
